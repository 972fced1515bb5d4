"""Lines of delimited text, split into cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ..reading.limits import check_count
from ..reading.units import Notes
from .clean_text import parse_clean, split_clean
from .numbers import Numbers
from .row_labels import Index
from .table import Columns, Row

# A spreadsheet's #N/A or ##### is a broken value, and "#3" beside numbers is an index.
_COMMENT = re.compile(r"#(\s|$|[A-Za-z][a-z]+\b(?![!?/]))|%|//")
_MAX_COLUMNS = 2**14
_MAX_BLOCK_CELLS = 2**24


def is_comment(cells: list[str]) -> bool:
    return _COMMENT.match(cells[0]) is not None


def split_rows(text: str, delimiter: str, skipped: int) -> Iterator[Row]:
    """The rows that are not empty, each with the number of its last line."""
    # A quote that a comment leaves open would swallow the rows after it.
    lines = (
        line.replace('"', "'") if line[0] in "#%" and line.count('"') % 2 else line
        for line in io.StringIO(text.replace("\t", " ") if delimiter == " " else text)
    )
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            check_count(len(row), _MAX_COLUMNS, "columns")
            cells = list(map(str.strip, row))
            if any(cells):
                yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise ValueError(
            f"row {skipped + reader.line_num} is not CSV ({error}); look for a quote left open"
        ) from None


@dataclass(frozen=True)
class TextBlock:
    text: str
    delimiter: str
    # The header's cells, or 0 without one.
    width: int
    skipped: int
    share: float
    notes: Notes

    def rows(self) -> list[Row]:
        rows: list[Row] = []
        has_quotes = '"' in self.text
        for line, cells in split_rows(self.text, self.delimiter, self.skipped):
            if is_comment(cells):
                self.notes.add(f"the comment in row {line}", " ".join(cells))
                continue
            if has_quotes and self.width:
                self._check_quotes(line, cells)
            if self.width and len(cells) != self.width:
                if any(cells[self.width :]):
                    raise ValueError(
                        f"row {line} has {len(cells)} cells, and the header {self.width}; head "
                        "every column, and with decimal commas separate the cells by semicolons"
                    )
                if len(rows) * self.width > _MAX_BLOCK_CELLS:
                    raise ValueError(f"row {line} is far shorter than the header; fill it in")
                cells = (cells + [""] * self.width)[: self.width]
            rows.append((line, cells))
        return rows

    def columns(self) -> Columns:
        if cells := split_clean(self.text, self.delimiter, self.width):
            return list(range(self.skipped + 1, self.skipped + 1 + len(cells[0]))), cells
        rows = self.rows()
        return [line for line, _ in rows], [[r[i] for _, r in rows] for i in range(self.width)]

    def empty_rows(self) -> list[int]:
        mark = '""' if self.delimiter == " " else f'""|{re.escape(self.delimiter)}'
        found, line, start = [], self.skipped + 1, 0
        for match in re.finditer(rf"^ *(?:(?:{mark}) *)+$", self.text, re.MULTILINE):
            line, start = line + self.text.count("\n", start, match.start()), match.start()
            found.append(line)
        return found

    def _check_quotes(self, line: int, cells: list[str]) -> None:
        for cell in cells:
            if cell.partition("\n")[2].count(self.delimiter) >= self.width - 1 > 0 and re.search(
                rf"\n[^\n{re.escape(self.delimiter)}]*\d", cell
            ):
                first = line - cell.count("\n")
                raise ValueError(f"row {first} opens a quote that takes in other rows; close it")

    def quick_values(
        self, columns: list[int], numbers: Numbers, indices: list[Index]
    ) -> tuple[NDArray[Any], NDArray[Any]] | None:
        found = parse_clean(self.text, self.delimiter, self.width, columns, numbers, indices)
        return None if found is None else (self.skipped + 1 + found[0], found[1])
