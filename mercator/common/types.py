"""Type aliases shared by the package."""

import os
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
StrPath = str | os.PathLike[str]
FileLike = StrPath | IO[Any]
