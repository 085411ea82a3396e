"""A study's figures."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.plot._canvas import LITERAL, literal_legend, new_figure, save_figure
from mercator.plot._colors import NEUTRAL, PALETTE
from mercator.study._plan import Figure, Plan
from mercator.study._rows import Row, grouped, has_value, values

MARKERS = "os^Dv<>PX*"  # they tell the contenders apart where colours cannot
MOST_COLUMNS = 4  # of axes, which still fit across a page
DPI = 110  # enough for the summary on a screen
ROW_FILL = 0.7  # the share of a network's row over which the contenders' dots are spread
TALLEST_AXES = 60  # in inches, so that thousands of networks still give a picture that opens
WIDE_RANGE = 20  # times that differ by more than this factor go on a logarithmic axis
STRIPE_COLOR = "#f1f3f6"


def draw_figures(plan: Plan, rows: list[Row], folder: Path) -> list[str]:
    """Write each figure that has something to show, and return the names of the files."""
    file_names = []
    for layout in plan.figures:
        usable = [row for row in rows if has_value(row, layout.x)]
        layout = layout._replace(y=[column for column in layout.y if values(usable, column)])
        if not layout.y:
            continue
        if layout.x == "network":
            figure = _dots_by_network(layout, usable)
        elif layout.together:
            figure = _curves_of_scores(layout, usable)
        else:
            figure = _curves_of_contenders(layout, usable)
        save_figure(figure, folder / layout.file_name, DPI)
        file_names.append(layout.file_name)
    return file_names


def _dots_by_network(layout: Figure, rows: list[Row]) -> Any:
    """Axes for each score, with a row for each network, and in it a dot for each contender."""
    networks = list(grouped(rows, "network"))
    contenders = grouped(rows, "contender")
    n_rows = math.ceil(len(layout.y) / MOST_COLUMNS)
    n_columns = min(len(layout.y), MOST_COLUMNS)

    # Sizes are in inches.
    network_height = 0.2 + 0.06 * len(contenders)
    axes_height = min(0.8 + len(networks) * network_height, TALLEST_AXES)
    legend_height = 0.3 * len(contenders)
    figure = new_figure(width=4.5 + 2.6 * n_columns, height=max(n_rows * axes_height, legend_height, 2.2))
    axes = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False).ravel()

    handles = {}
    for ax, score in zip(axes, layout.y, strict=False):
        for number, (contender, runs) in enumerate(contenders.items()):
            by_network = grouped(runs, "network")
            mean, deviation = _means_and_deviations([by_network.get(network, []) for network in networks], score)
            shift = ROW_FILL * ((number + 0.5) / len(contenders) - 0.5)
            places = np.arange(len(networks)) + shift
            bars = ax.errorbar(mean, places, xerr=deviation, linestyle="", linewidth=1, **_style(number))
            handles[contender] = bars.lines[0]
        for place in range(1, len(networks), 2):
            ax.axhspan(place - 0.5, place + 0.5, color=STRIPE_COLOR, zorder=0)
        logarithmic = layout.log or _is_widely_spread_time(rows, score)
        ax.set(title=score, xscale="log" if logarithmic else "linear")
        ax.set_ylim(len(networks) - 0.5, -0.5)
        ax.set_yticks(range(len(networks)), networks, **LITERAL)
    for ax in axes[len(layout.y) :]:
        ax.remove()
    _draw_legend(figure, handles)
    return figure


def _is_widely_spread_time(rows: list[Row], column: str) -> bool:
    if not column.startswith("seconds"):
        return False
    seconds = values(rows, column)
    return min(seconds) > 0 and max(seconds) > WIDE_RANGE * min(seconds)


def _curves_of_contenders(layout: Figure, rows: list[Row]) -> Any:
    """A row of axes for each score and a column for each panel, with a curve for each contender."""
    panels = grouped(rows, layout.panels) if layout.panels else {None: rows}
    contenders = list(grouped(rows, "contender"))
    figure, axes = _grid(len(layout.y), len(panels))
    handles = {}
    for score, axes_of_score in zip(layout.y, axes, strict=True):
        for (panel, runs), ax in zip(panels.items(), axes_of_score, strict=True):
            by_contender = grouped(runs, "contender")
            for number, contender in enumerate(contenders):
                of_contender = by_contender.get(contender, [])
                if values(of_contender, score):
                    handles[contender] = _draw_curve(ax, of_contender, layout.x, score, number)
            if layout.x == f"true_{score}":
                middle = np.mean(ax.get_xlim())
                ax.axline((middle, middle), slope=1, color=NEUTRAL, linewidth=1, zorder=0)
            if layout.panels and score == layout.y[0]:
                ax.set_title(panel if layout.panels == "contender" else f"{layout.panels} = {panel}", **LITERAL)
            _label_axes(ax, layout, score, len(panels))
    _draw_legend(figure, handles)
    return figure


def _curves_of_scores(layout: Figure, rows: list[Row]) -> Any:
    """Axes for each contender, with a curve for each score."""
    contenders = grouped(rows, "contender")
    figure, (axes,) = _grid(1, len(contenders))
    quantity = layout.y[0].partition("_")[0]  # "seconds", for the times of several stages
    handles = {}
    for (contender, runs), ax in zip(contenders.items(), axes, strict=True):
        for number, score in enumerate(layout.y):
            if values(runs, score):
                handles[score] = _draw_curve(ax, runs, layout.x, score, number)
        ax.set_title(contender, **LITERAL)
        _label_axes(ax, layout, quantity, len(contenders))
    _draw_legend(figure, handles)
    return figure


def _grid(n_scores: int, n_panels: int) -> tuple[Any, Any]:
    """A figure, and its axes by score and by panel. With a single panel, the scores lie side by side."""
    n_rows, n_columns = (n_scores, n_panels) if n_panels > 1 else (1, n_scores)
    figure = new_figure(width=2.2 + 3.3 * n_columns, height=0.4 + 2.7 * n_rows)
    axes = figure.subplots(n_rows, n_columns, sharex=True, sharey="row" if n_panels > 1 else False, squeeze=False)
    return figure, axes.reshape(n_scores, n_panels)


def _draw_curve(ax: Any, runs: list[Row], x_column: str, y_column: str, style_number: int) -> Any:
    """A line through one point for each network, with error bars. Returns the line."""
    by_network = list(grouped(runs, "network").values())
    x, _ = _means_and_deviations(by_network, x_column)
    y, deviation = _means_and_deviations(by_network, y_column)
    order = np.argsort(x)
    return ax.errorbar(x[order], y[order], deviation[order], linewidth=1, **_style(style_number)).lines[0]


def _label_axes(ax: Any, layout: Figure, y_label: str, n_panels: int) -> None:
    ax.set(xlabel=layout.x, ylabel=y_label)
    if layout.log:
        ax.set(xscale="log", yscale="log")
    if n_panels > 1:
        ax.label_outer()


def _draw_legend(figure: Any, handles: dict[str, Any]) -> None:
    literal_legend(figure, list(handles.values()), list(handles), loc="outside right upper")


def _style(number: int) -> dict[str, Any]:
    return {"color": PALETTE[number % len(PALETTE)], "marker": MARKERS[number % len(MARKERS)], "markersize": 4}


def _means_and_deviations(groups: list[list[Row]], column: str) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of a column in each group of runs; NaN for a group with no value."""
    means = np.full(len(groups), math.nan)
    deviations = np.full(len(groups), math.nan)
    for i, group in enumerate(groups):
        if numbers := values(group, column):
            means[i] = np.mean(numbers)
            deviations[i] = np.std(numbers, ddof=1) if len(numbers) > 1 else 0
    return means, deviations
