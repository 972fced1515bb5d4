"""Numbers in a table's cells, as people and spreadsheets write them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Such a cell is a decimal fraction in one country and a whole number in the next.
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+\.\d+"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+"),
}
_SPACE_IN_NUMBER = re.compile(r"\s*([+-])\s*|(?<=\d) (?=\d{3}\b)|\s*\*?\s*(?=[ij]\)?$)")
_IMAGINARY_UNIT = re.compile(r"i(?=\)?$)")


def parse_numbers(
    cells: list[str], has_semicolons: bool, place: Callable[[int], str]
) -> NDArray[Any]:
    """Real or complex values. `place` names a cell by its index."""
    mark = _decimal_mark(cells, has_semicolons, place)
    if mark == "." and not any("_" in cell for cell in cells):
        try:
            return np.array(cells, dtype=np.float64)
        except ValueError:
            pass
    values = []
    for index, cell in enumerate(cells):
        try:
            values.append(_number(cell, mark))
        except ValueError:
            if not cell:
                raise ValueError(
                    f"{place(index)} is an empty cell; fill it in (an absent link is 0, or -inf "
                    "in dB) or delete the row"
                ) from None
            raise ValueError(f"{place(index)} is {cell[:40]!r}, which is not a number") from None
    return np.array(values)


def _number(cell: str, mark: str) -> float | complex:
    if "_" in cell:
        raise ValueError(cell)
    if _GROUPED[mark].fullmatch(cell):
        cell = cell.replace("," if mark == "." else ".", "")
    cell = _SPACE_IN_NUMBER.sub(r"\1", cell.lower().replace(mark, "."))
    cell = _IMAGINARY_UNIT.sub("j", cell)
    return complex(cell) if "j" in cell else float(cell)


def _decimal_mark(cells: list[str], has_semicolons: bool, place: Callable[[int], str]) -> str:
    """The decimal mark of the whole table, if its cells leave no doubt."""
    marked: dict[str, list[int]] = {".": [], ",": []}
    for index, cell in enumerate(cells):
        point, comma = cell.rfind("."), cell.rfind(",")
        if point != comma and any(map(str.isdigit, cell)):
            marked["." if point > comma else ","].append(index)
    if marked["."] and marked[","]:
        rare, common = (indices[0] for indices in sorted(marked.values(), key=len))
        raise ValueError(
            f"{place(rare)} is {cells[rare]!r}, but {place(common)} is {cells[common]!r}; use one "
            "decimal mark, and no thousands separators"
        )
    mark = "," if marked[","] else "."
    # Semicolons go with decimal commas. The other mark could be grouping thousands, unless every
    # cell has it as a fixed format would.
    is_foreign = (mark == ",") != has_semicolons
    is_fixed_format = mark == "." and len(marked[mark]) == len(cells)
    doubtful = marked[mark] if is_foreign and not is_fixed_format else []
    if doubtful and all(_MAYBE_GROUPED.fullmatch(cells[index]) for index in doubtful):
        raise ValueError(
            f"{place(doubtful[0])} is {cells[doubtful[0]]!r}, where {mark!r} could mark decimals "
            "or thousands; save the table with commas between cells and decimal points"
        )
    return mark
