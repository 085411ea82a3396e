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

COMPRESSED = 15  # the type of an element of a .mat file


def read_arrays(content: Content, options: Options) -> Links | None:
    """The links in the chosen array; None if the content is in none of these formats."""
    names = content.zipped_names()
    if content.data.startswith(b"\x93NUMPY") or (names and all(name.endswith(".npy") for name in names)):
        with content.decoding("NumPy"):
            arrays = _numpy_arrays(content)
    elif content.data.startswith(b"MATLAB ") and content.data[126:128] in (b"IM", b"MI"):
        with content.decoding("MATLAB"):
            arrays = _matlab_arrays(content)
    else:
        return None
    if stacks := [name for name, array in arrays.items() if len(array.shape) > 2] * all(
        len(array.shape) != 2 for array in arrays.values()
    ):
        raise InputError(
            f"{content.name}: {stacks[0]!r} has shape {arrays[stacks[0]].shape}; "
            "pass one matrix of the stack, or their mean"
        )
    tables = {name: array for name, array in arrays.items() if len(array.shape) == 2 and min(array.shape) > 1}
    array = tables[
        content.pick("arrays", list(tables), [name for name, one in tables.items() if one.shape[0] == one.shape[1]])
    ]
    try:
        if not isinstance(array, np.ndarray):
            with content.decoding("sparse"):
                getattr(array, "check_format", bool)(True)
        matrix = as_matrix(array, options.kind) if isinstance(array, np.ndarray) else array
        links = rows_of(array, options) if matrix is None or options.columns else from_matrix(matrix, options.kind)
    except InputError as error:
        raise InputError(f"{content.name}: {error}") from None
    links.names = list(map(str, links.names))
    return links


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
    for stem in [
        name.removesuffix("indptr") for name in arrays if name.endswith("indptr")
    ]:  # the parts of a CSR matrix
        *parts, shape = (arrays[stem + part] for part in ("data", "indices", "indptr", "shape"))
        arrays[stem.rstrip("_.") or "matrix"] = csr_array(tuple(parts), tuple(shape))
    return arrays


def _matlab_arrays(content: Content) -> dict[str, Any]:
    from scipy.io import loadmat

    if content.data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{content.name}: a .mat file of version 7.3 is not supported; save it with -v7")
    at, size = 128, 0
    while at + 8 <= len(content.data):  # SciPy would unpack any size
        kind, length = struct.unpack_from("<II" if content.data[126:128] == b"IM" else ">II", content.data, at)
        if kind == COMPRESSED:
            size += len(
                zlib.decompressobj().decompress(content.data[at + 8 : at + 8 + length], content.limit - size + 1)
            )
            content.check_size(size)
        at += 8 + length
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return dict(_flattened("", loadmat(io.BytesIO(content.data), simplify_cells=True)))


def _flattened(prefix: str, fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(f"{prefix}{name}.", value)
        elif hasattr(value, "shape") and value.dtype.kind in "biuf":
            yield prefix + name, value
