"""A sheet of an .xlsx workbook, as a table of text."""

import csv
import io
import warnings

from mercator.errors import import_extra
from mercator.io.containers import Content


def sheet_text(content: Content) -> bytes | None:
    """The chosen sheet, with tabs between its cells; None if the content is no workbook."""
    if "xl/workbook.xml" not in content.zipped_names():
        return None
    openpyxl, text = import_extra("openpyxl", "excel"), io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    with content.decoding("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles
        sheets = {
            sheet.title: sheet
            for sheet in openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
        }
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some programs declare a wrong size
        filled = [title for title, sheet in sheets.items() if any(map(any, sheet.values))]
        for row in sheets[content.pick("sheets", list(sheets), filled)].values:
            cells = [
                "" if cell is None else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
                for cell in row
            ]
            writer.writerow(cells if any(cells) else [])
            content.check_size(text.tell())
    return b"sep=\t\n" + text.getvalue().encode(errors="replace")
