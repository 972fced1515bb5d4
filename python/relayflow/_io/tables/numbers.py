"""Numbers in a table's cells, as people and spreadsheets write them."""

import contextlib
import re
from collections.abc import Callable

import numpy as np

from ..assembly.hints import Hints
from ..assembly.readings import Array
from ..assembly.refusals import LOST_REMEDY
from ..assembly.vocabulary import NO_VALUE

# These stand in for cells that are not there, though no reading is known to be lost.
UNCOMPUTED, UNPLACED = "(formula never computed)", " "
_FAULTS = {
    UNCOMPUTED: "an empty cell, or a 0, for a formula that was never computed; recalculate the "
    "workbook in a spreadsheet program and save it",
    UNPLACED: "an empty cell, or an earlier one is, which spaces cannot show; write nan for a lost "
    "reading, and give lost=",
}
# Such a cell is a decimal fraction in one country and a whole number in the next.
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+\.\d+"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+"),
}
_SPACE_IN_NUMBER = re.compile(r" ?([+-]) ?|(?<=\d) (?=\d{3}\b)| ?\*? ?(?=[ij]\)?$)")
_IMAGINARY_UNIT = re.compile(r"i(?=\)?$)")
_NO_DIGITS = re.compile(r"^[^\d\n]*$", re.MULTILINE)
_DECIBELS = re.compile(r" ?dbm?$")
_REAL = r"(?:(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)"
_LIKE_NUMBER = re.compile(
    rf"\(?[+-]? ?{_REAL}(?: ?[+-] ?{_REAL} ?\*? ?[ij]|[ij]| ?dbm?)?\)?", re.IGNORECASE
)


def is_number(cell: str) -> bool:
    """Whether the cell looks like one, with either decimal mark."""
    return cell == UNCOMPUTED or (len(cell) < 200 and _LIKE_NUMBER.fullmatch(cell) is not None)


def is_word(cell: str) -> bool:
    """Whether it can be no reading, not even a lost one."""
    return not (is_number(cell) or NO_VALUE.fullmatch(cell))


def _fault(cell: str) -> str:
    if NO_VALUE.fullmatch(cell):
        return f"{repr(cell) if cell else 'an empty cell'}; fill it in, or {LOST_REMEDY}"
    return _FAULTS.get(cell, f"{cell[:40]!r}, which is not a number; correct it or delete the row")


class Numbers:
    """Parses a table block by block, and sees that all of it leaves no doubt of its decimal mark.

    Semicolons go with decimal commas. The other mark could be grouping thousands, unless some
    cell shows that it does not, or every cell has it as a fixed format would.
    """

    def __init__(self, has_semicolons: bool, allows_lost: bool, hints: Hints) -> None:
        self.mark: str | None = None
        self.is_complex = False
        self._usual = "," if has_semicolons else "."
        self.allows_lost, self._hints = allows_lost, hints
        self._example = ""
        self._is_certain = False
        self.is_fixed_format = True

    @property
    def is_settled(self) -> bool:
        """Whether more cells with the same mark, or without one, could change nothing."""
        return self.mark in (None, self._usual) or self._is_certain

    def parse(self, cells: list[str], place: Callable[[int], str]) -> Array:
        """Real or complex values, with NaN for a lost one. `place` names a cell by its index."""
        joined = "\n".join(cells)
        if not self.is_settled or any(m in joined for m in ".," if m != self.mark):
            self._find_mark(cells, place)
        plain = [cell.replace(",", ".") for cell in cells] if self.mark == "," else cells
        if self.allows_lost:
            lost = set(filter(NO_VALUE.fullmatch, _NO_DIGITS.findall(joined)))
            plain = ["nan" if cell in lost else cell for cell in plain] if lost else plain
        with contextlib.suppress(ValueError):
            if "_" not in joined:
                return np.array(plain, dtype=np.float64)
        values = []
        for index, cell in enumerate(cells):
            try:
                values.append(np.nan if plain[index] == "nan" else self._number(cell))
            except ValueError:
                raise ValueError(f"{place(index)} is {_fault(cell)}") from None
        parsed = np.array(values)
        self.is_complex |= parsed.dtype.kind == "c"
        return parsed

    def finish(self) -> None:
        if not self.is_settled and not (self.mark == "." and self.is_fixed_format):
            raise ValueError(
                f"{self._example}, where {self.mark!r} could mark decimals or thousands; save the "
                "table with commas between cells and decimal points"
            )

    def _number(self, cell: str) -> float | complex:
        if "_" in cell:
            raise ValueError(cell)
        mark, cell = self.mark or ".", " ".join(cell.lower().split())
        if unit := _DECIBELS.search(cell):
            self._hints.read("a cell", unit[0])
            cell = cell[: unit.start()]
        if _GROUPED[mark].fullmatch(cell):
            cell = cell.replace("," if mark == "." else ".", "")
        cell = _IMAGINARY_UNIT.sub("j", _SPACE_IN_NUMBER.sub(r"\1", cell.replace(mark, ".")))
        if "j" in cell and not any(map(str.isdigit, cell)):
            raise ValueError(cell)
        return complex(cell) if "j" in cell else float(cell)

    def _find_mark(self, cells: list[str], place: Callable[[int], str]) -> None:
        for index, cell in enumerate(cells):
            point, comma = cell.rfind("."), cell.rfind(",")
            if point == comma or not any(map(str.isdigit, cell)):
                self.is_fixed_format &= not cell
                continue
            mark = "." if point > comma else ","
            if self.mark is None:
                self.mark, self._example = mark, f"{place(index)} is {cell[:40]!r}"
            elif mark != self.mark:
                raise ValueError(
                    f"{place(index)} is {cell[:40]!r}, but {self._example}; use one decimal mark, "
                    "and no thousands separators"
                )
            self._is_certain = self._is_certain or not _MAYBE_GROUPED.fullmatch(cell)
