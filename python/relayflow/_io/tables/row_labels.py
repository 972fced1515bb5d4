"""The labels to the left of a table's links, which tell a draw from a summary."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .log_columns import names_order
from .numbers import is_number
from .table import SUMMARY, Row, is_index, squeezed


@dataclass(frozen=True)
class Index:
    """A column that numbers the draws, or stamps them with a date or a time."""

    column: int
    is_stamp: bool
    # Merged cells label only the first row of a group.
    has_blanks: bool

    def fits(self, label: str) -> bool:
        if not label:
            return self.has_blanks
        return _has_digit(label) and (self.is_stamp or is_number(label.lstrip("#")))

    def surely_fits(self, labels: NDArray[Any]) -> bool:
        """Whether all fit, as far as can be told without a look at each."""
        codes = np.ascontiguousarray(labels).view(np.uint32).reshape(len(labels), -1)
        is_numbered = (codes[:, 0] >= ord("0")) & (codes[:, 0] <= ord("9"))
        rest = codes[~is_numbered]
        is_fit = ((rest >= ord("0")) & (rest <= ord("9"))).any(axis=1)
        if not np.all(is_fit | (self.has_blanks & (rest[:, 0] == 0))):
            return False
        if self.is_stamp:
            return True
        letters = codes[codes > ord("9")] | 0x20
        return bool(np.all(letters == ord("e")) and not np.any(codes == ord("%")))


def find_indices(header: list[str], rows: list[Row], count: int) -> list[Index]:
    """Those among the first `count` columns, judged by the first `rows`."""
    found = []
    for column in range(count if rows else 0):
        labels = [cells[column] for _, cells in rows]
        numbered = [label for label in labels if label.lstrip("+-#")[:1].isdigit()]
        if not numbered or (labels[0] != numbered[0] and 2 * len(numbered) <= len(labels)):
            continue
        if is_index(header[column]) or names_order(header[column]) or _counts(numbered):
            is_stamp = 2 * sum(is_number(n.lstrip("#")) for n in numbered) <= len(numbered)
            has_blanks = labels[1:2] == [""] or 2 * labels.count("") > len(labels)
            found.append(Index(column, is_stamp, has_blanks))
    return found


def check_labels(rows: list[Row], count: int, indices: list[Index]) -> None:
    """A summary's name is looked for in the first `count` columns."""
    for line, cells in rows if count or indices else []:
        for cell in cells[:count]:
            if SUMMARY.fullmatch(squeezed(cell)):
                raise ValueError(f"row {line} is a summary ({cell!r}), not a draw; delete it")
        for index in indices:
            if not index.fits(label := cells[index.column]):
                shown = f"is labelled {label[:40]!r}" if label else "has no label"
                raise ValueError(
                    f"row {line} {shown} among numbered rows, so it may be a summary; delete it, "
                    "or number it if it is a draw"
                )


def _counts(labels: list[str]) -> bool:
    if len(labels) < 2 or not all(label.isdecimal() and len(label) < 20 for label in labels):
        return False
    return all(b - a == 1 for a, b in itertools.pairwise(map(int, labels)))


def _has_digit(label: str) -> bool:
    return any(map(str.isdigit, label))
