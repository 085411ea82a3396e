from mercator.kernels._arrays import Floats, Ints, Singles

def pair_up(indptr: Ints, indices: Ints, weights: Singles, volume: Floats) -> Ints: ...
def improve_groups(
    indptr: Ints,
    indices: Ints,
    weights: Singles,
    volume: Floats,
    label: Ints,
    batches: Ints,
    resolution: float,
    threads: int,
) -> None: ...
def contract(
    indptr: Ints, indices: Ints, weights: Singles, label: Ints, threads: int
) -> tuple[Ints, Ints, Singles]: ...
