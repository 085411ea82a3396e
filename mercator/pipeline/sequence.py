"""The order of the stages."""

import dataclasses
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, StageRecord, coordinates_of, embedding_at
from mercator.errors import PluginError
from mercator.hookspecs import STAGES, Context
from mercator.model.circle import CIRCLE
from mercator.model.coordinates import Coordinates
from mercator.model.field import EXACT_UP_TO
from mercator.model.law import Law
from mercator.network import Network
from mercator.pipeline.components import split_components
from mercator.pipeline.contracts import frozen
from mercator.pipeline.manager import Manager

Progress = Callable[[str, float], None]
OPTIONAL_STAGES = ("likelihood", "kappa")
FAR_FIELD_MARGIN = 2e-4  # a gain in likelihood must exceed the error of the sum that measures it


class Pipeline:
    """One run of the six stages with a list of plugins."""

    def __init__(self, plugins: Iterable[Any], seed: int, context: Context, progress: Progress | None = None) -> None:
        self.manager, self.seed, self.context = Manager(plugins), seed, context
        self.progress = self.manager.interruptible(progress or (lambda stage, share: None))
        self.seconds: dict[str, float] = {}

    def run(self, network: Network, start_angles: Floats | None = None) -> Embedding:
        """Embed a network in which every node has a link. Given angles replace the first map."""

        def hidden_degrees(beta: float) -> tuple[Floats, float]:
            return self._call("hidden_degrees", network, beta=beta)

        beta = self._stage("beta", network, hidden_degrees=hidden_degrees)
        kappa, mu = self._stage("hidden_degrees", network, beta=beta)
        if start_angles is None:
            order = self._order(network, beta, mu, kappa)
            start_angles = self._stage("gaps", network, beta=beta, mu=mu, kappa=kappa, order=order)
        start = Coordinates(Law(CIRCLE, network.n_nodes, beta, mu), kappa, start_angles)
        result = self._result(network, self._refine(network, start))
        result.beta_bound = dict(zip(self.context.beta_range, ("lower", "upper"), strict=True)).get(beta)
        return result

    def resume(self, network: Network, start: Embedding) -> Embedding:
        """Run the last two stages from a map of this network, which is kept if they do not improve it."""
        given = coordinates_of(start)
        refined, exact = self._refine(network, given), network.n_nodes <= EXACT_UP_TO
        before, after = (one.sums(network, exact, self.context.threads).cost.sum() for one in (given, refined))
        result = self._result(
            network, refined if after < before * (1 - (1e-5 if exact else FAR_FIELD_MARGIN)) else given
        )
        result.beta_bound = start.beta_bound
        return result

    def _order(self, network: Network, beta: float, mu: float, kappa: Floats) -> Ints:
        """Each component in its own arc, largest first."""
        orders = [
            nodes[self._stage("ordering", part, beta=beta, mu=mu, kappa=frozen(kappa[nodes]))]
            for nodes, part in split_components(network)
        ]
        return frozen(np.concatenate(orders))

    def _refine(self, network: Network, start: Coordinates) -> Coordinates:
        at = Coordinates(start.law, frozen(start.kappa.copy()), frozen(start.space.normalised(start.points)))
        for stage, field in [("likelihood", "points"), ("kappa", "kappa")][: 1 + self.context.adjust_kappa]:
            answer = self._stage(stage, network, beta=at.law.beta, mu=at.law.mu, kappa=at.kappa, theta=at.points)
            at = at if answer is None else dataclasses.replace(at, **{field: answer})
        return at

    def _result(self, network: Network, at: Coordinates) -> Embedding:
        authors = self.manager.authors
        stages = {stage: StageRecord(authors[stage], self.seconds[stage]) for stage in STAGES if stage in authors}
        return embedding_at(network.names, at, stages=stages)

    def _stage(self, stage: str, network: Network, **arguments: Any) -> Any:
        """Call a stage, on the clock and with its progress reported."""
        self.progress(stage, 0.0)
        started = time.perf_counter()
        result = self._call(stage, network, lambda share: self.progress(stage, share), **arguments)
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - started
        self.progress(stage, 1.0)
        return result

    def _call(
        self, stage: str, network: Network, report: Callable[[float], None] = lambda share: None, **arguments: Any
    ) -> Any:
        # Each stage has its own stream, so swapping one leaves the draws of the others as they were.
        rng = np.random.default_rng([self.seed, STAGES.index(stage)])
        context = dataclasses.replace(self.context, progress=report)
        result = self.manager.call(stage, network, rng=rng, context=context, **arguments)
        if result is None and stage not in OPTIONAL_STAGES:
            raise PluginError(f"no plugin answered for the {stage} stage")
        return result
