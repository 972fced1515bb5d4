"""Some rows of a table, and NumPy's parser for those in which nothing needs care."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..assembly.readings import Array
from .numbers import Numbers

# It stands for a point that is no decimal mark, so that a number with one does not parse.
_HIDDEN_POINT = "\x01"
# It stands for an empty cell.
_GAP = "+nAn"
_IMAGINARY_UNIT = re.compile(r"i(?<=[\d.]i)")


class Block(NamedTuple):
    """The `cells` by column. Those that were asked for as numbers may be in `values` instead."""

    lines: Array
    cells: dict[int, list[str]]
    values: Array | None = None
    # The numbers of the rows that are left out for having only empty cells.
    empty: Sequence[int] = ()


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
    values = np.stack([table[str(index)] for index in numeric], axis=1) if numeric else None
    # A row of empty cells needs care.
    may_be_empty = values is None or (_GAP in plain and np.isnan(values).all(axis=1).any())
    if may_be_empty and all("" in column for column in cells.values()):
        return None
    numbers.is_fixed_format &= numbers.mark is not None or not numeric
    return Block(skipped + 1 + filled, cells, values)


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
        for pair in (delimiter * 2, delimiter * 2, f"{delimiter}\n", f"\n{delimiter}"):
            text = text.replace(pair, _GAP.join(pair))
        text = _GAP + text if text.startswith(delimiter) else text
    return _IMAGINARY_UNIT.sub("j", text) if numbers.is_complex else text
