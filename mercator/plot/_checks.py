"""Figures that check a map: against its network, and against true angles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mercator.analysis.placing.align import align, shared_nodes
from mercator.analysis.quality.validation import Table, Validation, compared
from mercator.analysis.replay import map_and_network
from mercator.common.types import Floats, Ints
from mercator.embedding import points_of, space_of
from mercator.errors import InputError, import_extra
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.model.circle import TWO_PI
from mercator.network import Network
from mercator.plot._canvas import new_figure
from mercator.plot._colors import PALETTE

DATA = PALETTE[0]  # blue, for what the network has
MODEL = PALETTE[3]  # red, for what the model gives
PANEL_SIZE = (14, 6.6)  # in inches, of the figure with all eight axes
MOST_NODES = 4000  # in a scatter plot with error bars, where more would only overlap
LOG_DEGREE_BIN = 0.35  # the width of a bin in ln degree: about two bins for each doubling
LEAST_IN_BIN = 10  # the mean clustering of fewer nodes is noise
NARROW_RANGE = 30  # a logarithmic axis that spans a smaller factor needs ticks between the powers of ten
VERY_NARROW_RANGE = 4  # and below this factor, evenly spaced ones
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
    """Draw a validation as eight plots. Returns their axes.

    Parameters
    ----------
    result : what `mercator.validate` returned.
    axes : eight matplotlib axes to draw on, best in two rows. By default a new figure is made.
    """
    if not isinstance(result, Validation):
        raise InputError(f"this draws the result of mercator.validate(), not {type(result).__name__}")
    if axes is None:
        axes = new_figure(*PANEL_SIZE, managed=True).subplots(2, 4)
    panels = np.ravel(axes)
    if len(panels) != 8:
        raise InputError(f"the validation needs 8 axes, not {len(panels)}")
    connection_ax, *degree_axes = panels[:4]
    density_ax, *node_axes = panels[4:]

    _connection(connection_ax, result)
    _density(density_ax, result)
    for ax, measure in zip(degree_axes, BY_DEGREE, strict=True):
        _by_degree(ax, result, measure)
    for ax, measure in zip(node_axes, result.zeta, strict=True):
        _by_node(ax, result, measure)
    for ax in panels:
        _tidy_log_ticks(ax)
    degree_axes[0].legend(frameon=False, loc="lower left")
    return axes


def angles(embedding: EmbeddingLike, truth: EmbeddingLike, *, ax: Any = None) -> Any:
    """Draw inferred against true angles, after the best rotation and reflection. Returns the axes.

    On a sphere, the angle drawn is the longitude.

    Parameters
    ----------
    embedding : the inferred map, or its file.
    truth : the true coordinates, or their file. Nodes are matched by name.
    ax : the matplotlib axes to draw on. By default a new figure is made.
    """
    truth = as_embedding(truth)
    aligned = align(embedding, truth)
    in_aligned, in_truth = shared_nodes(aligned, truth)
    inferred = space_of(aligned).longitude(points_of(aligned))[in_aligned]
    true = space_of(truth).longitude(points_of(truth))[in_truth]

    ax = ax or new_figure(5, 5, managed=True).subplots()
    dot_area = np.clip(6000 / len(true), 0.3, 16)  # in square points; together the dots cover a fixed area
    ax.scatter(true, inferred, dot_area, DATA, linewidths=0, rasterized=True)
    quantity = "angle" if truth.dimension == 1 else "longitude"
    ax.set(xlabel=f"True {quantity}", ylabel=f"Inferred {quantity}", aspect="equal")
    ax.set(xlim=(0, TWO_PI), ylim=(0, TWO_PI))
    _angle_ticks(ax.xaxis)
    _angle_ticks(ax.yaxis)
    return ax


def renormalization(levels: Sequence[EmbeddingLike], *, axes: Any = None) -> Any:
    """Draw the degrees and the clustering of a map and of its renormalised ones, as two plots. Returns their axes.

    Degrees are relative to each level's mean. Under the model, the curves of all levels coincide.

    Parameters
    ----------
    levels : maps that hold their networks, such as a map and what `mercator.renormalize` made of it.
    axes : two matplotlib axes to draw on. By default a new figure is made.
    """
    if axes is None:
        axes = new_figure(9, 3.8, managed=True).subplots(1, 2)
    panels = np.ravel(axes)
    if len(panels) != 2:
        raise InputError(f"the renormalisation needs 2 axes, not {len(panels)}")
    degree_ax, clustering_ax = panels

    for number, level in enumerate(levels):
        network = map_and_network(level)[1]
        color = PALETTE[number % len(PALETTE)]
        degrees = network.degrees[network.degrees > 0]
        values, share_at_least = _cumulative_distribution(degrees)
        degree_ax.plot(values / degrees.mean(), share_at_least, label=f"{network.n_nodes:,} nodes", color=color)
        clustering_ax.plot(*_binned_clustering(network, degrees.mean()), "o-", markersize=3, color=color)
    for ax, measure in (degree_ax, "cumulative"), (clustering_ax, "clustering"):
        ax.set(xscale="log", yscale="log", xlabel="Degree over mean degree", title=BY_DEGREE[measure])
        _tidy_log_ticks(ax)
    degree_ax.legend(frameon=False)
    return axes


def _cumulative_distribution(degrees: Ints) -> tuple[Ints, Floats]:
    """Each degree that occurs, and the share of nodes with that degree or a higher one."""
    values, n_below = np.unique(np.sort(degrees), return_index=True)
    return values, 1 - n_below / len(degrees)


def _binned_clustering(network: Network, mean_degree: float) -> tuple[Floats, Floats]:
    """The mean relative degree and the mean clustering in each logarithmic bin of degree that has enough nodes."""
    has_clustering = network.degrees > 1
    relative_degrees = network.degrees[has_clustering] / mean_degree
    _, bins, counts = np.unique(np.log(relative_degrees) // LOG_DEGREE_BIN, return_inverse=True, return_counts=True)
    degree_means = np.bincount(bins, weights=relative_degrees) / counts
    clustering_means = np.bincount(bins, weights=network.local_clustering[has_clustering]) / counts
    enough = counts >= min(LEAST_IN_BIN, counts.max(initial=0))
    return degree_means[enough], clustering_means[enough]


def _tidy_log_ticks(ax: Any) -> None:
    """Label fewer ticks: over a short range, a logarithmic axis labels so many that they collide."""
    ticker = import_extra("matplotlib.ticker", "plot")
    for axis in ax.xaxis, ax.yaxis:
        if axis.get_scale() != "log":
            continue
        axis.set_minor_formatter(ticker.NullFormatter())
        low, high = sorted(axis.get_view_interval())
        if high >= NARROW_RANGE * low:
            continue
        if high > VERY_NARROW_RANGE * low:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        else:
            axis.set_major_locator(ticker.MaxNLocator(4))
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))


def _angle_ticks(axis: Any) -> None:
    axis.set_ticks([0, math.pi, TWO_PI], ["0", "π", "2π"])


def _connection(ax: Any, result: Validation) -> None:
    """The share of linked pairs against their rescaled distance; and the reciprocity, if links have a direction."""
    table = result.connection
    has_links = table["observed"] > 0
    ax.plot(table["chi"][has_links], table["observed"][has_links], label="network", **DOTS)
    ax.plot(table["chi"][has_links], table["model"][has_links], color=MODEL, label="model")
    ax.set(xscale="log", yscale="log", xlabel="Rescaled distance χ", title="Connection probability")
    ax.legend(frameon=False, loc="lower left")
    if result.reciprocity:
        real, drawn = result.reciprocity
        ax.text(0.05, 0.3, f"Reciprocity {real:.3f}\nEnsemble {drawn:.3f}", transform=ax.transAxes)


def _density(ax: Any, result: Validation) -> None:
    """The histogram of the angles."""
    table = result.density
    bin_width = TWO_PI / len(table["theta"])
    ax.bar(table["theta"], table["observed"], bin_width * 0.9, color=DATA)
    ax.axhline(table["model"][0], color=MODEL)
    ax.set(xlabel="Angle θ, or longitude", title="Share of nodes", xlim=(0, TWO_PI))
    _angle_ticks(ax.xaxis)


def _by_degree(ax: Any, result: Validation, measure: str) -> None:
    """One measure against the degree, in the network and in the ensemble."""
    is_clustering = measure == "clustering"
    least_degree = 2 if is_clustering else 1
    real = _from_degree(result.observed, least_degree)
    drawn = _from_degree(result.ensemble, least_degree)
    title = "Mean share of closed four-cycles" if is_clustering and "side" in result.nodes else BY_DEGREE[measure]

    mean = drawn[measure]
    ax.plot(real["degree"], real[measure], label="network", **DOTS)
    ax.plot(drawn["degree"], mean, color=MODEL, linewidth=1, label="ensemble, with 2σ band")
    ax.set(xlabel="Degree", title=title)
    if len(real["degree"]) > 1:
        suits_log_scale = np.all(real[measure] > 0) and not is_clustering
        ax.set(xscale="log", yscale="log" if suits_log_scale else "linear")
        bottom, _ = ax.get_ylim()
        ax.set_ylim(max(bottom, real[measure].min() / 3), None)  # the ensemble's tail may reach far lower
    band = 2 * drawn[f"{measure}_std"]
    ax.fill_between(drawn["degree"], np.maximum(mean - band, 0), mean + band, color=MODEL, alpha=0.2, linewidth=0)


def _from_degree(table: Table, least_degree: int) -> Table:
    rows = table["degree"] >= least_degree
    return {title: column[rows] for title, column in table.items()}


def _by_node(ax: Any, result: Validation, measure: str) -> None:
    """Each node's measure in the ensemble, with a bar of two standard deviations, against that in the network."""
    values = compared(result.nodes, measure)
    shown = _nodes_to_show(values.real)
    real, mean, deviation = (column[shown] for column in values)
    low = np.maximum(mean - 2 * deviation, 0)
    high = mean + 2 * deviation
    ax.vlines(real, low, high, color=DATA, alpha=0.15, linewidth=0.6, rasterized=True)
    ax.plot(real, mean, rasterized=True, **DOTS | {"markersize": 1.5})

    top = max(real.max(), high.max(), 1) * 1.2
    ax.plot([0, top], [0, top], color=MODEL, linewidth=1)
    ax.set_xscale("symlog", linthresh=1, linscale=0.6)
    ax.set_yscale("symlog", linthresh=1, linscale=0.6)
    ax.set(xlim=(0, top), ylim=(0, top), xlabel="In the network", ylabel="In the ensemble", title=BY_NODE[measure])
    ax.text(0.05, 0.9, f"ζ = {result.zeta[measure]:.1%}", transform=ax.transAxes)


def _nodes_to_show(values: Floats) -> Ints:
    """The nodes by falling value. Of too many, all the highest are kept, and ever fewer of the lower ones."""
    order = np.argsort(-values, kind="stable")
    if len(order) <= MOST_NODES:
        return order
    ranks = np.geomspace(1, len(order), MOST_NODES).astype(int)
    return order[np.unique(ranks) - 1]
