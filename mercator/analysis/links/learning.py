"""Learning from examples what a missing link looks like in one network, and checking that on unseen ones."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mercator.analysis.links.evidence import Plan
from mercator.analysis.links.examples import Examples, examples_of
from mercator.analysis.links.paths import Columns
from mercator.common.types import Floats, Ints
from mercator.model.law import probability
from mercator.network import Network
from mercator.numerics.graphs import ranks
from mercator.numerics.logistic import fit_logistic
from mercator.numerics.perceptrons import Perceptrons
from mercator.pipeline.recipe import Recipe

MEMBERS, JUDGES = 6, 2  # of the committee; how many of them judge a pair, and never learn from it
BEND = 0.7  # the calibration may bend above the scores of this share of the hidden links
LEAST_SLOPE = 0.05  # of the calibration, so that the order of the scores stands
SATURATION = 3  # how sharply a probability levels off below 1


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


class Calibration(NamedTuple):
    """From scores to log-odds: a rising line with one bend."""

    intercept: float
    slope: float
    bend: float
    added_slope: float

    def __call__(self, scores: Floats) -> Floats:
        return self.intercept + self.slope * scores + self.added_slope * np.maximum(scores - self.bend, 0)


def _calibration(scores: Floats, hidden: NDArray[np.bool_], offsets: Floats) -> Calibration:
    """The scores are nearly log-odds already, so only a correction to them is fitted."""
    bend = float(np.quantile(scores[hidden], BEND))
    terms = np.c_[np.ones(len(scores)), scores, np.maximum(scores - bend, 0)]
    labels = hidden.astype(np.float64)
    intercept, correction, added_slope = fit_logistic(terms, labels, 1 - labels, ridge=1.0, offsets=offsets + scores)
    slope = max(1 + correction, LEAST_SLOPE)
    return Calibration(intercept, slope, bend, max(added_slope, LEAST_SLOPE - slope))


class Classifier:
    """From the evidence on a pair to the probability that it is a missing link."""

    def __init__(self, network: Network, plan: Plan, recipe: Recipe) -> None:
        rng = np.random.default_rng([recipe.seed, 2])
        examples, titles, self.hidden_share = examples_of(network, plan, recipe)
        hidden = examples.hidden
        # Absent pairs were thinned, which multiplies the odds among the examples. With that as an offset, the
        # committee learns the odds among all pairs (Fithian and Hastie, Ann. Stat. 42, 1693, 2014).
        offsets = np.log(examples.thinning)
        self.committee = Perceptrons(examples.rows, hidden, offsets, _may_see(examples.keys), rng)
        unseen = self._scores(examples.keys, examples.rows)
        self.calibration = _calibration(unseen, hidden, offsets)
        self.check = _check(examples, unseen, dict(zip(titles, examples.rows.T, strict=True)), rng)

    def _scores(self, keys: Ints, rows: np.ndarray) -> Floats:
        """The mean score of the members that have never seen each pair."""
        is_new = ~_may_see(keys)
        return np.sum(self.committee.scores(rows) * is_new, axis=0, dtype=np.float64) / is_new.sum(axis=0)

    def probabilities(self, keys: Ints, columns: Columns, share: float) -> Floats:
        """If this share of all true links is missing.

        The splits counted the truly missing links as absent. Their odds of a hidden link, scaled from the number that
        was hidden to the number that is missing, are therefore already the probability of a missing one.
        """
        scores = self._scores(keys, np.array(list(columns.values())).T)
        log_odds = self.calibration(scores) + math.log(share / (1 - share) / self.hidden_share)
        return probability(SATURATION * log_odds) ** (1 / SATURATION)


def _may_see(keys: Ints) -> NDArray[np.bool_]:
    """For each member of the committee, the pairs that it may learn from. The others it judges.

    A link that is truly missing is an absent pair in every split, and a member that saw it would remember it as one.
    """
    scrambled = (keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)  # Fibonacci hashing
    first_judge = (scrambled % np.uint64(MEMBERS)).astype(np.int8)
    return (np.arange(MEMBERS, dtype=np.int8)[:, None] - first_judge) % MEMBERS >= JUDGES


def _check(examples: Examples, scores: Floats, columns: Columns, rng: np.random.Generator) -> Check:
    total = int(examples.hidden.sum())
    stands_for = np.where(examples.hidden, 1, examples.thinning)
    listed = rng.permutation(np.flatnonzero(examples.candidate))  # no other pair ever is; ties fall at random

    def precision(values: np.ndarray) -> float:
        order = listed[np.argsort(-values[listed], kind="stable")]
        return float(examples.hidden[order[np.cumsum(stands_for[order]) <= total]].sum() / total)

    indices = {name: precision(values) for name, values in _simple_indices(columns).items()}
    best = max(indices, key=indices.__getitem__)
    return Check(total, precision(scores), best, indices[best])


def _simple_indices(columns: Columns) -> dict[str, np.ndarray]:
    """Values that rank the pairs as each of the usual one-line predictors does.

    With directions, L3 follows them, and "back" is RA with the reverse of each link put first.
    """
    indices: dict[str, np.ndarray] = {name: columns[name] for name in ("CN", "RA", "L3")}
    indices["PPR"] = np.logaddexp(columns["PPR"], columns["PPR back"])
    if "weighted RA" in columns:
        indices["weighted RA"] = columns["weighted RA"]
    if "reverse" in columns:
        indices["L3"] = columns["directed L3"]
        indices["back"] = ranks(np.lexsort((columns["RA"], columns["reverse"])))
    return indices
