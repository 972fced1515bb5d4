"""Excel's workbooks. A sheet is read as the text that it would be saved as."""

import contextlib
import itertools
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from ..._progress import Progress
from ..assembly import refusals
from ..assembly.refusals import CHOOSE, MAX_TABLE_BYTES, Refusal, check_count, check_size, listed
from ..assembly.request import Request
from .matrices.grid import NOT_SQUARE
from .matrices.reader import grid_of
from .numbers import UNCOMPUTED
from .table import HEAD_LINES, Table
from .text import Text

_MAX_ROWS = 2**20
# openpyxl builds a tree, some 50 times their size, of a row and of any part that is no sheet.
_MAX_TREE_BYTES = 32 * 2**20
_MAX_ROW_BYTES = 4 * 2**20
_ROW_END = re.compile(rb"</(\w+:)?row>")
_FORMULA = re.compile(rb"f(?<=[<:]f)[ >/]")
_STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class _Sheets:
    """The cells as text, read by openpyxl once it is known that they fit in memory."""

    def __init__(self, file: IO[bytes]) -> None:
        load = refusals.required("openpyxl", "it is a workbook").load_workbook
        self.comments, self._has_formulas, self._is_stale = "", False, False
        self._scan(file)
        # openpyxl gives either a formula or the value that was saved with it.
        self._books = [
            load(file, read_only=True, data_only=as_values, keep_links=False)
            for as_values in (True, False)[: 1 + self._has_formulas]
        ]
        self.names: list[str] = [sheet.title for sheet in self._books[0].worksheets]

    def rows(self, name: str, formats: set[str], progress: Progress) -> Iterator[list[str]]:
        """The `formats` of the first rows are collected, since they may say dB."""
        sheets = [book[name] for book in self._books]
        stated = sheets[0].max_row or _MAX_ROWS
        with contextlib.ExitStack() as stack:
            # Some programs state a wrong size, and openpyxl would stop there.
            for sheet in sheets:
                sheet.reset_dimensions()
            both = [stack.enter_context(contextlib.closing(s.iter_rows())) for s in sheets]
            for count, rows in enumerate(zip(*both, strict=True), 1):
                check_count(count, _MAX_ROWS, "rows in a sheet")
                if count < HEAD_LINES:
                    formats.update(cell.number_format or "" for cell in rows[0])
                progress(min(1, count / stated))
                cells = itertools.starmap(self._text, zip(rows[0], rows[-1], strict=True))
                # A row that was cleared has no cells, but may be a draw that was lost.
                yield list(cells) or ["", ""]

    def _text(self, cell: Any, source: Any) -> str:
        """A program that computes nothing stores no value, or a 0 and a request to recalculate."""
        is_unset = cell.value is None or (self._is_stale and cell.value == 0)
        if is_unset and source.data_type == "f" and cell.data_type != "str":
            return UNCOMPUTED
        return "" if cell.value is None else str(cell.value)

    def _scan(self, file: IO[bytes]) -> None:
        archive, trees = refusals.open_archive(file), 0
        parts = archive.infolist()
        check_size(sum(part.file_size for part in parts), MAX_TABLE_BYTES, "unpacked, it")
        for name in (part.filename for part in parts if "/media/" not in part.filename):
            is_sheet, row, tail = "/worksheets/" in name, 0, b""
            with archive.open(name) as part:
                while data := part.read(2**20):
                    row = 0 if _ROW_END.search(data) or not is_sheet else row + len(data)
                    trees += 0 if is_sheet and not row else len(data)
                    check_size(row, _MAX_ROW_BYTES, "a row of it")
                    check_size(trees, _MAX_TREE_BYTES, "what it holds beside its rows")
                    self._heed(name, tail + data)
                    tail = data[-64:]

    def _heed(self, name: str, data: bytes) -> None:
        if b"<!DOCTYPE" in data:
            raise Refusal("it declares a document type, as no workbook does; save it again")
        if name.endswith("workbook.xml") and b"purl.oclc.org/ooxml/spreadsheetml" in data:
            raise Refusal("it is a Strict Open XML workbook; save it as an ordinary one, or as CSV")
        self._is_stale |= name.endswith("workbook.xml") and bool(_STALE.search(data))
        self._has_formulas |= "/worksheets/" in name and bool(_FORMULA.search(data))
        if "comment" in name.lower() and name.endswith(".xml"):
            self.comments += " ".join(
                ["", *re.findall(r">([^<>]+)<", data.decode(errors="replace"))]
            )


def is_workbook(path: str) -> bool:
    return path.lower().endswith((".xlsx", ".xlsm"))


def workbook_table(path: Path, request: Request, progress: Progress) -> Table:
    """The sheet with the channel. Its request has what is left of ``Sheet.column``."""
    check_size(path.stat().st_size, MAX_TABLE_BYTES)
    with path.open("rb") as file, refusals.reporting_damage(".xlsx"), warnings.catch_warnings():
        # It warns of the styles and extensions that it drops.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = _Sheets(file)
        name, request, others = _choose(sheets, request)
        formats: set[str] = set()
        text = Text.of_rows(sheets.rows(name, formats, progress))
    table = Table(text, request, progress)
    table.hints.read("the name of its sheet", name)
    table.hints.read("the format of its numbers", " ".join(sorted(formats)))
    table.hints.read("a comment on a cell", sheets.comments)
    for other, remarks in others.items():
        table.hints.read(f"its sheet {other!r}", "" if other == name else remarks)
    return table


def _choose(sheets: _Sheets, request: Request) -> tuple[str, Request, dict[str, str]]:
    """Also gives the text of the sheets without a table, which may describe the chosen one."""
    for name in sorted(sheets.names, key=len, reverse=True):
        if request.variable is not None and f"{request.variable}.".startswith(f"{name}."):
            return name, replace(request, variable=request.variable[len(name) + 1 :] or None), {}
    layouts, others = {}, {}
    for name in sheets.names:
        rows = list(itertools.islice(sheets.rows(name, set(), Progress("", False)), HEAD_LINES))
        if layout := _layout(rows, request):
            layouts[name] = layout
        elif any(map(any, rows)):
            others[name] = " ".join(itertools.chain.from_iterable(rows))
    choices = list(layouts or others) or sheets.names[:1]
    if list(layouts.values()) == ["matrix"]:
        # A matrix may be of distances, while the draws lie in a form that is not read.
        choices += [name for name, text in others.items() if len(re.findall(r"\d+ ", text)) > 50]
    if len(choices) != 1:
        raise Refusal(f"its sheets are {listed(map(repr, choices))}; {CHOOSE}")
    return choices[0], request, others


def _layout(rows: list[list[str]], request: Request) -> str | None:
    try:
        table = Table(Text.of_rows(rows), request, Progress("", False))
        if table.header.layout == "matrix":
            grid_of(table)
    except ValueError as error:
        return None if request.links or error.args == (NOT_SQUARE,) else "matrix"
    return table.header.layout
