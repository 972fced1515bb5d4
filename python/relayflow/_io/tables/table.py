"""A table in delimited text, whose cells the readers of all layouts go through."""

import functools
import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from ..._progress import Progress
from ..assembly.hints import Hints
from ..assembly.readings import Array, from_parts
from ..assembly.request import Request
from .header import find_header, stated_header
from .numbers import UNPLACED, Numbers, is_number
from .rows import Block, Row, check_quotes, is_comment, quick_block, split_rows
from .text import Text, count_lines

HEAD_LINES = 208
_FIRST_ROWS = 200
# The first block goes cell by cell, since it has to show the decimal mark. So it is short.
_FIRST_CHARACTERS = 2**12
# Longer blocks leave the cache and are slower. But each has a cost for every column.
_CHARACTERS, _CHARACTERS_PER_COLUMN = 2**16, 2**9
_MAX_BLOCK_CELLS = 2**24


class Table:
    """A matrix has no header, so its `rows` are all of the table's."""

    def __init__(self, text: Text, request: Request, progress: Progress, first_line: int = 1):
        head = "".join(text.blocks())
        lines = [f"{line}\n" for line in head.split("\n", HEAD_LINES)[:HEAD_LINES]]
        header = find_header(lines, text.delimiters, request.nodes)
        if request.links is not None:
            header = stated_header(header, lines, request.links)
        self.header, self.hints, self.request, self.progress = header, Hints(), request, progress
        self.hints.read("its title", "".join(lines[: header.start]))
        for line in lines[header.start + 1 : header.end]:
            self.hints.read("a comment", line if line[0] in "#%" else "")
        has_semicolons = header.delimiter == ";" and len(header.cells) != 1
        self.numbers = Numbers(has_semicolons, request.lost != "refuse", self.hints)
        self.most_rows = text.lines - header.end
        self._text, self._first_line = text, first_line

    def rows(self) -> Iterator[Row]:
        """Those that are not empty or comments, as wide as the header if there is one."""
        for text, skipped in self._parts():
            yield from (row for row in self._split(text, skipped) if any(row[1]))

    @functools.cached_property
    def first_rows(self) -> list[Row]:
        return list(itertools.islice(self.rows(), _FIRST_ROWS))

    def blocks(self, numeric: list[int]) -> Iterator[Block]:
        delimiter, width = self.header.delimiter, len(self.header.cells)
        for text, skipped in self._parts():
            block = quick_block(text, delimiter, width, skipped, numeric, self.numbers)
            if block is None:
                rows = list(self._split(text, skipped))
                cells = {index: [row[index] for _, row in rows] for index in range(width)}
                empty = [line for line, row in rows if not any(row)]
                block = Block(np.array([line for line, _ in rows], int), cells, None, empty)
            yield block
            self.progress(min(1, (skipped + len(block.lines)) / self._text.lines))

    def read(
        self, real: list[int], imaginary: list[int], blocks: Iterable[Block]
    ) -> tuple[Array, Array]:
        """The rows' numbers, and their values ``(rows, real)`` with any `imaginary` parts added."""
        # These grow in place, while parts that are joined at the end would be held twice.
        lines, data, dtype = bytearray(), bytearray(), np.dtype(float)
        for block in blocks:
            values = self._parsed(block, real + imaginary) if block.values is None else block.values
            values = from_parts(*np.hsplit(values, 2)) if imaginary else values
            if values.dtype.kind == "c" and dtype.kind != "c":
                data, dtype = bytearray(np.frombuffer(data).astype(complex).data), values.dtype
            lines += block.lines.astype(np.int32).tobytes()
            data += np.ascontiguousarray(values, dtype).data
        self.numbers.finish()
        return np.frombuffer(lines, np.int32), np.frombuffer(data, dtype).reshape(-1, len(real))

    def place(self, line: int, column: int) -> str:
        return f"row {line}, column {self.header.cells[column]}"

    def read_remarks(self, own: list[int]) -> None:
        """A unit often stands in a spare column, in its heading or beside the first rows."""
        for line, cells in self.first_rows:
            for cell in itertools.filterfalse(is_number, filter(None, cells)):
                self.hints.read(f"row {line}", cell)
        for index, label in enumerate(self.header.labels):
            self.hints.read(f"its column {label[:40]!r}", "" if index in own else label)

    def _parsed(self, block: Block, columns: list[int]) -> Array:
        rows, width = zip(*(block.cells[column] for column in columns), strict=True), len(columns)
        cells = list(itertools.chain.from_iterable(rows))
        values = self.numbers.parse(
            cells, lambda k: self.place(block.lines[k // width], columns[k % width])
        )
        return values.reshape(-1, width)

    def _parts(self) -> Iterator[tuple[str, int]]:
        """The text under the header, each part with the number of the line above it."""
        skipped = self.header.end + self._first_line - 1
        size = _CHARACTERS + _CHARACTERS_PER_COLUMN * len(self.header.cells)
        sizes = itertools.chain([_FIRST_CHARACTERS], itertools.repeat(size))
        for text in self._text.blocks(self.header.end, sizes):
            yield text, skipped
            skipped += count_lines(text.encode())

    def _split(self, text: str, skipped: int) -> Iterator[Row]:
        delimiter, width, has_quotes = self.header.delimiter, len(self.header.cells), '"' in text
        for line, cells in split_rows(text, delimiter, skipped):
            if is_comment(cells):
                self.hints.read(f"the comment in row {line}", " ".join(cells))
                continue
            if has_quotes:
                check_quotes(line, cells, delimiter, width)
            if width and any(cells[width:]):
                raise ValueError(
                    f"row {line} has {len(cells)} cells, and the header {width}; head every "
                    "column, and with decimal commas separate the cells by semicolons"
                )
            if len(cells) < width:
                if (line - skipped) * width > _MAX_BLOCK_CELLS:
                    raise ValueError(f"row {line} is far shorter than the header; fill it in")
                filler = UNPLACED if delimiter == " " and any(cells) else ""
                cells += [filler] * (width - len(cells))
            yield line, cells[: width or None]
