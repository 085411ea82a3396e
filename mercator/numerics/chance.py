"""Two aids to random draws: keys for the kernels, and many distributions in one table."""

import numpy as np

from mercator.common.types import Floats


def random_key(rng: np.random.Generator) -> int:
    """A fresh key, from which a kernel derives its random draws in the same way on any number of threads."""
    return int(rng.integers(2**63))


def cumulative_ladder(weights: Floats) -> Floats:
    """The cumulative distributions of the rows of `weights`, end to end. Row i climbs from i to i + 1.

    The whole ladder rises, so one search for ``i + share`` finds that quantile of row i, for many rows at once.

    >>> cumulative_ladder(np.array([[1.0, 1.0], [1.0, 3.0]])).tolist()
    [0.5, 1.0, 1.25, 2.0]
    """
    ladder = np.cumsum(weights, axis=1)
    totals = ladder[:, -1:].copy()
    ladder /= totals
    ladder += np.arange(len(weights))[:, None]
    return ladder.ravel()
