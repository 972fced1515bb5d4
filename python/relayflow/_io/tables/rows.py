"""Lines of delimited text, split into cells."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator

from ..assembly.limits import check_count

# A row's number, and its cells.
Row = tuple[int, list[str]]

# A spreadsheet's #N/A or ##### is a broken value, and "#3" beside numbers is an index.
_COMMENT = re.compile(r"#(\s|$|[A-Za-z][a-z]+\b(?![!?/]))|%|//")
_MAX_COLUMNS = 2**14


def is_comment(cells: list[str]) -> bool:
    return _COMMENT.match(cells[0]) is not None


def split_rows(text: str, delimiter: str, skipped: int) -> Iterator[Row]:
    """The rows that have cells, if only empty ones, each with the number of its last line."""
    # A quote that a comment leaves open would swallow the rows after it.
    lines = [
        line.replace('"', "'") if line[0] in "#%" and line.count('"') % 2 else line
        for line in io.StringIO(text.replace("\t", " ") if delimiter == " " else text)
    ]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            check_count(len(row), _MAX_COLUMNS, "columns")
            if lines[reader.line_num - 1].strip(" \n"):
                yield skipped + reader.line_num, list(map(str.strip, row))
    except csv.Error as error:
        raise ValueError(
            f"row {skipped + reader.line_num} is not CSV ({error}); look for a quote left open"
        ) from None


def trial_rows(lines: list[str], delimiter: str, skipped: int = 0) -> list[Row]:
    """The rows that are not empty, as far as a delimiter that may be the wrong one gives any."""
    rows: list[Row] = []
    with contextlib.suppress(ValueError):
        rows.extend(row for row in split_rows("".join(lines), delimiter, skipped) if any(row[1]))
    return rows


def check_quotes(line: int, cells: list[str], delimiter: str, width: int) -> None:
    for cell in cells:
        if cell.partition("\n")[2].count(delimiter) >= width - 1 > 0 and re.search(
            rf"\n[^\n{re.escape(delimiter)}]*\d", cell
        ):
            first = line - cell.count("\n")
            raise ValueError(f"row {first} opens a quote that takes in other rows; close it")


def place(row: int, heading: str) -> str:
    return f"row {row}, column {heading}"
