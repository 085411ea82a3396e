"""The lowest eigenvectors of ``L v = lambda D v``, in near-linear time.

L is a graph's Laplacian, and D the diagonal matrix of its nodes' volumes, or weighted degrees.

The graph is coarsened until a dense solver can take it. Its vectors are then carried back up, and
improved at each level by LOBPCG (Knyazev, SIAM J. Sci. Comput. 23, 517) with a multigrid cycle as
preconditioner. BLAS is not used on long vectors, since its sums depend on its number of threads.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats
from mercator.kernels import algebra
from mercator.numerics.graphs import Hierarchy, WeightedGraph

WIDTH = algebra.BLOCK_WIDTH  # the kernels work on *blocks* of this many vectors
DENSE_SIZE = 48  # nodes of the coarsest graph, at most
DAMPING = 0.75  # of the Jacobi steps
BOOST = 1.4  # of the coarse correction, which is too stiff
COARSE_STEPS = 3  # of LOBPCG, at a level that only gives the next one its start
LEAST_STEPS = 3  # before convergence is tested
MAX_STEPS = 60  # at the finest level that is refined
TOLERANCE = 2e-3  # the last step's length, for vectors of length 1
MOST_REFINED = 30_000  # nodes: the vectors of a larger graph are only smoothed, which orders it as well
SMOOTHINGS = 6  # Jacobi steps at each such level
LIFTED_EIGENVALUE = 3  # above all those of a normalised Laplacian, which end at 2
LEAST_SPAN = 1e-9  # a direction in which a basis spans less than this is only rounding


class _Block(NamedTuple):
    """WIDTH vectors as columns, and the Laplacian's product with them."""

    vectors: Floats
    image: Floats


def lowest_eigenvectors(
    graph: WeightedGraph,
    rng: np.random.Generator,
    threads: int,
    count: int = 2,
    report: Callable[[float], None] = lambda share: None,
) -> Floats:
    """The eigenvectors of least non-zero eigenvalue of a connected graph of more than `count` nodes, as columns."""
    hierarchy = Hierarchy(graph, DENSE_SIZE, threads)
    new_numbers = hierarchy.renumber()
    multigrid = _Multigrid(hierarchy, threads)
    n_blocks = count // WIDTH + 1  # with at least one vector to spare
    width = n_blocks * WIDTH
    finest_refined = len([level for level in hierarchy.graphs if len(level.volume) > MOST_REFINED])

    vectors = multigrid.coarsest_vectors[:, :width]
    for level in reversed(range(len(hierarchy.labels))):
        vectors = vectors[hierarchy.labels[level]]
        if vectors.shape[1] < width:
            vectors = np.c_[vectors, rng.normal(size=(len(vectors), width - vectors.shape[1]))]
        blocks = [np.ascontiguousarray(block) for block in np.hsplit(vectors, n_blocks)]
        del vectors
        if level < finest_refined:
            vectors = np.hstack([multigrid.smoothed(level, block) for block in blocks])
        else:
            steps = MAX_STEPS if level == finest_refined else COARSE_STEPS
            vectors = np.hstack(_lobpcg(multigrid, level, blocks, count, steps))
        report(len(vectors) / len(new_numbers))
    return np.take(vectors[:, :count], new_numbers, axis=0)


def _dense_eigenpairs(graph: WeightedGraph) -> tuple[Floats, Floats]:
    """All eigenvalues of a small graph but the zero one, in rising order, and their vectors as columns."""
    n = len(graph.volume)
    adjacency = np.zeros((n, n))
    adjacency[np.repeat(np.arange(n), np.diff(graph.indptr)), graph.indices] = graph.weights
    adjacency = (adjacency + adjacency.T) / 2
    root_volume = np.sqrt(graph.volume)
    normalised = (np.diag(adjacency.sum(axis=1)) - adjacency) / np.outer(root_volume, root_volume)
    constant = root_volume / np.linalg.norm(root_volume)  # its eigenvalue is lifted from first to last, and left out
    values, vectors = np.linalg.eigh(normalised + LIFTED_EIGENVALUE * np.outer(constant, constant))
    return values[:-1], vectors[:, :-1] / root_volume[:, None]


class _Multigrid:
    """An approximate inverse of the Laplacian at each level."""

    def __init__(self, hierarchy: Hierarchy, threads: int) -> None:
        self.labels = hierarchy.labels
        self.threads = threads
        self.volumes = [graph.volume for graph in hierarchy.graphs]
        *finer, coarsest = hierarchy.graphs
        self.laplacians = [
            algebra.Laplacian(graph.indptr, graph.indices, graph.weights, DAMPING, threads) for graph in finer
        ]
        values, self.coarsest_vectors = _dense_eigenpairs(coarsest)
        self.coarsest_inverse = (self.coarsest_vectors / np.maximum(values, 1e-14)) @ self.coarsest_vectors.T

    def smoothed(self, level: int, block: Floats) -> Floats:
        """The block after a few Jacobi steps, in which each node moves towards the mean of its neighbours."""
        rate = (DAMPING / self.volumes[level])[:, None]
        for _ in range(SMOOTHINGS):
            block -= rate * self.laplacians[level].apply(block)
        return block

    def solve(self, level: int, wanted: Floats) -> Floats:
        """Roughly the x for which ``L x = wanted``, by one V-cycle: smooth, correct at the next level, smooth."""
        if level == len(self.labels):
            return self.coarsest_inverse @ wanted
        laplacian = self.laplacians[level]
        label = self.labels[level]
        guess, residual = laplacian.descend(wanted, label, len(self.volumes[level + 1]))
        return laplacian.ascend(wanted, guess, label, self.solve(level + 1, residual), BOOST)


def _lobpcg(multigrid: _Multigrid, level: int, start: list[Floats], count: int, steps: int) -> list[Floats]:
    """Improve the blocks in `start`, for `steps` steps or until their first `count` vectors stop moving.

    Each step takes the best vectors in the span of the present ones, their preconditioned residuals and the last step.
    """
    laplacian = multigrid.laplacians[level]
    volume = multigrid.volumes[level]
    threads = multigrid.threads
    ones = np.ones_like(start[0])
    n_blocks = len(start)
    width = n_blocks * WIDTH

    def centred(vectors: Floats) -> _Block:
        """Make the vectors orthogonal to the constant one, in place."""
        means = algebra.gram(ones, vectors, volume, threads) / (WIDTH * volume.sum())
        algebra.add_product(vectors, ones, -means, False, threads)
        return _Block(vectors, laplacian.apply(vectors))

    current = [centred(vectors) for vectors in start]
    directions: list[_Block] = []  # the preconditioned residuals, and the last step
    for step in range(steps + 1):
        values, mix, mass = _rayleigh_ritz(current + directions, width, volume, threads)
        current_mix, direction_mix = mix[:width], mix[width:]
        if directions:  # they become this step
            directions = [_combined(directions, part, threads) for part in np.hsplit(direction_mix, n_blocks)]
        current = [_combined(current, part, threads) for part in np.hsplit(current_mix, n_blocks)]
        for block, move in zip(current, directions, strict=False):
            algebra.add_scaled(block.vectors.ravel(), 1.0, move.vectors.ravel(), threads)
            algebra.add_scaled(block.image.ravel(), 1.0, move.image.ravel(), threads)

        if step == steps:
            break
        if step >= LEAST_STEPS:
            wanted = direction_mix[:, :count]
            squared_step = np.trace(wanted.T @ mass[width:, width:] @ wanted)
            if squared_step < TOLERANCE**2:
                break
        residuals = (
            algebra.residuals(block.vectors, block.image, volume, eigenvalues, threads)
            for block, eigenvalues in zip(current, np.split(values, n_blocks), strict=True)
        )
        directions = [centred(multigrid.solve(level, residual)) for residual in residuals] + directions
    return [block.vectors for block in current]


def _combined(blocks: list[_Block], mix: Floats, threads: int) -> _Block:
    """The product of the blocks, side by side, with the matrix `mix`."""
    result = _Block(np.empty_like(blocks[0].vectors), np.empty_like(blocks[0].image))
    for place, (block, rows) in enumerate(zip(blocks, np.vsplit(mix, len(blocks)), strict=True)):
        factor = np.ascontiguousarray(rows)
        overwrite = place == 0
        algebra.add_product(result.vectors, block.vectors, factor, overwrite, threads)
        algebra.add_product(result.image, block.image, factor, overwrite, threads)
    return result


def _rayleigh_ritz(basis: list[_Block], width: int, volume: Floats, threads: int) -> tuple[Floats, Floats, Floats]:
    """The lowest `width` eigenvalues within the span of a basis B, their vectors in terms of B, and ``B' D B``."""
    size = len(basis)
    mass, stiffness = np.zeros((2, size, WIDTH, size, WIDTH))  # B' D B and B' L B
    for i in range(size):
        for j in range(i + 1):
            mass[i, :, j] = algebra.gram(basis[i].vectors, basis[j].vectors, volume, threads)
            stiffness[i, :, j] = algebra.gram(basis[i].vectors, basis[j].image, None, threads)
    mass = _mirrored(mass.reshape(size * WIDTH, -1))
    stiffness = _mirrored(stiffness.reshape(size * WIDTH, -1))
    frame = _orthonormal_frame(mass, width)
    values, vectors = np.linalg.eigh(frame.T @ stiffness @ frame)
    return values[:width], frame @ vectors[:, :width], mass


def _orthonormal_frame(mass: Floats, least: int) -> Floats:
    """Columns F with ``F' mass F = 1``. Dependent directions are left out, as long as `least` columns remain."""
    scale = 1 / np.sqrt(np.maximum(mass.diagonal(), 1e-280))
    spans, directions = np.linalg.eigh(mass * np.outer(scale, scale))
    independent = spans >= min(LEAST_SPAN, spans[-least])
    return scale[:, None] * directions[:, independent] / np.sqrt(np.maximum(spans[independent], 1e-16))


def _mirrored(lower: Floats) -> Floats:
    """The symmetric matrix with this lower triangle."""
    return np.tril(lower) + np.tril(lower, -1).T
