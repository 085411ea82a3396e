"""Learning what a missing link looks like in one network, by hiding some of its links."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mercator.analysis.links.evidence import Evidence
from mercator.analysis.links.hide_links import hide_links
from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.model.kinds import kind_of
from mercator.model.law import probability
from mercator.network import Network, possible_links
from mercator.numerics.graphs import among
from mercator.numerics.logistic import fit_logistic
from mercator.numerics.perceptrons import Perceptrons
from mercator.pipeline.recipe import Recipe

HIDDEN_SHARE = 0.1
ENOUGH_HIDDEN, MOST_SPLITS, FEWEST_HIDDEN = 5000, 6, 12  # a small network is split several times
MOST_ROWS, DISTANT_SHARE = 600_000, 0.1  # of absent pairs, over all splits; the share of them that is no candidate
FOLDS = 4
SATURATION = 3  # how sharply a probability levels off below 1
TOP = 3  # the calibration may bend among this many pairs for each hidden link


class Check(NamedTuple):
    """How the predictor did on links that it hid from itself, beside the best simple index."""

    hidden: int
    """How many links were hidden, over all splits."""
    precision: float
    """Their share among as many top pairs."""
    best_index: str
    index_precision: float

    def __str__(self) -> str:
        return (
            f"of {self.hidden:,} links hidden as a test, it found {self.precision:.1%} among as many top pairs; "
            f"the best simple index, {self.best_index}, found {self.index_precision:.1%}"
        )


class Examples(NamedTuple):
    """Pairs that one split lacks. Each stands for `weight` pairs."""

    keys: Ints
    rows: NDArray[np.float32]
    hidden: NDArray[np.bool_]
    candidate: NDArray[np.bool_]
    weight: Floats


class Predictor:
    """From rows of evidence to the probability that a pair is a missing link."""

    def __init__(self, network: Network, dimensions: Sequence[int], candidates: int, recipe: Recipe) -> None:
        rng = np.random.default_rng([recipe.seed, 1])
        links = max(network.n_links, 1)
        on_cycles = (links - network.n_nodes + network.components.max(initial=0) + 1) / links
        share = HIDDEN_SHARE * max(on_cycles, 0.4)  # a sparse network would change too much if it lost more
        count = min(math.ceil(ENOUGH_HIDDEN / (share * links)), MOST_SPLITS)
        parts = []
        for split in range(1, count + 1):
            kept, hidden = hide_links(network, share, rng)
            if count * len(hidden) < FEWEST_HIDDEN or possible_links(network) - network.n_links < FEWEST_HIDDEN:
                raise InputError(
                    "there is too little to learn from: the network has too few links on cycles, or too few absent ones"
                )
            own = dataclasses.replace(recipe, seed=recipe.seed + split).within(f"test {split} of {count}")
            parts.append(_examples(Evidence(kept, dimensions, own), hidden, candidates, MOST_ROWS // count, rng))
        keys, rows, positive, candidate, weight = map(np.concatenate, zip(*parts, strict=True))
        fold = _folds(keys, positive)
        self.committee = Perceptrons(rows, positive, fold, rng)
        unseen = self.committee.scores(rows)[fold, np.arange(len(fold))].astype(np.float64)
        order, total = np.argsort(-unseen), int(positive.sum())
        self.bend = unseen[order[np.searchsorted(np.cumsum((weight * candidate)[order])[:-1], TOP * total)]]
        # Other pairs are sampled far more thinly than candidates, so the same score means far less for them.
        self.calibrations = [
            self._calibration(unseen, positive, weight * (kind if 0 < positive[kind].sum() < kind.sum() else 1))
            for kind in (candidate, ~candidate)
        ]
        self.hidden_share = len(hidden) / links

        listed = rng.permutation(np.flatnonzero(candidate))  # no other pair ever is; ties fall at random

        def precision(scores: np.ndarray) -> float:
            order = listed[np.argsort(-scores[listed], kind="stable")]
            return float(positive[order[np.cumsum(weight[order]) <= total]].sum() / total)

        indices = {name: precision(values) for name, values in Evidence.indices(rows, kind_of(network)).items()}
        self.check = Check(total, precision(unseen), *max(indices.items(), key=lambda item: item[1]))

    def _calibration(self, scores: Floats, positive: NDArray[np.bool_], weight: Floats) -> Floats:
        line = fit_logistic(self._terms(scores), positive * weight, ~positive * weight, ridge=1.0)
        line[1] = max(line[1], 0.01)  # the order of the scores stands
        line[2] = max(line[2], -0.9 * line[1])
        return line

    def _terms(self, scores: Floats) -> Floats:
        return np.c_[np.ones(len(scores)), scores, np.maximum(scores - self.bend, 0)]

    def probabilities(self, rows: NDArray[np.float32], candidate: NDArray[np.bool_], share: float) -> Floats:
        """If this share of all true links is missing.

        The tests counted the truly missing links as absent. Their odds of a hidden link, scaled from the number that
        was hidden to the number that is missing, are therefore already the probability of a missing one.
        """
        terms = self._terms(self.committee.scores(rows).mean(axis=0, dtype=np.float64))
        near, distant = (np.einsum("ni,i->n", terms, line) for line in self.calibrations)
        log_odds = np.where(candidate, near, np.minimum(near, distant)) + math.log(
            share / (1 - share) / self.hidden_share
        )
        return probability(SATURATION * log_odds) ** (1 / SATURATION)


def _examples(evidence: Evidence, hidden: Ints, candidates: int, most: int, rng: np.random.Generator) -> Examples:
    """All hidden links, a sample of the other candidates, and a sample of all remaining pairs."""
    n, found, near = evidence.network.n_nodes, evidence.keys(*hidden.T), evidence.candidates(candidates)
    reached, near = among(found, near), near[~among(near, np.sort(found))]
    distant = evidence.absent(*rng.integers(n, size=(2, int(DISTANT_SHARE * min(most, len(near))) + 1)))
    distant = distant[~among(distant, near) & ~among(distant, np.sort(found))]
    groups = [found, near[rng.random(len(near)) * len(near) < most], distant]
    totals = [
        len(found),
        len(near),
        possible_links(evidence.network) - evidence.network.n_links - len(found) - len(near),
    ]
    keys, sizes = np.concatenate(groups), list(map(len, groups))
    return Examples(
        keys,
        evidence.rows(keys),
        np.arange(len(keys)) < len(found),
        np.r_[reached, np.repeat([True, False], sizes[1:])],
        np.repeat(np.divide(totals, np.maximum(sizes, 1)), sizes),
    )


def _folds(keys: Ints, positive: NDArray[np.bool_]) -> Ints:
    """A pair has one fold in all splits, and each fold has both kinds of pair."""
    fold = np.empty(len(keys), np.intp)
    for kind in True, False:
        fold[positive == kind] = np.unique(keys[positive == kind], return_inverse=True)[1] % FOLDS
    return fold
