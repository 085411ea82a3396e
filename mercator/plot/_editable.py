"""A figure and a label whose text stays text in PDF and SVG. Importing this module imports matplotlib."""

from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.patheffects import Stroke
from matplotlib.text import Annotation

TRUETYPE = 42  # matplotlib's default, Type 3, is refused by many journals
FOR_PRINT = {"pdf.fonttype": TRUETYPE, "ps.fonttype": TRUETYPE, "svg.fonttype": "none", "savefig.dpi": 300}
HALO_WIDTH = 0.28  # as a share of the font's size


class PrintFigure(Figure):
    """A figure that is saved as journals ask, wherever the user's own settings are matplotlib's defaults."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        current: Any = matplotlib.rcParams
        defaults: Any = matplotlib.rcParamsDefault
        settings: Any = {name: value for name, value in FOR_PRINT.items() if current[name] == defaults[name]}
        with matplotlib.rc_context(settings):
            super().savefig(*arguments, **options)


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
