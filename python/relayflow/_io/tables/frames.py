"""DataFrames as tables. Their rows are numbered from 0."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._progress import Progress
from ..assembly.readings import in_blocks
from ..assembly.refusals import MAX_CELLS, check_count, check_shape
from ..assembly.request import Request
from ..assembly.vocabulary import end_named
from .header import Header, check_headless
from .rows import Block
from .table import HEAD_LINES, Table
from .text import Text


class FrameTable(Table):
    """Its first rows are read as text, for their header and their remarks, and so is a matrix."""

    def __init__(self, frame: Any, request: Request, progress: Progress) -> None:
        check_shape(frame.shape)
        self._frame = _with_index(frame)
        head = _as_text(self._frame.iloc[:HEAD_LINES])
        super().__init__(head, replace(request, links=None), progress, -1)
        if request.links is not None:
            check_headless(self.header, frame.shape[1], request.links)
            cells, margin = list(self._frame.columns), self._frame.shape[1] - frame.shape[1]
            self.header = Header("columns", ",", cells, cells, end=1, margin=margin)
        elif self.header.layout == "matrix":
            check_count(frame.size, MAX_CELLS, "cells in a table without a header of links")
            self._text = _as_text(self._frame)
        self.request, self.most_rows = request, len(frame)
        remarks = map(str, [*frame.columns.names, *frame.attrs.items()])
        self.hints.read("its name or its attrs", " ".join(remarks))

    def blocks(self, numeric: list[int]) -> Iterator[Block]:
        top = self.header.end - 1
        body = self._frame.iloc[top:]
        for rows in in_blocks(*body.shape):
            part = body.iloc[rows]
            lines, links = top + rows.start + np.arange(len(part)), part.iloc[:, numeric]
            kinds = {dtype.kind for dtype in links.dtypes}
            is_fit = self.numbers.allows_lost or not links.isna().any(axis=None)
            if numeric and kinds <= set("iufc") and is_fit:
                values = links.to_numpy(complex if "c" in kinds else float, na_value=np.nan)
                yield Block(lines, dict(enumerate(_texts(part.iloc[:, : min(numeric)]))), values)
            else:
                yield Block(lines, dict(enumerate(_texts(part))))
            self.progress(min(1, rows.stop / len(body)))


def _with_index(frame: Any) -> Any:
    """The frame with headings of plain text, and with its index as columns if that says more."""
    index = frame.index
    # A pivot table may have its receivers above its senders.
    ends = [end_named(str(name), or_letter=True) for name in frame.columns.names]
    step = -1 if [end for end in ends if end] == ["rx", "tx"] else 1
    headings = [
        " ".join(map(str, h[::step] if isinstance(h, tuple) else [h])) for h in frame.columns
    ]
    if type(index).__name__ != "RangeIndex" or index.name is not None or index.start != 0:
        levels = ["" if name is None else str(name) for name in index.names]
        # The columns' name tells which way a pivot table runs.
        headings = (["rx"] if levels == [""] and ends == ["tx"] else levels) + headings
        frame = frame.reset_index(allow_duplicates=True)
    return frame.set_axis([" ".join(heading.split()) for heading in headings], axis=1)


def _as_text(frame: Any) -> Text:
    return Text.of_rows([list(frame.columns), *zip(*_texts(frame), strict=True)])


def _texts(frame: Any) -> Iterator[list[str]]:
    for _, column in frame.items():
        # NumPy writes times far faster than pandas does.
        is_time = isinstance(column.dtype, np.dtype) and column.dtype.kind == "M"
        items = (column.to_numpy().astype(str) if is_time else column).tolist()
        cells = list(map(str.strip, map(str, items)))
        for index in np.flatnonzero(column.isna()):
            cells[index] = ""
        yield cells
