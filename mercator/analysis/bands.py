"""Nodes in bands of similar strength. A band's strongest node bounds the odds of a link to any of its nodes."""

import math
from typing import NamedTuple

import numpy as np

from mercator import model
from mercator._types import Floats, Ints
from mercator.embedding import Embedding, parameters


class Bands(NamedTuple):
    """The nodes sorted by band, weakest first, and then round the circle."""

    order: Ints
    x: Floats
    strengths: Floats
    starts: Ints
    """Where each band starts in `order`, and then N."""
    beta: float

    @classmethod
    def of(cls, embedding: Embedding) -> "Bands":
        """Each band spans a factor of two in kappa."""
        beta, mu = parameters(embedding)
        x, band = model.positions(embedding.theta, len(embedding)), np.log(embedding.kappa) // math.log(2)
        order = np.lexsort((x, band))
        starts = np.r_[0, np.flatnonzero(np.diff(band[order])) + 1, len(order)]
        return cls(order, x[order], model.strength(embedding.kappa[order], beta, mu), starts, beta)
