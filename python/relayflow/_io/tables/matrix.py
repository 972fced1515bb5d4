"""Tables that are one matrix, bare or labelled with its nodes."""

import itertools
from typing import Any

from numpy.typing import NDArray

from ..._progress import Progress
from ..._warnings import warn
from ..reading.limits import MAX_CELLS, check_count
from ..reading.linear import make_linear
from ..reading.links import Link, missing_links, spread
from ..reading.nodes import canonical, is_position, pick, pick_by_position
from ..reading.request import Request
from ..reading.triangles import warn_of_triangle
from ..reading.units import settle_unit
from ..reading.words import NO_GAINS, QUANTITIES, SCALES, signs
from .matrix_direction import is_receiver_first
from .matrix_labels import NO_HEADER, NO_VALUE, Grid, find_grid
from .table import Row, Table, place


def channel_of_matrix(table: Table, request: Request, progress: Progress) -> NDArray[Any]:
    grid = grid_of(table, request, progress)
    if request.variable is not None:
        raise ValueError("it is one matrix, so variable has nothing to choose; leave it out")
    nodes, cells = _cells(grid, request)
    table.notes.add("its title", grid.title)
    if is_receiver_first(grid, request, table.notes):
        cells = {(b, a): at for (a, b), at in cells.items()}
    links = list(cells)
    if missing := missing_links(nodes, links):
        raise ValueError(
            f"it has no value for the missing link {missing}; write 0 if it is absent (-inf in dB)"
        )

    def place_of(index: int) -> str:
        row, column = cells[links[index]]
        label = grid.column_labels[column] if grid.column_labels else grid.columns[column] + 1
        return place(grid.rows[row][0], str(label))

    texts = [grid.rows[row][1][column] for row, column in cells.values()]
    values = table.numbers.parse(texts, place_of)[None]
    table.numbers.finish()
    table.notes.add("a heading", " ".join(grid.row_headings + grid.column_headings))
    table.notes.add("a label", " ".join((grid.row_labels or []) + (grid.column_labels or [])))
    about = signs(f"{grid.title} {grid.corner}")
    if request.unit is None and about & NO_GAINS and not about & (QUANTITIES | SCALES):
        raise ValueError(
            f"it is headed {min(about & NO_GAINS)!r}; if it holds gains all the same, give the unit"
        )
    unit = settle_unit(request, [(grid.corner, grid.corner)], table.notes, values, "column")
    make_linear(values, unit, lambda at: place_of(at[1]))
    channel = spread(values, links, len(nodes))
    warn_of_triangle(channel, unit)
    if grid.doubt:
        warn(f"load_gains: {grid.doubt}", UserWarning)
    return channel


def grid_of(table: Table, request: Request, progress: Progress) -> Grid:
    rows: list[Row] = []
    width = 0
    for block in table.blocks(progress):
        rows += block.rows()
        width = max((len(cells) for _, cells in rows), default=0)
        if len(rows) > 2 * width + 200:
            raise ValueError(NO_HEADER)
        check_count(len(rows) * width, MAX_CELLS, "cells in a table without a header of links")
    return find_grid(rows, request.nodes)


def _cells(grid: Grid, request: Request) -> tuple[list[str], dict[Link, tuple[int, int]]]:
    """The nodes, and the row and the column of each link between them."""
    positions = [str(index) for index in range(len(grid.rows))]
    down = grid.row_labels or grid.column_labels or positions
    across = grid.column_labels or down
    names = list({canonical(name): name for name in down + across}.values())
    if is_position(names) and request.nodes is None:
        picks = pick_by_position(len(names), None)
    else:
        picks = pick(names, request.nodes)
    places = {canonical(names[index]): place for place, index in enumerate(picks)}
    rows, columns = (
        [(index, places[key]) for index, key in enumerate(map(canonical, labels)) if key in places]
        for labels in (down, across)
    )
    cells = {(a, b): (r, c) for (r, a), (c, b) in itertools.product(rows, columns) if a != b}
    given = {link: at for link, at in cells.items() if not NO_VALUE.fullmatch(_text(grid, at))}
    # Half a matrix is reciprocal. Any other gap may be a link that fails, and is refused.
    if len({a < b for a, b in given}) == 1 or len({r < c for r, c in given.values()}) == 1:
        cells = given
    return [names[index] for index in picks], cells


def _text(grid: Grid, at: tuple[int, int]) -> str:
    return grid.rows[at[0]][1][at[1]]
