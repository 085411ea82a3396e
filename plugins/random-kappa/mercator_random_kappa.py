"""The paper's update of the hidden degrees: each moves by a random share of its node's missing degree."""

import numpy as np

import mercator
from mercator.hookspecs import Context

LEAST_KAPPA = 1e-9


class RandomKappa:
    """The paper's random update of the hidden degrees."""

    def __init__(self, passes: int = 500, tolerance: float = 0.01) -> None:
        self.passes, self.tolerance = passes, tolerance

    @mercator.hookimpl
    def mercator_kappa(
        self,
        network: mercator.Network,
        beta: float,
        mu: float,
        kappa: np.ndarray,
        theta: np.ndarray,
        rng: np.random.Generator,
        context: Context,
    ) -> np.ndarray:
        for done in range(self.passes):
            missing = network.degrees - mercator.expected_degrees(
                network, kappa, theta, beta, mu, threads=context.threads
            )
            if np.abs(missing).max() <= self.tolerance:
                break
            kappa = np.maximum(np.abs(kappa + missing * rng.random(len(kappa))), LEAST_KAPPA)
            context.progress(done / self.passes)
        return kappa
