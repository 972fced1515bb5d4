"""A table in delimited text."""

import contextlib
import itertools
from collections.abc import Iterator

from ..reading.units import Notes
from .header import Header, find_header, with_index
from .numbers import Numbers, is_number
from .table import Row, Table
from .text import Text
from .text_block import TextBlock

HEAD_LINES = 208
_HEAD_CHARACTERS = 2**18
# The first block goes cell by cell, since it has to show the decimal mark. So it is short.
_FIRST_LINES = 200


def text_table(text: Text, nodes: tuple[str, ...] | None, first_row: int = 1) -> Table:
    with contextlib.closing(text.blocks(size=_HEAD_CHARACTERS)) as start:
        lines = [f"{line}\n" for line in next(start, "").split("\n", HEAD_LINES)[:HEAD_LINES]]
    if lines[0].startswith("# Created by Octave"):
        raise ValueError(
            "it is in one of Octave's own formats; load it there, and write it to a .mat file with "
            "save -v7"
        )
    header, notes = with_index(find_header(lines, text.delimiters, nodes), lines), Notes()
    notes.add("its title", "".join(lines[: header.start]))

    def blocks() -> Iterator[TextBlock]:
        skipped = header.end
        for index, block in enumerate(text.blocks(header.end)):
            for part in [block] if index else _cut(block):
                above, skipped = skipped + first_row - 1, skipped + part.count("\n")
                share = skipped / text.lines
                found = TextBlock(part, header.delimiter, len(header.cells), above, share, notes)
                is_first = above == header.end + first_row - 1
                yield _with_remarks_noted(found) if is_first and header.cells else found

    def first_rows() -> list[Row]:
        return next(filter(None, map(TextBlock.rows, blocks())), [])[:_FIRST_LINES]

    _note_comments(lines, header, notes)
    labels = [f"{a} {b}".strip() for a, b in zip(header.cells, header.units, strict=True)]
    numbers = Numbers(header.delimiter == ";" and len(header.cells) != 1, notes)
    rows = text.lines - header.end
    return Table(
        header.layout, header.cells, labels, header.end, rows, blocks, first_rows, numbers, notes
    )


def _cut(block: str) -> list[str]:
    rest = block.split("\n", _FIRST_LINES)[-1] if block.count("\n") > _FIRST_LINES else ""
    first = block[: len(block) - len(rest)]
    return [first, rest] if rest and first.count('"') % 2 == 0 else [block]


def _with_remarks_noted(block: TextBlock) -> TextBlock:
    """A remark on the unit often stands in a spare column beside the first rows."""
    for line, cells in itertools.islice(block.rows(), _FIRST_LINES):
        for cell in cells:
            if cell and not is_number(cell):
                block.notes.add(f"row {line}", cell)
    return block


def _note_comments(lines: list[str], header: Header, notes: Notes) -> None:
    """Those between the header and its units."""
    for line in lines[header.start + 1 : header.end]:
        if line[0] in "#%":
            notes.add("a comment", line)
