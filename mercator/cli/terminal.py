"""Messages and the progress bar."""

import logging
import re
import shutil
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mercator.common.journal import NOTICE
from mercator.errors import MercatorWarning

CLEAR_LINE = "\r\x1b[K"
OPTION = re.compile(r'`([a-z_]+)=("[\w.,]*"|\w*)`')  # as messages name one
FLAGS = {  # where a flag is not the option's name
    "output_name": "-o",
    "inf_coord": "-r",
    "plugins": "--plugin",
    "all_beta": "-g",
    "screen_mode": "-a",
    "quiet_mode": "-q",
    "rows": "--sources",
    "mean_degree": "--degree",
}
BAR_WIDTH, REDRAW_SECONDS, TICK_SECONDS = 28, 0.1, 0.5


def printable(text: object) -> str:
    """One line, in which no name can act as a terminal command."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(text))


def _flag(option: re.Match[str]) -> str:
    name, value = option[1], option[2].strip('"')
    if (name, value) == ("weighted", "distance"):
        return "--weighted-distance"
    prefix = "--no-" if value == "False" else "--"
    flag = FLAGS.get(name, prefix + name.replace("_", "-"))
    return flag if value in ("", "True", "False") else f"{flag} {value}"


def say(text: str) -> None:
    """One line on standard error, with options spelled as flags."""
    start = CLEAR_LINE if sys.stderr.isatty() else ""
    print(f"{start}mercator: {printable(OPTION.sub(_flag, text))}", file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "echoed", False):
            say(record.getMessage())


@contextmanager
def messages(quiet: bool) -> Iterator[None]:
    """Show each warning once, and unless `quiet` each note about the input, as one line."""
    logger, handler = logging.getLogger("mercator"), _Notes(logging.ERROR if quiet else NOTICE)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    shown: set[str] = set()

    def show(message: Any, *details: Any, **more: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            say(f"warning: {message}")

    level = logger.level
    logger.setLevel(min(logger.getEffectiveLevel(), NOTICE))
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", MercatorWarning)
            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class ProgressBar:
    """A callback that draws on standard error, if that is a terminal.

    As a context, it keeps its clock running between calls, and clears itself at the end.
    """

    def __init__(self, wanted: bool = True) -> None:
        self.shown, self.started, self.drawn = wanted and sys.stderr.isatty(), time.monotonic(), 0.0
        self.label, self.share, self.ended = "", 0.0, threading.Event()
        self.clock = threading.Thread(target=self._tick, daemon=True)

    def __call__(self, label: str, share: float) -> None:
        due = label != self.label or time.monotonic() > self.drawn + REDRAW_SECONDS
        self.label, self.share = label, share
        if self.shown and due:
            self._draw()

    def _draw(self) -> None:
        self.drawn, bar = time.monotonic(), "#" * round(BAR_WIDTH * min(max(self.share, 0), 1))
        line = f"[{bar:-<{BAR_WIDTH}}] {self.share:4.0%} {self.drawn - self.started:5.0f} s  {printable(self.label)}"
        print(CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True)

    def _tick(self) -> None:
        while not self.ended.wait(TICK_SECONDS):
            if self.label:
                self._draw()

    def __enter__(self) -> "ProgressBar":
        if self.shown:
            self.clock.start()
        return self

    def __exit__(self, *details: object) -> None:
        if self.shown:
            self.ended.set()
            self.clock.join()
            print(CLEAR_LINE, end="", file=sys.stderr, flush=True)
