from mercator.kernels._arrays import Floats, Ints

def drift(
    points: Floats,
    velocity: Floats,
    gradient: Floats,
    rate: Floats,
    momentum: float,
    heat: float,
    key: int,
    threads: int,
) -> Floats: ...
def recall(
    indptr: Ints, indices: Ints, points: Floats, reach: Floats, margin: float, key: int, threads: int
) -> tuple[Floats, int]: ...
