"""Delimited text: finding its delimiter, and looking at its first rows."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from mercator.errors import InputError
from mercator.io.source import MAX_LINE, Source
from mercator.kernels import rows as row_kernels

BLANKS = " "  # any run of spaces and tabs
DELIMITERS = ("\t", ";", ",", "|")  # on a tie, the earlier wins
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": BLANKS, "comma": ",", "semicolon": ";"}
SAMPLE_ROWS, SAMPLE_BYTES = 1000, 1 << 18
EXCEL_HINT = re.compile(rb'"?sep=([^\w\n"#%\x80-\xff])"?[^\w\n]*\n')


class Row(NamedTuple):
    """The fields of one row, and the byte at which it starts."""

    offset: int
    fields: list[str]


def scanner(source: Source, delimiter: str, start: int = 0) -> row_kernels.Table:
    """The kernel that reads rows from byte `start` on."""
    hint = EXCEL_HINT.match(source.text)
    start = max(start, hint.end() if hint else 0)
    return row_kernels.Table(source.text, delimiter.strip(BLANKS).encode(), start, MAX_LINE)


def rows(source: Source, delimiter: str) -> Iterator[Row]:
    """Every row that is neither empty nor a comment."""
    return itertools.starmap(Row, iter(scanner(source, delimiter).read_row, None))


def first_rows(source: Source, delimiter: str) -> list[Row]:
    """Enough rows to judge the layout by."""
    sample: list[Row] = []
    for row in itertools.islice(rows(source, delimiter), SAMPLE_ROWS):
        if len(sample) > 3 and row.offset > sample[0].offset + SAMPLE_BYTES:
            break
        if any(row.fields):
            sample.append(row)
    return sample


def find_delimiter(source: Source, given: str | None = None) -> str:
    """The delimiter that was given, that the file declares, or that best splits its first rows."""
    if given is not None:
        delimiter = DELIMITER_NAMES.get(given, given) if isinstance(given, str) else ""
        if not re.fullmatch(r'[^\w"\n\r#%]', delimiter) or not delimiter.isascii():
            raise InputError(f"delimiter must be tab, space or one punctuation mark, not {given!r}")
        return delimiter
    if hint := EXCEL_HINT.match(source.text):
        return hint[1].decode()
    usable = {}
    for delimiter in DELIMITERS:
        sample = first_rows(source, delimiter) if delimiter.encode() in source.text[: 8 * MAX_LINE] else []
        split = [row.fields for row in sample if sum(map(bool, row.fields)) >= 2]
        if split and len(split) >= len(sample) / 2:
            usable[delimiter] = _reused_names(split), len(split)
    if not usable:
        return BLANKS
    best = max(usable, key=usable.__getitem__)
    words = [row.fields for row in first_rows(source, BLANKS)]
    widths = {next((i for i, word in enumerate(row) if word.startswith("{")), len(row)) for row in words[1:] or words}
    if best != "\t" and _first_words_are_names(words, best, usable[best][0]):
        return BLANKS
    if len(widths) == 1 and min(widths) >= 2:  # blanks split it evenly too
        only_later = best != "\t" and not any(best in word for row in words for word in row[:2])
        if _reused_names(words) > usable[best][0] or (only_later and not usable[best][0] and source.suffix != ".csv"):
            return BLANKS
    return best


def _first_words_are_names(words: list[list[str]], mark: str, reused_by_mark: int) -> bool:
    """Whether blanks part the two names, and the mark belongs to what follows them: a note, or a list."""
    ends = [row[:2] for row in words[1:] or words]
    if any(
        len(row) < 2 or mark in row[0] + row[1] or (len(row) > 2 and row[2].startswith(mark))
        for row in words[1:] or words
    ):
        return False
    reused, names = _reused_names(ends), {name for row in ends for name in row}
    return reused >= reused_by_mark and (reused > len(names) / 5 or "".join(names).isdecimal())


def is_number(field: str) -> bool:
    """Whether a cell holds a number, with a decimal point or comma."""
    return re.fullmatch(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?", field) is not None


def are_values(fields: list[str]) -> bool:
    """Whether these cells could be a matrix's: numbers, truth values or gaps."""
    return all(
        not field or is_number(field) or field.casefold() in (*row_kernels.MISSING, "true", "false", "inf")
        for field in fields[:200]
    )


def mostly_values(fields: list[str]) -> bool:
    """Whether at least half of them could."""
    return 2 * sum(are_values([field]) for field in fields) >= len(fields)


def as_number(value: object) -> float:
    """A number, or the text of one; NaN for anything else."""
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan


def commented_titles(source: Source, delimiter: str, first_row: Row) -> list[str]:
    """The fields of the comment just above the first row."""
    above = source.text[: first_row.offset].rstrip().rpartition(b"\n")[2].lstrip(b"#% ")
    found = first_rows(Source("", above + b"\n"), delimiter)
    return found[0].fields if found else []


def _reused_names(split: list[list[str]]) -> int:
    """How many names occur in both of the first two columns. A wrong delimiter leaves few."""
    return len({row[0] for row in split} & {row[1] for row in split if len(row) > 1})
