"""A committee of small neural networks that tells two classes apart."""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints

Singles = NDArray[np.float32]
Mask = NDArray[np.bool_]

UNITS = 24  # in the hidden layer
STEPS = 1000
BATCH, POSITIVES = 320, 48  # rows in a step, and how many of them are positive
RATE, DECAY = 0.01, 1e-3  # of Adam, at the start; of the weights
MEAN_RATE, SQUARE_RATE = 0.1, 0.01  # at which Adam's averages follow the gradient and its square
LEAST_SCALE = 0.05  # of a column, which may be constant among the examples and not later
ROWS_AT_ONCE = 4096


class Perceptrons:
    """Member m has one hidden layer, and learns from the rows that ``may_see[m]`` marks.

    A row's log-odds are taken to be its score, plus its known `offset`, plus a constant.
    """

    def __init__(self, rows: Singles, positive: Mask, offsets: Floats, may_see: Mask, rng: np.random.Generator) -> None:
        self.mean, self.scale = rows.mean(axis=0), rows.std(axis=0) + np.float32(LEAST_SCALE)
        rows, members, width = (rows - self.mean) / self.scale, len(may_see), rows.shape[1]
        shifts = (offsets - np.median(offsets)).astype(np.float32)[:, None]
        shapes = [((width, UNITS), width**-0.5), ((1, UNITS), 0), ((UNITS, 1), 0.1), ((1, 1), 0)]
        self.weights = [rng.normal(0, spread, (members, *shape)).astype(np.float32) for shape, spread in shapes]

        def draws(member: int, in_class: Mask, count: int) -> Ints:
            seen = in_class & may_see[member]
            return rng.choice(np.flatnonzero(seen if seen.any() else in_class), (STEPS, count)).astype(np.int32)

        def batches(member: int) -> Ints:
            return np.c_[draws(member, positive, POSITIVES), draws(member, ~positive, BATCH - POSITIVES)]

        means, squares = ([np.zeros_like(weight) for weight in self.weights] for _ in range(2))
        for step, chosen in enumerate(np.stack([batches(member) for member in range(members)], axis=1), 1):
            gradients = self._gradients(rows.take(chosen, axis=0), shifts.take(chosen, axis=0))
            for weight, mean, square, gradient in zip(self.weights, means, squares, gradients, strict=True):
                mean += MEAN_RATE * (gradient - mean)
                square += SQUARE_RATE * (gradient**2 - square)
                deviation = np.sqrt(square / (1 - (1 - SQUARE_RATE) ** step))
                weight -= RATE * (1 - step / STEPS) * mean / (deviation + 1e-8)

    def _layers(self, rows: Singles) -> tuple[Singles, Singles]:
        hidden = rows @ self.weights[0]
        hidden += self.weights[1]
        np.maximum(hidden, 0, out=hidden)
        return hidden, hidden @ self.weights[2] + self.weights[3]

    def _gradients(self, batch: Singles, offsets: Singles) -> list[Singles]:
        """Of the log-loss, for a batch that starts with its positive rows."""
        hidden, scores = self._layers(batch)
        error = 0.5 + 0.5 * np.tanh((scores + offsets) / 2)
        error[:, :POSITIVES] -= 1
        error /= BATCH
        blame = error * self.weights[2].transpose(0, 2, 1)
        blame *= hidden > 0
        return [
            batch.transpose(0, 2, 1) @ blame + DECAY * self.weights[0],
            np.ones((1, BATCH), np.float32) @ blame,
            hidden.transpose(0, 2, 1) @ error + DECAY * self.weights[2],
            error.sum(axis=1, keepdims=True),
        ]

    def scores(self, rows: Singles) -> Singles:
        """A row of scores for each member."""
        parts = np.array_split(rows, len(rows) // ROWS_AT_ONCE + 1)
        return np.hstack([self._layers((part - self.mean) / self.scale)[1][..., 0] for part in parts])
