"""The pluggy manager, with a guard round each hook that names the plugin at fault."""

import difflib
import inspect
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import pluggy

from mercator import hookspecs
from mercator.errors import PluginError
from mercator.model.kinds import Kind
from mercator.model.space import Space
from mercator.network import Network
from mercator.pipeline import registry
from mercator.pipeline.contracts import CHECKS

HOOKS = {f"mercator_{stage}": stage for stage in hookspecs.ALL_STAGES}


class Manager:
    """Calls the stages of a list of plugins, in which a later one wins. One manager serves one run.

    `decisive` plugins come after those, and win even over a hook that is marked ``tryfirst``.
    """

    def __init__(self, plugins: Sequence[Any], space: Space, kind: Kind, decisive: Sequence[Any] = ()) -> None:
        self._pluggy = pluggy.PluginManager("mercator")
        self._pluggy.add_hookspecs(hookspecs)
        self._space = space
        self._arguments: dict[str, Any] = {}  # those of the stage that is running
        self._names: dict[int, str] = {}  # by the identity of each entry in the lists of plugins
        self._heard: set[str] = set()  # the plugins that have answered
        self._given: set[tuple[str, str]] = set()  # each stage with the arguments of the hooks that answered for it
        self._passing: BaseException | None = None  # an exception from the caller's own callback
        self.authors: dict[str, str] = {}
        """For each stage that has run, the plugin that answered, after any that wrapped it."""
        for number, entry in enumerate([*plugins, *decisive], 1):
            self._register(entry, number, kind, decisive=number > len(plugins))

    def _register(self, entry: Any, number: int, kind: Kind, decisive: bool) -> None:
        """Load one entry of a list of plugins, check it, and hand its guarded hooks to pluggy."""
        name, plugin = registry.resolve(entry)
        self._names[id(entry)] = name
        if reason := unfit_for(self._space.dimension, kind, name, plugin):
            raise PluginError(reason)
        guarded = {
            attribute: self._guard(name, stage, getattr(plugin, attribute), first=decisive)
            for attribute, stage in stages_of(name, plugin).items()
        }
        try:
            self._pluggy.register(SimpleNamespace(**guarded), f"{name} (number {number})")
        except pluggy.PluginValidationError as error:
            raise PluginError(f"plugin {name!r} is not valid: {' '.join(str(error).split())}") from error

    def call(self, stage: str, network: Network, **arguments: Any) -> Any:
        """The checked result of a stage, or None if no plugin answers."""
        outer_arguments = self._arguments  # stages nest: that of beta calls that of the hidden degrees
        self._arguments = {"network": network, "dimension": self._space.dimension, "kind": network.kind, **arguments}
        try:
            return getattr(self._pluggy.hook, f"mercator_{stage}")(**self._arguments)
        finally:
            self._arguments = outer_arguments

    def was_given(self, stage: str, argument: str) -> bool:
        """Whether a hook that answered for this stage names this argument."""
        return (stage, argument) in self._given

    def idle(self, plugins: Sequence[Any]) -> list[str]:
        """The names of those of its plugins that have answered for no stage."""
        names = [self._names[id(entry)] for entry in plugins]
        return [name for name in names if name not in self._heard]

    def interruptible(self, callback: Callable[..., None]) -> Callable[..., None]:
        """The caller's `callback`, such that its exceptions stop the run and are blamed on no plugin."""

        def call(*arguments: Any) -> None:
            try:
                callback(*arguments)
            except Exception as error:
                self._passing = error
                raise

        return call

    def _guard(self, name: str, stage: str, hook: Any, first: bool) -> Any:
        """What pluggy calls. It passes the arguments itself, since pluggy leaves out those with a default."""
        parameters = inspect.signature(hook).parameters

        def run() -> Any:
            positional, keywords = [], {}
            for key, parameter in parameters.items():
                if key not in self._arguments:
                    continue
                if parameter.kind is parameter.POSITIONAL_ONLY:
                    positional.append(self._arguments[key])
                else:
                    keywords[key] = self._arguments[key]
            return hook(*positional, **keywords)

        def checked(result: Any) -> Any:
            self._heard.add(name)
            self._given.update((stage, argument) for argument in parameters)
            try:
                return CHECKS[stage](result, self._arguments["network"], self._space)
            except (ValueError, TypeError) as error:
                raise PluginError(f"plugin {name!r} gave a bad result for the {stage} stage: {error}") from None

        def answer() -> Any:
            with self._blaming(name, stage):
                result = run()
            if result is None:
                return None
            self.authors[stage] = name
            return checked(result)

        def wrap() -> Generator[None, Any, Any]:
            self.authors.pop(stage, None)
            with self._blaming(name, stage):
                result = yield from run()
            if result is None and stage not in self.authors:
                return None
            self.authors[stage] = f"{name}({self.authors.get(stage, '')})"
            return checked(result)

        options = hook.mercator_impl | {"tryfirst": first or hook.mercator_impl["tryfirst"]}
        return hookspecs.hookimpl(**options)(wrap if options["wrapper"] else answer)

    @contextmanager
    def _blaming(self, name: str, stage: str) -> Iterator[None]:
        """Turn an exception from a plugin's code into an error that names the plugin and the stage."""
        try:
            yield
        except (PluginError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            if error is self._passing:
                raise
            message = f"plugin {name!r} failed in the {stage} stage: {type(error).__name__}: {error}"
            raise PluginError(message) from error


def stages_of(name: str, plugin: Any) -> dict[str, str]:
    """The stage of each of a plugin's hooks, once each is known to be spelled and marked properly."""
    stages = {}
    for attribute in registry.hooks_of(plugin):
        hook = getattr(plugin, attribute)
        options = getattr(hook, "mercator_impl", None)
        wanted = (options or {}).get("specname") or attribute
        if wanted not in HOOKS:
            close = difflib.get_close_matches(wanted, HOOKS, n=1, cutoff=0)[0]
            raise PluginError(f"plugin {name!r} has the unknown hook {wanted!r}; did you mean {close!r}?")
        where = f"plugin {name!r}, in the {HOOKS[wanted]} stage:"
        if options is None:
            raise PluginError(f"{where} {attribute} needs the decorator @mercator.hookimpl")
        if options["hookwrapper"] or options["wrapper"] != inspect.isgeneratorfunction(hook):
            raise PluginError(f"{where} a wrapper needs both @mercator.hookimpl(wrapper=True) and a yield")
        offered = inspect.signature(getattr(hookspecs, wanted)).parameters
        for parameter in inspect.signature(hook).parameters.values():
            if parameter.default is parameter.empty and parameter.name not in (*offered, "self"):
                raise PluginError(f"{where} there is no argument {parameter.name!r}; it offers {', '.join(offered)}")
        stages[attribute] = HOOKS[wanted]
    if not stages:
        raise PluginError(f"plugin {name!r} has no hook; mark one of {', '.join(HOOKS)} with @mercator.hookimpl")
    return stages


def unfit_for(dimension: int, kind: Kind, name: str, plugin: Any) -> str | None:
    """Why a plugin cannot serve this dimension and kind; None if it can."""
    stages = stages_of(name, plugin)

    def names_argument(attribute: str, argument: str) -> bool:
        return argument in inspect.signature(getattr(plugin, attribute)).parameters

    if dimension > 1:
        start = f"plugin {name!r} was written for the circle, so it cannot serve dimension {dimension}: "
        for attribute, stage in stages.items():
            if stage in ("ordering", "gaps"):
                if "placement" not in stages.values():
                    return (
                        f"{start}a sphere has no {stage} stage, and takes its first positions from mercator_placement"
                    )
            elif not names_argument(attribute, "dimension"):
                return f"{start}its hook for the {stage} stage does not name the argument `dimension`"
    if kind.two_roles:
        for attribute, stage in stages.items():
            if not names_argument(attribute, "kind"):
                return (
                    f"plugin {name!r} was written for undirected networks, so it cannot serve a {kind} one: "
                    f"its hook for the {stage} stage does not name the argument `kind`"
                )
    return None
