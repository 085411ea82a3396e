"""Messages and the progress bar."""

import logging
import re
import shutil
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mercator.errors import MercatorWarning

CLEAR_LINE = "\r\x1b[K"
OPTION = re.compile(r'`([a-z_]+)=("?\w*"?)`')  # as messages name one
FLAGS = {"output_name": "-o", "inf_coord": "-r"}
BAR_WIDTH, REDRAW_SECONDS = 28, 0.1


def printable(text: object) -> str:
    """One line, in which no name can act as a terminal command."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(text))


def _flag(option: re.Match[str]) -> str:
    name, value = option[1], option[2].strip('"')
    flag = FLAGS.get(name, f"--{'no-' * (value == 'False')}{name}")
    return flag if value in ("", "True", "False") else f"{flag} {value}"


def say(text: str) -> None:
    """One line on standard error, with options spelled as flags."""
    print(f"{CLEAR_LINE * sys.stderr.isatty()}mercator: {printable(OPTION.sub(_flag, text))}", file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "echoed", False):
            say(record.getMessage())


@contextmanager
def messages(quiet: bool) -> Iterator[None]:
    """Show each warning, and unless `quiet` each note about the input, as one line."""
    logger, handler = logging.getLogger("mercator"), _Notes(logging.ERROR if quiet else logging.WARNING)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    def show(message: Any, *details: Any, **more: Any) -> None:
        say(f"warning: {message}")

    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", MercatorWarning)
            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(handler)


class ProgressBar:
    """A callback that draws on standard error, if that is a terminal. As a context, it clears itself."""

    def __init__(self, wanted: bool = True) -> None:
        self.shown, self.started, self.drawn = wanted and sys.stderr.isatty(), time.monotonic(), ("", 0.0)

    def __call__(self, label: str, share: float) -> None:
        now = time.monotonic()
        if self.shown and (label != self.drawn[0] or now > self.drawn[1] + REDRAW_SECONDS):
            bar = "#" * round(BAR_WIDTH * min(max(share, 0), 1))
            line = f"[{bar:-<{BAR_WIDTH}}] {share:4.0%} {now - self.started:5.0f} s  {printable(label)}"
            print(CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True)
            self.drawn = label, now

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *details: object) -> None:
        if self.shown:
            print(CLEAR_LINE, end="", file=sys.stderr, flush=True)
