"""From a path, standard input or an open file to clean UTF-8 text."""

import codecs
import os
import re
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mercator.common.journal import warn
from mercator.errors import InputError, MissingFileError
from mercator.io.containers import CHUNK, Content, read_all, unpacked
from mercator.io.workbook import sheet_text
from mercator.network import MAX_NODES

MAX_LINE = 1 << 20

MARKS = {  # UTF-32's little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old spreadsheet; save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "packed, but not as zip, tar, gzip, bz2 or xz; unpack it first",
    rb"\x80[\x02-\x05]": "a pickle, which is never read; save the network as an edge list or as GraphML",
}
CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\f\v"))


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
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

    def node_count(self, word: str, line: int) -> int:
        """A declared number of nodes, checked before any memory is spent on them."""
        if not re.fullmatch(r"[0-9]{1,30}", word):
            raise self.error(f"{word!r:.32} is not a number of nodes", line)
        if int(word) > MAX_NODES:
            raise self.error(f"{int(word):,} nodes are more than the limit of {MAX_NODES:,}", line)
        return int(word)

    def check_line_lengths(self) -> None:
        """Refuse a table with a line longer than the limit."""
        start = 0
        while start + MAX_LINE < len(self.text):
            end = self.text.rfind(b"\n", start, start + MAX_LINE + 1)
            if end < 0:
                raise self.error(f"the line is longer than the limit of {MAX_LINE:,} bytes", self.line_at(start))
            start = end + 1


def is_file(given: Any) -> bool:
    """Whether `open_source` takes this."""
    return (
        isinstance(given, str | bytes | os.PathLike)
        or callable(getattr(type(given), "readline", None))
        or (
            "file" in getattr(given, "__dict__", {}) and hasattr(given, "read")  # tempfile's wrapper
        )
    )


def path_of(given: Any) -> Path | None:
    """The path that `given` is, or None for standard input, an open file or a graph."""
    return Path(os.fsdecode(given)) if isinstance(given, str | bytes | os.PathLike) and given != "-" else None


def open_source(given: Any, encoding: str | None = None) -> Source:
    """The text of a path, ``"-"`` or an open file."""
    return as_text(open_content(given), encoding)


def open_content(given: Any, member: str | None = None) -> Content:
    """The bytes of a path, ``"-"`` or an open file, unpacked."""
    if not is_file(given):
        raise InputError(f"expected a path or an open file, not {type(given).__name__}")
    path = path_of(given)
    name = str(path or ("standard input" if given == "-" else getattr(given, "name", None) or "the open file"))
    try:
        if path:
            with path.open("rb") as file:
                data = read_all(name, file)
        else:
            data = read_all(name, getattr(sys.stdin, "buffer", sys.stdin) if given == "-" else given)
    except FileNotFoundError:
        raise MissingFileError(f"{name}: no such file") from None
    except InputError:
        raise
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    origin = path or (Path(name) if os.path.isfile(name) and given != "-" else None)
    content = Content(
        name, data.encode(errors="replace") if isinstance(data, str) else data, origin and origin.absolute(), member
    )
    content.is_utf8 = isinstance(data, str)
    return unpacked(content)


def as_text(content: Content, encoding: str | None = None) -> Source:
    """The content as clean text. A sheet of a workbook becomes a table with tabs."""
    name = content.name
    text = content.data if content.is_utf8 else sheet_text(content) or _decoded(name, content.data, encoding)
    if b"\r" in text:
        text = re.sub(rb"\r\r\n", b"\n", text).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text.isascii():
        text = text.replace(b"\n" + codecs.BOM_UTF8, b"\n").removeprefix(codecs.BOM_UTF8)
    text = text.removesuffix(b"\x1a")
    source = Source(name, text if text.endswith(b"\n") else text + b"\n", content.path, content.suffix)
    if source.text.isspace():
        raise source.error("the file is empty")
    parts = (text[at : at + CHUNK] for at in range(0, len(text), CHUNK))  # Ctrl-C is heard between them
    if any(len(part.translate(None, CONTROL_BYTES)) < len(part) for part in parts):
        at = min(place for place in map(text.find, CONTROL_BYTES) if place >= 0)
        raise source.error(f"this is binary data, not text (byte 0x{text[at]:02x})", source.line_at(at))
    return source


def _decoded(name: str, data: bytes, encoding: str | None) -> bytes:
    for signature, what in FOREIGN.items():
        if re.match(signature, data):
            raise InputError(f"{name}: the file is {what}")
    known = encoding or _marked_encoding(data)
    if known is None and data.isascii():
        return data
    try:
        return data.decode(known or "utf-8").encode()
    except LookupError:
        raise InputError(f"{name}: {known!r} is not a known text encoding") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if known:
            raise InputError(f"{name}, line {line}: not valid {known} text; name another with `encoding=`") from None
    if len(data.translate(None, CONTROL_BYTES)) == len(data):
        warn(f"{name}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, use `encoding=`")
    letters = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
    valid = data.decode(errors="ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) > len(data) - len(valid.encode()):  # UTF-8, with stray bytes
        strays = {0xDC00 + byte: letter for byte, letter in letters.items()}
        return data.decode(errors="surrogateescape").translate(strays).encode()
    return data.decode("latin-1").translate(letters).encode()


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, an XML declaration or the pattern of zero bytes shows."""
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, letters, zeros in ("utf-16-le", even, odd), ("utf-16-be", odd, even):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", data[:200], re.IGNORECASE)
    return declared[1].decode() if declared else None
