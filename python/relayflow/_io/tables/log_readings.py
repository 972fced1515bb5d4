"""The readings of a log that join the nodes asked for."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._progress import Progress
from ..reading.nodes import pick
from ..reading.request import Request
from .log_columns import LogColumns
from .log_ends import Ends
from .table import Columns, Table, place


@dataclass(frozen=True)
class Labels:
    """A column of text: its different `names` as they first appear, and each row's index."""

    names: list[str]
    codes: NDArray[Any]


# Reads more columns of the same readings, in another pass through the table.
Reader = Callable[[list[int]], dict[int, Labels]]


@dataclass(frozen=True)
class Log:
    """For each reading its row, its value and its link, which is ``N * sender + receiver``."""

    nodes: list[str]
    rows: NDArray[Any]
    values: NDArray[Any]
    links: NDArray[Any]
    labels: dict[int, Labels]


def read_log(
    table: Table, columns: LogColumns, request: Request, progress: Progress, extra: list[int]
) -> Log:
    """Its labels are those of the columns that order it, and of the `extra` ones."""
    ends = Ends(table, columns, request)
    kept = [*columns.runs, *columns.bands, *columns.metrics, columns.order, columns.date, *extra]
    names: dict[int, dict[str, int]] = {
        column: defaultdict(count().__next__) for column in kept if column is not None
    }
    parts: dict[object, list[NDArray[Any]]] = defaultdict(list)
    for block in table.blocks(progress):
        lines, cells = block.columns()
        # Logs that were joined end to end repeat their header.
        values, heading = cells[columns.values[0]], table.header[columns.values[0]]
        if heading in values:
            lines, cells = _only(lines, cells, [value != heading for value in values])
        pairs = ends.of(lines, cells)
        is_wanted = (pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])
        if not is_wanted.all():
            lines, cells = _only(lines, cells, is_wanted.tolist())
        parts["pairs"].append(pairs[is_wanted])
        parts["rows"].append(np.array(lines, np.int32))
        parts["values"].append(_values(table, lines, cells, columns.values))
        for column, codes in names.items():
            parts[column].append(np.fromiter(map(codes.__getitem__, cells[column]), np.int32))
    table.numbers.finish()
    if not ends.names:
        raise ValueError("it has no reading between the nodes; add a row for each reading")
    whole = {key: np.concatenate(parts.pop(key)) for key in list(parts)}
    picks = pick(ends.names, request.nodes)
    places = np.full(len(ends.names), -1, np.int16)
    places[picks] = range(len(picks))
    pairs = places[whole["pairs"]]
    taken = slice(None) if np.all(pairs >= 0) else np.all(pairs >= 0, axis=1)
    senders, receivers = pairs[taken].T[:: -1 if request.receiver_first else 1]
    return Log(
        [ends.names[index] for index in picks],
        whole["rows"][taken],
        whole["values"][taken],
        senders * len(picks) + receivers,
        {column: Labels(list(codes), whole[column][taken]) for column, codes in names.items()},
    )


def _only(lines: list[int], cells: list[list[str]], keeps: list[bool]) -> Columns:
    return list(compress(lines, keeps)), [list(compress(column, keeps)) for column in cells]


def _values(
    table: Table, lines: list[int], cells: list[list[str]], columns: list[int]
) -> NDArray[Any]:
    def parse(column: int) -> NDArray[Any]:
        heading = table.header[column]
        return table.numbers.parse(cells[column], lambda index: place(lines[index], heading))

    with np.errstate(invalid="ignore"):
        return parse(columns[0]) + 1j * parse(columns[1]) if columns[1:] else parse(columns[0])
