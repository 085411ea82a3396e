"""Taking a function's arguments in a second order."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def network_second(is_second: Callable[..., bool]) -> Callable[[Function], Function]:
    """Let a function whose `network` comes last take it second too, as the other analyses do.

    If a call gives every argument by position, `is_second` is asked with them which of the two orders is meant.
    """

    def decorate(function: Any) -> Any:
        parameters = inspect.signature(function).parameters.values()
        names = [parameter.name for parameter in parameters if parameter.kind is parameter.POSITIONAL_OR_KEYWORD]

        @functools.wraps(function)
        def either(*arguments: Any, **options: Any) -> Any:
            count = len(arguments) + len(options.keys() & names)
            network_by_position = count == len(names) and "network" not in options and len(arguments) > 1
            if network_by_position and (len(arguments) < len(names) or is_second(*arguments)):
                return function(arguments[0], *arguments[2:], network=arguments[1], **options)
            return function(*arguments, **options)

        return either

    return decorate
