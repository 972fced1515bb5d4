"""Some rows of a table, and NumPy's parser for those in which nothing needs care."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..assembly.readings import Array
from .numbers import Numbers

# It stands for a point that is no decimal mark, so that a number with one does not parse.
_HIDDEN_POINT = "\x01"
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
    lines = (_for_numpy(text, delimiter, numbers) if numeric else text).split("\n")
    first = next(filter(None, lines))
    has_trail = delimiter != " " and first.endswith(delimiter)
    # Every column gets a type, so that NumPy checks each row's count of cells.
    kinds: list[Any] = [object] * max(width, has_trail * first.count(delimiter) + 1)
    for column in numeric:
        kinds[column] = complex if numbers.is_complex else float
    dtype = np.dtype([(str(index), kind) for index, kind in enumerate(kinds)])
    try:
        between = None if delimiter == " " else delimiter
        table = np.loadtxt(lines, dtype, comments=None, delimiter=between, quotechar='"', ndmin=1)
    except ValueError:
        return None
    filled = np.arange(len(lines) - (not lines[-1]))
    if len(table) != len(filled):
        filled = np.flatnonzero(np.fromiter(map(len, lines), np.intp, len(lines)))
    texts = (index for index, kind in enumerate(kinds) if kind is object)
    cells = {index: list(map(str.strip, table[str(index)].tolist())) for index in texts}
    if len(table) != len(filled) or any(any(cells[index]) for index in range(width, len(kinds))):
        return None
    if not numeric:
        has_empty_row = all("" in column for column in cells.values())
        return None if has_empty_row else Block(skipped + 1 + filled, cells)
    for labels in cells.values() if numbers.mark != "." and "." in text else ():
        labels[:] = "\n".join(labels).replace(_HIDDEN_POINT, ".").split("\n")
    numbers.is_fixed_format &= numbers.mark is not None
    return Block(skipped + 1 + filled, cells, np.stack([table[str(c)] for c in numeric], axis=1))


def _for_numpy(text: str, delimiter: str, numbers: Numbers) -> str:
    """The text with a point for its decimal mark, and a j for its imaginary unit."""
    if numbers.mark != ".":
        text = text.replace(".", _HIDDEN_POINT)
    if numbers.mark == "," and delimiter != ",":
        text = text.replace(",", ".")
    elif numbers.mark == ",":
        codes = np.frombuffer(bytearray(text.encode()), np.uint8)
        is_quoted = np.logical_xor.accumulate(codes == ord('"'))
        codes[np.flatnonzero(is_quoted & (codes == ord(",")))] = ord(".")
        text = codes.tobytes().decode()
    return _IMAGINARY_UNIT.sub("j", text) if numbers.is_complex else text
