"""Warnings and errors that name their layers. What holds for several layers is said once."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

from mercator.common import journal
from mercator.errors import InputError

MOST_NAMED = 4  # layers in one message


class LayerMessages:
    """Collects the warnings about each layer."""

    def __init__(self) -> None:
        self._layers_of: dict[str, list[Hashable]] = defaultdict(list)

    @contextmanager
    def about(self, layer: Hashable) -> Iterator[None]:
        """Take all that is said within the block to concern this layer."""
        try:
            with journal.withholding() as said:
                yield
        except InputError as error:
            if type(error) is not InputError:  # it names its file, and its class says more
                raise
            raise InputError(f"{spelled([layer])}: {error}") from None
        said.give(with_warnings=False)
        for warning in dict.fromkeys(said.warnings):
            self._layers_of[warning].append(layer)

    def warnings_of(self, layer: Hashable) -> list[str]:
        """The warnings about one layer."""
        return [warning for warning, layers in self._layers_of.items() if layer in layers]

    def give(self) -> None:
        """Give each warning once."""
        for warning, layers in self._layers_of.items():
            journal.warn(f"{spelled(layers)}: {warning}")


def spelled(layers: Sequence[Hashable]) -> str:
    """Such as "layers 'a', 'b' and 'c'"."""
    names = list(map(repr, layers))
    if len(names) == 1:
        return f"layer {names[0]}"
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1:,} more"]
    return f"layers {', '.join(names[:-1])} and {names[-1]}"
