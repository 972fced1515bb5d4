"""The fast paths for text, on blocks in which nothing needs care."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numbers import Numbers
from .row_labels import Index
from .table import SUMMARY, squeezed


def parse_clean(
    text: str,
    delimiter: str,
    width: int,
    columns: list[int],
    numbers: Numbers,
    indices: list[Index],
) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """The indices of the lines that hold rows, and the values in their `columns`.

    It gives what `Numbers.parse` would give, or else None.
    """
    has_comment = any(s in text and (text[0] == s or f"\n{s}" in text) for s in "%/")
    if (
        not numbers.is_settled
        or has_comment
        or "#" in text
        or "\0" in text
        or not text
        or text.isspace()
    ):
        return None
    text = _with_points(text, delimiter, numbers.mark)
    lines = (_with_j(text) if numbers.is_complex else text).split("\n")
    first = next(filter(None, lines))
    has_trail = delimiter != " " and first.endswith(delimiter)
    # Every column gets a type, so that NumPy checks each row's count of cells.
    count = max(width, has_trail * first.count(delimiter) + 1)
    kinds: list[Any] = ["U16"] * min(columns) + ["U1"] * (count - min(columns))
    for column in columns:
        kinds[column] = np.complex128 if numbers.is_complex else np.float64
    dtype = np.dtype([(str(index), kind) for index, kind in enumerate(kinds)])
    try:
        between = None if delimiter == " " else delimiter
        table = np.loadtxt(lines, dtype, comments=None, delimiter=between, quotechar='"', ndmin=1)
    except ValueError:
        return None
    filled = np.arange(len(lines) - (not lines[-1]))
    if len(table) != len(filled):
        filled = np.flatnonzero(np.fromiter(map(len, lines), np.intp, len(lines)))
    is_too_wide = any(np.any(table[str(index)] != "") for index in range(width, len(kinds)))
    has_summary = any(_has_summary(table[str(index)]) for index in range(min(columns)))
    if len(table) != len(filled) or is_too_wide or has_summary:
        return None
    if not all(index.surely_fits(table[str(index.column)]) for index in indices):
        return None
    if numbers.mark is None:
        numbers.saw_unmarked_cells()
    return filled, np.stack([table[str(column)] for column in columns], axis=1)


def split_clean(text: str, delimiter: str, width: int) -> list[list[str]] | None:
    """The cells of each column, if every line is a plain, full row."""
    if any(sign in text for sign in ('"', "#", "%", "//", "\0")):
        return None
    lines = text.removesuffix("\n").split("\n")
    if set(map(str.count, lines, itertools.repeat(delimiter))) != {width - 1}:
        return None
    cells = delimiter.join(lines).split(delimiter)
    if delimiter == " " and ("" in cells or "\t" in text):
        return None
    columns = [list(map(str.strip, cells[index::width])) for index in range(width)]
    return None if all("" in column for column in columns) else columns


def _with_points(text: str, delimiter: str, mark: str | None) -> str:
    """The text with a point for its `mark`. A number with any other mark no longer parses."""
    if mark == ".":
        return text
    text = text.replace(".", "!")
    if mark is None or delimiter != ",":
        return text if mark is None else text.replace(",", ".")
    codes = np.frombuffer(bytearray(text.encode()), np.uint8)
    is_quoted = np.logical_xor.accumulate(codes == ord('"'))
    codes[np.flatnonzero(is_quoted & (codes == ord(",")))] = ord(".")
    return codes.tobytes().decode()


def _with_j(text: str) -> str:
    # An n follows the i of inf and of min, and an a that of median.
    return text.replace("i", "j").replace("jn", "in").replace("ja", "ia")


def _has_summary(labels: NDArray[np.str_]) -> bool:
    initials = labels.astype("U1")
    worded = labels[(initials < "0") | (initials > "9")].tolist()
    return any(SUMMARY.fullmatch(squeezed(label)) for label in set(worded))
