"""From a path, standard input or an open file to clean UTF-8 text."""

import codecs
import os
import re
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mercator.common.types import StrPath
from mercator.errors import InputError, MissingFileError
from mercator.io.containers import CHUNK, Content, excess_of_nodes, read_all, unpacked
from mercator.io.decoding import CONTROL_BYTES, as_utf8, has_control_bytes
from mercator.io.workbook import sheet_text
from mercator.network import MAX_NODES

MAX_LINE = 1 << 20
COUNT = re.compile(r"[0-9]{1,30}")  # a whole number that a file declares
DOS_END_OF_FILE = b"\x1a"
FENCE = b"```"  # Markdown's mark around a block of code
OPENING_FENCE = re.compile(rb"(?P<blank_lines>\s*+)```[\w-]* *(?=\n)")


@dataclass(frozen=True)
class Source:
    """A file's content as UTF-8, with plain newlines and one at the end."""

    name: str
    text: bytes
    path: Path | None = None
    suffix: str = ""
    """The extension that tells the format, in lower case."""

    def line_at(self, offset: int) -> int:
        """The number of the line that holds this byte."""
        return self.text.count(b"\n", 0, offset) + 1

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error that names the file, the line and the cause."""
        place = f"{self.name}, line {line}" if line else self.name
        return InputError(f"{place}: {cause}")

    def node_count(self, word: str, line: int) -> int:
        """A declared number of nodes, checked before any memory is spent on them."""
        if not COUNT.fullmatch(word):
            raise self.error(f"{word!r:.32} is not a number of nodes", line)
        if int(word) > MAX_NODES:
            raise self.error(f"{int(word):,} nodes are more than the limit of {MAX_NODES:,}", line)
        if excess := excess_of_nodes(int(word), len(self.text)):
            raise self.error(excess, line)
        return int(word)

    def check_line_lengths(self) -> None:
        """Refuse a table with a line longer than the limit."""
        start = 0
        while start + MAX_LINE < len(self.text):
            end = self.text.rfind(b"\n", start, start + MAX_LINE + 1)
            if end < 0:
                raise self.error(f"the line is longer than the limit of {MAX_LINE:,} bytes", self.line_at(start))
            start = end + 1


def is_file(file: Any) -> bool:
    """Whether `open_source` takes this."""
    if isinstance(file, str | bytes | os.PathLike):
        return True
    if callable(getattr(type(file), "readline", None)):
        return True
    return "file" in getattr(file, "__dict__", {}) and hasattr(file, "read")  # tempfile's wrapper


def _is_standard_input(file: Any) -> bool:
    return isinstance(file, str) and file == "-"


def path_of(file: Any) -> Path | None:
    """The path that `file` is, or None for standard input, an open file or a graph."""
    if isinstance(file, str | bytes | os.PathLike) and not _is_standard_input(file):
        return Path(os.fsdecode(file))
    return None


def reads_from(file: Any, path: StrPath) -> bool:
    """Whether `file`, be it a path, ``"-"`` or an open file, is the file at `path`, under any name."""
    if not is_file(file):
        return False
    if _is_standard_input(file):
        file = sys.stdin
    try:
        status = os.stat(path_of(file) or file.fileno())
        return os.path.samestat(status, os.stat(path))
    except (OSError, ValueError, AttributeError):  # one of them is absent, or is only in memory
        return False


def open_source(file: Any, encoding: str | None = None) -> Source:
    """The text of a path, ``"-"`` or an open file."""
    return as_text(open_content(file), encoding)


def open_content(file: Any, member: str | None = None) -> Content:
    """The bytes of a path, ``"-"`` or an open file, unpacked."""
    if not is_file(file):
        raise InputError(f"expected a path or an open file, not {type(file).__name__}")
    name, path = _name_and_path(file)
    data = _read(file, name)
    is_utf8 = isinstance(data, str)
    if is_utf8:
        data = data.encode(errors="replace")
    content = Content(name, data, path, member, is_utf8)
    del data  # so that unpacking frees the packed bytes
    return unpacked(content)


def _name_and_path(file: Any) -> tuple[str, Path | None]:
    """What messages call the file, and where it is on disk, if that is known."""
    if path := path_of(file):
        return str(path), path.absolute()
    if _is_standard_input(file):
        return "standard input", None
    name = str(getattr(file, "name", None) or "the open file")
    if os.path.isfile(name):
        return name, Path(name).absolute()
    return name, None


def _read(file: Any, name: str) -> Any:
    """The file's bytes, or its text if it is open in text mode."""
    try:
        if path := path_of(file):
            with path.open("rb") as opened:
                return read_all(name, opened)
        if _is_standard_input(file):
            return read_all(name, getattr(sys.stdin, "buffer", sys.stdin))
        return read_all(name, file)
    except FileNotFoundError:
        raise MissingFileError(f"{name}: no such file") from None
    except InputError:
        raise
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def as_text(content: Content, encoding: str | None = None) -> Source:
    """The content as clean text. A sheet of a workbook becomes a table with tabs."""
    text = content.data
    if not content.is_utf8:
        text = sheet_text(content) or as_utf8(content.name, content.data, encoding)
    source = Source(content.name, _without_fence(_with_plain_lines(text)), content.path, content.suffix)
    if source.text.isspace():
        raise source.error("the file is empty")
    _refuse_binary(source)
    return source


def _with_plain_lines(text: bytes) -> bytes:
    """The text with a newline at the end of each line, and with no byte-order mark at the start of any."""
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text.isascii():
        text = text.replace(b"\n" + codecs.BOM_UTF8, b"\n").removeprefix(codecs.BOM_UTF8)
    text = text.removesuffix(DOS_END_OF_FILE)
    return text if text.endswith(b"\n") else text + b"\n"


def _without_fence(text: bytes) -> bytes:
    """What is inside a Markdown fence, if one is around the whole text. The lines keep their numbers."""
    opening = OPENING_FENCE.match(text)
    if not opening:
        return text
    inside, _, last_line = text[opening.end() :].rstrip().rpartition(b"\n")
    if last_line.strip() != FENCE:
        return text
    return opening["blank_lines"] + inside + b"\n"


def _refuse_binary(source: Source) -> None:
    text = source.text
    chunks = (text[start : start + CHUNK] for start in range(0, len(text), CHUNK))  # Ctrl-C is heard between them
    if any(map(has_control_bytes, chunks)):
        offset = min(offset for offset in map(text.find, CONTROL_BYTES) if offset >= 0)
        raise source.error(f"this is binary data, not text (byte 0x{text[offset]:02x})", source.line_at(offset))
