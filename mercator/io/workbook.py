"""A sheet of an .xlsx workbook, as a table of text."""

import csv
import io
import warnings
from typing import Any

from mercator.errors import import_extra
from mercator.io.containers import Content


def sheet_text(content: Content) -> bytes | None:
    """The chosen sheet, with tabs between its cells; None if the content is no workbook."""
    if "xl/workbook.xml" not in content.zipped_names():
        return None
    openpyxl = import_extra("openpyxl", "excel")
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    with content.decoding("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles
        workbook = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
        for row in _chosen_sheet(content, workbook).values:
            cells = [_cell_text(cell) for cell in row]
            writer.writerow(cells if any(cells) else [])
            content.check_size(text.tell())
    return b"sep=\t\n" + text.getvalue().encode(errors="replace")


def _chosen_sheet(content: Content, workbook: Any) -> Any:
    """The sheet that the user named, or else the only one that is not empty."""
    sheets = {sheet.title: sheet for sheet in workbook}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs declare a wrong size
    filled = [title for title, sheet in sheets.items() if any(any(row) for row in sheet.values)]
    return sheets[content.pick("sheets", list(sheets), filled)]


def _cell_text(cell: Any) -> str:
    """A whole number has no decimal point, since it may be a name. Blanks around a text do not show in a sheet."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()
