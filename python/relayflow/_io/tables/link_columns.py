"""Tables with a column for each link, headed like ``S-R1``, and a row for each draw."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._progress import Progress
from ..._warnings import warn
from ..reading.families import Family, choose_family, find_families
from ..reading.limits import check_shape
from ..reading.linear import make_linear
from ..reading.links import Links, links_of, missing_links, spread
from ..reading.nodes import listed
from ..reading.request import Request
from ..reading.unit_names import check_one_symbol
from ..reading.units import settle_unit
from .row_labels import Index, check_labels, find_indices
from .table import SUMMARY, Block, Table, is_index, place, squeezed


def channel_of_links(table: Table, request: Request, progress: Progress) -> NDArray[Any]:
    family = _family(table.header, request)
    found = links_of(family, table.header, request, "column")
    own = {*family.headings, *family.imaginary}
    others = [c for index, c in enumerate(table.header) if index not in own and not is_index(c)]
    ignored = f"the columns {listed(map(repr, others))} name no link of the channel"
    if missing := missing_links(found.nodes, found.links):
        kin = find_families(table.header, request.nodes)
        check_one_symbol((h.rest for other in kin for h in other.headings.values()), "column")
        raise ValueError(
            f"it has no column for the missing link {missing}{f' ({ignored})' if others else ''}; "
            "add one, of zeros if the link is absent, or pick other nodes with nodes= (--nodes)"
        )
    rows, values = _read(table, found, progress)
    table.note_other_columns(own)
    labels = [
        (table.labels[i], family.headings[i].rest + table.labels[i].removeprefix(table.header[i]))
        for i in found.indices
    ]
    unit = settle_unit(request, labels, table.notes, values, "column")
    make_linear(values, unit, lambda at: place(rows[at[0]], table.header[found.indices[at[1]]]))
    if others and request.variable is None:
        warn(f"load_gains: {ignored}, and are ignored", UserWarning)
    return spread(values, found.links, len(found.nodes))


def _family(header: list[str], request: Request) -> Family:
    """Beside columns that are no links, a lone ``sd`` may be a standard deviation."""
    families = find_families(header, request.nodes)
    clear = [family for family in families if family.pairs > 1 or not family.is_bare]
    family = choose_family(clear or families, request.variable)
    others = [c for i, c in enumerate(header) if i not in family.headings and not is_index(c)]
    bare = [header[index] for index, heading in family.headings.items() if heading.is_bare]
    is_statistic = any(SUMMARY.fullmatch(squeezed(other)) for other in others)
    if list(map(squeezed, bare)) == ["sd"] and (is_statistic or (others and not clear)):
        raise ValueError(
            f"column {bare[0]} could be a standard deviation; head it S-D if it is the link, and "
            "the columns of a log src, dst and gain"
        )
    return family


def _read(table: Table, found: Links, progress: Progress) -> tuple[NDArray[Any], NDArray[Any]]:
    """The number of each row, and its values for the links."""
    columns, size = found.indices + found.imaginary, len(found.nodes)
    # Four lines are spared for a last line end, and for comments.
    check_shape((table.most_rows - 4, size, size), bool(found.imaginary))
    rows = np.empty(table.most_rows, np.int32)
    values: NDArray[Any] = np.empty((table.most_rows, len(found.links)))
    count = 0
    indices = find_indices(table.header, table.first_rows(), min(columns))
    empty: list[int] = []
    for block in table.blocks(progress):
        quick = block.quick_values(columns, table.numbers, indices)
        lines, part = quick or _careful(table, block, columns, indices)
        empty += [] if quick else block.empty_rows()
        if found.imaginary:
            with np.errstate(invalid="ignore"):
                part = part[:, : len(found.links)] + 1j * part[:, len(found.links) :]
        if part.dtype.kind == "c" and values.dtype.kind != "c":
            check_shape((table.most_rows - 4, size, size), is_complex=True)
            widened = np.empty(values.shape, np.complex128)
            widened[:count] = values[:count]
            values = widened
        rows[count : count + len(part)], values[count : count + len(part)] = lines, part
        count += len(part)
    table.numbers.finish()
    if not count:
        raise ValueError("it has a header but no rows; add a row for each draw")
    if lost := [line for line in empty if rows[0] < line < rows[count - 1]]:
        more = f", like {len(lost) - 1:,} more" if lost[1:] else ""
        warn(
            f"load_gains: row {lost[0]} has only empty cells and is left out{more}; for a draw in "
            "which every link was lost, write 0 (-inf in dB), or else delete the row",
            UserWarning,
        )
    return rows[:count], values[:count]


def _careful(
    table: Table, block: Block, columns: list[int], indices: list[Index]
) -> tuple[NDArray[Any], NDArray[Any]]:
    rows = block.rows()
    # A row's label is in the first column, which on a sheet may follow some empty ones.
    labelled = min(*columns, next(index for index, cell in enumerate(table.header) if cell) + 1)
    check_labels(rows, labelled, indices)

    def place_of(index: int) -> str:
        row, column = divmod(index, len(columns))
        return place(rows[row][0], table.header[columns[column]])

    values = table.numbers.parse([cells[c] for _, cells in rows for c in columns], place_of)
    return np.array([line for line, _ in rows]), values.reshape(len(rows), len(columns))
