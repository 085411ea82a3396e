"""Beta from the clustering of whole networks drawn from the model, in place of its expected value."""

import math

import numpy as np

import mercator
from mercator.hookspecs import Context, HiddenDegrees


class SampledClustering:
    """Beta from the clustering of networks drawn from the model."""

    def __init__(self, samples: int = 5, halvings: int = 10) -> None:
        self.samples, self.halvings = samples, halvings

    @mercator.hookimpl
    def mercator_beta(
        self, network: mercator.Network, hidden_degrees: HiddenDegrees, rng: np.random.Generator, context: Context
    ) -> float:
        seeds = rng.integers(2**31, size=self.samples).tolist()  # the same for every beta

        def clustering(beta: float) -> float:
            (kappa, mu), total = hidden_degrees(beta), 0.0
            for seed in seeds:
                theta = np.random.default_rng(seed).uniform(0, 2 * math.pi, network.n_nodes)
                model = mercator.Embedding(network.names, kappa, theta, beta, mu)
                total += mercator.sample(model, seed=seed, threads=context.threads).clustering
            return total / len(seeds)

        low, high = context.beta_range
        for _ in range(self.halvings):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if clustering(middle) < network.clustering else (low, middle)
        return next((bound for bound in context.beta_range if bound in (low, high)), math.sqrt(low * high))
