"""Making and saving figures, and keeping users' text literal in them."""

import io
from pathlib import Path
from typing import Any

from mercator.common.types import StrPath
from mercator.errors import InputError, import_extra
from mercator.io.atomic import replacing
from mercator.io.maps.inf_coord import WRITER

LITERAL = {"parse_math": False, "usetex": False}  # the style of a text that must show as typed
DPI = 150  # sharp on a screen, at a size that can be sent by mail
WRITER_FIELDS = {  # for each format, the field of its metadata that names the program, by which we know our own files
    "png": "Software",
    "pdf": "Creator",
    "svg": "Creator",
    "svgz": "Creator",
    "eps": "Creator",
    "ps": "Creator",
}


def new_figure(width: float, height: float, *, managed: bool = False, layout: Any = "constrained") -> Any:
    """A figure. A managed one belongs to pyplot, and so shows in a notebook or a window."""
    import_extra("matplotlib.figure", "plot")  # says how to install it, if it is missing
    from mercator.plot._editable import PrintFigure

    if managed:
        pyplot = import_extra("matplotlib.pyplot", "plot")
        return pyplot.figure(figsize=(width, height), layout=layout, FigureClass=PrintFigure)
    figure = PrintFigure(figsize=(width, height), layout=layout)
    import_extra("matplotlib.backends.backend_agg", "plot").FigureCanvasAgg(figure)
    return figure


def literal_legend(owner: Any, handles: list[Any], labels: list[str], title: str = "", **options: Any) -> Any:
    """A legend that shows labels as typed, those with dollar signs or a leading underscore too."""
    placeholders = ["-" for _ in handles]  # matplotlib would drop a label that starts with an underscore
    legend = owner.legend(handles, placeholders, frameon=False, alignment="left", **options)
    legend.set_title(title)
    for text, label in zip([legend.get_title(), *legend.get_texts()], [title, *labels], strict=True):
        text.set(text=label, **LITERAL)
    return legend


def picture_format(figure: Any, path: StrPath) -> str:
    """The format that the end of `path` names."""
    format = Path(path).suffix[1:].lower()
    formats = figure.canvas.get_supported_filetypes().keys() - {"pgf"}  # pgf would run TeX on the nodes' names
    if format not in formats:
        raise InputError(f"{path}: the name of a picture must end in a format such as .png, .pdf or .svg")
    return format


def rendered(figure: Any, format: str = "png", dpi: int = DPI, *, crop: bool = True) -> bytes:
    """The figure as a file's content. Unless it is cropped to what it shows, it keeps its size in inches."""
    options = {"metadata": {WRITER_FIELDS[format]: WRITER}} if format in WRITER_FIELDS else {}
    content = io.BytesIO()
    figure.savefig(content, format=format, dpi=dpi, bbox_inches="tight" if crop else None, facecolor="white", **options)
    return content.getvalue()


def save_figure(figure: Any, path: StrPath, dpi: int = DPI, *, crop: bool = True) -> None:
    """Write the figure atomically."""
    content = rendered(figure, picture_format(figure, path), dpi, crop=crop)
    with replacing(path, binary=True) as file:
        file.write(content)
