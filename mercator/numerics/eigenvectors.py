"""The lowest eigenvectors of ``L v = lambda D v``, in near-linear time.

The graph is coarsened until a dense solver can take it. Its vectors are then carried back up, and
improved at each level by LOBPCG (Knyazev, SIAM J. Sci. Comput. 23, 517) with a multigrid cycle as
preconditioner. BLAS is not used on long vectors, since its sums depend on its number of threads.
"""

from collections.abc import Callable

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels import algebra
from mercator.numerics.graphs import WeightedGraph, coarsened, nested_ranks, ranks

WIDTH = algebra.BLOCK_WIDTH
DENSE_SIZE = 48
DAMPING, BOOST = 0.75, 1.4  # of the Jacobi steps; of the coarse correction, which is too stiff
COARSE_STEPS, MAX_STEPS = 3, 60
MOST_REFINED, SMOOTHINGS = 30_000, 6  # the vectors of a larger graph are only smoothed, which orders it as well
TOLERANCE = 2e-3  # the last step's length, for vectors of length 1

Pair = tuple[Floats, Floats]  # a block, and the Laplacian of it


def lowest_eigenvectors(
    graph: WeightedGraph,
    rng: np.random.Generator,
    threads: int,
    count: int = 2,
    report: Callable[[float], None] = lambda share: None,
) -> Floats:
    """The eigenvectors of least non-zero eigenvalue of a connected graph of more than `count` nodes, as columns."""
    graphs, labels, rank = _hierarchy(graph, threads)
    multigrid, width = _Multigrid(graphs, labels, threads), (count // WIDTH + 1) * WIDTH  # with one to spare
    vectors = multigrid.coarsest_vectors[:, :width]
    finest = sum(len(one.volume) > MOST_REFINED for one in graphs)
    for level in reversed(range(len(labels))):
        vectors = vectors[labels[level]]
        if vectors.shape[1] < width:
            vectors = np.c_[vectors, rng.normal(size=(len(vectors), width - vectors.shape[1]))]
        blocks = [np.ascontiguousarray(block) for block in np.hsplit(vectors, width // WIDTH)]
        del vectors
        if level < finest:
            vectors = np.hstack([multigrid.smoothed(level, block) for block in blocks])
        else:
            vectors = np.hstack(_lobpcg(multigrid, level, blocks, count, COARSE_STEPS if level > finest else MAX_STEPS))
        report(len(vectors) / len(rank))
    return np.take(vectors[:, :count], rank, axis=0)


def _hierarchy(graph: WeightedGraph, threads: int) -> tuple[list[WeightedGraph], list[Ints], Ints]:
    """Ever coarser graphs, each node's group in the next, and each given node's number in the first.

    The nodes are renumbered so that a group's are adjacent in memory.
    """
    graphs, labels = coarsened(graph, DENSE_SIZE, threads)
    numbers = nested_ranks(labels, len(graphs[-1].volume))
    for level, label in enumerate(labels):
        labels[level] = numbers[level + 1][label][ranks(numbers[level])]
        graphs[level] = graphs[level].contracted(numbers[level], threads)
    return graphs, labels, numbers[0]


class _Multigrid:
    """An approximate inverse of the Laplacian at each level."""

    def __init__(self, graphs: list[WeightedGraph], labels: list[Ints], threads: int) -> None:
        self.labels, self.threads = labels, threads
        self.volumes = [graph.volume for graph in graphs]
        self.laplacians = [algebra.Laplacian(*graph[:3], DAMPING, threads) for graph in graphs[:-1]]
        indptr, indices, weights, volume = graphs[-1]
        dense = np.zeros((len(volume),) * 2)
        dense[np.repeat(np.arange(len(volume)), np.diff(indptr)), indices] = weights
        dense, root = (dense + dense.T) / 2, np.sqrt(volume)
        constant = root / np.linalg.norm(root)  # lifted above every other eigenvalue, and left out
        normalised = (np.diag(dense.sum(axis=1)) - dense) / np.outer(root, root) + 3 * np.outer(constant, constant)
        values, vectors = np.linalg.eigh(normalised)
        self.coarsest_vectors = vectors[:, :-1] / root[:, None]
        self.coarsest_inverse = (self.coarsest_vectors / np.maximum(values[:-1], 1e-14)) @ self.coarsest_vectors.T

    def smoothed(self, level: int, block: Floats) -> Floats:
        """The block after a few Jacobi steps, in which each node moves towards the mean of its neighbours."""
        rate = (DAMPING / self.volumes[level])[:, None]
        for _ in range(SMOOTHINGS):
            block -= rate * self.laplacians[level].apply(block)
        return block

    def solve(self, level: int, wanted: Floats) -> Floats:
        if level == len(self.labels):
            return self.coarsest_inverse @ wanted
        laplacian, label = self.laplacians[level], self.labels[level]
        guess, residual = laplacian.descend(wanted, label, len(self.volumes[level + 1]))
        return laplacian.ascend(wanted, guess, label, self.solve(level + 1, residual), BOOST)


def _lobpcg(multigrid: _Multigrid, level: int, blocks: list[Floats], count: int, steps: int) -> list[Floats]:
    laplacian, volume, threads = multigrid.laplacians[level], multigrid.volumes[level], multigrid.threads
    ones, size = np.ones_like(blocks[0]), len(blocks)

    def with_image(block: Floats) -> Pair:
        """The block is first made orthogonal to the constant vector."""
        means = algebra.gram(ones, block, volume, threads) / (WIDTH * volume.sum())
        algebra.add_product(block, ones, -means, False, threads)
        return block, laplacian.apply(block)

    def mixed(pairs: list[Pair], mix: Floats) -> Pair:
        result = np.empty_like(ones), np.empty_like(ones)
        for place, (pair, rows) in enumerate(zip(pairs, np.vsplit(mix, len(pairs)), strict=True)):
            for target, block in zip(result, pair, strict=True):
                algebra.add_product(target, block, np.ascontiguousarray(rows), place == 0, threads)
        return result

    vectors, width = [with_image(block) for block in blocks], size * WIDTH
    others: list[Pair] = []  # the preconditioned residuals, and the last step
    for step in range(steps + 1):
        values, mix, mass = _rayleigh_ritz(vectors + others, width, volume, threads)
        others = [mixed(others, part) for part in np.hsplit(mix[width:], size) if others]
        vectors = [mixed(vectors, part) for part in np.hsplit(mix[:width], size)]
        for pair, moved in zip(vectors, others, strict=False):
            for target, block in zip(pair, moved, strict=True):
                algebra.add_scaled(target.ravel(), 1.0, block.ravel(), threads)
        wanted = mix[width:, :count]
        if step == steps or (step > 2 and np.trace(wanted.T @ mass[width:, width:] @ wanted) < TOLERANCE**2):
            break
        residuals = (
            algebra.residuals(*pair, volume, part, threads)
            for pair, part in zip(vectors, np.split(values, size), strict=True)
        )
        others = [*(with_image(multigrid.solve(level, block)) for block in residuals), *others]
    return [block for block, _ in vectors]


def _rayleigh_ritz(basis: list[Pair], width: int, volume: Floats, threads: int) -> tuple[Floats, Floats, Floats]:
    """The lowest eigenvalues within the basis, their vectors in terms of it, and its Gram matrix."""
    size = len(basis)
    mass, stiffness = np.zeros((2, size, WIDTH, size, WIDTH))
    for i in range(size):
        for j in range(i + 1):
            mass[i, :, j] = algebra.gram(basis[i][0], basis[j][0], volume, threads)
            stiffness[i, :, j] = algebra.gram(basis[i][0], basis[j][1], None, threads)
    mass, stiffness = (_mirrored(matrix.reshape(size * WIDTH, -1)) for matrix in (mass, stiffness))
    scale = 1 / np.sqrt(np.maximum(mass.diagonal(), 1e-280))
    spans, directions = np.linalg.eigh(mass * np.outer(scale, scale))
    independent = spans >= min(1e-9, spans[-width])
    frame = scale[:, None] * directions[:, independent] / np.sqrt(np.maximum(spans[independent], 1e-16))
    values, vectors = np.linalg.eigh(frame.T @ stiffness @ frame)
    return values[:width], frame @ vectors[:, :width], mass


def _mirrored(lower: Floats) -> Floats:
    return np.tril(lower) + np.tril(lower, -1).T
