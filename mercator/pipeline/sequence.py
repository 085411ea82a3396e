"""The order of the stages."""

import dataclasses
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.derived import changed, embedding_at
from mercator.embedding import Embedding, StageRecord, coordinates_of, has_law, points_of
from mercator.errors import InputError, PluginError
from mercator.hookspecs import ALL_STAGES, SPHERE_STAGES, STAGES, Context
from mercator.model.circle import CIRCLE
from mercator.model.coordinates import Coordinates
from mercator.model.field import EXACT_UP_TO
from mercator.model.hold import Hold, hold_at
from mercator.model.kinds import kind_of
from mercator.model.law import Law
from mercator.model.roles import balanced
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees, role_graph
from mercator.pipeline import components
from mercator.pipeline.contracts import CHECKS, frozen
from mercator.pipeline.manager import Manager
from mercator.pipeline.movers import with_movers_placed
from mercator.pipeline.recipe import Recipe, saved_recipe
from mercator.pipeline.registry import includes_navigation, plugins_of
from mercator.pipeline.weighing import trust_in
from mercator.provenance import SavedRecipe
from mercator.weighting.grades import nearness_ranks
from mercator.weighting.weight_law import fitted_weight_law

OPTIONAL_STAGES = ("likelihood", "kappa")
# A relative gain in likelihood must exceed the error of the sum that measures it.
EXACT_MARGIN = 1e-5
FAR_FIELD_MARGIN = 2e-4

Refinement = Callable[[Network, Coordinates], Coordinates]


class Pipeline:
    """One run of the stages."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.space = recipe, space_for(recipe.dimension)
        # A weighted map looks for beta as a plain one does, and then raises it to its bound. Where the weights say
        # nothing, the two maps are then mostly the same.
        searched = dataclasses.replace(recipe, all_beta=True) if recipe.weighted else recipe
        self.context = dataclasses.replace(recipe.context, beta_range=searched.beta_range)
        given_beta = [] if recipe.beta is None else [f"given-beta:beta={recipe.beta!r}"]
        self.manager = Manager(
            [*plugins_of(recipe.method, recipe.dimension, recipe.kind), *recipe.plugins],
            self.space,
            recipe.kind,
            given_beta,
        )
        self.progress = self.manager.interruptible(recipe.progress or (lambda stage, share: None))
        self.seconds: dict[str, float] = {}
        self._last_ranks: tuple[Network, Floats | None] | None = None
        self.kept_start = False
        """Whether the map to continue from was returned, because the stages did not improve it."""

    def embed(self, network: Network, start: Embedding | None = None) -> Embedding:
        """A map of all of the network's nodes, perhaps continued from an earlier one."""
        linked = network.subnetwork(np.flatnonzero(network.degrees))
        if linked.n_nodes < fewest_nodes(self.space.dimension):
            raise InputError(
                f"{linked.n_nodes} linked nodes are too few for dimension {self.space.dimension}, "
                f"which needs at least {fewest_nodes(self.space.dimension)}"
            )
        result = self._run(linked) if start is None else self._continue(linked, start)
        return self._completed(components.with_lone_nodes(result, network), network, linked)

    def embed_held(self, network: Network, homes: Floats, links: float) -> Embedding:
        """A map with its own beta and kappa, in which each node is held to a point as if by this many `links`."""
        return self._from_points(network, homes, lambda linked, start: self._refine_held(linked, start, links))

    def embed_at(self, network: Network, points: Floats) -> Embedding:
        """A map with its own beta and kappa, whose nodes are at these points."""
        return self._from_points(network, points, self._with_fitted_kappa)

    def _from_points(self, network: Network, points: Floats, refine: Refinement) -> Embedding:
        """A node without links stays at its point."""
        has_links = network.degrees > 0
        linked = network.subnetwork(has_links)
        result = self._run(linked, points[has_links], refine=refine)
        points = points.copy()
        points[has_links] = points_of(result)
        return self._completed(changed(components.with_lone_nodes(result, network), points), network, linked)

    def _completed(self, result: Embedding, network: Network, linked: Network) -> Embedding:
        """The map of all nodes, with what is known only at the end."""
        if self.recipe.beta is not None:
            result.beta_bound = None
        if self._ranks(linked) is not None:
            result.weight_law = fitted_weight_law(coordinates_of(result), network, self.trust)
        return result

    @property
    def trust(self) -> float:
        """How far the weights counted in the positions. A likelihood stage that does not name them ignores them."""
        return self.context.trust if self.manager.was_given("likelihood", "weights") else 0.0

    def _run(
        self,
        network: Network,
        points: Floats | None = None,
        beta: float | None = None,
        refine: Refinement | None = None,
    ) -> Embedding:
        """Embed a network in which every node has a link. Known points and a known beta replace their stages."""

        def hidden_degrees(beta: float) -> tuple[Floats, float]:
            return self._call("hidden_degrees", network, self.context, beta=beta)

        lowest, highest = self.recipe.beta_range
        if beta is None:
            beta = self._stage("beta", network, hidden_degrees=hidden_degrees)
            if self.recipe.weighted and self.recipe.beta is None:
                beta = max(beta, lowest)
        kappa, mu = self._stage("hidden_degrees", network, beta=beta)
        law = Law(self.space, network.n_nodes, beta, mu)
        if points is None:
            points = self._first_points(network, law, kappa)
        refine = refine or self._refine
        result = self._result(network, refine(network, Coordinates(law, kappa, points)))
        result.beta_bound = {lowest: "lower", highest: "upper"}.get(beta)
        return result

    def _continue(self, network: Network, start: Embedding) -> Embedding:
        """Start from the positions of a map, and from its beta, mu and kappa as far as the recipe allows them."""
        earlier_recipe = saved_recipe(start)
        earlier_stages = {stage: StageRecord(record.plugin, math.nan) for stage, record in start.stages.items()}
        placed = components.continued(start, network, self._rng("placement"), self.context.threads)
        if self.recipe.beta is None and not has_law(start):
            raise InputError("the embedding to continue from has no beta and mu in its header; give `beta=`")
        keeps_beta = self._keeps_beta(start, earlier_recipe)
        if keeps_beta and start.mu is not None and self.context.numeric_mu == earlier_recipe.numeric_mu:
            result = self._improve(network, coordinates_of(placed))
        else:
            result = self._run(network, points_of(placed), start.beta if keeps_beta else None)
            earlier_stages.pop("kappa", None)
        if keeps_beta:
            result.beta_bound = start.beta_bound
        result.stages = self._in_order(earlier_stages | result.stages)
        return result

    def _keeps_beta(self, start: Embedding, earlier_recipe: SavedRecipe) -> bool:
        """Whether the beta of a map is still what the recipe asks for."""
        if self.recipe.beta is not None or start.beta is None:
            return self.recipe.beta == start.beta
        if not self.recipe.all_beta:
            return start.beta >= self.recipe.beta_range[0]
        was_held_up = start.beta_bound == "lower" and not earlier_recipe.all_beta
        return not was_held_up

    def _improve(self, network: Network, start: Coordinates) -> Embedding:
        """Run the last two stages from a map of this network, which is kept if they do not improve it."""
        refined = self._refine(network, start)
        turn = self.space.alignment(refined.points, start.points)  # so that the two maps can be compared
        refined = dataclasses.replace(refined, points=turn(refined.points))
        exact = network.n_nodes <= EXACT_UP_TO

        def cost(coordinates: Coordinates) -> float:
            return coordinates.sums(role_graph(network), exact, self.context.threads).cost.sum()

        margin = EXACT_MARGIN if exact else FAR_FIELD_MARGIN
        is_for_routing = includes_navigation(self.manager.authors.get("kappa", ""))
        has_other_aims = self.recipe.weighted or is_for_routing  # which that cost leaves out
        if has_other_aims or cost(refined) < cost(start) * (1 - margin):
            return self._result(network, refined)
        self.kept_start = True
        self.manager.authors.clear()  # their results are not in the map
        return self._result(network, start)

    def _first_points(self, network: Network, law: Law, kappa: Floats) -> Floats:
        """Each component in its own arc or cap, largest first."""
        stage = "ordering" if self.space is CIRCLE else "placement"
        model = {"beta": law.beta, "mu": law.mu}
        parts = [
            (nodes, self._stage(stage, part, kappa=frozen(kappa[nodes]), **model))
            for nodes, part in components.split_components(network)
        ]
        if stage == "placement":
            return components.in_caps(self.space, parts, self._rng(stage).spawn(1)[0])
        order = frozen(np.concatenate([nodes[order] for nodes, order in parts]))
        return self._stage("gaps", network, kappa=kappa, order=order, **model)

    def _refine(self, network: Network, start: Coordinates, hold: Hold | None = None) -> Coordinates:
        """The likelihood stage, and then the kappa stage. Where no plugin answers, the coordinates stand."""
        kappa = np.where(role_degrees(network) > 0, start.kappa, 0.0)
        coordinates = Coordinates(start.law, frozen(kappa), frozen(start.space.normalised(start.points)))
        if (ranks := self._ranks(network)) is not None:
            trust = self.recipe.trust or trust_in(ranks, network, coordinates, self.context.threads)
            self.context = dataclasses.replace(self.context, trust=trust)
        suggested = None

        def suggest_kappa(values: Floats) -> None:
            nonlocal suggested
            if np.shape(values) == kappa.shape:  # a plugin may run a stage on only a part of the network
                suggested = CHECKS["kappa"](values, network, self.space)

        context = dataclasses.replace(self.context, suggest_kappa=suggest_kappa)
        points = self._on_map("likelihood", network, coordinates, context=context, hold=hold)
        if points is not None:
            coordinates = dataclasses.replace(coordinates, points=points)
        return self._with_fitted_kappa(network, coordinates, suggested)

    def _refine_held(self, network: Network, homes: Coordinates, links: float) -> Coordinates:
        """The same, with each node held to its first place, or to a new one if its links clearly lead there."""
        # The homes need not be uniform, so kappa is fitted to them first. Radii for routing would mislead the moves.
        start = Pipeline(self.recipe.without_navigation())._with_fitted_kappa(network, homes)
        start = with_movers_placed(start, network, self._rng("placement"), self.context.threads)
        refined = self._refine(network, start, hold_at(start.law, start.points, network.degrees, links))
        if self.manager.was_given("likelihood", "hold"):
            return refined
        turn = self.space.alignment(refined.points, start.points)  # the stage may have turned the map
        return dataclasses.replace(refined, points=turn(refined.points))

    def _with_fitted_kappa(
        self, network: Network, coordinates: Coordinates, suggested: Floats | None = None
    ) -> Coordinates:
        if not self.context.adjust_kappa:
            return coordinates
        adjusted = self._on_map("kappa", network, coordinates, suggested_kappa=suggested)
        return coordinates if adjusted is None else dataclasses.replace(coordinates, kappa=adjusted)

    def _on_map(self, stage: str, network: Network, coordinates: Coordinates, **arguments: Any) -> Any:
        """Call a stage that is given a whole map."""
        return self._stage(
            stage,
            network,
            beta=coordinates.law.beta,
            mu=coordinates.law.mu,
            kappa=frozen(coordinates.kappa),
            theta=coordinates.points if self.space is CIRCLE else None,
            positions=frozen(self.space.vectors(coordinates.points)),
            **arguments,
        )

    def _result(self, network: Network, coordinates: Coordinates) -> Embedding:
        kappa = components.with_every_role(balanced(coordinates.kappa), network, self.space.dimension)
        coordinates = dataclasses.replace(coordinates, kappa=kappa)
        if kind_of(network).directed:
            coordinates = dataclasses.replace(coordinates, nu=self._on_map("reciprocity", network, coordinates))
        authors = self.manager.authors
        stages = {stage: StageRecord(authors[stage], self.seconds[stage]) for stage in self.seconds if stage in authors}
        return embedding_at(network.names, coordinates, stages=self._in_order(stages))

    def _in_order(self, stages: dict[str, StageRecord]) -> dict[str, StageRecord]:
        order = (*(STAGES if self.space is CIRCLE else SPHERE_STAGES), "reciprocity")
        return {stage: stages[stage] for stage in order if stage in stages}

    def _stage(self, stage: str, network: Network, **arguments: Any) -> Any:
        """Call a stage, on the clock and with its progress reported. The arguments may hold its own `context`."""
        context = arguments.pop("context", self.context)
        context = dataclasses.replace(context, progress=lambda share: self.progress(stage, share))
        self.progress(stage, 0.0)
        started = time.perf_counter()
        result = self._call(stage, network, context, **arguments)
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - started
        self.progress(stage, 1.0)
        return result

    def _call(self, stage: str, network: Network, context: Context, **arguments: Any) -> Any:
        weights = self._ranks(network)
        result = self.manager.call(stage, network, rng=self._rng(stage), context=context, weights=weights, **arguments)
        if result is None and stage not in OPTIONAL_STAGES:
            raise PluginError(f"no plugin answered for the {stage} stage")
        return result

    def _ranks(self, network: Network) -> Floats | None:
        """The argument `weights` of the hooks."""
        if self._last_ranks is None or self._last_ranks[0] is not network:
            ranks = nearness_ranks(network, self.recipe.weighted)
            self._last_ranks = network, None if ranks is None else frozen(ranks)
        return self._last_ranks[1]

    def _rng(self, stage: str) -> np.random.Generator:
        """Each stage has its own stream, so swapping one leaves the draws of the others as they were."""
        return np.random.default_rng([self.recipe.seed, ALL_STAGES.index(stage)])


def fewest_nodes(dimension: int) -> int:
    """Fewer nodes than this lie on a sphere of a lower dimension, wherever they are."""
    return 2 if dimension == 1 else dimension + 2
