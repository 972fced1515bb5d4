"""The senders and the receivers in a log."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reading.headings import parse_heading
from ..reading.limits import MAX_CELLS, check_count
from ..reading.nodes import canonical, role
from ..reading.request import Request
from .log_columns import LogColumns
from .table import Table, place

_NO_NAME = ("", "nan", "#n/a")


class Ends:
    """Numbers the nodes as they appear. A node that cannot be among those asked for gets -1."""

    def __init__(self, table: Table, columns: LogColumns, request: Request) -> None:
        self.names: list[str] = []
        self._header, self._columns, self._nodes = table.header, columns.ends, request.nodes
        self._wanted = {canonical(name) for name in request.nodes or ()}
        self._roles = {role(name) for name in self._wanted} - {None}
        self._numbers: dict[str, int] = {}
        self._known: dict[str, list[int]] = {}

    def of(self, lines: list[int], cells: list[list[str]]) -> NDArray[Any]:
        """The sender and the receiver of each row."""
        found = []
        for column in self._columns:
            numbers: dict[str, int] = {}
            for cell in dict.fromkeys(cells[column]):
                if cell not in self._known:
                    check_count(len(self._known), MAX_CELLS, "names of nodes")
                    try:
                        self._known[cell] = self._learn(cell)
                    except ValueError as remedy:
                        where = place(lines[cells[column].index(cell)], self._header[column])
                        raise ValueError(f"{where} is {cell[:40]!r}; {remedy}") from None
                numbers[cell] = len(numbers)
            table = np.array([self._known[cell] for cell in numbers], np.int32)
            rows = np.fromiter(map(numbers.__getitem__, cells[column]), np.intp)
            found.append(table.reshape(-1, 2 // len(self._columns))[rows])
        return np.hstack(found)

    def _learn(self, cell: str) -> list[int]:
        if cell.lower() in _NO_NAME:
            raise ValueError("give every row its sender and its receiver")
        if len(self._columns) == 2:
            return [self._number(cell)]
        if link := parse_heading(cell, self._nodes):
            return [self._number(link.sender), self._number(link.receiver)]
        if self._nodes is None:
            raise ValueError("name links like S-R1, or list their ends with nodes= (--nodes)")
        return [-1, -1]

    def _number(self, name: str) -> int:
        key = canonical(name)
        if key not in self._numbers:
            self._numbers[key] = len(self.names)
            self.names.append(name)
        is_wanted = not self._wanted or key in self._wanted or role(key) in self._roles
        return self._numbers[key] if is_wanted else -1
