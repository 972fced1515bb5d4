"""The readings in a table that is one matrix."""

from ...assembly.limits import MAX_CELLS, check_count
from ...assembly.nodes import check_complete, matrix_cells, positions
from ...assembly.readings import Readings
from ...assembly.vocabulary import NO_GAINS, NO_VALUE, names_values, signs
from ..rows import Row, place
from ..table import Table
from .checks import UnknownLayout
from .direction import read_direction
from .grid import NOT_SQUARE, Grid, find_grid


def read_matrix(table: Table) -> Readings:
    grid, hints, request = grid_of(table), table.hints, table.request
    if request.variable is not None:
        raise ValueError("it is one matrix, so variable has nothing to choose; leave it out")
    down = grid.row_labels or grid.column_labels or positions(len(grid.rows))
    nodes, cells = matrix_cells(down, grid.column_labels or down, request.nodes)
    texts = {link: grid.rows[row][1][column] for link, (row, column) in cells.items()}
    given = {link: at for link, at in cells.items() if not NO_VALUE.fullmatch(texts[link])}
    # Half a matrix is reciprocal. Any other gap is a lost reading.
    if len({a < b for a, b in given}) == 1 or len({r < c for r, c in given.values()}) == 1:
        cells = {link: at for link, at in cells.items() if link[::-1] not in given}
    links = list(cells)
    check_complete(nodes, links)

    def where(_: int, link: int) -> str:
        row, column = cells[links[link]]
        label = grid.column_labels[column] if grid.column_labels else grid.columns[column] + 1
        return place(grid.rows[row][0], str(label))

    values = table.numbers.parse([texts[link] for link in links], lambda link: where(0, link))[None]
    table.numbers.finish()
    read_direction(grid, hints)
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
