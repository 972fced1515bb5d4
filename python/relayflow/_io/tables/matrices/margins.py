"""What stands around a matrix's labels and names its axes, as in a pivot table."""

import re

from ...assembly.nodes import canonical, rank
from ...assembly.vocabulary import end_named
from ..numbers import is_number
from ..rows import Row

_RULE = re.compile(r":?-{2,}:?")
_PREFIXED = re.compile(r"(?P<end>[A-Za-z]+?)(?:[ _:-]+(?=\w)|(?=\d))(?P<node>.+)")


def is_rule(cells: list[str]) -> bool:
    """The line under a Markdown table's header."""
    return any(cells) and all(_RULE.fullmatch(cell) for cell in cells if cell)


def without_rule(rows: list[Row]) -> list[Row]:
    """Only between bars, where every line starts with an empty cell, are dashes no values."""
    is_ruled = len(rows) > 2 and is_rule(rows[1][1]) and not (rows[1][1][0] or rows[1][1][-1])
    return [rows[0], *rows[2:]] if is_ruled else rows


def without_side_heading(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """A merged cell such as ``Receiver`` fills one row of a column left of the labels."""
    first = min(next(index for index, cell in enumerate(cells) if cell) for _, cells in rows)
    side = [cells[first] for _, cells in rows if any(cells[first : first + 1])]
    is_heading = len(set(side)) == 1 and end_named(side[0]) is not None
    if not is_heading or len(rows) < 3 or any(rows[0][1][first : first + 2]):
        return rows, []
    blanked = [(line, [""] * (first + 1) + cells[first + 1 :]) for line, cells in rows]
    return [row for row in blanked if any(row[1])], side[:1]


def names_rows(cells: list[str], across: list[str]) -> bool:
    """pandas puts the rows' name on a line of its own, and the columns' name in the corner."""
    name = cells[0]
    if not name or any(cells[1:]) or is_number(name) or canonical(name) in map(canonical, across):
        return False
    return rank(name) is None or end_named(name) is not None


def without_quantity(across: list[str], down: list[str]) -> tuple[list[str], str]:
    """The nodes of labels such as ``rssi S`` and ``rssi D``, and what all of them start with."""
    parts = [label.partition(" ") for label in across]
    starts, nodes = {part[0] for part in parts}, [part[2] for part in parts]
    senders = set(map(canonical, down))
    if len(starts) == 1 and senders.isdisjoint(map(canonical, across)):
        return (nodes, starts.pop()) if senders & set(map(canonical, nodes)) else (across, "")
    return across, ""


def without_ends(down: list[str], across: list[str]) -> tuple[list[str], list[str], list[str]]:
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
