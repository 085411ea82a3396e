from mercator.kernels._arrays import Floats, Ints

class Sampler:
    def draw(self, key: int) -> Ints: ...

class CircleSampler(Sampler):
    def __init__(
        self, x: Floats, strength: Floats, starts: Ints, beta: float, generous: bool, threads: int
    ) -> None: ...

class SphereSampler(Sampler):
    def __init__(
        self,
        points: Floats,
        strength: Floats,
        cells: Ints,
        starts: list[int],
        beta: float,
        radius: float,
        generous: bool,
        threads: int,
    ) -> None: ...
