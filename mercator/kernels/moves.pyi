from typing import Any

from numpy.random import Generator

from mercator.kernels._arrays import Floats, Ints
from mercator.kernels.field import Field

def paper_moves(field: Field, nodes: Ints, pull: Floats, candidates: int, key: int) -> None: ...

class Annealer:
    def __init__(
        self,
        field: Field,
        anchor: Floats,
        rng: Generator,
        *,
        stiffness: float,
        shortlist: int,
        screening_heat: float,
        step_scatter: float,
        relief: float,
        hold: Any = None,
    ) -> None: ...
    def move(self, nodes: Ints, heat: float, key: int) -> None: ...
