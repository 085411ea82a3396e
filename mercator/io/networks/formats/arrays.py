"""Binary arrays: NumPy's .npy and .npz, SciPy's sparse .npz, and MATLAB's .mat."""

import contextlib
import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from mercator.errors import InputError
from mercator.io.containers import Content
from mercator.io.networks.link_rows import rows_of
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import from_matrix
from mercator.io.networks.objects import as_matrix
from mercator.io.networks.options import Options
from mercator.network import check_node_count

NPY_SIGNATURE = b"\x93NUMPY"
CSR_PARTS = ("data", "indices", "indptr")
MAT_HEADER_BYTES = 128
MAT_BYTE_ORDER_MARK = slice(126, 128)
# What starts each element of a .mat file, in the byte order of the mark: its type and its length.
MAT_TAGS = {b"IM": struct.Struct("<II"), b"MI": struct.Struct(">II")}
MAT_COMPRESSED = 15  # the type of a compressed element


def read_arrays(content: Content, options: Options) -> Links | None:
    """The links in the chosen array; None if the content is in none of these formats."""
    if _is_numpy(content):
        with content.decoding("NumPy"):
            arrays = _numpy_arrays(content)
    elif _is_matlab(content):
        with content.decoding("MATLAB"):
            arrays = _matlab_arrays(content)
    else:
        return None
    array = _chosen_array(content, arrays)
    try:
        links = _links_in(content, array, options)
    except InputError as error:
        raise InputError(f"{content.name}: {error}") from None
    links.names = list(map(str, links.names))
    return links


def _is_numpy(content: Content) -> bool:
    if content.data.startswith(NPY_SIGNATURE):
        return True
    names = content.zipped_names()
    return bool(names) and all(name.endswith(".npy") for name in names)


def _is_matlab(content: Content) -> bool:
    return content.data.startswith(b"MATLAB ") and content.data[MAT_BYTE_ORDER_MARK] in MAT_TAGS


def _chosen_array(content: Content, arrays: dict[str, Any]) -> Any:
    """The array that the user named; or else the only table, or the only square one."""
    shapes = {name: array.shape for name, array in arrays.items()}
    matrices = [name for name, shape in shapes.items() if len(shape) == 2]
    stacks = [name for name, shape in shapes.items() if len(shape) > 2]
    if stacks and not matrices:
        raise InputError(
            f"{content.name}: {stacks[0]!r} has shape {shapes[stacks[0]]}; pass one matrix of the stack, or their mean"
        )
    tables = [name for name in matrices if min(shapes[name]) > 1]
    squares = [name for name in tables if shapes[name][0] == shapes[name][1]]
    return arrays[content.pick("arrays", tables, squares)]


def _links_in(content: Content, array: Any, options: Options) -> Links:
    """A sparse array is a matrix. A dense one may also have a row for each link."""
    if isinstance(array, np.ndarray):
        matrix = as_matrix(array, options.kind)
    else:
        matrix = array
        if hasattr(matrix, "check_format"):
            with content.decoding("sparse"):
                matrix.check_format(full_check=True)
    if matrix is None or options.columns:
        return rows_of(array, options)
    return from_matrix(matrix, options.kind)


def _numpy_arrays(content: Content) -> dict[str, Any]:
    from scipy.sparse import csr_array, load_npz

    loaded = np.load(io.BytesIO(content.data), allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return {"array": loaded}
    if {"format", "shape", "data"} <= set(loaded):
        check_node_count(max(loaded["shape"]))
        return {"matrix": load_npz(io.BytesIO(content.data))}
    arrays = {}
    for name in loaded:
        with contextlib.suppress(ValueError):  # objects, which only a pickle could restore
            arrays[name] = loaded[name]
    stems = [name.removesuffix("indptr") for name in arrays if name.endswith("indptr")]
    for stem in stems:  # a CSR matrix, saved as its parts
        parts = tuple(arrays[stem + part] for part in CSR_PARTS)
        shape = tuple(arrays[stem + "shape"])
        arrays[stem.rstrip("_.") or "matrix"] = csr_array(parts, shape)
    return arrays


def _matlab_arrays(content: Content) -> dict[str, Any]:
    from scipy.io import loadmat

    if content.data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{content.name}: a .mat file of version 7.3 is not supported; save it with -v7")
    _check_unpacked_size(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return dict(_flattened("", loadmat(io.BytesIO(content.data), simplify_cells=True)))


def _check_unpacked_size(content: Content) -> None:
    """Refuse a .mat file that grows beyond the limit, since SciPy would unpack any size."""
    tag = MAT_TAGS[content.data[MAT_BYTE_ORDER_MARK]]
    offset = MAT_HEADER_BYTES
    size = 0
    while offset + tag.size <= len(content.data):
        element_type, length = tag.unpack_from(content.data, offset)
        offset += tag.size
        if element_type == MAT_COMPRESSED:
            packed = content.data[offset : offset + length]
            room = content.limit - size
            size += len(zlib.decompressobj().decompress(packed, room + 1))
            content.check_size(size)
        offset += length


def _flattened(prefix: str, fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers, with dotted names for those inside structs."""
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(f"{prefix}{name}.", value)
        elif hasattr(value, "shape") and value.dtype.kind in "biuf":
            yield prefix + name, value
