"""What each column of a log is, and its rows that join the nodes asked for."""

import functools
import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...assembly import vocabulary
from ...assembly.limits import MAX_CELLS, check_count
from ...assembly.links import parse_heading
from ...assembly.messages import listed
from ...assembly.nodes import canonical, pick, rank
from ...assembly.readings import Array
from ...assembly.request import Request
from ...assembly.vocabulary import ORDERS, PARTS, SCALES, is_index, role, signs, squeezed, words
from ..numbers import UNCOMPUTED
from ..rows import Block, place
from ..table import Table


@dataclass(frozen=True)
class LogColumns:
    """Indices of columns."""

    # The sender's and the receiver's, or the one that names the link.
    ends: list[int]
    # The value's, and that of its imaginary part.
    values: list[int]
    # The role of each of the others, which is "spare" if it says nothing of the draws.
    roles: dict[int, str]

    def of(self, *roles: str) -> list[int]:
        return [index for wanted in roles for index, own in self.roles.items() if own == wanted]


def names_counter(heading: str) -> bool:
    """Such a heading may also number the rows, or count the packets behind an average."""
    return is_index(heading) or role(heading) == "counter"


def log_columns(header: list[str], labels: list[str], variable: str | None) -> LogColumns:
    roles = list(map(role, header))
    ends, kinds = [], ["tx", "rx"] if {"tx", "rx"} <= set(roles) else ["link"]
    for kind in kinds:
        found = {i: vocabulary.weakness(header[i]) for i, own in enumerate(roles) if own == kind}
        ends += [index for index in found if found[index] == min(found.values())]
    if len(ends) > len(kinds):
        raise ValueError(
            f"the columns {listed(header[index] for index in ends)} could all name a link's ends; "
            "rename all but the sender's and the receiver's"
        )
    known = {i: own for i, own in enumerate(roles) if own in (*ORDERS, "run", "band", "metric")}
    named = {index: cell for index, cell in enumerate(header) if cell and index not in ends}
    values = _values(named, labels, variable, set(known))
    others = sorted(set(range(len(header))).difference(ends, values))
    return LogColumns(ends, values, {index: known.get(index) or "spare" for index in others})


def _values(
    header: dict[int, str], labels: list[str], variable: str | None, known: set[int]
) -> list[int]:
    names = {index: words(cell) for index, cell in header.items()}
    parts = vocabulary.pair_parts(names)
    rest = [index for index in header if index not in parts.values()]
    if variable is not None:
        plain = {i: vocabulary.without_part(names[i]) if i in parts else names[i] for i in rest}
        fitting = [index for index in header if squeezed(header[index]) == squeezed(variable)]
        fitting = fitting or [
            i for i in rest if [word for word in plain[i] if word not in SCALES] == words(variable)
        ]
    else:
        rest = [index for index in rest if index not in known and not is_index(header[index])]
        # A bare I and Q yield to a column that is named as a reading.
        fitting = [i for i in rest if _is_reading(labels[i]) or (i in parts and names[i] != ["i"])]
        fitting = fitting or [index for index in parts if parts[index] == index + 1]
        unlikely = vocabulary.NO_GAINS | {"sd", "d"}
        if not (fitting or parts) and len(rest) == 1 and not signs(labels[rest[0]]) & unlikely:
            fitting = rest
    if len(fitting) != 1:
        cause = "it is not clear" if variable is None else f"{variable!r} does not say"
        shown = listed(repr(header[index]) for index in fitting or rest) or "none"
        raise ValueError(
            f"{cause} which column of the log holds the gains; name one with variable= "
            f"(--variable), from: {shown}"
        )
    return fitting + [parts[index] for index in fitting if index in parts]


def _is_reading(label: str) -> bool:
    found = signs(label)
    is_vague = found <= vocabulary.GAIN - {"h", "g", "gain", "gains"}
    is_value = found - SCALES in ({"value"}, {"val"}, {"reading"}, {"mean"})
    is_named = is_value or (vocabulary.names_gains(label) and not is_vague)
    return is_named and not found & vocabulary.SETTINGS


class Labels(NamedTuple):
    """A column of text: its different `names` as they first appear, and each row's index."""

    names: list[str]
    codes: Array


class Log:
    """For each reading its row, its value, the index of its link, and the `kept` columns."""

    def __init__(self, table: Table, columns: LogColumns, request: Request, kept: list[int]):
        self.table, self.columns, self.request = table, columns, request
        self.header, self.doubts = table.header.cells, list[str]()
        ends, value = _Ends(request.nodes), columns.values[0]
        codes = {column: defaultdict[str, int](itertools.count().__next__) for column in kept}
        parts: dict[object, list[Array]] = defaultdict(list)
        for block in table.blocks([]):
            # Logs that were joined end to end repeat their header.
            if self.header[value] in block.cells[value]:
                block = _only(block, [cell != self.header[value] for cell in block.cells[value]])
            pairs = np.hstack([ends.of(block, c, self.header[c], columns) for c in columns.ends])
            is_wanted = (pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])
            block = block if is_wanted.all() else _only(block, is_wanted.tolist())
            parts["pairs"].append(pairs[is_wanted])
            parts["rows"].append(block.lines.astype(np.int32))
            parts["values"].append(table.values(block, [value], columns.values[1:])[:, 0])
            for column, known in codes.items():
                found = map(known.__getitem__, block.cells[column])
                parts[column].append(np.fromiter(found, np.int32))
        table.numbers.finish()
        if not ends.names:
            raise ValueError("it has no reading between the nodes; add a row for each reading")
        picks = pick(ends.names, request.nodes)
        places = np.full(len(ends.names), -1, np.int16)
        places[picks] = range(len(picks))
        pairs = places[np.concatenate(parts.pop("pairs"))]
        is_taken = np.all(pairs >= 0, axis=1)
        whole = {key: np.concatenate(parts.pop(key))[is_taken] for key in list(parts)}
        numbers = (pairs[:, 0] * len(picks) + pairs[:, 1])[is_taken]
        heard = np.unique(numbers)
        self.nodes = [ends.names[index] for index in picks]
        self.links = [divmod(int(number), len(picks)) for number in heard]
        self.link_of = np.searchsorted(heard, numbers).astype(np.int16)
        self.rows, self.values = whole["rows"], whole["values"]
        self.labels = {key: Labels(list(known), whole[key]) for key, known in codes.items()}

    def more_labels(self, columns: list[int]) -> dict[int, Labels]:
        """It takes another pass through the table."""
        return Log(self.table, self.columns, self.request, columns).labels

    def name(self, link: int) -> str:
        return "-".join(self.nodes[end] for end in self.links[link])

    def label(self, column: int, reading: int) -> str:
        names, codes = self.labels[column]
        return f"{self.header[column]} {names[codes[reading]]}"


def _only(block: Block, keeps: list[bool]) -> Block:
    cells = {index: list(itertools.compress(own, keeps)) for index, own in block.cells.items()}
    return Block(block.lines[keeps], cells)


class _Ends:
    """Numbers the nodes as they appear. A node that cannot be among those asked for gets -1."""

    def __init__(self, nodes: tuple[str, ...] | None) -> None:
        self.names: list[str] = []
        self._nodes, self._numbers = nodes, dict[str, int]()
        self._wanted = {key for name in nodes or () for key in (canonical(name), rank(name))}
        self._known = functools.cache(self._learn)

    def of(self, block: Block, column: int, heading: str, columns: LogColumns) -> Array:
        """For each row, the one end or the two that the column names."""
        cells, count, known = block.cells[column], 2 // len(columns.ends), {}
        for cell in dict.fromkeys(cells):
            try:
                known[cell] = self._known(cell, count)
            except ValueError as remedy:
                where = place(block.lines[cells.index(cell)], heading)
                raise ValueError(f"{where} is {cell[:40]!r}; {remedy}") from None
        check_count(self._known.cache_info().currsize, MAX_CELLS, "names of nodes")
        ends = itertools.chain.from_iterable(map(known.__getitem__, cells))
        return np.fromiter(ends, np.int32).reshape(-1, count)

    def _learn(self, cell: str, count: int) -> list[int]:
        if cell.strip().lower() in ("", "nan", "#n/a", UNCOMPUTED):
            raise ValueError("give every row its sender and its receiver")
        if count == 1:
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
        if key not in self._numbers:
            self._numbers[key] = len(self.names)
            self.names.append(name)
        is_wanted = not self._nodes or ({key, rank(key)} - {None}) & self._wanted
        return self._numbers[key] if is_wanted else -1
