"""Lines of delimited text, split into cells: by NumPy where nothing needs care, or else by csv."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..assembly.readings import Array
from ..assembly.refusals import check_count
from .numbers import Numbers

# A row's number, and its cells.
Row = tuple[int, list[str]]

# A spreadsheet's #N/A or ##### is a broken value, and "#3" beside numbers is an index.
_COMMENT = re.compile(r"#(\s|$|[A-Za-z][a-z]+\b(?![!?/]))|%|//")
_MAX_COLUMNS = 2**14
# It stands for a point that is no decimal mark, so that a number with one does not parse.
_HIDDEN_POINT = "\x01"
# It stands for an empty cell.
_GAP = "+nAn"
_IMAGINARY_UNIT = re.compile(r"i(?<=[\d.]i)")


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


class Block(NamedTuple):
    """The `cells` by column. Those that were asked for as numbers may be in `values` instead."""

    lines: Array
    cells: dict[int, list[str]]
    values: Array | None = None
    # Those of the `lines` that have only empty cells.
    empty: Sequence[int] = ()

    def filled(self) -> "Block":
        return self.only(~np.isin(self.lines, self.empty)) if self.empty else self

    def only(self, keeps: Array) -> "Block":
        if keeps.all():
            return self
        flags, values = keeps.tolist(), self.values
        cells = {index: list(itertools.compress(own, flags)) for index, own in self.cells.items()}
        return Block(self.lines[keeps], cells, None if values is None else values[keeps])


def quick_block(
    text: str, delimiter: str, width: int, skipped: int, numeric: list[int], numbers: Numbers
) -> Block | None:
    """What `split_rows` and `Numbers.parse` would give, or else None."""
    has_comment = any(sign in text and re.search(f'(?m)^[ \t"]*{sign}', text) for sign in "#%/")
    if has_comment or "\0" in text or text.isspace() or (numeric and not numbers.is_settled):
        return None
    # NumPy would keep a quote that follows a space.
    if '"' in text and delimiter != " " and ' "' in text:
        return None
    plain = _for_numpy(text, delimiter, numbers) if numeric else text
    lines = plain.split("\n")
    first = next(filter(None, lines))
    has_trail = delimiter != " " and first.endswith(delimiter)
    # Every column gets a type, so that NumPy checks each row's count of cells.
    kinds: list[Any] = [object] * max(width, has_trail * first.count(delimiter) + 1)
    for index in numeric:
        kinds[index] = complex if numbers.is_complex else float
    dtype = np.dtype([(str(index), kind) for index, kind in enumerate(kinds)])
    try:
        between = None if delimiter == " " else delimiter
        table = np.loadtxt(lines, dtype, comments=None, delimiter=between, quotechar='"', ndmin=1)
    except ValueError:
        return None
    filled = np.arange(len(lines) - (not lines[-1]))
    if len(table) != len(filled):
        filled = np.flatnonzero(np.fromiter(map(len, lines), np.intp, len(lines)))
    cells = {i: table[str(i)].tolist() for i, kind in enumerate(kinds) if kind is object}
    for index, column in cells.items():
        if plain is not text:
            column = "\0".join(column).replace(_HIDDEN_POINT, ".").replace(_GAP, "").split("\0")
        cells[index] = list(map(str.strip, column))
    if len(table) != len(filled) or any(any(cells[index]) for index in range(width, len(kinds))):
        return None
    numbers.is_fixed_format &= numbers.mark is not None or not numeric
    if not numeric:
        # A row of empty cells needs care.
        may_be_empty = all("" in column for column in cells.values())
        return None if may_be_empty else Block(skipped + 1 + filled, cells)
    columns = [table[str(index)] for index in numeric]
    lost = filled[np.logical_and.reduce(list(map(np.isnan, columns)))].tolist()
    empty = [k for k in lost if not lines[k].replace(_GAP, "").strip(f'{delimiter} \t"')]
    return Block(
        skipped + 1 + filled, cells, np.stack(columns, 1), [skipped + 1 + k for k in empty]
    )


def _for_numpy(text: str, delimiter: str, numbers: Numbers) -> str:
    """The text with a point for its decimal mark, a j for an i, and NaN for an empty cell."""
    if numbers.mark != ".":
        text = text.replace(".", _HIDDEN_POINT)
    if numbers.mark == "," and delimiter != ",":
        text = text.replace(",", ".")
    elif numbers.mark == ",":
        codes = np.frombuffer(bytearray(text.encode()), np.uint8)
        is_quoted = np.logical_xor.accumulate(codes == ord('"'))
        codes[np.flatnonzero(is_quoted & (codes == ord(",")))] = ord(".")
        text = codes.tobytes().decode()
    if numbers.allows_lost and delimiter != " ":
        text = _with_gaps(text, delimiter)
    return _IMAGINARY_UNIT.sub("j", text) if numbers.is_complex else text


def _with_gaps(text: str, delimiter: str) -> str:
    """One byte is replaced many times faster than a pair, so the byte before a gap is marked."""
    data = bytearray(f"\n{text}\n", "utf-8")
    codes = np.frombuffer(data, np.uint8)
    is_edge = (codes == ord(delimiter)) | (codes == ord("\n"))
    before = np.flatnonzero(is_edge[:-1] & is_edge[1:])
    # A blank line has no cell.
    before = before[(codes[before] == ord(delimiter)) | (codes[before + 1] == ord(delimiter))]
    codes[before] = np.where(codes[before] == ord("\n"), ord("\r"), 0)
    filled = data.replace(b"\r", f"\n{_GAP}".encode()).replace(b"\0", (delimiter + _GAP).encode())
    return filled[1:-1].decode()
