"""Square tables of numbers that may not be the matrices that they look like."""

import cmath

from ..reading.nodes import is_position
from .numbers import is_number
from .table import Row


def check_diagonal(rows: list[Row]) -> None:
    """Three draws of three links are square too, but their diagonal varies."""
    size = len(rows)
    diagonal = {_plain(cells[index]) for index, (_, cells) in enumerate(rows)}
    if len(diagonal) == 1:
        return
    could_be_links = any(size in (n * (n - 1) // 2, n * (n - 1)) for n in range(2, size + 2))
    if could_be_links or all(cells[0].isdigit() for _, cells in rows):
        raise ValueError(
            "it has no header of links, and its diagonal varies, so its rows could be draws; head "
            "a column for each link, such as S-R1, R1-D and S-D, or those of a log src, dst and "
            "gain, or put zeros on the diagonal if it is a matrix"
        )


def _plain(cell: str) -> complex:
    """The number, or 0 for anything that could stand for no link."""
    try:
        value = complex(cell.replace(",", "."))
    except ValueError:
        return 0
    return value if cmath.isfinite(value) else 0


def check_border(rows: list[Row]) -> None:
    """MATLAB labels a matrix with numbers alone, as in ``[0 ids; ids' G]``."""
    (_, (_, *top)), *rest = rows
    is_border = top == [cells[0] for _, cells in rest] and all(map(str.isdigit, top))
    inner = [cell for _, cells in rest for cell in cells[1:] if is_number(cell)]
    is_unlike = any(c[0] == "-" for c in inner) or (
        is_position(top) and not "".join(inner).isdigit()
    )
    if is_border and len(set(top)) == len(top) > 2 and is_unlike:
        raise ValueError(
            "its first row and column could be labels or values; if they are labels, empty the "
            "corner, and if values, write them with a decimal point"
        )
