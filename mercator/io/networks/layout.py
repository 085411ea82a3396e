"""Where the links are in a table. The sniffers decide that, and the parsers follow it to the letter."""

from dataclasses import dataclass
from typing import Literal

from mercator.io.table import BLANKS, COMMENT_MARKS

Triangle = Literal["lower", "upper"]

DICTS = -1  # in the place of a column: the weights are in networkx's dicts


@dataclass(frozen=True, kw_only=True)
class Roles:
    """What the columns of a table of links hold. They count from 0."""

    ends: tuple[int, int]
    weights: int | None = None
    layers: tuple[int, ...] = ()
    """One column, or one for each end."""
    two_sided: bool = False
    """Whether the two ends name different things, even where they use the same names."""
    titles: tuple[str, ...] = ()

    def named(self, column: int) -> str:
        """A column's number as users count, with its title if it has one."""
        title = self.titles[column] if column < len(self.titles) else ""
        return f"{column + 1} ({title:.40})" if title else str(column + 1)


@dataclass(frozen=True, kw_only=True)
class EdgeLayout:
    """A text with one link in each row, from the byte `start` on."""

    roles: Roles
    delimiter: str = BLANKS
    start: int = 0
    has_header: bool | None = None
    comments: str = COMMENT_MARKS
    decimal: str | None = None
    expects_commas: bool = True
    """Whether the meaning of a comma in a weight has been settled."""


@dataclass(frozen=True, kw_only=True)
class MatrixLayout:
    """A text with one row of a matrix in each row, from the byte `start` on."""

    delimiter: str
    start: int
    shape: tuple[int, int]
    top: list[str] | None
    """The labels of the columns."""
    has_left: bool
    """Whether each row starts with its label."""
    triangle: Triangle | None = None
    has_diagonal: bool = True
    decimal: str | None = None
