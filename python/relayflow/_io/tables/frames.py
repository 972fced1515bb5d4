"""DataFrames as tables. Their rows are numbered from 0."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reading.limits import MAX_CELLS, check_count, check_shape
from .log_columns import end_named
from .numbers import Numbers
from .row_labels import Index
from .table import SUMMARY, Columns, Row, Table, squeezed
from .text import Text
from .text_table import HEAD_LINES, text_table

_BLOCK_CELLS = 2**17


def frame_table(frame: Any, nodes: tuple[str, ...] | None) -> Table:
    check_shape(frame.shape)
    remarks = [*frame.columns.names, *frame.attrs.items()]
    frame = _with_index(frame)
    table = _as_text(frame.iloc[:HEAD_LINES], nodes)
    if table.layout == "matrix":
        check_count(frame.size, MAX_CELLS, "cells in a table without a header of links")
        table = _as_text(frame, nodes)
    else:
        # Its first rows are read as text, for the remarks among them.
        list(table.source())
        step, first = max(1, _BLOCK_CELLS // frame.shape[1]), table.skipped - 1

        def blocks() -> Iterator[_FrameBlock]:
            for start in range(first, len(frame), step):
                share = min(1, (start + step) / len(frame))
                yield _FrameBlock(frame.iloc[start : start + step], start, share)

        table = dataclasses.replace(table, source=blocks, most_rows=len(frame))
    table.notes.add("its name or its attrs", " ".join(map(str, remarks)))
    return table


def _with_index(frame: Any) -> Any:
    """The frame with headings of plain text, and with its index as columns if that says more."""
    index = frame.index
    # A pivot table may have its receivers above its senders.
    ends = [end_named(str(name)) for name in frame.columns.names]
    step = -1 if [end for end in ends if end] == ["rx", "tx"] else 1
    headings = [
        " ".join(map(str, h[::step] if isinstance(h, tuple) else [h])) for h in frame.columns
    ]
    if type(index).__name__ != "RangeIndex" or index.name is not None or index.start != 0:
        levels = ["" if name is None else str(name) for name in index.names]
        # The columns' name tells which way a pivot table runs.
        if levels == [""] and ends == ["tx"]:
            levels = ["rx"]
        headings = levels + headings
        frame = frame.reset_index(allow_duplicates=True)
    return frame.set_axis([" ".join(heading.split()) for heading in headings], axis=1)


def _as_text(frame: Any, nodes: tuple[str, ...] | None) -> Table:
    rows = [list(frame.columns), *_cells(frame)]
    return text_table(Text.of_rows(rows), nodes, first_row=-1)


def _cells(frame: Any) -> list[list[str]]:
    return list(map(list, zip(*_texts(frame), strict=True)))


def _texts(frame: Any) -> list[list[str]]:
    columns = [frame.iloc[:, index] for index in range(frame.shape[1])]
    texts = [[str(value).strip() for value in column.tolist()] for column in columns]
    for column, cells in zip(columns, texts, strict=True):
        for index in np.flatnonzero(column.isna()):
            cells[index] = ""
    return texts


@dataclass(frozen=True)
class _FrameBlock:
    frame: Any
    start: int
    share: float

    def rows(self) -> list[Row]:
        return list(enumerate(_cells(self.frame), self.start))

    def columns(self) -> Columns:
        return list(range(self.start, self.start + len(self.frame))), _texts(self.frame)

    def empty_rows(self) -> list[int]:
        return []

    def quick_values(
        self, columns: list[int], numbers: Numbers, indices: list[Index]
    ) -> tuple[NDArray[Any], NDArray[Any]] | None:
        links, left = self.frame.iloc[:, columns], self.frame.iloc[:, : min(columns)]
        if any(dtype.kind not in "iufc" for dtype in links.dtypes) or links.isna().any(axis=None):
            return None
        labels = {label for _, cells in left.items() if cells.dtype.kind == "O" for label in cells}
        if any(SUMMARY.fullmatch(squeezed(str(label))) for label in labels):
            return None
        for index in indices:
            cells = left.iloc[:, index.column]
            if cells.isna().any() and not index.has_blanks:
                return None
            if cells.dtype.kind == "O" and not index.surely_fits(np.asarray(cells, "U16")):
                return None
        is_complex = any(dtype.kind == "c" for dtype in links.dtypes)
        values = links.to_numpy(np.complex128 if is_complex else np.float64)
        return self.start + np.arange(len(values)), values
