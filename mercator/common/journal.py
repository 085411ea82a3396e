"""What a run has to say: notes go to `logging`, warnings to `warnings`, and both to the run's own record."""

import inspect
import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from mercator.errors import MercatorWarning

logger = logging.getLogger("mercator")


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


def note(message: str, level: int = logging.INFO) -> None:
    """Log one line."""
    if record := _current.get():
        record.lines.append(message)
        if record.echo:
            print(message, file=sys.stderr)
    logger.log(level, "%s", message, extra={"echoed": bool(record and record.echo)})


def warn(message: str) -> None:
    """Give a MercatorWarning, from the line of the user's code that led to it."""
    if record := _current.get():
        if message in record.warnings:
            return
        record.lines.append(f"warning: {message}")
        record.warnings.append(message)
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "mercator":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MercatorWarning, stacklevel=level)
