"""Index arithmetic on arrays that hold one run of items after another, as the rows of a CSR graph do."""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Ints


def run_starts(lengths: Ints) -> Ints:
    """Where each run starts, when runs of these lengths lie end to end.

    >>> run_starts(np.array([2, 0, 3])).tolist()
    [0, 2, 2]
    """
    return np.cumsum(lengths) - lengths


def joined_ranges(starts: Ints, lengths: Ints) -> Ints:
    """The ranges with these starts and lengths, end to end.

    >>> joined_ranges(np.array([10, 20]), np.array([2, 3])).tolist()
    [10, 11, 20, 21, 22]
    """
    return np.arange(lengths.sum()) + np.repeat(starts - run_starts(lengths), lengths)


def differs_from_previous(values: np.ndarray) -> NDArray[np.bool_]:
    """Whether each item starts a run of equal values.

    >>> differs_from_previous(np.array([4, 4, 7])).tolist()
    [True, False, True]
    """
    differs = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=differs[1:])
    return differs


def places_among(chosen: NDArray[np.bool_]) -> Ints:
    """For each chosen item, how many chosen items come before it. The entries of the others mean nothing.

    >>> chosen = np.array([True, False, True])
    >>> places_among(chosen)[chosen].tolist()
    [0, 1]
    """
    return np.cumsum(chosen) - 1


def split_by_label(items: Ints, label: np.ndarray, count: int) -> list[Ints]:
    """For each label from 0 to ``count - 1``, the items that have it, in their present order.

    >>> [part.tolist() for part in split_by_label(np.array([5, 6, 7]), np.array([2, 0, 2]), 3)]
    [[6], [], [5, 7]]
    """
    ends = np.cumsum(np.bincount(label, minlength=count))
    return np.split(items[np.argsort(label, kind="stable")], ends[:-1])
