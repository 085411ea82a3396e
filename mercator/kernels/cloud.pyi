import numpy as np
from numpy.typing import NDArray

from mercator.kernels._arrays import Floats, Ints
from mercator.kernels.grading import Grading

class Cloud:
    grading: Grading | None
    key: int
    looseness: float
    def __init__(
        self,
        indptr: Ints,
        indices: Ints,
        points: Floats,
        strength: Floats,
        beta: float,
        radius: float,
        *,
        tolerance: Floats,
        pair_share: float,
        threads: int,
    ) -> None: ...
    @property
    def positions(self) -> Floats: ...
    def arrange(self, points: Floats, strength: Floats) -> None: ...
    def place(self, points: Floats, strength: Floats, softness: Floats = ...) -> None: ...
    def sums(self, wanted: NDArray[np.bool_] | None = None) -> Floats: ...
    def forces(self) -> tuple[Floats, Floats]: ...
    def probe(self, points: Floats, strength: Floats) -> Floats: ...
