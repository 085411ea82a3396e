"""Binary arrays: NumPy's .npy and .npz, SciPy's sparse .npz, and MATLAB's .mat."""

import contextlib
import io
from typing import Any

import numpy as np

from mercator.errors import InputError
from mercator.io.containers import Content, excess_of_nodes
from mercator.io.networks.formats.matlab import is_matlab, matlab_arrays
from mercator.io.networks.link_rows import rows_of
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import from_matrix
from mercator.io.networks.objects import as_matrix
from mercator.io.networks.options import Options
from mercator.network import check_node_count

NPY_SIGNATURE = b"\x93NUMPY"
CSR_PARTS = ("data", "indices", "indptr")
EDGE_INDEX = "edge_index"  # PyTorch Geometric's name for the links
FEATURE_NAMES = ("x", "y", "pos", "feat", "feats", "features", "node_feat", "node_features", "edge_attr")


def read_arrays(content: Content, options: Options) -> Links | None:
    """The links in the chosen array; None if the content is in none of these formats."""
    if _is_numpy(content):
        with content.decoding("NumPy"):
            arrays = _numpy_arrays(content)
    elif is_matlab(content):
        with content.decoding("MATLAB"):
            arrays = matlab_arrays(content)
    else:
        return None
    array = _chosen_array(content, arrays)
    if not isinstance(array, np.ndarray):
        _check_sparse(content, array)
    try:
        links = _links_in(array, options)
    except InputError as error:
        raise InputError(f"{content.name}: {error}") from None
    links.names = list(map(str, links.names))
    return links


def _is_numpy(content: Content) -> bool:
    if content.data.startswith(NPY_SIGNATURE):
        return True
    names = content.zipped_names()
    return bool(names) and all(name.endswith(".npy") for name in names)


def _chosen_array(content: Content, arrays: dict[str, Any]) -> Any:
    """The array that the user named; or else the only table, or the only one that is likely to be the network."""
    shapes = {name: array.shape for name, array in arrays.items()}
    matrices = [name for name, shape in shapes.items() if len(shape) == 2]
    stacks = [name for name, shape in shapes.items() if len(shape) > 2]
    if stacks and not matrices:
        raise InputError(
            f"{content.name}: {stacks[0]!r} has shape {shapes[stacks[0]]}; pass one matrix of the stack, or their mean"
        )
    tables = [name for name in matrices if min(shapes[name]) > 1]
    likely = _likely_networks({name: arrays[name] for name in tables}) if len(tables) > 1 else []
    return arrays[content.pick("arrays", tables, likely)]


def _likely_networks(tables: dict[str, Any]) -> list[str]:
    """The square tables, or else an `edge_index`. A table of the nodes' features may be square by chance."""
    names = [name for name, table in tables.items() if not _is_diagonal(table)]
    edge_indices = [name for name in names if _own_name(name) == EDGE_INDEX]
    if edge_indices:
        names = [name for name in names if _own_name(name) not in FEATURE_NAMES]
    squares = [name for name in names if tables[name].shape[0] == tables[name].shape[1]]
    return squares or edge_indices


def _own_name(name: str) -> str:
    """The name of an array, without those of the structs around it."""
    return name.rpartition(".")[2].lower()


def _is_diagonal(table: Any) -> bool:
    """Whether this is a dense square that has only zeros off its diagonal, as an identity matrix has."""
    if not isinstance(table, np.ndarray) or table.shape[0] != table.shape[1] or table.dtype.kind not in "biuf":
        return False
    return bool(np.count_nonzero(table) == np.count_nonzero(table.diagonal()))


def _check_sparse(content: Content, matrix: Any) -> None:
    """Refuse a sparse matrix that would exhaust the memory, or that would crash SciPy's compiled routines."""
    n_nodes = max(matrix.shape)
    if excess := excess_of_nodes(n_nodes, len(content.data)):
        raise InputError(f"{content.name}: {excess}")
    if hasattr(matrix, "check_format"):
        with content.decoding("sparse"):
            if np.any(matrix.indptr[1:] < matrix.indptr[:-1]):  # SciPy does not look if the last pointer is zero
                raise ValueError("the index pointers decrease")
            matrix.check_format(full_check=True)


def _links_in(array: Any, options: Options) -> Links:
    """A sparse array is a matrix. A dense one may also have a row for each link."""
    matrix = as_matrix(array, options.kind) if isinstance(array, np.ndarray) else array
    if matrix is None or options.columns:
        return rows_of(array, options)
    links = from_matrix(matrix, options.kind)
    if len(links.pairs) and np.array_equal(*links.pairs.T):
        raise InputError("the matrix has entries only on its diagonal, as an identity matrix has, so it has no links")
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
    stems = [name.removesuffix("indptr") for name in arrays if name.endswith("indptr")]
    for stem in stems:  # a CSR matrix, saved as its parts
        parts = tuple(arrays[stem + part] for part in CSR_PARTS)
        shape = tuple(arrays[stem + "shape"])
        arrays[stem.rstrip("_.") or "matrix"] = csr_array(parts, shape)
    return arrays
