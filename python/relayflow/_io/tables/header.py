"""Finds a table's header, its delimiter and its layout among its first lines."""

import contextlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..assembly.links import find_families
from ..assembly.nodes import canonical, is_position, rank
from ..assembly.vocabulary import MEASURES, NO_VALUE, POWER, is_index, role, signs, unit_symbol
from .matrices.grid import find_grid, is_rule
from .numbers import is_number, is_word
from .rows import Row, is_comment, trial_rows

_ROWS_BELOW = 8
_BRACKETED = re.compile(r"[(\[].*[)\]]|dBm?")


@dataclass(frozen=True)
class Header:
    """`start` and `end` count the lines above the header, and those down to its units."""

    layout: Literal["columns", "log", "matrix"]
    delimiter: str
    cells: list[str]
    # The cells with their units.
    labels: list[str]
    start: int = 0
    end: int = 0
    # The columns before those that the argument `links` names, and what to warn of.
    margin: int = 0
    doubt: str = ""


def find_header(lines: list[str], delimiters: str, nodes: tuple[str, ...] | None) -> Header:
    """The line and the delimiter that name the most links above numbers; else it is a matrix."""
    best, most = None, (False, 0.0)
    for start, line in enumerate(lines):
        if not re.search(r"[sdrtfnaiu]" if nodes is None else r"\S", line, re.IGNORECASE):
            continue
        for delimiter in delimiters:
            is_hidden = delimiter == " " and ("\t" in line or line.startswith("|"))
            if (delimiter in line and not is_hidden) or delimiter == delimiters[0]:
                rows = trial_rows(lines[start : start + _ROWS_BELOW], delimiter, start)
                scored = _scored(rows, delimiter, start, nodes) if rows else None
                if scored and scored[0] > most:
                    most, best = scored
        if most[0] and most[1] > _ROWS_BELOW:
            break
    if best is not None and most[0]:
        return _with_index(best, lines)
    matrix = Header("matrix", max(delimiters, key=lambda mark: _numbers(lines, mark)), [], [])
    # What names a link, but does not fit the rows under it, may be the title of a matrix.
    with contextlib.suppress(ValueError):
        if best is not None and most[1] < 3:
            grid = find_grid(trial_rows(lines, matrix.delimiter), nodes)
            if best.layout != "log" or not any(any(map(is_word, row)) for _, row in grid.rows):
                return matrix
    return _with_index(best, lines) if best else matrix


def _numbers(lines: list[str], delimiter: str) -> int:
    return sum(is_number(cell) for _, cells in trial_rows(lines, delimiter) for cell in cells)


def _with_index(header: Header, lines: list[str]) -> Header:
    """R and pandas print row numbers without a heading. After a comma they could be decimals."""
    if header.delimiter not in " \t" or header.labels != header.cells:
        return header
    rows = [cells for _, cells in trial_rows(lines[header.end :][:_ROWS_BELOW], header.delimiter)]
    if len(rows) < 3 or any(len(row) != len(header.cells) + 1 or not row[-1] for row in rows):
        return header
    firsts, lasts = [row[0] for row in rows], [row[-1] for row in rows]
    if not is_position(firsts) or is_position(lasts) or is_index(header.cells[0]):
        return header
    return replace(header, cells=["", *header.cells], labels=["", *header.labels])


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
    is_plain = any(family.is_plain and not family.is_bare for family in families)
    has_links = is_plain or any(family.pairs > 1 for family in families)
    is_log = not has_links and not numeric and _names_ends(cells)
    if not is_log and (not links or (links == 1 and numeric)):
        return None
    labels, indices = cells, len(list(itertools.takewhile(is_index, cells)))
    if below and delimiter == "|" and is_rule(below[0][1]):
        end = below.pop(0)[0]
    while below and _is_units(below[0][1][indices:]):
        end, row = below.pop(0)
        labels = [f"{a} {b}".strip() for a, b in zip(labels, row + [""] * len(cells), strict=False)]
    below = list(itertools.dropwhile(lambda row: all(map(NO_VALUE.fullmatch, row[1])), below))
    # Only an index, on the left, may lack a heading. A title heads few of the columns under it.
    headed = [index for index, cell in enumerate(cells) if cell]
    found = [index for index, cell in enumerate(below[0][1] if below else []) if is_number(cell)]
    needed = max((index for family in families for index in family.headings), default=1)
    is_followed = bool(found) and found[-1] <= headed[-1] and needed < len(below[0][1])
    is_known = any(family.holds_gains for family in families)
    if not (is_log or is_plain or links > 1 or (is_known and (is_followed or not below))):
        return None
    count = 2 if is_log else links
    header = Header("log" if is_log else "columns", delimiter, cells, labels, start, end)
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
    are_roles = all(rank(cell) is not None for cell in cells if cell)
    return are_roles or len(firsts.intersection(map(canonical, names))) >= len(names) / 2


def _is_symbol(cell: str) -> bool:
    return cell.strip("()[]").isalpha() and unit_symbol(cell) is not None


def _is_units(cells: list[str]) -> bool:
    known = MEASURES | POWER
    return not any(map(is_number, cells)) and any(
        len(cell) < 20 and (signs(cell) & known or cell in ("[-]", "(-)") or _is_symbol(cell))
        for cell in cells
    )


def _names_ends(header: list[str]) -> bool:
    roles = set(map(role, header))
    return (roles >= {"tx", "rx"} and len(header) > 2) or ("link" in roles and len(header) > 1)


def stated_header(found: Header, lines: list[str], links: Sequence[object]) -> Header:
    """All above the first draw is a title. A sheet may have a margin of empty columns."""
    rows = [row for row in trial_rows(lines, found.delimiter) if not is_comment(row[1])]
    start = next((index for index, (_, cells) in enumerate(rows) if _is_draw(cells, links)), None)
    if start is None:
        raise ValueError("it has no row of numbers; with links, each row must be a draw")
    line, first = rows[start]
    used = {index for _, cells in rows[start:] for index, cell in enumerate(cells) if cell}
    margin = max(0, min(min(used), max(used) + 1 - len(links)))
    # Empty cells at the end are lost readings, or follow a last delimiter.
    count = max(max(used) + 1, min(len(first), margin + len(links))) - margin
    check_headless(found, count, links)
    top, below = [cell for cell in first if cell], rows[start + 1 :]
    is_unlike = top[0] == "0" or not all("".join(cells).isdigit() for _, cells in below)
    doubt = f"row {line} is read as a draw; if it numbers the columns, delete it"
    doubt = doubt if is_position(top) and is_unlike else ""
    above = rows[start - 1][0] if start else 0
    cells = [str(index + 1) for index in range(margin + count)]
    return Header("columns", found.delimiter, cells, cells, above, above, margin, doubt)


def check_headless(found: Header, count: int, links: Sequence[object]) -> None:
    if found.layout != "matrix":
        raise ValueError("its headings already name its links or their ends; leave links out")
    if count != len(links):
        raise ValueError(
            f"links names {len(links)} columns, but it has {count}; give a link for each "
            "column, or None to skip one"
        )


def _is_draw(cells: list[str], links: Sequence[object]) -> bool:
    """A row with a typing error must not pass for a title, which would drop it."""
    are_words = [is_word(cell) for cell in cells if cell]
    return not any(are_words) or (len(cells) >= len(links) and not all(are_words))
