"""Link tables: a column for each link, headed like ``S-R1``, and a row for each draw."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import node_count
from .._channels.nodes import node_names
from .._warnings import warn
from .limits import check_shape
from .numbers import parse_numbers
from .text import decode

# On a tie the first wins, so a single column may hold decimal commas.
_DELIMITERS = ";\t,| "
_LINES_ABOVE_HEADER = 200
_NODE = r"(source|destination|(?:relay|r)_?\d{0,4}|s|d)"
_LINK = re.compile(
    rf"#?{_NODE}(?:-*>|=>|<->|\N{{RIGHTWARDS ARROW}}|[-_]?to[-_]?|[-_./]*){_NODE}[_(\[]?(db)?[)\]]?"
)
_INDEX = re.compile(
    r"(#|unnamed:\d+|index|level_0|id|no\.?|n|row|draw|sample|t|time(stamp)?|date)?"
)
_SUMMARY = re.compile(r"(grand|sub)?(total|sum|mean|average|avg|median|min|max|std|count)s?:?")


@dataclass(frozen=True)
class Table:
    """The links' values ``(rows, columns)``, and where each of them came from."""

    values: NDArray[Any]
    links: list[tuple[int, int]]
    headings: list[str]
    lines: list[int]
    is_db: bool
    title: str

    def place(self, row: int, column: int) -> str:
        return _place(self.lines[row], self.headings[column])

    def as_channel(self, values: NDArray[Any]) -> NDArray[Any]:
        """Spreads `values` over matrices. A link named in one direction only is reciprocal."""
        senders, listeners = np.transpose(self.links)
        nodes = np.max(self.links) + 1
        check_shape((len(values), nodes, nodes))
        channel = np.zeros((len(values), nodes, nodes), values.dtype)
        channel[:, listeners, senders] = values
        channel[:, senders, listeners] = values
        return channel


def read_table(data: bytes) -> Table:
    text = decode(data)
    start, delimiter = _find_header(text)
    file = io.StringIO(text)
    title = "".join(itertools.islice(file, start))
    rows = _rows(file, delimiter, start)
    _, header = next(rows)
    matches = {index: match for index, cell in enumerate(header) if (match := _link(cell))}
    headings = [header[index] for index in matches]
    others = [cell for cell in header if not (_link(cell) or _INDEX.fullmatch(_squeezed(cell)))]
    ignored = f"the columns {', '.join(map(repr, others))} name no link" if others else ""
    links = _links(list(matches.values()), headings, ignored)
    in_db = {bool(match[3]) for match in matches.values()}
    if len(in_db) > 1:
        raise ValueError("only some of its columns are marked dB; give all links in one unit")

    cells, lines = [], []
    for line, row in rows:
        if any(row[len(header) :]):
            raise ValueError(
                f"row {line} has {len(row)} cells, and the header {len(header)}; with decimal "
                "commas, separate the cells by semicolons"
            )
        row += [""] * (len(header) - len(row))
        if 0 not in matches and _SUMMARY.fullmatch(_squeezed(row[0])):
            raise ValueError(f"row {line} is a summary ({row[0]!r}), not a draw; delete it")
        cells += [row[index] for index in matches]
        lines.append(line)
    if not lines:
        raise ValueError("it has a header but no rows; add a row for each draw")

    def place(index: int) -> str:
        return _place(lines[index // len(links)], headings[index % len(links)])

    values = parse_numbers(cells, delimiter == ";" and len(header) > 1, place)
    if ignored:
        warn(f"load_gains: {ignored}, and are ignored", UserWarning)
    return Table(values.reshape(len(lines), -1), links, headings, lines, in_db.pop(), title)


def _place(line: int, heading: str) -> str:
    return f"row {line}, column {heading}"


def _squeezed(cell: str) -> str:
    return "".join(cell.lower().split())


def _link(cell: str) -> re.Match[str] | None:
    return _LINK.fullmatch(_squeezed(cell))


def _rows(file: io.StringIO, delimiter: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty or comments, with their line numbers."""
    reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        for count, row in enumerate(reader):
            cells = [cell.strip() for cell in row]
            if delimiter == " " and cells[:1] == ["#"] and count == 0:
                del cells[0]
            if any(cells) and (count == 0 or not _is_comment(cells)):
                yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise ValueError(f"row {skipped + reader.line_num} is not CSV ({error})") from None


def _is_comment(cells: list[str]) -> bool:
    # A spreadsheet's #N/A or ##### is a broken value, and "#3" beside numbers is an index.
    return bool(re.match(r"#(\s|$|[A-Za-z][a-z]+\b(?![!?/]))", cells[0]))


def _find_header(text: str) -> tuple[int, str]:
    """The line, and the delimiter, that give the most links."""
    best, most = (0, ""), 0.0
    for start, line in enumerate(itertools.islice(io.StringIO(text), _LINES_ABOVE_HEADER)):
        for delimiter in _DELIMITERS:
            for _, cells in _rows(io.StringIO(line[:100_000]), delimiter, start):
                links = sum(bool(_link(cell)) for cell in cells)
                # A title may name the links too, among other words.
                score = links + links / len(cells)
                if score > most:
                    best, most = (start, delimiter), score
    if not most:
        raise ValueError(
            "it has no header of links; head a column for each link, such as S-R1, R1-D and S-D"
        )
    return best


def _links(
    matches: list[re.Match[str]], headings: list[str], ignored: str
) -> list[tuple[int, int]]:
    def relay(name: str) -> int:
        return int(name.lstrip("relay_") or 1) if name[0] == "r" else 0

    last = (
        node_count(max(relay(name) for m in matches for name in m.groups()[:2]) + 2, "header") - 1
    )
    links: list[tuple[int, int]] = []
    for match, heading in zip(matches, headings, strict=True):
        if any(name[0] == "r" and relay(name) == 0 for name in match.groups()[:2]):
            raise ValueError(f"column {heading} names relay 0; number the relays from R1")
        a, b = (last if name[0] == "d" else relay(name) for name in match.groups()[:2])
        if (a, b) in links or a == b:
            cause = "joins a node to itself" if a == b else "repeats a link"
            raise ValueError(f"column {heading} {cause}; delete or rename it")
        links.append((a, b))
    names, present = node_names(last + 1), {frozenset(link) for link in links}
    pairs = itertools.combinations(range(last + 1), 2)
    missing = [f"{names[a]}-{names[b]}" for a, b in pairs if {a, b} not in present]
    if missing:
        raise ValueError(
            f"it has no column for the missing link {', '.join(missing[:10])}"
            f"{f' ({ignored})' if ignored else ''}; add one, of zeros if the link is absent"
        )
    return links
