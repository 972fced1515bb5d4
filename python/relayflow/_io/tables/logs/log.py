"""The rows of a log that join the nodes asked for."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...assembly.links import parse_heading
from ...assembly.nodes import canonical, named, pick, rank
from ...assembly.readings import Array
from ...assembly.refusals import MAX_CELLS, check_count
from ...assembly.vocabulary import ORDERS, PARTS, names_gains, words
from ..numbers import UNCOMPUTED
from ..rows import Block
from ..table import Table
from .columns import column_roles


class Labels(NamedTuple):
    """A column of text: its different `names` as they first appear, and each row's index."""

    names: list[str]
    codes: Array


class Log:
    """For each reading its row, its value, the index of its link, and the `kept` columns.

    By default, those are kept that may sort the readings into draws.
    """

    def __init__(self, table: Table, kept: list[int] | None = None) -> None:
        self.table, self.request, self.header = table, table.request, table.header.cells
        self.roles = column_roles(self.header, table.header.labels, self.request.variable)
        sorting = kept or self.of(*ORDERS)[:1] or self._possible_counters()
        kept = kept or self.of("run", "band", "metric", "date") + sorting
        ends, (value, *imaginary) = _Ends(table, self.of("end")), self.of("value")
        known = {column: _numbering() for column in kept}
        parts: dict[object, list[Array]] = defaultdict(list)

        def blocks() -> Iterator[Block]:
            for block in map(Block.filled, table.blocks([])):
                # Logs that were joined end to end repeat their header.
                if self.header[value] in block.cells[value]:
                    block = block.only(np.array(block.cells[value], object) != self.header[value])
                pairs = np.hstack([ends.of(block, column) for column in self.of("end")])
                is_wanted = (pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])
                block = block.only(is_wanted)
                parts["pairs"].append(pairs[is_wanted])
                for column, numbering in known.items():
                    parts[column].append(_coded(block.cells[column], numbering))
                yield block

        rows, values = table.read([value], imaginary, blocks())
        if not ends.names:
            raise ValueError("it has no reading between the nodes; add a row for each reading")
        self.nodes, places = pick(ends.names, self.request.nodes)
        pairs = np.array(places, np.int16)[np.concatenate(parts.pop("pairs"))]
        is_taken, size = np.all(pairs >= 0, axis=1), len(self.nodes)
        numbers = (pairs[:, 0] * size + pairs[:, 1])[is_taken]
        heard = np.unique(numbers)
        self.links, self.senders = [divmod(int(number), size) for number in heard], heard // size
        self.link_of = np.searchsorted(heard, numbers).astype(np.int16)
        self.rows, self.values = rows[is_taken], values[is_taken, 0]
        codes = {column: np.concatenate(parts.pop(column))[is_taken] for column in known}
        self.labels = {column: Labels(list(known[column]), codes[column]) for column in known}

    def of(self, *roles: str) -> list[int]:
        return [index for wanted in roles for index, own in self.roles.items() if own == wanted]

    def name(self, link: int) -> str:
        return named(self.nodes, [self.links[link]])

    def label(self, column: int, reading: int) -> str:
        names, codes = self.labels[column]
        return f"{self.header[column]} {names[codes[reading]]}"

    def _possible_counters(self) -> list[int]:
        """The spare columns worth reading in full, judged by the first rows."""
        keys, rows, found = self.of("end", "run", "band"), self.table.first_rows, []
        groups = [tuple(cells[key] for key in keys) for _, cells in rows]
        for column in self.of("spare"):
            labels = [cells[column] for _, cells in rows]
            is_distinct = len(set(zip(groups, labels, strict=True))) >= 0.9 * len(rows)
            may_be_shared = len(set(labels)) < len(labels) or len(set(groups)) == 1
            if is_distinct and may_be_shared and not names_gains(self.header[column]):
                found.append(column)
        return found


def _numbering() -> defaultdict[str, int]:
    """It gives each new name the next number."""
    return defaultdict(itertools.count().__next__)


def _coded(cells: list[str], numbering: defaultdict[str, int]) -> Array:
    return np.fromiter(map(numbering.__getitem__, cells), np.int32, len(cells))


class _Ends:
    """Numbers the nodes as they appear. A node that cannot be among those asked for gets -1."""

    def __init__(self, table: Table, columns: list[int]) -> None:
        self._place, nodes = table.place, table.request.nodes
        self.names: list[str] = []
        self._nodes, self._numbers, self._per_cell = nodes, _numbering(), 2 // len(columns)
        self._wanted = {key for name in nodes or () for key in (canonical(name), rank(name))}
        self._known = functools.cache(self._learn)

    def of(self, block: Block, column: int) -> Array:
        """For each row, the one end or the two that the column names."""
        cells, distinct, ends = block.cells[column], _numbering(), []
        codes = _coded(cells, distinct)
        for cell in distinct:
            try:
                ends.append(self._known(cell))
            except ValueError as remedy:
                where = self._place(block.lines[cells.index(cell)], column)
                raise ValueError(f"{where} is {cell[:40]!r}; {remedy}") from None
        check_count(self._known.cache_info().currsize, MAX_CELLS, "names of nodes")
        return np.array(ends, np.int32).reshape(-1, self._per_cell)[codes]

    def _learn(self, cell: str) -> list[int]:
        if cell.strip().lower() in ("", "nan", "#n/a", UNCOMPUTED):
            raise ValueError("give every row its sender and its receiver")
        if self._per_cell == 1:
            return [self._number(cell)]
        if (link := parse_heading(cell, self._nodes)) is None:
            if self._nodes is None:
                raise ValueError("name links like S-R1, or list their ends with nodes= (--nodes)")
            return [-1, -1]
        if PARTS.keys() & words(link.rest):
            raise ValueError("give the real and the imaginary part a column each, as h_i and h_q")
        return list(map(self._number, link.ends))

    def _number(self, name: str) -> int:
        key = canonical(name)
        if self._numbers[key] == len(self.names):
            self.names.append(name)
        is_wanted = not self._nodes or ({key, rank(key)} - {None}) & self._wanted
        return self._numbers[key] if is_wanted else -1
