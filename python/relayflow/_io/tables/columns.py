"""The readings in a table with a column for each link."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..assembly.links import Columns, Family, find_families, headed_columns, stated_columns
from ..assembly.readings import Readings
from ..assembly.refusals import CHOOSE, LOST_REMEDY, check_shape, listed
from ..assembly.request import Request
from ..assembly.units import check_one_symbol
from ..assembly.vocabulary import ORDERS, is_index, is_summary, role, squeezed
from .numbers import UNCOMPUTED, is_number
from .rows import Block
from .table import Table

_PLAIN_NUMBER = re.compile(r"-?\d[\d.,]*$")
_FIRST_DIGIT = re.compile(r"\d")


def read_columns(table: Table) -> Readings:
    header, labels, request = table.header.cells, table.header.labels, table.request
    doubts = table.hints.doubts
    doubts.append(table.header.doubt)
    if request.links is None:
        found, own, ignored = _headed(header, request)
        doubts.append(f"{ignored}, and are ignored" if ignored and not request.variable else "")
    elif request.variable is not None or request.draws_axis:
        raise ValueError(
            "its rows are draws, and links names its columns; leave out variable and draws_axis"
        )
    else:
        found, own = stated_columns(request, table.header.margin), []
    empty: list[int] = []
    rows, values = table.read(found.indices, found.imaginary, _checked(table, found, empty))
    if (is_empty := np.isin(rows, empty)).all():
        raise ValueError("it has a header but no rows; add a row for each draw")
    # Spreadsheets also write rows of empty cells above and below a table.
    draws = slice(is_empty.argmin(), len(rows) - is_empty[::-1].argmin())
    rows, values = rows[draws], values[draws]
    if inner := [line for line in empty if rows[0] < line < rows[-1]]:
        more = f", like {len(inner) - 1:,} more" if inner[1:] else ""
        fate = f"is left out; if it is a draw, {LOST_REMEDY}"
        if request.lost != "refuse":
            fate = "is taken for a lost draw; delete it if it is none"
        doubts.append(f"row {inner[0]} has only empty cells{more}, and {fate}")
    # In a table of one column, an empty cell is a blank line.
    blank = (rows[:-1][np.diff(rows) > 1] + 1).tolist() if len(header) == 1 else []
    if request.lost != "refuse" and (unsure := {*empty, *blank}.difference(inner)):
        doubts.append(f"row {min(unsure)} has no value and is left out; write nan if it is a draw")
    table.read_remarks(own)
    units = [labels[index].removeprefix(header[index]) for index in found.indices]
    names = [rest + unit for rest, unit in zip(found.rests, units, strict=True)]
    title = f"its column {labels[found.indices[0]]!r}"

    def where(draw: int, link: int) -> str:
        return table.place(rows[draw], found.indices[link])

    return Readings(
        values, found.nodes, found.links, where, table.hints, title, names, is_table=True
    )


def _headed(header: list[str], request: Request) -> tuple[Columns, list[int], str]:
    """The columns to take, all those of their quantity, and what to say of the others."""
    families = find_families(header, request.nodes)
    clear = [family for family in families if family.is_clear]
    family = _chosen(clear or families, request.variable)
    own = [*family.headings, *(h.imaginary for h in family.headings.values())]
    others = [cell for index, cell in enumerate(header) if index not in own and not is_index(cell)]
    bare = [header[index] for index, heading in family.headings.items() if heading.is_bare]
    if list(map(squeezed, bare)) == ["sd"] and any(not clear or is_summary(c) for c in others):
        raise ValueError(
            f"column {bare[0]} could be a standard deviation; head it S-D if it is the link, and "
            "the columns of a log src, dst and gain"
        )
    ignored = f"the columns {listed(map(repr, others))} name no link of the channel" * bool(others)
    names = [f"column {cell}" for cell in header]
    try:
        found = headed_columns(family, names, request, ignored and f" ({ignored})")
    except ValueError:
        # A link in another unit is of another family, and so seems to be missing.
        check_one_symbol(h.rest for other in families for h in other.headings.values())
        raise
    return found, [index for index in own if index is not None], ignored


def _chosen(families: list[Family], variable: str | None) -> Family:
    """The one called `variable`, or else the gains that cover the most links."""
    names = [family.name for family in families]
    if variable is not None:
        fitting = [family for family in families if family.name == variable]
        fitting = fitting or [family for family in families if family.is_called(variable)]
        if not fitting:
            shown = listed(repr(name) for name in names if name)
            remedy = f"choose from {shown}" if shown else "leave it out"
            raise ValueError(f"variable is {variable!r}, which names nothing in it; {remedy}")
    else:
        gains = [family for family in families if family.holds_gains]
        most = max((family.pairs for family in gains), default=0)
        fitting = [family for family in gains if family.pairs == most]
        fitting = [family for family in fitting if family.is_plain] or fitting
    if len(fitting) != 1:
        raise ValueError(f"its links are given as {listed(map(repr, names))}; {CHOOSE}")
    return fitting[0]


def _checked(table: Table, found: Columns, empty: list[int]) -> Iterator[Block]:
    """The blocks, if their rows are draws. The rows of empty cells are added to `empty`."""
    columns, size = found.indices + found.imaginary, len(found.nodes)
    # Four lines are spared for a last line end, and for comments.
    largest = table.most_rows - 4, size, size
    check_shape(largest)
    for line, cells in table.first_rows[:1]:
        if {cells[column] for column in columns} == {"-"}:
            raise ValueError(f"row {line} could be units or a lost draw; delete it, or write nan")
    indices = _find_indices(table, min(columns))
    for block in table.blocks(columns):
        _check_labels(filled := block.filled(), indices)
        empty += block.empty
        yield block if table.numbers.allows_lost else filled
        check_shape(largest, bool(found.imaginary) or table.numbers.is_complex)


class _Index(NamedTuple):
    """A column that numbers the draws, or stamps them with a date or a time."""

    is_stamp: bool
    # Merged cells label only the first row of a group.
    has_blanks: bool

    def fits(self, label: str) -> bool:
        if not any(map(str.isdigit, label)):
            return label == UNCOMPUTED or (self.has_blanks and not label)
        return self.is_stamp or is_number(label.lstrip("#"))


def _find_indices(table: Table, count: int) -> dict[int, _Index | None]:
    """The columns among the first `count` that label the rows, judged by the first of those."""
    header = table.header.cells
    # A row's name is in the first column, which on a sheet may follow some empty ones.
    named = min(count, next((index for index, cell in enumerate(header) if cell), 0) + 1)
    found: dict[int, _Index | None] = dict.fromkeys(range(max(named, table.header.margin)))
    for column, heading in enumerate(header[:count]):
        labels = [cells[column] for _, cells in table.first_rows]
        numbered = [label for label in labels if label.lstrip("+-#")[:1].isdigit()]
        if not numbered or (labels[0] != numbered[0] and 2 * len(numbered) <= len(labels)):
            continue
        if is_index(heading) or role(heading) in (*ORDERS, "run", "counter") or _counts(numbered):
            is_stamp = 2 * sum(is_number(n.lstrip("#")) for n in numbered) <= len(numbered)
            has_blanks = labels[1:2] == [""] or 2 * labels.count("") > len(labels)
            found[column] = _Index(is_stamp, has_blanks)
    return found


def _check_labels(block: Block, indices: dict[int, _Index | None]) -> None:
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
