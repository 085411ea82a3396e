"""Communities on the circle: the arcs of highest modularity.

A *place* is a node's rank round the circle, and a *cut* at a place starts an arc there.
"""

import math

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.kinds import kind_of
from mercator.network import Network
from mercator.numerics.graphs import ranks

MOST_CANDIDATES = 2500  # for a cut, in one pass, whose time and memory grow with the square of this
PASSES = 4  # each opens the circle at another cut, and tries candidates nearer to the cuts so far


def best_arcs(network: Network, theta: Floats, resolution: float, rng: np.random.Generator) -> Ints:
    """Each node's arc, from its angle in [0, 2 pi). Any weights are small whole numbers.

    A pass opens the circle into a row at one of the cuts so far, and finds the best cuts among some candidates. The
    cuts so far are candidates too, so the modularity never falls.
    """
    n = network.n_nodes
    place = ranks(np.argsort(theta, kind="stable"))
    links = place[network.links]
    if network.weights is not None:
        links = np.repeat(links, network.weights.astype(np.intp), axis=0)
    load = _load(links, n)

    cuts = np.array([load.argmin()])
    for passes_done in range(PASSES):
        candidates = np.concatenate([_candidates(load, cuts, passes_done, rng), cuts])
        origin = rng.choice(cuts)
        piece_starts = np.unique((candidates - origin) % n)
        piece_sizes = np.diff(piece_starts, append=n)
        piece_of_place = np.repeat(np.arange(len(piece_starts)), piece_sizes)
        piece_links = piece_of_place[(links - origin) % n]
        first_pieces = _best_runs(piece_links, len(piece_starts), kind_of(network).two_roles, resolution)
        cuts = np.sort((piece_starts[first_pieces] + origin) % n)

    # The places before the first cut and those after the last are one arc.
    arc_of_place = np.searchsorted(cuts, np.arange(n), "right") % len(cuts)
    return arc_of_place[place]


def _load(links: Ints, n: int) -> Floats:
    """The weight of the links that a cut at each place would sever, less a constant. Short links weigh most.

    A link takes the shorter way round. If that is outside its two ends, the link loads every place but those between
    them, which is to unload those and add a constant.
    """
    low, high = np.sort(links, axis=1).T
    span = np.minimum(high - low, n - high + low)
    runs_between = span == high - low
    weight = np.where(runs_between, 1, -1) / np.sqrt(span)
    beginning = np.bincount(low + 1, weights=weight, minlength=n + 1)
    ending = np.bincount(high + 1, weights=weight, minlength=n + 1)
    return np.cumsum(beginning - ending)[:n]


def _candidates(load: Floats, cuts: Ints, passes_done: int, rng: np.random.Generator) -> Ints:
    """The places at which one pass may cut: all of a small circle, and otherwise the least loaded of each window.

    After the first pass, half of the windows give way to places scattered round the cuts so far.
    """
    n = len(load)
    width = math.ceil(n / MOST_CANDIDATES)
    n_windows = math.ceil(n / width)
    windows = (np.arange(n_windows * width).reshape(n_windows, width) + rng.integers(width)) % n
    least_loaded = windows[np.arange(n_windows), load[windows].argmin(axis=1)]
    if passes_done == 0 or width == 1:
        return least_loaded

    centres = rng.choice(cuts, MOST_CANDIDATES)
    shifts = (rng.normal(size=MOST_CANDIDATES) * width / passes_done).astype(np.intp)
    near_cuts = (centres + shifts)[: MOST_CANDIDATES // 2] % n
    every_other_window = least_loaded[passes_done % 2 :: 2]
    return np.concatenate([every_other_window, near_cuts])


def _best_runs(links: Ints, n_pieces: int, two_roles: bool, resolution: float) -> list[int]:
    """Split a row of pieces into the runs of highest modularity, by dynamic programming. Returns where they start."""
    low, high = np.sort(links, axis=1).T
    links_between = np.bincount(high * n_pieces + low, minlength=n_pieces**2).reshape(n_pieces, n_pieces)
    sent = _ends_before(links[:, 0], n_pieces)
    received = _ends_before(links[:, 1], n_pieces)
    if not two_roles:
        sent = received = (sent + received) / 2

    inside = np.zeros(n_pieces)  # the links within the run from each piece up to `end`
    best_gain = np.zeros(n_pieces + 1)  # of any split of the pieces before each
    last_start = np.zeros(n_pieces + 1, np.intp)  # where the last run of that split starts
    for end in range(1, n_pieces + 1):
        links_of_last_piece = links_between[end - 1, :end]
        inside[:end] += np.cumsum(links_of_last_piece[::-1])[::-1]
        expected = (sent[end] - sent[:end]) * (received[end] - received[:end]) / len(links)
        gains = best_gain[:end] + inside[:end] - resolution * expected
        last_start[end] = gains.argmax()
        best_gain[end] = gains.max()

    starts = [int(last_start[n_pieces])]
    while starts[-1] > 0:
        starts.append(int(last_start[starts[-1]]))
    return starts


def _ends_before(ends: Ints, n_pieces: int) -> np.ndarray:
    """How many of these link ends lie before each piece, and before the end of the row."""
    return np.concatenate([[0], np.cumsum(np.bincount(ends, minlength=n_pieces))])
