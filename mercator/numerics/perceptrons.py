"""A committee of small neural networks that tells two classes apart."""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Ints

Singles = NDArray[np.float32]

UNITS, STEPS, BATCH, POSITIVES = 24, 1200, 512, 64
RATE, DECAY = 0.01, 1e-3  # of Adam, at the start; of the weights


class Perceptrons:
    """Member m has one hidden layer, and never sees the rows of fold m. Scores are log-odds, up to a constant."""

    def __init__(self, rows: Singles, positive: NDArray[np.bool_], fold: Ints, rng: np.random.Generator) -> None:
        self.mean, self.scale = rows.mean(axis=0), rows.std(axis=0) + np.float32(1e-3)
        rows, members, width = (rows - self.mean) / self.scale, int(fold.max()) + 1, rows.shape[1]
        shapes = [((width, UNITS), width**-0.5), ((1, UNITS), 0), ((UNITS, 1), 0.1), ((1, 1), 0)]
        self.weights = [rng.normal(0, spread, (members, *shape)).astype(np.float32) for shape, spread in shapes]
        pools = [
            [np.flatnonzero((positive == kind) & (fold != member)) for kind in (True, False)]
            for member in range(members)
        ]
        wanted = (np.arange(BATCH) < POSITIVES).astype(np.float32)[:, None]
        means, squares = ([np.zeros_like(weight) for weight in self.weights] for _ in range(2))
        for step in range(1, STEPS + 1):
            batch = rows[[np.r_[rng.choice(yes, POSITIVES), rng.choice(no, BATCH - POSITIVES)] for yes, no in pools]]
            for weight, mean, square, gradient in zip(
                self.weights, means, squares, self._gradients(batch, wanted), strict=True
            ):
                mean += 0.1 * (gradient - mean)
                square += 0.01 * (gradient**2 - square)
                weight -= RATE * (1 - step / STEPS) * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)

    def _layers(self, rows: Singles) -> tuple[Singles, Singles]:
        hidden = np.maximum(rows @ self.weights[0] + self.weights[1], 0)
        return hidden, hidden @ self.weights[2] + self.weights[3]

    def _gradients(self, batch: Singles, wanted: Singles) -> list[Singles]:
        hidden, scores = self._layers(batch)
        error = (0.5 + 0.5 * np.tanh(scores / 2) - wanted) / BATCH
        blame = error * self.weights[2].transpose(0, 2, 1) * (hidden > 0)
        return [
            batch.transpose(0, 2, 1) @ blame + DECAY * self.weights[0],
            blame.sum(axis=1, keepdims=True),
            hidden.transpose(0, 2, 1) @ error + DECAY * self.weights[2],
            error.sum(axis=1, keepdims=True),
        ]

    def scores(self, rows: Singles) -> Singles:
        """A row of scores for each member."""
        parts = np.array_split(rows, len(rows) // (8 * BATCH) + 1)
        return np.hstack([self._layers((part - self.mean) / self.scale)[1][..., 0] for part in parts])
