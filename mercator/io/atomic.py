"""Writing files so that a failure or a kill leaves the earlier one whole."""

import os
import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from mercator.common.types import StrPath
from mercator.errors import OutputError

ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_drafts: set[Path] = set()  # the temporary files and folders that exist now


def check_writable(path: StrPath, inputs: Iterable[StrPath | None] = ()) -> None:
    """Raise now what writing `path` would raise later, and refuse to overwrite any of `inputs`. No folder is made."""
    with _reporting(path):
        if os.path.exists(path):
            if any(other and os.path.exists(other) and os.path.samefile(path, other) for other in inputs):
                raise OutputError(f"{path}: writing it would overwrite the input; choose another output name")
            if os.path.isdir(path):
                raise OutputError(f"{path}: cannot be written: it is a folder")
            if not os.access(path, os.W_OK):
                raise OutputError(f"{path}: cannot be written: it is read-only")
        elif os.fspath(path).endswith(os.sep):
            raise OutputError(f"{path}: cannot be written: it needs a file name after its folder")
        elif os.pardir in Path(path).parts[len(_first_to_make(Path(path)).parts) :]:  # it may lead to any file
            raise OutputError(f"{path}: cannot be written: it leads back out of a folder that does not exist")
        if not _is_device(path):
            trial = _beside(_first_to_make(Path(os.path.realpath(path))))
            with _removed_at_the_end(trial):
                trial.touch(exist_ok=False)


@contextmanager
def replacing(path: StrPath, inputs: Iterable[StrPath | None] = (), binary: bool = False) -> Iterator[IO[Any]]:
    """A file that takes the place of `path` once the block has ended without an error. Its folder is made."""
    check_writable(path, inputs)
    options: dict[str, Any] = {"mode": "wb"} if binary else {"mode": "w", "encoding": "utf-8", "newline": ""}
    options |= {} if binary else {"errors": "backslashreplace"}
    with _reporting(path):
        if _is_device(path):
            with open(path, **options) as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = _beside(target)
        with _removed_at_the_end(draft):
            with open(draft, **options) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)


@contextmanager
def _removed_at_the_end(draft: Path) -> Iterator[None]:
    """Remove the file or folder when the block ends, even if a signal that kills the process ends it."""
    may_handle = threading.current_thread() is threading.main_thread()
    fatal = [number for number in ENDING_SIGNALS if may_handle and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, _remove_drafts_and_die)
    _drafts.add(draft)
    try:
        yield
    finally:
        _remove(draft)
        _drafts.discard(draft)
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _remove_drafts_and_die(number: int, frame: Any) -> None:
    for draft in list(_drafts):
        _remove(draft)
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)


def _remove(draft: Path) -> None:
    if draft.is_dir():
        shutil.rmtree(draft, ignore_errors=True)
    else:
        draft.unlink(missing_ok=True)


@contextmanager
def scratch_file() -> Iterator[Path]:
    """A path for a library that needs a real file, in a temporary folder that does not outlive the block."""
    folder = Path(tempfile.mkdtemp())
    with _removed_at_the_end(folder):
        yield folder / "graph"


def write_text(path: StrPath, pieces: Iterable[str], inputs: Iterable[StrPath | None] = ()) -> None:
    """Replace `path` by these pieces of text."""
    with replacing(path, inputs) as file:
        file.writelines(pieces)


def make_folder(path: StrPath) -> Path:
    """The folder, made if it is not there."""
    with _reporting(path):
        os.makedirs(path, exist_ok=True)
    return Path(path)


def _is_device(path: StrPath) -> bool:
    """A pipe or a device is written to, never replaced."""
    return os.path.exists(path) and (not os.path.isfile(path) or os.fspath(path) == "/dev/stdout")


def _first_to_make(path: Path) -> Path:
    """The outermost folder on the way to `path` that does not exist, or else the path itself."""
    return next((folder for folder in reversed(path.parents) if not folder.exists()), path)


def _beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")


@contextmanager
def _reporting(path: StrPath) -> Iterator[None]:
    try:
        if "\0" in os.fspath(path):
            raise OutputError(f"{path!r}: cannot be written: the name holds a zero byte")
        with suppress(FileNotFoundError):
            os.lstat(path)  # a name that is too long fails here, not at the last step
        yield
    except (OutputError, BrokenPipeError):
        raise
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error
