"""Figures that check a map: against its network, and against true angles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mercator.analysis.pairing import paired, shared_nodes
from mercator.analysis.placing.align import align
from mercator.analysis.quality.validation import Validation, compared
from mercator.embedding import points_of, space_of
from mercator.errors import InputError, import_extra
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.model.circle import TWO_PI
from mercator.plot._canvas import new_figure
from mercator.plot._colors import PALETTE

DATA, MODEL = PALETTE[0], PALETTE[3]
PANEL_SIZE = (14, 6.6)
MOST_NODES = 4000  # in a scatter plot with error bars
DOTS = {"marker": "o", "linestyle": "", "markersize": 3, "color": DATA}
BY_DEGREE = {
    "cumulative": "Cumulative degree distribution",
    "neighbour_degree": "Mean degree of neighbours",
    "clustering": "Mean clustering",
}
BY_NODE = {
    "degree": "Degree",
    "neighbour_degree_sum": "Sum of neighbours' degrees",
    "triangles": "Triangles",
    "out_degree": "Out-degree",
    "in_degree": "In-degree",
    "degree_side_0": "Degree on side 0",
    "degree_side_1": "Degree on side 1",
    "four_cycles": "Four-cycles",
}


def validation(result: Validation, *, axes: Any = None) -> Any:
    """Draw what `mercator.validate` returned on eight axes, and return them."""
    if not isinstance(result, Validation):
        raise InputError(f"this draws the result of mercator.validate(), not {type(result).__name__}")
    axes = new_figure(*PANEL_SIZE, managed=True).subplots(2, 4) if axes is None else axes
    if len(panels := np.ravel(axes)) != 8:
        raise InputError(f"the validation needs 8 axes, not {len(panels)}")
    _connection(panels[0], result)
    _density(panels[4], result)
    for ax, measure in zip(panels[1:4], BY_DEGREE, strict=True):
        _by_degree(ax, result, measure)
    for ax, measure in zip(panels[5:], result.zeta, strict=True):
        _by_node(ax, result, measure)
    for ax in panels:
        _without_minor_labels(ax)
    if result.reciprocity:
        text = "Reciprocity {:.3f}\nEnsemble {:.3f}".format(*result.reciprocity)
        panels[0].text(0.05, 0.3, text, transform=panels[0].transAxes)
    if "side" in result.nodes:
        panels[3].set_title("Mean share of closed four-cycles")
    panels[1].legend(frameon=False, loc="lower left")
    return axes


def angles(embedding: EmbeddingLike, truth: EmbeddingLike, *, ax: Any = None) -> Any:
    """Draw inferred against true angles, after the best rotation and reflection. Returns the axes.

    On a sphere, the angle drawn is the longitude.
    """
    truth = as_embedding(truth)
    aligned = align(embedding, truth)
    mine, theirs = shared_nodes(aligned, truth)
    ax = ax or new_figure(5, 5, managed=True).subplots()
    size = min(max(6000 / len(mine), 0.3), 16)
    true, inferred = (space_of(one).longitude(points_of(one)) for one in (truth, aligned))
    ax.scatter(true[theirs], inferred[mine], size, DATA, linewidths=0, rasterized=True)
    what = "angle" if truth.dimension == 1 else "longitude"
    ax.set(xlabel=f"True {what}", ylabel=f"Inferred {what}", aspect="equal", ylim=(0, TWO_PI))
    _angle_ticks(ax)
    ax.set_yticks(ax.get_xticks(), [label.get_text() for label in ax.get_xticklabels()])
    return ax


def renormalization(levels: Sequence[EmbeddingLike], *, axes: Any = None) -> Any:
    """Draw the degrees and the clustering of a map and of its renormalised ones on two axes, and return them.

    Degrees are relative to each level's mean. Under the model, the curves of all levels coincide.
    """
    axes = new_figure(9, 3.8, managed=True).subplots(1, 2) if axes is None else axes
    for number, level in enumerate(levels):
        network = paired(level, None)[1]
        degrees, style = np.sort(network.degrees[network.degrees > 0]), {"color": PALETTE[number % len(PALETTE)]}
        values, first = np.unique(degrees, return_index=True)
        axes[0].plot(values / degrees.mean(), 1 - first / len(degrees), label=f"{network.n_nodes:,} nodes", **style)
        relative, clustering = (
            network.degrees[network.degrees > 1] / degrees.mean(),
            network.local_clustering[network.degrees > 1],
        )
        _, member, counts = np.unique(np.log(relative) // 0.35, return_inverse=True, return_counts=True)
        enough = counts >= min(10, counts.max(initial=0))
        axes[1].plot(
            (np.bincount(member, relative) / counts)[enough],
            (np.bincount(member, clustering) / counts)[enough],
            "o-",
            markersize=3,
            **style,
        )
    for ax, title in zip(axes, (BY_DEGREE["cumulative"], BY_DEGREE["clustering"]), strict=True):
        ax.set(xscale="log", yscale="log", xlabel="Degree over mean degree", title=title)
        _without_minor_labels(ax)
    axes[0].legend(frameon=False)
    return axes


def _without_minor_labels(ax: Any) -> None:
    """Over a short range, a logarithmic axis labels so many ticks that they collide."""
    ticker = import_extra("matplotlib.ticker", "plot")
    for axis in (axis for axis in (ax.xaxis, ax.yaxis) if axis.get_scale() == "log"):
        low, high = sorted(axis.get_view_interval())
        axis.set_minor_formatter(ticker.NullFormatter())
        if high < 30 * low:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if high > 4 * low else ticker.MaxNLocator(4))
            axis.set_major_formatter(ticker.FormatStrFormatter("%g"))


def _angle_ticks(ax: Any) -> None:
    ax.set_xlim(0, TWO_PI)
    ax.set_xticks([0, math.pi, TWO_PI], ["0", "π", "2π"])


def _connection(ax: Any, result: Validation) -> None:
    table = result.connection
    seen = table["observed"] > 0
    ax.plot(table["chi"][seen], table["observed"][seen], label="network", **DOTS)
    ax.plot(table["chi"][seen], table["model"][seen], color=MODEL, label="model")
    ax.set(xscale="log", yscale="log", xlabel="Rescaled distance χ", title="Connection probability")
    ax.legend(frameon=False, loc="lower left")


def _density(ax: Any, result: Validation) -> None:
    table = result.density
    ax.bar(table["theta"], table["observed"], TWO_PI / len(table["theta"]) * 0.9, color=DATA)
    ax.axhline(table["model"][0], color=MODEL)
    ax.set(xlabel="Angle θ, or longitude", title="Share of nodes")
    _angle_ticks(ax)


def _by_degree(ax: Any, result: Validation, measure: str) -> None:
    least = 2 if measure == "clustering" else 1
    real, drawn = ({key: column[table["degree"] >= least] for key, column in table.items()} for table in
                   (result.observed, result.ensemble))  # fmt: skip
    mean, band = drawn[measure], 2 * drawn[f"{measure}_std"]
    ax.plot(real["degree"], real[measure], label="network", **DOTS)
    ax.plot(drawn["degree"], mean, color=MODEL, linewidth=1, label="ensemble, with 2σ band")
    ax.set(xlabel="Degree", title=BY_DEGREE[measure])
    if len(real["degree"]) > 1:
        ax.set(xscale="log", yscale="log" if np.all(real[measure] > 0) and measure != "clustering" else "linear")
        ax.set_ylim(max(ax.get_ylim()[0], real[measure].min() / 3), None)
    ax.fill_between(drawn["degree"], np.maximum(mean - band, 0), mean + band, color=MODEL, alpha=0.2, linewidth=0)


def _by_node(ax: Any, result: Validation, measure: str) -> None:
    real, mean, deviation = compared(result.nodes, measure)
    order = np.argsort(-real, kind="stable")
    shown = order[np.unique(np.geomspace(1, len(order), MOST_NODES).astype(int) - 1)]
    shown = order if len(order) <= MOST_NODES else shown
    low, high = np.maximum(mean - 2 * deviation, 0)[shown], (mean + 2 * deviation)[shown]
    ax.vlines(real[shown], low, high, color=DATA, alpha=0.15, linewidth=0.6, rasterized=True)
    ax.plot(real[shown], mean[shown], rasterized=True, **DOTS | {"markersize": 1.5})
    top = max(real.max(), high.max(), 1) * 1.2
    ax.plot([0, top], [0, top], color=MODEL, linewidth=1)
    ax.set_xscale("symlog", linthresh=1, linscale=0.6)
    ax.set_yscale("symlog", linthresh=1, linscale=0.6)
    ax.set(xlim=(0, top), ylim=(0, top), xlabel="In the network", ylabel="In the ensemble", title=BY_NODE[measure])
    ax.text(0.05, 0.9, f"ζ = {result.zeta[measure]:.1%}", transform=ax.transAxes)
