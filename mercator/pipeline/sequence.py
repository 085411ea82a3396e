"""The order of the stages."""

import dataclasses
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.derived import embedding_at
from mercator.embedding import Embedding, StageRecord, coordinates_of, points_of
from mercator.errors import InputError, PluginError
from mercator.hookspecs import ALL_STAGES, SPHERE_STAGES, STAGES
from mercator.model.circle import CIRCLE
from mercator.model.coordinates import Coordinates
from mercator.model.field import EXACT_UP_TO
from mercator.model.kinds import kind_of
from mercator.model.law import Law
from mercator.model.roles import balanced
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees, role_graph
from mercator.pipeline import components
from mercator.pipeline.contracts import frozen
from mercator.pipeline.manager import Manager
from mercator.pipeline.recipe import Recipe
from mercator.pipeline.registry import plugins_of

OPTIONAL_STAGES = ("likelihood", "kappa")
FAR_FIELD_MARGIN = 2e-4  # a gain in likelihood must exceed the error of the sum that measures it


class Pipeline:
    """One run of the stages."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.space = recipe, space_for(recipe.dimension)
        self.context = dataclasses.replace(recipe.context, beta_range=recipe.beta_range)
        given_beta = [] if recipe.beta is None else [f"given-beta:beta={recipe.beta!r}"]
        self.manager = Manager(
            [*plugins_of(recipe.method, recipe.dimension, recipe.kind), *recipe.plugins],
            self.space,
            recipe.kind,
            given_beta,
        )
        self.progress = self.manager.interruptible(recipe.progress or (lambda stage, share: None))
        self.seconds: dict[str, float] = {}

    def embed(self, network: Network, start: Embedding | None = None) -> Embedding:
        """A map of all of the network's nodes, perhaps continued from an earlier one."""
        linked, beta = network.subnetwork(np.flatnonzero(network.degrees)), self.recipe.beta
        if linked.n_nodes < fewest_nodes(self.space.dimension):
            raise InputError(
                f"{linked.n_nodes} linked nodes are too few for dimension {self.space.dimension}, "
                f"which needs at least {fewest_nodes(self.space.dimension)}"
            )
        if start is None:
            result = self._run(linked)
        else:
            start = components.continued(start, linked, self._rng("placement"), self.context.threads)
            if beta is None and (start.beta is None or start.mu is None):
                raise InputError("the embedding to continue from has no beta and mu in its header; give `beta=`")
            same_model = start.mu is not None and beta in (None, start.beta)
            result = self._resume(linked, start) if same_model else self._run(linked, points_of(start))
        if beta is not None:
            result.beta_bound = None
        return components.with_lone_nodes(result, network)

    def _run(self, network: Network, points: Floats | None = None) -> Embedding:
        """Embed a network in which every node has a link. Given points replace the first map."""

        def hidden_degrees(beta: float) -> tuple[Floats, float]:
            return self._call("hidden_degrees", network, beta=beta)

        beta = self._stage("beta", network, hidden_degrees=hidden_degrees)
        kappa, mu = self._stage("hidden_degrees", network, beta=beta)
        law = Law(self.space, network.n_nodes, beta, mu)
        start = Coordinates(law, kappa, self._first_points(network, law, kappa) if points is None else points)
        result = self._result(network, self._refine(network, start))
        result.beta_bound = dict(zip(self.context.beta_range, ("lower", "upper"), strict=True)).get(beta)
        return result

    def _resume(self, network: Network, start: Embedding) -> Embedding:
        """Run the last two stages from a map of this network, which is kept if they do not improve it."""
        given = coordinates_of(start)
        refined, exact = self._refine(network, given), network.n_nodes <= EXACT_UP_TO
        turn = self.space.alignment(refined.points, given.points)  # so that the two maps can be compared
        refined = dataclasses.replace(refined, points=turn(refined.points))
        before, after = (
            one.sums(role_graph(network), exact, self.context.threads).cost.sum() for one in (given, refined)
        )
        result = self._result(
            network, refined if after < before * (1 - (1e-5 if exact else FAR_FIELD_MARGIN)) else given
        )
        result.beta_bound = start.beta_bound
        return result

    def _first_points(self, network: Network, law: Law, kappa: Floats) -> Floats:
        """Each component in its own arc or cap, largest first."""
        stage, model = "ordering" if self.space is CIRCLE else "placement", {"beta": law.beta, "mu": law.mu}
        parts = [
            (nodes, self._stage(stage, part, kappa=frozen(kappa[nodes]), **model))
            for nodes, part in components.split_components(network)
        ]
        if stage == "placement":
            return components.in_caps(self.space, parts, self._rng(stage).spawn(1)[0])
        order = frozen(np.concatenate([nodes[order] for nodes, order in parts]))
        return self._stage("gaps", network, kappa=kappa, order=order, **model)

    def _refine(self, network: Network, start: Coordinates) -> Coordinates:
        at = Coordinates(
            start.law, frozen(start.kappa * (role_degrees(network) > 0)), frozen(start.space.normalised(start.points))
        )
        for stage, field in [("likelihood", "points"), ("kappa", "kappa")][: 1 + self.context.adjust_kappa]:
            answer = self._on_map(stage, network, at)
            at = at if answer is None else dataclasses.replace(at, **{field: answer})
        return at

    def _on_map(self, stage: str, network: Network, at: Coordinates) -> Any:
        places = {"theta": at.points if at.space is CIRCLE else None, "positions": frozen(at.space.vectors(at.points))}
        return self._stage(stage, network, beta=at.law.beta, mu=at.law.mu, kappa=frozen(at.kappa), **places)

    def _result(self, network: Network, at: Coordinates) -> Embedding:
        at = dataclasses.replace(at, kappa=components.with_every_role(balanced(at.kappa), network))
        if kind_of(network).directed:
            at = dataclasses.replace(at, nu=self._on_map("reciprocity", network, at))
        authors, order = self.manager.authors, (*(STAGES if self.space is CIRCLE else SPHERE_STAGES), "reciprocity")
        stages = {stage: StageRecord(authors[stage], self.seconds[stage]) for stage in order if stage in authors}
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
        context = dataclasses.replace(self.context, progress=report)
        result = self.manager.call(stage, network, rng=self._rng(stage), context=context, **arguments)
        if result is None and stage not in OPTIONAL_STAGES:
            raise PluginError(f"no plugin answered for the {stage} stage")
        return result

    def _rng(self, stage: str) -> np.random.Generator:
        """Each stage has its own stream, so swapping one leaves the draws of the others as they were."""
        return np.random.default_rng([self.recipe.seed, ALL_STAGES.index(stage)])


def fewest_nodes(dimension: int) -> int:
    """Fewer nodes than this lie on a sphere of a lower dimension, wherever they are."""
    return 2 if dimension == 1 else dimension + 2
