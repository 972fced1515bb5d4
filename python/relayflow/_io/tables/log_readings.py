"""The readings of a log that join the nodes asked for."""

import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._progress import Progress
from ..reading.headings import parse_heading
from ..reading.limits import MAX_CELLS, check_count
from ..reading.nodes import canonical, pick, role
from ..reading.request import Request
from .log_columns import LogColumns
from .table import Row, Table, place

_NO_NAME = ("", "nan", "#n/a")


@dataclass(frozen=True)
class Labels:
    """A column of text: its different `names` as they first appear, and each row's index."""

    names: list[str]
    codes: NDArray[Any]


@dataclass(frozen=True)
class Log:
    """For each reading its row, its value and its link, which is ``N * sender + receiver``."""

    nodes: list[str]
    rows: NDArray[Any]
    values: NDArray[Any]
    links: NDArray[Any]
    labels: dict[int, Labels]


def read_log(table: Table, columns: LogColumns, request: Request, progress: Progress) -> Log:
    ends = _Ends(table, columns, request)
    kept = [*columns.runs, *columns.bands, *columns.metrics, columns.order, columns.date]
    names: dict[int, dict[str, int]] = {
        column: defaultdict(itertools.count().__next__) for column in kept if column is not None
    }
    parts: dict[object, list[NDArray[Any]]] = defaultdict(list)
    for block in table.blocks(progress):
        # Logs that were joined end to end repeat their header.
        rows = [row for row in block.rows() if row[1] != table.header]
        pairs = ends.of(rows)
        is_wanted = (pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])
        rows = list(itertools.compress(rows, is_wanted.tolist()))
        parts["pairs"].append(pairs[is_wanted])
        parts["rows"].append(np.array([line for line, _ in rows], np.int32))
        parts["values"].append(_values(table, rows, columns.values))
        for column, codes in names.items():
            parts[column].append(np.array([codes[cells[column]] for _, cells in rows], np.int32))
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


def _values(table: Table, rows: list[Row], columns: list[int]) -> NDArray[Any]:
    def parse(column: int) -> NDArray[Any]:
        cells, heading = [cells[column] for _, cells in rows], table.header[column]
        return table.numbers.parse(cells, lambda index: place(rows[index][0], heading))

    with np.errstate(invalid="ignore"):
        return parse(columns[0]) + 1j * parse(columns[1]) if columns[1:] else parse(columns[0])


class _Ends:
    """Numbers the nodes as they appear. A node that cannot be among those asked for gets -1."""

    def __init__(self, table: Table, columns: LogColumns, request: Request) -> None:
        self.names: list[str] = []
        self._header, self._columns, self._nodes = table.header, columns.ends, request.nodes
        self._wanted = {canonical(name) for name in request.nodes or ()}
        self._roles = {role(name) for name in self._wanted} - {None}
        self._numbers: dict[str, int] = {}
        self._known: dict[str, list[int]] = {}

    def of(self, rows: list[Row]) -> NDArray[Any]:
        found, known = [], self._known
        for line, cells in rows:
            for column in self._columns:
                found += known.get(cells[column]) or self._learn(cells[column], line, column)
        return np.array(found, np.int32).reshape(-1, 2)

    def _learn(self, cell: str, line: int, column: int) -> list[int]:
        check_count(len(self._known), MAX_CELLS, "names of nodes")
        where = f"{place(line, self._header[column])} is {cell[:40]!r}"
        if cell.lower() in _NO_NAME:
            raise ValueError(f"{where}; give every row its sender and its receiver")
        if len(self._columns) == 2:
            self._known[cell] = [self._number(cell)]
        elif link := parse_heading(cell, self._nodes):
            self._known[cell] = [self._number(link.sender), self._number(link.receiver)]
        elif self._nodes is None:
            raise ValueError(f"{where}; name links like S-R1, or list their ends with nodes=")
        else:
            self._known[cell] = [-1, -1]
        return self._known[cell]

    def _number(self, name: str) -> int:
        key = canonical(name)
        if key not in self._numbers:
            self._numbers[key] = len(self.names)
            self.names.append(name)
        is_wanted = not self._wanted or key in self._wanted or role(key) in self._roles
        return self._numbers[key] if is_wanted else -1
