"""Single-node moves scored against every other node, with no far-field sum. The cost grows as N squared."""

import math

import numpy as np

import mercator
from mercator.hookspecs import Context

LEAST_ARC = 1e-6


class ExactLikelihood:
    """Single-node moves on the exact all-pairs likelihood, in onion order."""

    def __init__(self, candidates: int = 40, sweeps: int = 2) -> None:
        self.candidates, self.sweeps = candidates, sweeps

    @mercator.hookimpl
    def mercator_likelihood(
        self,
        network: mercator.Network,
        beta: float,
        mu: float,
        kappa: np.ndarray,
        theta: np.ndarray,
        rng: np.random.Generator,
        context: Context,
    ) -> np.ndarray:
        n, theta = network.n_nodes, theta.copy()
        radius, strength = n / (2 * math.pi), max(beta, 1) * np.log(math.sqrt(mu) * kappa)
        visits = np.tile(np.argsort(-network.onion_layers, kind="stable"), self.sweeps)
        for done, node in enumerate(visits):
            neighbours = network.neighbours(node)
            beside = rng.choice(neighbours, self.candidates)
            reach = np.exp((strength[node] + strength[beside]) / beta) / radius
            tries = np.r_[theta[node], theta[beside] + np.minimum(reach, 1) * rng.normal(size=self.candidates)]
            arcs = radius * np.abs((tries[:, None] - theta + math.pi) % (2 * math.pi) - math.pi)
            log_odds = strength[node] + strength - beta * np.log(np.maximum(arcs, LEAST_ARC))
            log_odds[:, node] = -np.inf
            theta[node] = tries[np.argmax(log_odds[:, neighbours].sum(axis=1) - np.logaddexp(0, log_odds).sum(axis=1))]
            context.progress(done / len(visits))
        return theta
