"""Comparative studies: networks × contenders × seeds. docs/studies.md describes the study file."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mercator.study._conduct import Results, run

__all__ = ["Results", "run"]


def __getattr__(name: str) -> Any:
    # Imported on first use: a timed contender's process is a module of this package, and needs neither.
    if name not in __all__:
        raise AttributeError(f"module 'mercator.study' has no attribute {name!r}")
    from mercator.study import _conduct

    return getattr(_conduct, name)
