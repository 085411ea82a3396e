"""A study's figures."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from mercator.plot._canvas import LITERAL, literal_legend, new_figure, save_figure
from mercator.plot._colors import NEUTRAL, PALETTE
from mercator.study._plan import Figure, Plan
from mercator.study._rows import Row, grouped, values

MARKERS, MOST_COLUMNS, DPI = "os^Dv<>PX*", 4, 110


def draw_figures(plan: Plan, rows: list[Row], folder: Path) -> list[str]:
    """Write each figure that has something to show, and return the names of the files."""
    good, names = [row for row in rows if row["status"] == "ok"], []
    for wanted in plan.figures:
        usable = [row for row in good if row[wanted.x] is not None]
        wanted = wanted._replace(y=[y for y in wanted.y if values(usable, y)])
        if wanted.y:
            draw = _by_network if wanted.x == "network" else _curves
            save_figure(draw(wanted, usable), folder / f"{wanted.name}.png", DPI)
            names.append(f"{wanted.name}.png")
    return names


def _style(number: int) -> dict[str, Any]:
    return {"color": PALETTE[number % len(PALETTE)], "marker": MARKERS[number % len(MARKERS)], "markersize": 4}


def _estimates(groups: list[list[Row]], column: str) -> np.ndarray:
    """Each group's mean and standard deviation, as two rows."""
    samples = [values(group, column) or [math.nan] for group in groups]
    return np.array([(np.mean(one), np.std(one, ddof=min(len(one) - 1, 1))) for one in samples]).T


def _by_network(wanted: Figure, rows: list[Row]) -> Any:
    """Axes for each score, with a row of dots for each network."""
    networks, contenders = list(grouped(rows, "network")), grouped(rows, "contender")
    shape = math.ceil(len(wanted.y) / MOST_COLUMNS), min(len(wanted.y), MOST_COLUMNS)
    height = min(0.8 + len(networks) * (0.2 + 0.06 * len(contenders)), 60)
    figure, handles = new_figure(4.5 + 2.6 * shape[1], max(shape[0] * height, 0.3 * len(contenders), 2.2)), {}
    axes = figure.subplots(*shape, sharey=True, squeeze=False).ravel()
    for ax, score in zip(axes, wanted.y, strict=False):
        for number, (name, runs) in enumerate(contenders.items()):
            by_network = grouped(runs, "network")
            mean, deviation = _estimates([by_network.get(network, []) for network in networks], score)
            places = np.arange(len(networks)) + 0.7 * ((number + 0.5) / len(contenders) - 0.5)
            handles[name] = ax.errorbar(mean, places, xerr=deviation, linestyle="", linewidth=1, **_style(number))[0]
        for place in range(1, len(networks), 2):
            ax.axhspan(place - 0.5, place + 0.5, color="#f1f3f6", zorder=0)
        spread = max(values(rows, score)) > 20 * min(values(rows, score)) > 0
        ax.set(title=score, xscale="log" if wanted.log or (spread and score.startswith("seconds")) else "linear")
        ax.set_ylim(len(networks) - 0.5, -0.5)
        ax.set_yticks(range(len(networks)), networks, **LITERAL)
    for ax in axes[len(wanted.y) :]:
        ax.remove()
    literal_legend(figure, list(handles.values()), list(handles), loc="outside right upper")
    return figure


def _curves(wanted: Figure, rows: list[Row]) -> Any:
    """A row of axes for each of y and a line for each contender; or, `together`, one row and a line for each y."""
    split_by = "contender" if wanted.together else wanted.panels
    panels = grouped(rows, split_by) if split_by else {None: rows}
    lines, layers = (wanted.y, [""]) if wanted.together else (list(grouped(rows, "contender")), wanted.y)
    shape = (1, len(layers)) if len(panels) == 1 else (len(layers), len(panels))
    figure, handles = new_figure(2.2 + 3.3 * shape[1], 0.4 + 2.7 * shape[0]), {}
    axes = figure.subplots(*shape, sharex=True, sharey=len(panels) > 1 and "row", squeeze=False)
    for layer, row_of_axes in zip(layers, axes.reshape(len(layers), -1), strict=True):
        for (title, runs), ax in zip(panels.items(), row_of_axes, strict=True):
            for number, line in enumerate(lines):
                mine = runs if wanted.together else [row for row in runs if row["contender"] == line]
                if values(mine, layer or line):
                    groups = list(grouped(mine, "network").values())
                    x, (y, deviation) = _estimates(groups, wanted.x)[0], _estimates(groups, layer or line)
                    order = np.argsort(x)
                    handles[line] = ax.errorbar(x[order], y[order], deviation[order], linewidth=1, **_style(number))[0]
            if wanted.x == f"true_{layer}":
                ax.axline((np.mean(ax.get_xlim()),) * 2, slope=1, color=NEUTRAL, linewidth=1, zorder=0)
            ax.set(xlabel=wanted.x, ylabel=layer or wanted.y[0].partition("_")[0])
            ax.set(**dict.fromkeys(("xscale", "yscale"), "log") if wanted.log else {})
            if split_by and layer == layers[0]:
                ax.set_title(str(title) if split_by == "contender" else f"{split_by} = {title}", **LITERAL)
            if len(panels) > 1:
                ax.label_outer()
    literal_legend(figure, list(handles.values()), list(handles), loc="outside right upper")
    return figure
