"""MATLAB's .mat files, of versions 5 to 7.

SciPy's compiled reader trusts the types and the sizes that a file states, and a wrong one can crash the process.
Each variable is therefore checked first, element by element, in the order in which SciPy will read it.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

from mercator.errors import InputError
from mercator.io.containers import Content

HEADER_BYTES = 128
BYTE_ORDER_MARK = slice(126, 128)
BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
TAG_BYTES = 8  # each element starts with its type and its length, and is padded to a multiple of this
SMALL_BYTES = 4  # an element of up to this length may be packed into the second half of its tag
MAX_DIMENSIONS = 32
MAX_NESTING = 100
MAX_UNSTORED = 1 << 16  # the size of an array that has no content in the file, such as structs with no fields

# The types of elements.
INT32, UINT32, ARRAY, COMPRESSED = 5, 6, 14, 15
NUMBER_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13})
TEXT_TYPES = frozenset({1, 2, 4, 16, 17, 18})
SIZE_TYPES = frozenset({INT32, UINT32})

# The classes of arrays, in the lowest byte of their flags.
CELL, STRUCT, OBJECT, TEXT, SPARSE, FUNCTION, OPAQUE = 1, 2, 3, 4, 5, 16, 17
NUMBER_CLASSES = range(6, 16)
CLASS_MASK = 0xFF
COMPLEX_FLAG = 0x800


def is_matlab(content: Content) -> bool:
    return content.data.startswith(b"MATLAB ") and content.data[BYTE_ORDER_MARK] in BYTE_ORDERS


def matlab_arrays(content: Content) -> dict[str, Any]:
    """The arrays of numbers, by name. Damage raises an exception of any class."""
    from scipy.io import loadmat

    if content.data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{content.name}: a .mat file of version 7.3 is not supported; save it with -v7")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return dict(_flattened("", loadmat(io.BytesIO(_checked_file(content)), simplify_cells=True)))


def _flattened(prefix: str, fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers, with dotted names for those inside structs."""
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(f"{prefix}{name}.", value)
        elif hasattr(value, "shape") and value.dtype.kind in "biuf":
            yield prefix + name, value


def _checked_file(content: Content) -> bytes:
    """The file without compression, and without its lists of cells or structs, in which no network is sought."""
    order = BYTE_ORDERS[content.data[BYTE_ORDER_MARK]]
    parts: list[bytes | memoryview] = [content.data[:HEADER_BYTES]]
    for variable in _variables(content, order):
        if not _Walk(variable, order).is_list():
            _Walk(variable, order).check_array()
            parts += [struct.pack(f"{order}II", ARRAY, len(variable)), variable]
    return b"".join(parts)


def _variables(content: Content, order: str) -> Iterator[memoryview]:
    """The bytes of each variable after its tag, unpacked within the limit on a file's size."""
    tag = struct.Struct(f"{order}II")
    rest = memoryview(content.data)[HEADER_BYTES:]
    unpacked_size = 0
    while rest:
        if len(rest) < TAG_BYTES:
            raise ValueError("the file ends within a tag")
        element_type, length = tag.unpack_from(rest)
        variable = rest[TAG_BYTES : TAG_BYTES + length]
        rest = rest[TAG_BYTES + length :]
        if element_type == COMPRESSED:
            unpacked = zlib.decompressobj().decompress(variable, content.limit - unpacked_size + 1)
            unpacked_size += len(unpacked)
            content.check_size(unpacked_size)
            element_type, length = tag.unpack_from(unpacked)
            variable = memoryview(unpacked)[TAG_BYTES:]
        if element_type != ARRAY:
            raise ValueError(f"a variable has the unknown type {element_type}")
        if len(variable) + TAG_BYTES <= length:  # some programs count padding that they do not write
            raise ValueError("the file ends within a variable")
        yield variable


class _Walk:
    """One pass over the elements of a variable, which raises ValueError at the first fault."""

    def __init__(self, data: memoryview, order: str) -> None:
        self.data = data
        self.order = order
        self.tag = struct.Struct(f"{order}II")
        self.offset = 0

    def is_list(self) -> bool:
        """Whether the variable has several cells or structs."""
        array_class = self._flags() & CLASS_MASK
        return array_class in (CELL, STRUCT) and self._size() > 1

    def check_array(self, depth: int = 0) -> None:
        """Pass over the array whose flags come next."""
        if depth > MAX_NESTING:
            raise ValueError(f"arrays are nested deeper than the limit of {MAX_NESTING}")
        for _ in range(self._own_elements()):
            element_type, length = self._two_words()
            if element_type != ARRAY:
                raise ValueError("a cell or a field holds no array")
            if length:
                self.check_array(depth + 1)

    def _own_elements(self) -> int:
        """Pass over an array's description and values, and return the number of arrays that it contains."""
        flags = self._flags()
        array_class = flags & CLASS_MASK
        if array_class == OPAQUE:
            for _ in ("name", "type system", "class"):
                self._element(TEXT_TYPES)
            return 1
        size = self._size()
        self._element(TEXT_TYPES)  # the name
        if array_class in NUMBER_CLASSES or array_class == SPARSE:
            indices = 2 if array_class == SPARSE else 0
            values = 2 if flags & COMPLEX_FLAG else 1
            for _ in range(indices + values):
                self._element(NUMBER_TYPES)
            return 0
        if array_class == TEXT:
            if not self._element(TEXT_TYPES):
                _check_unstored(size)
            return 0
        if array_class == FUNCTION:
            return 1
        if array_class == CELL:
            return size
        if array_class == OBJECT:
            self._element(TEXT_TYPES)  # the name of its class
        elif array_class != STRUCT:
            raise ValueError(f"an array has the unknown class {array_class}")
        n_fields = self._field_count()
        if not n_fields:
            _check_unstored(size)
        return size * n_fields

    def _flags(self) -> int:
        self._two_words()  # their tag
        flags, _ = self._two_words()
        return flags

    def _size(self) -> int:
        shape = self._integers()
        if not 1 <= len(shape) <= MAX_DIMENSIONS or min(shape) < 0:
            raise ValueError("an array has an impossible shape")
        return math.prod(shape)

    def _field_count(self) -> int:
        """The names of the fields are padded to one length, which comes first."""
        name_length = self._integers()
        names = self._element(TEXT_TYPES)
        if len(name_length) != 1 or name_length[0] < 1:
            raise ValueError("the fields of a struct have impossible names")
        return len(names) // name_length[0]

    def _integers(self) -> tuple[int, ...]:
        element = self._element(SIZE_TYPES)
        return struct.unpack(f"{self.order}{len(element) // 4}i", element)

    def _two_words(self) -> tuple[int, int]:
        start = self.offset
        self.offset += TAG_BYTES
        if self.offset > len(self.data):
            raise ValueError("a variable ends too early")
        return self.tag.unpack_from(self.data, start)

    def _element(self, allowed_types: frozenset[int]) -> memoryview:
        """The content of the next element."""
        first_word, length = self._two_words()
        small_length, element_type = divmod(first_word, 1 << 16)
        if small_length:
            start = self.offset - SMALL_BYTES
            length = small_length
            room = SMALL_BYTES
        else:
            start = self.offset
            room = len(self.data) - start
            self.offset += length + -length % TAG_BYTES
        if element_type not in allowed_types:
            raise ValueError(f"an element has the wrong type, {element_type}")
        if length > room:
            raise ValueError("an element is longer than its variable")
        return self.data[start : start + length]


def _check_unstored(size: int) -> None:
    if size > MAX_UNSTORED:
        raise ValueError(f"an array declares {size:,} entries, and holds none")
