"""The parts of the report below the map, as HTML: the parameters, the scores and the validation."""

import base64
import io
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from mercator.analysis.quality import score as scoring
from mercator.analysis.quality.validation import Validation
from mercator.common.journal import warn
from mercator.embedding import Embedding, facts
from mercator.errors import MissingExtraError, import_extra
from mercator.network import Network
from mercator.plot import _checks
from mercator.plot._canvas import new_figure

PLOT_DPI = 120  # the plots are part of the file, so they are kept small
# Fixed margins, as shares of the figure. Fitting them to the text takes longer than all the drawing.
MARGINS = {"left": 0.05, "right": 0.985, "bottom": 0.08, "top": 0.95, "wspace": 0.3, "hspace": 0.36}
PLAIN_RANGE = (1e-3, 1e4)  # a tick outside it is written as a power of ten
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def sections(embedding: Embedding, network: Network, scores: scoring.Scores, validation: Validation | None) -> str:
    """All of them, after the map's warnings."""
    warnings = "".join(f'<p class="warning">{escape(text)}</p>' for text in embedding.warnings)
    parameters = facts(embedding) | {"links": f"{network.n_links:,}"}
    score_table = _table((name, scoring.shown(scores, name), scoring.MEANINGS[name]) for name in scores)
    sampling = f'<p class="note">{escape(scoring.sampling_note(scores))}</p>'
    side_by_side = _section("Parameters", _table(parameters.items())) + _section("Scores", score_table + sampling)
    return f'{warnings}<div class="columns">{side_by_side}</div>{_section("Validation", _validation(validation))}'


def _section(heading: str, content: str) -> str:
    return f"<section><h2>{heading}</h2>{content}</section>\n"


def _table(rows: Iterable[Iterable[str]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _validation(result: Validation | None) -> str:
    if result is None:
        return "<p>The embedding has no β and μ, so no networks can be drawn from it.</p>"
    rows = ((name, f"{value:.3f}", f"{word}: {meaning}") for name, (value, word, meaning) in result.verdicts.items())
    text = f"<p>The network beside {result.samples} networks drawn from the map.</p>{_table(rows)}"
    try:
        picture = base64.b64encode(_plots(result)).decode()
    except MissingExtraError as error:
        warn(f"the report has no validation plots: {error}")
        return f"{text}<p>There are no plots: {escape(str(error))}.</p>"
    return f'{text}<img alt="The eight validation plots" src="data:image/png;base64,{picture}">'


def _plots(result: Validation) -> bytes:
    """The validation as a PNG file, drawn in one pass."""
    figure = new_figure(*_checks.PANEL_SIZE, layout="none")
    _checks.validation(result, axes=figure.subplots(2, 4, gridspec_kw=MARGINS))
    for ax in figure.axes:
        _simplify_ticks(ax)
        _scale_bars_at_once(ax)
        ax.set_title(ax.get_title(), y=1)  # a title with no fixed place has every tick measured
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=PLOT_DPI, facecolor="white")
    return content.getvalue()


def _simplify_ticks(ax: Any) -> None:
    """Spare matplotlib hundreds of minor ticks, and the typesetting of a formula for each power of ten."""
    ticker = import_extra("matplotlib.ticker", "plot")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_minor_locator(ticker.NullLocator())
        if isinstance(axis.get_major_formatter(), ticker.LogFormatter):
            axis.set_major_formatter(ticker.FuncFormatter(_power_of_ten))


def _scale_bars_at_once(ax: Any) -> None:
    """Put the error bars on the axes' scales in one step. matplotlib would take a step for each of thousands."""
    line_collection = import_extra("matplotlib.collections", "plot").LineCollection
    for bars in ax.collections:
        if isinstance(bars, line_collection):
            ends = np.array([path.vertices for path in bars.get_paths()])
            bars.set_segments(ax.transScale.transform(ends.reshape(-1, 2)).reshape(ends.shape))
            bars.set_transform(ax.transLimits + ax.transAxes)


def _power_of_ten(value: float, position: int) -> str:
    least, most = PLAIN_RANGE
    if value == 0 or least <= abs(value) < most:
        return f"{value:g}"
    exponent = int(f"{value:.0e}".partition("e")[2])
    return "10" + str(exponent).translate(SUPERSCRIPTS)
