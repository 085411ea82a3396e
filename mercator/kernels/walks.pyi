from mercator.kernels._arrays import Ints, Singles

SYMMETRIC: tuple[str, ...]
ONE_SIDED: tuple[str, ...]

class Walks:
    def __init__(
        self, indptr: Ints, indices: Ints, weights: Singles, side: Ints | None, precision: float, threads: int
    ) -> None: ...
    def candidates(self, nodes: Ints, starts: Ints) -> Ints: ...
    def evidence(self, nodes: Ints, starts: Ints, others: Ints) -> Singles: ...
