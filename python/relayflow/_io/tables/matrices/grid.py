"""Finds a matrix among a table's rows, and tells its labels from its values."""

import cmath
import re
from dataclasses import dataclass

from ...assembly.nodes import canonical, is_position, rank
from ...assembly.vocabulary import end_named
from ..numbers import is_number, is_word
from ..rows import Row

_HEAD_THEM = (
    "head a column for each link, such as S-R1, R1-D and S-D, or give the link of each with links= "
    "(--links), or head the columns of a log src, dst and gain"
)
NOT_SQUARE = (
    f"it has no header of links, and is no square matrix; {_HEAD_THEM}. For links between nodes "
    "with other names, give nodes= (--nodes)"
)
_RULE = re.compile(r":?-{2,}:?")
_PREFIXED = re.compile(r"(?P<end>[A-Za-z]+?)(?:[ _:-]+(?=\w)|(?=\d))(?P<node>.+)")


class UnknownLayout(ValueError):
    """The table is of no layout that is read."""


@dataclass
class Grid:
    """`rows` holds the values alone, from the table's `columns`. Labels are None if it has none."""

    rows: list[Row]
    columns: list[int]
    row_labels: list[str] | None
    column_labels: list[str] | None
    corner: str = ""
    # What may name the end that the rows, or the columns, stand for.
    row_headings: tuple[str, ...] = ()
    column_headings: tuple[str, ...] = ()
    # Why it may not be what it is read as.
    doubt: str = ""
    title: str = ""


def find_grid(rows: list[Row], nodes: tuple[str, ...] | None) -> Grid:
    rows = _without_rule(rows)
    counts = [sum(map(is_number, cells)) for _, cells in rows]
    if not any(counts):
        raise UnknownLayout(NOT_SQUARE)
    start = next(index for index, count in enumerate(counts) if count >= min(2, max(counts)))
    # The first rows of a triangle hold one number or none.
    for first in range(max(0, start - 3), start + 1):
        if grid := _labelled(rows[first:], nodes):
            return _with_title(grid, rows[:first])
    for first in range(max(0, start - 2), start + 1):
        if grid := _square(rows[first:]):
            return _with_title(grid, rows[:first])
    raise UnknownLayout(NOT_SQUARE)


def _with_title(grid: Grid, above: list[Row]) -> Grid:
    line, last = above[-1] if above else (0, [])
    grid.title = " ".join(cell for _, cells in above for cell in cells)
    # In the first column a word may head the sheet, and not the columns.
    grid.column_headings += tuple(filter(None, last[max(1, grid.columns[0]) :]))
    heads_all = len(set(filter(None, last[grid.columns[0] :]))) == len(grid.columns)
    if heads_all and grid.row_labels and not grid.column_labels:
        grid.doubt = (
            f"row {line} is read as a title, so the rows are senders and the columns come in their "
            "order; if it labels them, use the names of the rows"
        )
    return grid


def _trimmed(rows: list[Row]) -> tuple[list[Row], list[int]]:
    """The rows without the columns that are empty in all."""
    used = sorted({index for _, cells in rows for index, cell in enumerate(cells) if cell})
    start, end = used[0], used[-1] + 1
    return [(line, (cells + [""] * end)[start:end]) for line, cells in rows], [*range(start, end)]


def _labelled(rows: list[Row], nodes: tuple[str, ...] | None) -> Grid | None:
    """Labels above and on the left. A pivot table may lack some senders and some receivers."""
    rows, row_headings = _without_side_heading(rows)
    ((_, top), *body), columns = _trimmed(rows)
    if top[0] and not top[-1]:
        # R, and text set apart by spaces, leave the corner out.
        top = ["", *top[:-1]]
    corner, *across = top
    column_headings, doubt = [], ""
    if len(body) > 1 and _names_rows(body[0][1], across):
        column_headings, corner, body = [corner], body[0][1][0], body[1:]
        if end_named(column_headings[0], or_letter=True) and not end_named(corner, or_letter=True):
            doubt = (
                f"{corner!r} is read as the name of the rows, and {column_headings[0]!r} as that "
                "of the columns; if it is a node without links, delete its row"
            )
    down, cells = [row[0] for _, row in body], [(line, row[1:]) for line, row in body]
    down, across, prefix = _without_ends(down, across)
    across, quantity = _without_quantity(across, down)
    column_headings += [quantity] if quantity else []
    senders, receivers = set(map(canonical, down)), set(map(canonical, across))
    is_distinct = len(senders) == len(down) and len(receivers) == len(across)
    if any(map(is_number, [corner, *column_headings])):
        return None
    if "" in senders | receivers or not (is_distinct and senders & receivers):
        return None
    if any(map(is_number, across + down)):
        if not all(canonical(label).isdigit() or not is_number(label) for label in across + down):
            return None
        if len(senders ^ receivers) > 2:
            return None
        # A symmetric matrix with nothing on its diagonal repeats its first row as labels would.
        is_bare = len(down) == len(across) and all(r[i] == corner for i, (_, r) in enumerate(cells))
        is_asked = nodes is not None and set(map(canonical, nodes)) <= senders | receivers
        if is_bare and not is_asked and canonical(across[0]) != "0":
            raise ValueError(
                "its first row and column could be labels or values; if they are labels, list "
                "them with nodes= (--nodes), and if values, write 0 on the diagonal"
            )
    if prefix and down == across and down[0].isdigit() and not _has_plain_diagonal(cells):
        doubt = (
            f"sender {down[0]} and receiver {down[0]} are read as one node, and so on, though the "
            "diagonal varies; if they are, put zeros on it, and if not, name every node apart"
        )
    headings = (*row_headings, *prefix), tuple(column_headings)
    return Grid(cells, columns[1:], down, across, corner, *headings, doubt)


def _square(rows: list[Row]) -> Grid | None:
    """A matrix with labels on one side, or none."""
    rows, columns = _trimmed(rows)
    top, left = rows[0][1], [cells[0] for _, cells in rows]
    is_headed, is_sided = all(map(is_word, top)), all(map(is_word, left))
    if is_headed and "" in left[1:] and sum(map(is_word, left[1:])) > 1:
        raise ValueError(f"row {rows[left.index('', 1)][0]} has no label; label it or delete it")
    if len(rows) == len(columns) + 1 > 2 and (is_headed or is_position(top)):
        grid = Grid(rows[1:], columns, None, top)
    elif len(rows) == len(columns) - 1 > 1 and is_sided:
        grid = Grid([(line, cells[1:]) for line, cells in rows], columns[1:], left, None)
    elif len(rows) == len(columns) > 1 and not is_headed and not is_sided:
        grid = Grid(rows, columns, None, None, doubt=_border_doubt(rows))
    else:
        return None
    _check_diagonal(grid.rows)
    return grid


def is_rule(cells: list[str]) -> bool:
    """The line under a Markdown table's header."""
    return any(cells) and all(_RULE.fullmatch(cell) for cell in cells if cell)


def _without_rule(rows: list[Row]) -> list[Row]:
    """Only between bars, where every line starts with an empty cell, are dashes no values."""
    is_ruled = len(rows) > 2 and is_rule(rows[1][1]) and not (rows[1][1][0] or rows[1][1][-1])
    return [rows[0], *rows[2:]] if is_ruled else rows


def _without_side_heading(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """A merged cell such as ``Receiver`` fills one row of a column left of the labels."""
    first = min(next(index for index, cell in enumerate(cells) if cell) for _, cells in rows)
    side = [cells[first] for _, cells in rows if any(cells[first : first + 1])]
    is_heading = len(set(side)) == 1 and end_named(side[0]) is not None
    if not is_heading or len(rows) < 3 or any(rows[0][1][first : first + 2]):
        return rows, []
    blanked = [(line, [""] * (first + 1) + cells[first + 1 :]) for line, cells in rows]
    return [row for row in blanked if any(row[1])], side[:1]


def _names_rows(cells: list[str], across: list[str]) -> bool:
    """pandas puts the rows' name on a line of its own, and the columns' name in the corner."""
    name = cells[0]
    if not name or any(cells[1:]) or is_number(name) or canonical(name) in map(canonical, across):
        return False
    return rank(name) is None or end_named(name) is not None


def _without_quantity(across: list[str], down: list[str]) -> tuple[list[str], str]:
    """The nodes of labels such as ``rssi S`` and ``rssi D``, and what all of them start with."""
    parts = [label.partition(" ") for label in across]
    starts, nodes = {part[0] for part in parts}, [part[2] for part in parts]
    senders = set(map(canonical, down))
    if len(starts) == 1 and senders.isdisjoint(map(canonical, across)):
        return (nodes, starts.pop()) if senders & set(map(canonical, nodes)) else (across, "")
    return across, ""


def _without_ends(down: list[str], across: list[str]) -> tuple[list[str], list[str], list[str]]:
    """The nodes of labels such as ``rx_S`` and ``tx_S``, and the word for the rows if any."""
    ends, nodes = [], []
    for labels in (down, across):
        matches = [match for label in labels if (match := _PREFIXED.fullmatch(label))]
        prefixes = {match["end"].lower() for match in matches}
        if len(matches) < len(labels) or len(prefixes) != 1:
            return down, across, []
        ends.append(prefixes.pop())
        nodes.append([match["node"] for match in matches])
    if set(map(end_named, ends)) != {"tx", "rx"}:
        return down, across, []
    return nodes[0], nodes[1], ends[:1]


def _has_plain_diagonal(rows: list[Row]) -> bool:
    return len({_plain(cells[index]) for index, (_, cells) in enumerate(rows)}) == 1


def _check_diagonal(rows: list[Row]) -> None:
    """Three draws of three links are square too, but their diagonal varies."""
    size = len(rows)
    if _has_plain_diagonal(rows):
        return
    could_be_links = any(size in (n * (n - 1) // 2, n * (n - 1)) for n in range(2, size + 2))
    if could_be_links or all(cells[0].isdigit() for _, cells in rows):
        raise UnknownLayout(
            "it has no header of links, and its diagonal varies, so its rows could be draws; put "
            f"zeros on the diagonal if it is a matrix, or {_HEAD_THEM}"
        )


def _plain(cell: str) -> complex:
    """The number, or 0 for anything that could stand for no link."""
    try:
        value = complex(cell.replace(",", "."))
    except ValueError:
        return 0
    return value if cmath.isfinite(value) else 0


def _border_doubt(rows: list[Row]) -> str:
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
