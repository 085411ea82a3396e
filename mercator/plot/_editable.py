"""A figure and a label whose text stays text in PDF and SVG. Importing this module imports matplotlib."""

from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.patheffects import Stroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

TRUETYPE = 42  # matplotlib's default, Type 3, is refused by many journals
FOR_PRINT = {"pdf.fonttype": TRUETYPE, "ps.fonttype": TRUETYPE, "svg.fonttype": "none", "savefig.dpi": 300}
NEARLY_ALL = 0.999  # of the figure's height
HALO_WIDTH = 0.28  # as a share of the font's size


class PrintFigure(Figure):
    """A figure that is saved as journals ask, wherever the user's own settings are matplotlib's defaults."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        current: Any = matplotlib.rcParams
        defaults: Any = matplotlib.rcParamsDefault
        settings: Any = {name: value for name, value in FOR_PRINT.items() if current[name] == defaults[name]}
        if current["savefig.bbox"] is None and self._has_titles_outside():
            options.setdefault("bbox_inches", Bbox.union([self.bbox_inches, self.get_tightbbox()]))
        with matplotlib.rc_context(settings):
            super().savefig(*arguments, **options)

    def _has_titles_outside(self) -> bool:
        """Whether axes that reach the top of the figure, as those of a map do, have been given a title."""
        at_the_top = [ax for ax in self.axes if ax.get_position().y1 > NEARLY_ALL]
        return any(ax.get_title(side) for ax in at_the_top for side in ("left", "center", "right"))


class HaloedText(Annotation):
    """Text on a white halo. The two are drawn apart, since a path effect turns letters into outlines."""

    def draw(self, renderer: Any) -> None:
        effects = self.get_path_effects()
        halo = Stroke(linewidth=HALO_WIDTH * float(self.get_fontsize()), foreground="white", alpha=0.9)
        self.set_path_effects([halo])
        try:
            super().draw(renderer)
        finally:
            self.set_path_effects(effects)
        super().draw(renderer)
