"""Finding the encoding of a text file, and turning its bytes into UTF-8."""

import codecs
import re

from mercator.common.journal import warn
from mercator.errors import InputError

BYTE_ORDER_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
NOT_TEXT = {  # by the pattern of their first bytes
    rb"\xd0\xcf\x11\xe0": "an old spreadsheet; save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "packed, but not as zip, tar, gzip, bz2 or xz; unpack it first",
    rb"\x80[\x02-\x05]": "a pickle, which is never read; save the network as an edge list or as GraphML",
}
CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\f\v"))
# An XML declaration that names an encoding other than a UTF, which the bytes themselves would show.
XML_ENCODING = re.compile(rb"""(?i)\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)(?P<encoding>[\w.-]+)""")
XML_DECLARATION_BYTES = 200
UTF16_SAMPLE_BYTES = 400
SURROGATE_ESCAPE = 0xDC00  # Python decodes a byte that is not valid UTF-8 as this plus the byte


def has_control_bytes(data: bytes) -> bool:
    """Whether there are bytes that no text has."""
    return len(data.translate(None, CONTROL_BYTES)) < len(data)


def as_utf8(name: str, data: bytes, encoding: str | None) -> bytes:
    """The text of the file `name`. Unless `encoding` or the file itself says which, it is UTF-8 or Windows-1252."""
    for signature, what in NOT_TEXT.items():
        if re.match(signature, data):
            raise InputError(f"{name}: the file is {what}")
    encoding = encoding or _marked_encoding(data)
    if encoding is None and data.isascii():
        return data
    try:
        return data.decode(encoding or "utf-8").encode()
    except LookupError:
        raise InputError(f"{name}: {encoding!r} is not a known text encoding") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if encoding:
        raise InputError(f"{name}, line {line}: not valid {encoding} text; name another with `encoding=`")
    if not has_control_bytes(data):  # binary data is refused later, and needs no warning first
        warn(f"{name}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, use `encoding=`")
    return _from_windows_1252(data).encode()


def _from_windows_1252(data: bytes) -> str:
    """In text that is mostly UTF-8, only the stray bytes are read so. The five undefined bytes are as in Latin-1."""
    letters = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
    valid = data.decode(errors="ignore")
    utf8_letters = len(valid) - len(valid.encode("ascii", "ignore"))
    stray_bytes = len(data) - len(valid.encode())
    if utf8_letters > stray_bytes:
        strays = {SURROGATE_ESCAPE + byte: letter for byte, letter in letters.items()}
        return data.decode(errors="surrogateescape").translate(strays)
    return data.decode("latin-1").translate(letters)


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, an XML declaration or the pattern of zero bytes shows."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even_bytes = data[0:UTF16_SAMPLE_BYTES:2]
    odd_bytes = data[1:UTF16_SAMPLE_BYTES:2]
    if _is_utf16(low_bytes=even_bytes, high_bytes=odd_bytes):
        return "utf-16-le"
    if _is_utf16(low_bytes=odd_bytes, high_bytes=even_bytes):
        return "utf-16-be"
    declaration = XML_ENCODING.match(data[:XML_DECLARATION_BYTES])
    return declaration["encoding"].decode() if declaration else None


def _is_utf16(low_bytes: bytes, high_bytes: bytes) -> bool:
    """In UTF-16 text of Latin letters and digits, most high bytes are zero, and hardly any low ones."""
    return high_bytes.count(0) > len(high_bytes) / 2 and low_bytes.count(0) < len(low_bytes) / 10
