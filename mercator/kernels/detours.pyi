from mercator.kernels._arrays import Floats, Ints, Singles

class Detours:
    def __init__(
        self, onward: tuple[Ints, Ints], backward: tuple[Ints, Ints], vectors: Singles, threads: int
    ) -> None: ...
    def pulls(
        self, remoteness: Singles, targets: Ints, sources: Ints, most_regret: float, power: float
    ) -> tuple[Floats, float, int]: ...
