"""The result of `communities`: an array that also knows the names of its nodes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mercator.analysis.tables import Columns, dataframe
from mercator.common.types import Ints
from mercator.errors import InputError


class Groups(np.ndarray):
    """Each node's community, in the map's order. It prints as a plain array, and its parts and sums are plain."""

    _names: Sequence[Any] = ()  # an array that NumPy derives from this one has none, since its order may differ

    def __new__(cls, numbers: Ints, names: Sequence[Any]) -> "Groups":
        groups = np.asarray(numbers).view(cls)
        groups._names = names
        return groups

    def _table(self) -> Columns:
        if not self._names:
            raise InputError("only the array that `communities` returned knows its nodes, and this is made from it")
        return {"name": self._names, "community": self.tolist()}

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns name and community."""
        return dataframe(self._table())

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if array.ndim == 0 else np.asarray(array)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Groups, (np.asarray(self), self._names)
