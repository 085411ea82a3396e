"""Type aliases, and a test for other libraries' types."""

import os
import sys
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
StrPath = str | os.PathLike[str]
FileLike = StrPath | IO[Any]


def is_instance(item: Any, module: str, name: str) -> bool:
    """``isinstance`` for a class of a library that may not be installed."""
    return isinstance(item, getattr(sys.modules.get(module), name, ()))
