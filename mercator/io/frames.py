"""Any library's data frame, as plain columns. narwhals knows all but pandas, whose index and titles need more care."""

import io
from typing import Any, NamedTuple

import numpy as np

from mercator.common.types import is_instance
from mercator.errors import MissingExtraError, import_extra
from mercator.io.containers import Content

PANDAS_INDEX = "__index_level_0__"  # the title under which pandas saves an index that has no name
FILE_FORMATS = {b"PAR1": ("Parquet", "pyarrow.parquet"), b"ARROW1": ("Feather", "pyarrow.feather")}  # by signature


class Frame(NamedTuple):
    """A table in memory."""

    titles: list[Any]
    columns: list[np.ndarray]
    row_labels: list[Any] | None = None
    """The labels of the rows, unless these only count them."""
    is_crossed: bool = False
    """Whether both edges have a name of their own, as those of a cross table do."""


def as_frame(source: Any) -> Frame | None:
    """The source's columns, if it is a data frame."""
    if is_instance(source, "pandas", "DataFrame"):
        columns = [column.to_numpy(object if column.dtype.kind in "Mm" else None) for _, column in source.items()]
        is_counted = source.index.dtype.kind in "iu" and np.array_equal(source.index, np.arange(len(source)))
        is_crossed = source.index.name is not None and source.columns.name is not None
        return Frame(list(source.columns), columns, None if is_counted else list(source.index), is_crossed)
    if isinstance(source, list | tuple | dict | np.ndarray):
        return None
    import narwhals.stable.v1 as narwhals

    frame = narwhals.from_native(source, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        return None
    return Frame(frame.columns, [frame[title].to_numpy() for title in frame.columns])


def frame_in_file(content: Content) -> Frame | None:
    """The columns of a Parquet or Feather file; None for any other."""
    for signature, (name, module) in FILE_FORMATS.items():
        if content.data.startswith(signature) and content.data.endswith(signature):
            try:
                reader = import_extra(module, "parquet")
            except MissingExtraError as error:
                raise MissingExtraError(f"{content.name} is a {name} file, and {error}") from None
            with content.decoding(name):
                frame = as_frame(reader.read_table(io.BytesIO(content.data)))
            if frame and frame.titles[-1:] == [PANDAS_INDEX]:
                return Frame(frame.titles[:-1], frame.columns[:-1], frame.columns[-1].tolist())
            return frame
    return None
