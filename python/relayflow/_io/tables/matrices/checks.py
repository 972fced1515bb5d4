"""Square tables of numbers that may not be the matrices that they look like."""

import cmath

from ...assembly.nodes import is_position
from ..numbers import is_number
from ..rows import Row

HEAD_THEM = (
    "head a column for each link, such as S-R1, R1-D and S-D, or give the link of each with links= "
    "(--links), or head the columns of a log src, dst and gain"
)


class UnknownLayout(ValueError):
    """The table is of no layout that is read."""


def has_plain_diagonal(rows: list[Row]) -> bool:
    return len({_plain(cells[index]) for index, (_, cells) in enumerate(rows)}) == 1


def check_diagonal(rows: list[Row]) -> None:
    """Three draws of three links are square too, but their diagonal varies."""
    size = len(rows)
    if has_plain_diagonal(rows):
        return
    could_be_links = any(size in (n * (n - 1) // 2, n * (n - 1)) for n in range(2, size + 2))
    if could_be_links or all(cells[0].isdigit() for _, cells in rows):
        raise UnknownLayout(
            "it has no header of links, and its diagonal varies, so its rows could be draws; put "
            f"zeros on the diagonal if it is a matrix, or {HEAD_THEM}"
        )


def _plain(cell: str) -> complex:
    """The number, or 0 for anything that could stand for no link."""
    try:
        value = complex(cell.replace(",", "."))
    except ValueError:
        return 0
    return value if cmath.isfinite(value) else 0


def border_doubt(rows: list[Row]) -> str:
    """MATLAB labels a matrix with numbers alone, as in ``[0 ids; ids' G]``.

    Where the first row and column are surely unlike the rest it is refused. Otherwise this gives
    what to warn of, if anything.
    """
    (_, (_, *top)), *rest = rows
    is_border = top == [cells[0] for _, cells in rest] and all(map(str.isdecimal, top))
    if not is_border or len(set(top)) < len(top):
        return ""
    block = [cells[1:] for _, cells in rest]
    inner = [cell for cells in block for cell in cells if is_number(cell)]
    is_negative = any(cell[0] == "-" for cell in inner)
    has_fractions = any(_plain(cell).real % 1 for cell in inner)
    is_sorted = top == sorted(top, key=lambda cell: (len(cell), cell))
    is_lopsided = any(
        _plain(cell) != _plain(block[b][a])
        for a, cells in enumerate(block)
        for b, cell in enumerate(cells)
    )
    doubt = (
        "its first row and column could be labels or values; if they are labels, empty the "
        "corner, and if values, write them with a decimal point"
    )
    if len(top) < 3:
        return doubt if is_negative or is_lopsided else ""
    is_counted = is_position(top) and not "".join(inner).isdigit()
    if is_negative or is_counted or (is_lopsided and is_sorted and has_fractions):
        raise ValueError(doubt)
    return doubt if is_sorted or is_lopsided or has_fractions else ""
