"""The readings in a table that is one matrix, and what its labels hint of their direction."""

from ...assembly.hints import RIGHT_ARROW, Hints, other_end, row_ends
from ...assembly.nodes import check_complete, matrix_cells, positions
from ...assembly.readings import Readings
from ...assembly.refusals import MAX_CELLS, check_count
from ...assembly.vocabulary import (
    NO_GAINS,
    NO_VALUE,
    end_named,
    ends_in,
    names_values,
    signs,
    words,
)
from ..numbers import is_word
from ..rows import Row
from ..table import Table
from .grid import NOT_SQUARE, Grid, UnknownLayout, find_grid

_TAGS = {"node", "nodes", "id", "index", "name", "row", "rows", "column", "columns"}


def read_matrix(table: Table) -> Readings:
    grid, hints, request = grid_of(table), table.hints, table.request
    if request.variable is not None:
        raise ValueError("it is one matrix, so variable has nothing to choose; leave it out")
    down = grid.row_labels or grid.column_labels or positions(len(grid.rows))
    nodes, cells = matrix_cells(down, grid.column_labels or down, request.nodes)
    texts = {link: grid.rows[row][1][column] for link, (row, column) in cells.items()}
    given = {link: at for link, at in cells.items() if not NO_VALUE.fullmatch(texts[link])}
    # Half a matrix is reciprocal. Any other gap is a lost reading.
    is_half = len({a < b for a, b in given}) == 1 or len({r < c for r, c in given.values()}) == 1
    if is_half and not any(link[::-1] in given for link in given):
        cells = {link: at for link, at in cells.items() if link[::-1] not in given}
    links = list(cells)
    check_complete(nodes, links)
    misplaced = sorted({texts[link] for link in links if is_word(texts[link])})
    if len(misplaced) > 1:
        raise UnknownLayout(
            f"it looks like a matrix, but {misplaced[0][:40]!r} and {misplaced[1][:40]!r} stand "
            "among its values; put any labels directly above and left of the values"
        )

    def where(_: int, link: int) -> str:
        row, column = cells[links[link]]
        label = grid.column_labels[column] if grid.column_labels else grid.columns[column] + 1
        return f"row {grid.rows[row][0]}, column {label}"

    values = table.numbers.parse([texts[link] for link in links], lambda link: where(0, link))[None]
    table.numbers.finish()
    _read_direction(grid, hints)
    hints.read("its title", grid.title)
    hints.read("a heading", " ".join(grid.row_headings + grid.column_headings))
    hints.read("a label", " ".join((grid.row_labels or []) + (grid.column_labels or [])))
    about = f"{grid.title} {grid.corner}"
    if (other := signs(about) & NO_GAINS) and not names_values(about):
        hints.add("quantity", "no gain", "remark", f"it is headed {min(other)!r}")
    hints.doubts.append(grid.doubt)
    title, names = f"its corner {grid.corner!r}", [grid.corner]
    return Readings(values, nodes, links, where, hints, title, names, is_table=True, is_matrix=True)


def grid_of(table: Table) -> Grid:
    rows: list[Row] = []
    width = 0
    for row in table.rows():
        rows.append(row)
        width = max(width, len(row[1]))
        if len(rows) > 2 * width + 200:
            raise UnknownLayout(NOT_SQUARE)
        check_count(len(rows) * width, MAX_CELLS, "cells in a table without a header of links")
    return find_grid(rows, table.request.nodes)


def _read_direction(grid: Grid, hints: Hints) -> None:
    stated = [(f"its corner {grid.corner!r}", end) for end in sorted(_by_corner(grid.corner))]
    for heading in grid.row_headings:
        stated += [(f"{heading!r} beside its rows", end) for end in _ends(heading)]
    for heading in grid.column_headings:
        stated += [(f"{heading!r} above its columns", other_end(end)) for end in _ends(heading)]
    for where, end in stated:
        hints.add_first(where, end, "label")
    if not stated and (text := _unsure(grid)):
        hints.add("direction", "rx", "remark", f"by {text!r} the rows may be receivers")


def _unsure(grid: Grid) -> str | None:
    """What names one end, but not surely that of the rows or of the columns."""
    for text in (grid.corner, *grid.column_headings):
        if row_ends(text, is_label=True) == {"tx"}:
            return None
        if ends_in(text, is_label=True) == ["tx"] and not names_values(text):
            return text
    return grid.title.strip() if _ends(grid.title) and not grid.column_headings else None


def _by_corner(corner: str) -> set[str]:
    """Unless it names the axes, the first end in a corner such as ``rx\\tx`` is the rows'."""
    if stated := row_ends(corner, is_label=True):
        return stated
    ends = ends_in(corner, is_label=True)
    if len(ends) != 1:
        return set(ends[:1])
    # In "Rx power" the word names the values.
    if names_values(corner):
        return set()
    before, slash, _ = corner.partition("\\")
    if slash and not _by_corner(before):
        return {other_end(ends[0])}
    # "Tx ->" may point at the senders, or from them.
    return set() if ends == ["tx"] and RIGHT_ARROW.search(corner) else set(ends)


def _ends(heading: str) -> list[str]:
    """The end that a heading such as ``Transmitter`` or ``Rx node`` names, with nothing else."""
    named = [word for word in words(heading) if word not in _TAGS]
    end = (end_named(named[0]) if len(named) == 1 else None) or end_named(heading)
    return [end] if end else []
