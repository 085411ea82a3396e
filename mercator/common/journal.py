"""What a run has to say: notes go to `logging`, warnings to `warnings`, and both to the run's own record."""

import inspect
import logging
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from mercator.errors import MercatorWarning

logger = logging.getLogger("mercator")
NOTICE = logging.INFO + 5  # the level of what a command always says, and a program hears only if it listens


@dataclass
class Record:
    """Everything that one run has said, whatever the logging levels and warning filters are."""

    echo: bool
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


_current: ContextVar[Record | None] = ContextVar("mercator_record", default=None)


@contextmanager
def recording(echo: bool = False) -> Iterator[Record]:
    """Keep what this thread says within the block. With `echo`, its notes also go to standard error."""
    record = Record(echo)
    token = _current.set(record)
    try:
        yield record
    finally:
        _current.reset(token)


@dataclass
class Withheld:
    """Notes and warnings that have not been given yet."""

    notes: list[tuple[str, int]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def give(self, with_warnings: bool = True) -> None:
        """Say them now."""
        for message, level in self.notes:
            note(message, level)
        for message in self.warnings if with_warnings else ():
            warn(message)


_withheld: ContextVar[Withheld | None] = ContextVar("mercator_withheld", default=None)


@contextmanager
def withholding() -> Iterator[Withheld]:
    """Keep back what this thread says within the block, for work whose result may be thrown away."""
    withheld = Withheld()
    token = _withheld.set(withheld)
    try:
        yield withheld
    finally:
        _withheld.reset(token)


def warn_unused(options: Iterable[str], reason: str) -> None:
    """Say that these options, if there are any, do not act. Each is a parameter's name, or is spelled out."""
    if names := [option if option.startswith("`") else f"`{option}=`" for option in options]:
        listed = f"{names[0]} has" if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]} have"
        warn(f"{listed} no effect: {reason}")


def note(message: str, level: int = logging.INFO) -> None:
    """Log one line."""
    if withheld := _withheld.get():
        withheld.notes.append((message, level))
        return
    if record := _current.get():
        record.lines.append(message)
        if record.echo:
            print(message, file=sys.stderr)
    logger.log(level, "%s", message, extra={"echoed": bool(record and record.echo)})


def warn(message: str) -> None:
    """Give a MercatorWarning, from the line of the user's code that led to it."""
    if withheld := _withheld.get():
        withheld.warnings.append(message)
        return
    if record := _current.get():
        if message in record.warnings:
            return
        record.lines.append(f"warning: {message}")
        record.warnings.append(message)
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "mercator":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MercatorWarning, stacklevel=level)
