import numpy as np
from numpy.typing import NDArray

from mercator.kernels._arrays import Floats, Ints
from mercator.kernels.grading import Grading

class Field:
    grading: Grading | None
    def __init__(
        self,
        indptr: Ints,
        indices: Ints,
        x: Floats,
        strength: Floats,
        beta: float,
        *,
        opening: float,
        tolerance: float,
        care: float,
        threads: int,
    ) -> None: ...
    @property
    def positions(self) -> Floats: ...
    @property
    def strengths(self) -> Floats: ...
    @property
    def circle_order(self) -> Ints: ...
    def place(self, x: Floats, strength: Floats) -> None: ...
    def sums(self, wanted: NDArray[np.bool_] | None = None) -> Floats: ...
    def probe(self, x: Floats, strength: Floats) -> Floats: ...
