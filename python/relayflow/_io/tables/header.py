"""Finds a table's header, its delimiter and its layout among its first lines."""

import contextlib
import itertools
import re
from dataclasses import dataclass, replace

from ..reading.families import find_families
from ..reading.headings import names_gain
from ..reading.nodes import canonical, is_position, role
from ..reading.unit_names import unit_symbol
from ..reading.words import AMPLITUDE, LOSS, POWER, SCALES, signs
from .log_columns import names_ends
from .matrix_labels import find_grid
from .matrix_margins import is_rule
from .numbers import is_number
from .table import Layout, Row, is_index
from .text_block import is_comment, split_rows

_ROWS_BELOW = 8
_BRACKETED = re.compile(r"[(\[].*[)\]]|dBm?")


@dataclass(frozen=True)
class Header:
    """`start` and `end` count the lines above the header, and those down to its units."""

    layout: Layout
    delimiter: str
    cells: list[str]
    units: list[str]
    start: int = 0
    end: int = 0


def find_header(lines: list[str], delimiters: str, nodes: tuple[str, ...] | None) -> Header:
    """The line and the delimiter that name the most links above numbers; else it is a matrix."""
    best, most = None, (False, 0.0)
    for start, line in enumerate(lines):
        if not re.search(r"[sdrtfnaiu]" if nodes is None else r"\S", line, re.IGNORECASE):
            continue
        for delimiter in delimiters:
            is_hidden = delimiter == " " and ("\t" in line or line.startswith("|"))
            if (delimiter in line and not is_hidden) or delimiter == delimiters[0]:
                rows = _rows(lines[start : start + _ROWS_BELOW], delimiter, start)
                scored = _scored(rows, delimiter, start, nodes) if rows else None
                if scored and scored[0] > most:
                    most, best = scored
        if most[0] and most[1] > _ROWS_BELOW:
            break
    if best is not None and most[0]:
        return best
    counts = {
        delimiter: sum(is_number(cell) for _, row in _rows(lines, delimiter, 0) for cell in row)
        for delimiter in delimiters
    }
    matrix = Header("matrix", max(counts, key=counts.__getitem__), [], [])
    # What names a link, but does not fit the rows under it, may be the title of a matrix.
    with contextlib.suppress(ValueError):
        if best is not None and most[1] < 3:
            find_grid(_rows(lines, matrix.delimiter, 0), nodes)
            return matrix
    return best or matrix


def with_index(header: Header, lines: list[str]) -> Header:
    """R and pandas print row numbers without a heading. After a comma they could be decimals."""
    if header.delimiter not in " \t" or not header.cells or any(header.units):
        return header
    rows = [cells for _, cells in _rows(lines[header.end :][:_ROWS_BELOW], header.delimiter, 0)]
    if len(rows) < 3 or any(len(row) != len(header.cells) + 1 or not row[-1] for row in rows):
        return header
    firsts, lasts = [row[0] for row in rows], [row[-1] for row in rows]
    if not is_position(firsts) or is_position(lasts) or is_index(header.cells[0]):
        return header
    return replace(header, cells=["", *header.cells], units=["", *header.units])


def _rows(lines: list[str], delimiter: str, skipped: int) -> list[Row]:
    rows: list[Row] = []
    with contextlib.suppress(ValueError):
        rows.extend(split_rows("".join(lines), delimiter, skipped))
    return rows


def _scored(
    rows: list[Row], delimiter: str, start: int, nodes: tuple[str, ...] | None
) -> tuple[tuple[bool, float], Header] | None:
    end, cells = rows[0][0], _headings(rows[0][1], delimiter)
    below = [row for row in rows[1:] if not is_comment(row[1])]
    numeric = sum(map(is_number, cells))
    is_unsplit = len(cells) == 1 and re.search(r"[,;|\t]", rows[0][1][-1])
    if is_unsplit or 2 * numeric > len(cells) or _labels_matrix(cells, below):
        return None
    families = find_families(cells, nodes)
    links = max((len(family.headings) for family in families), default=0)
    is_plain = any(f.quantity in ((), ("db",)) and not f.is_bare for f in families)
    has_links = is_plain or any(family.pairs > 1 for family in families)
    is_log = not has_links and not numeric and names_ends(cells)
    if not is_log and (not links or (links == 1 and numeric)):
        return None
    units = [""] * len(cells)
    indices = len(list(itertools.takewhile(is_index, cells)))
    if below and delimiter == "|" and is_rule(below[0][1]):
        end = below.pop(0)[0]
    while below and _is_units(below[0][1][indices:]):
        end, row = below.pop(0)
        units = [f"{a} {b}".strip() for a, b in zip(units, row + [""] * len(units), strict=False)]
    # Only an index, on the left, may lack a heading. A title heads few of the columns under it.
    headed = [index for index, cell in enumerate(cells) if cell]
    found = [index for index, cell in enumerate(below[0][1] if below else []) if is_number(cell)]
    needed = max((index for family in families for index in family.headings), default=1)
    is_followed = bool(found) and found[-1] <= headed[-1] and needed < len(below[0][1])
    is_known = any(names_gain(family.quantity) for family in families)
    if not (is_log or is_plain or links > 1 or (is_known and (is_followed or not below))):
        return None
    count = 2 if is_log else links
    header = Header("log" if is_log else "links", delimiter, cells, units, start, end)
    # A title may name the links too, among other words.
    return (is_followed or (links > 1 and bool(found)), count + count / len(cells)), header


def _headings(cells: list[str], delimiter: str) -> list[str]:
    cells = [" ".join(cell.split()) for cell in cells]
    if delimiter == " " and cells[0] in ("#", "%"):
        cells = cells[1:] or cells
    cells[0] = cells[0].lstrip("#% ") or cells[0]
    joined: list[str] = []
    for cell in cells:
        if delimiter == " " and joined and _BRACKETED.fullmatch(cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined if any(joined) else ["#"]


def _labels_matrix(cells: list[str], below: list[Row]) -> bool:
    """In ``source/destination,S,R1,D`` no cell is a link, a sender or a receiver."""
    names = [cell for cell in cells[1:] if cell]
    if len(names) < 2:
        return False
    lefts = [next(filter(None, row)) for _, row in below]
    firsts = {canonical(left) for left in lefts if not is_number(left) or is_number(names[0])}
    are_roles = all(role(cell) is not None for cell in cells if cell)
    return are_roles or len(firsts.intersection(map(canonical, names))) >= len(names) / 2


def _is_symbol(cell: str) -> bool:
    return cell.strip("()[]").isalpha() and unit_symbol(cell) is not None


def _is_units(cells: list[str]) -> bool:
    known = SCALES | AMPLITUDE | LOSS | POWER
    return not any(map(is_number, cells)) and any(
        len(cell) < 20 and (signs(cell) & known or cell in ("[-]", "(-)") or _is_symbol(cell))
        for cell in cells
    )
