"""From a path, standard input or an open file to clean UTF-8 text, within stated limits."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mercator.common.journal import warn
from mercator.errors import InputError, MissingFileError

MAX_BYTES = 4 << 30
MAX_EXPANSION, FREE_EXPANSION = 200, 64 << 20  # a gzip may grow by this factor, or else to this size
MAX_LINE = 1 << 20
CHUNK = 16 << 20

MARKS = {  # UTF-32's little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
FOREIGN = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    rb"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    rb"BZh[1-9]1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd": "compressed, but not with gzip; unpack it first",
    rb"\x80[\x02-\x05]": "a pickle, which is never read; save the network as an edge list or as GraphML",
}
CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\f\v"))


@dataclass(frozen=True)
class Source:
    """A file's content as UTF-8, with plain newlines and one at the end."""

    name: str
    text: bytes
    path: Path | None = None

    @property
    def suffix(self) -> str:
        """The extension that tells the format, in lower case."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    def line_at(self, offset: int) -> int:
        """The number of the line that holds this byte."""
        return self.text.count(b"\n", 0, offset) + 1

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error that names the file, the line and the cause."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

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
    """Read a path, ``"-"`` or an open file."""
    if not is_file(given):
        raise InputError(f"expected a path or an open file, not {type(given).__name__}")
    path = path_of(given)
    name = str(path or ("standard input" if given == "-" else getattr(given, "name", None) or "the open file"))
    try:
        if path:
            with path.open("rb") as file:
                data = _read_all(name, file)
        else:
            data = _read_all(name, getattr(sys.stdin, "buffer", sys.stdin) if given == "-" else given)
    except FileNotFoundError:
        raise MissingFileError(f"{name}: no such file") from None
    except InputError:
        raise
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    text = data.encode(errors="replace") if isinstance(data, str) else _decoded(name, _unpacked(name, data), encoding)
    if b"\r" in text:
        text = re.sub(rb"\r\r\n", b"\n", text).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text.replace(b"\n" + codecs.BOM_UTF8, b"\n").removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    origin = path or (Path(name) if os.path.isfile(name) and given != "-" else None)
    source = Source(name, text if text.endswith(b"\n") else text + b"\n", origin and origin.absolute())
    if source.text.isspace():
        raise source.error("the file is empty")
    if len(text.translate(None, CONTROL_BYTES)) < len(text):
        at = min(place for place in map(text.find, CONTROL_BYTES) if place >= 0)
        raise source.error(f"this is binary data, not text (byte 0x{text[at]:02x})", source.line_at(at))
    return source


def _read_all(name: str, file: Any, limit: int | None = None, what: str = "the file") -> Any:
    limit, chunks, size = limit or MAX_BYTES, [], 0
    if isinstance(file, io.BufferedReader) and isinstance(file.raw, io.FileIO):
        size = os.fstat(file.fileno()).st_size
        size *= size > limit
    while size <= limit and (chunk := file.read(CHUNK)):
        chunks.append(chunk)
        size += len(chunk)
    if size > limit:
        raise InputError(f"{name}: {what} is larger than the limit of {limit:,} bytes")
    return chunks[0][:0].join(chunks) if chunks else b""


def _unpacked(name: str, data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    limit = min(MAX_BYTES, max(FREE_EXPANSION, MAX_EXPANSION * len(data)))
    try:
        return _read_all(name, gzip.GzipFile(fileobj=io.BytesIO(data)), limit, "unpacked, the file")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip data is truncated or damaged: {error}") from None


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
            raise InputError(f"{name}, line {line}: not valid {known} text; name another with --encoding") from None
    if len(data.translate(None, CONTROL_BYTES)) == len(data):
        warn(f"{name}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, use --encoding")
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
