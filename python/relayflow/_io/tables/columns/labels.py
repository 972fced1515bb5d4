"""The labels to the left of a table's links, which tell a draw from a summary."""

import itertools
import re
from typing import NamedTuple

from ...assembly.vocabulary import ORDERS, is_index, is_summary, role
from ..blocks import Block
from ..numbers import UNCOMPUTED, is_number
from ..table import Table

_PLAIN_NUMBER = re.compile(r"-?\d[\d.,]*$")
_FIRST_DIGIT = re.compile(r"\d")


class Index(NamedTuple):
    """A column that numbers the draws, or stamps them with a date or a time."""

    is_stamp: bool
    # Merged cells label only the first row of a group.
    has_blanks: bool

    def fits(self, label: str) -> bool:
        if not any(map(str.isdigit, label)):
            return label == UNCOMPUTED or (self.has_blanks and not label)
        return self.is_stamp or is_number(label.lstrip("#"))


def find_indices(table: Table, count: int) -> dict[int, Index | None]:
    """The columns among the first `count` that label the rows, judged by the first of those."""
    header = table.header.cells
    # A row's name is in the first column, which on a sheet may follow some empty ones.
    named = min(count, next((index for index, cell in enumerate(header) if cell), 0) + 1)
    found: dict[int, Index | None] = dict.fromkeys(range(max(named, table.header.margin)))
    for column, heading in enumerate(header[:count]):
        labels = [cells[column] for _, cells in table.first_rows]
        numbered = [label for label in labels if label.lstrip("+-#")[:1].isdigit()]
        if not numbered or (labels[0] != numbered[0] and 2 * len(numbered) <= len(labels)):
            continue
        if is_index(heading) or role(heading) in (*ORDERS, "run", "counter") or _counts(numbered):
            is_stamp = 2 * sum(is_number(n.lstrip("#")) for n in numbered) <= len(numbered)
            has_blanks = labels[1:2] == [""] or 2 * labels.count("") > len(labels)
            found[column] = Index(is_stamp, has_blanks)
    return found


def check_labels(block: Block, indices: dict[int, Index | None]) -> None:
    for column, index in indices.items():
        labels = block.cells[column]
        if all(labels) and "".join(labels).replace(".", "").isdecimal():
            continue
        usual = _PLAIN_NUMBER if index and not index.is_stamp else _FIRST_DIGIT
        for label in dict.fromkeys(itertools.filterfalse(usual.match, labels)):
            if is_summary(label):
                fault = f"is a summary ({label!r}), not a draw; delete it"
            elif index and not index.fits(label):
                fault = (
                    f"{f'is labelled {label[:40]!r}' if label else 'has no label'} among numbered "
                    "rows, so it may be a summary; delete it, or number it if it is a draw"
                )
            else:
                continue
            raise ValueError(f"row {block.lines[labels.index(label)]} {fault}")


def _counts(labels: list[str]) -> bool:
    if len(labels) < 2 or not all(label.isdecimal() and len(label) < 20 for label in labels):
        return False
    return all(b - a == 1 for a, b in itertools.pairwise(map(int, labels)))
