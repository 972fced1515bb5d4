"""A table, whether it came as text, a sheet or a DataFrame."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

from numpy.typing import NDArray

from ..._progress import Progress
from ..reading.units import Notes
from .numbers import Numbers

if TYPE_CHECKING:
    from .row_labels import Index

# A row's number, and its cells.
Row = tuple[int, list[str]]
# The rows' numbers, and the cells of each column.
Columns = tuple[list[int], list[list[str]]]
Layout = Literal["links", "log", "matrix"]

SUMMARY = re.compile(
    r"(grand|sub)?(total|sum|mean|average|avg|median|min|max|std|std?\.?dev|variance|count)s?[:.]?"
    r"([(\[].*)?"
)
_INDEX = re.compile(
    r"(#|unnamed:\d+|index|level_0|id|no\.?|n|row|draw|sample|t|time(stamp)?|date)?"
)


class Block(Protocol):
    """Some rows of a table."""

    @property
    def share(self) -> float:
        """How much of the table ends with this block."""

    def rows(self) -> list[Row]:
        """Those that are not empty or comments, as wide as the header if there is one."""

    def columns(self) -> Columns:
        """The same cells, for a table with a header."""

    def empty_rows(self) -> list[int]:
        """The numbers of the rows that `rows` leaves out though they have cells."""

    def quick_values(
        self, columns: list[int], numbers: Numbers, indices: "list[Index]"
    ) -> tuple[NDArray[Any], NDArray[Any]] | None:
        """The rows' numbers and the values in the `columns`, if nothing in the block needs care."""


@dataclass(frozen=True)
class Table:
    """A matrix has no `header`: its blocks hold every row. `labels` are headings with units."""

    layout: Layout
    header: list[str]
    labels: list[str]
    # The rows above the blocks, and at most how many are in them.
    skipped: int
    most_rows: int
    source: Callable[[], Iterable[Block]]
    first_rows: Callable[[], list[Row]]
    numbers: Numbers
    notes: Notes

    def blocks(self, progress: Progress) -> Iterator[Block]:
        for block in self.source():
            yield block
            progress(block.share)

    def note_other_columns(self, taken: Iterable[int]) -> None:
        for index in sorted(set(range(len(self.labels))).difference(taken)):
            self.notes.add(f"its column {self.labels[index][:40]!r}", self.labels[index])


def squeezed(cell: str) -> str:
    return "".join(cell.lower().split())


def is_index(heading: str) -> bool:
    return _INDEX.fullmatch(squeezed(heading)) is not None


def place(row: int, heading: str) -> str:
    return f"row {row}, column {heading}"
