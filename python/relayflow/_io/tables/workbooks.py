"""Excel's workbooks. A sheet is read as the text that it would be saved as."""

import contextlib
import dataclasses
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._progress import Progress
from ..reading.damage import open_archive, reporting_damage
from ..reading.limits import MAX_TABLE_BYTES, Refusal, check_count, check_size
from ..reading.nodes import listed
from ..reading.request import Request
from .matrix import grid_of
from .matrix_labels import NO_HEADER
from .table import Table
from .text import Text
from .text_table import HEAD_LINES, text_table

WORKBOOK_ENDINGS = (".xlsx", ".xlsm")

_MAX_ROWS = 2**20
# openpyxl builds a tree, some 50 times their size, of a row and of any part that is no sheet.
_MAX_TREE_BYTES = 32 * 2**20
_MAX_ROW_BYTES = 4 * 2**20
_ROW_END = re.compile(rb"</(\w+:)?row>")


def workbook_table(path: Path, request: Request) -> tuple[Table, Request]:
    """The sheet with the channel, and the request with what is left of ``Sheet.column``."""
    try:
        import openpyxl
    except ImportError:
        raise ImportError(
            f"{path} is a workbook, which needs openpyxl; run: pip install openpyxl"
        ) from None
    check_size(path.stat().st_size, MAX_TABLE_BYTES)
    with path.open("rb") as file, reporting_damage(".xlsx"), warnings.catch_warnings():
        # It warns of the styles and extensions that it drops.
        warnings.filterwarnings("ignore", module="openpyxl")
        comments = _check_parts(open_archive(file))
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheet, request, others = _choose({s.title: s for s in book.worksheets}, request)
        formats: set[str] = set()
        with Progress("load_gains") as progress:
            text = Text.of_rows(_rows(sheet, formats, progress))
    table = text_table(text, request.nodes)
    table.notes.add("the name of its sheet", sheet.title)
    table.notes.add("the format of its numbers", " ".join(sorted(formats)))
    table.notes.add("a comment on a cell", comments)
    for name, remarks in others.items():
        table.notes.add(f"its sheet {name!r}", remarks)
    return table, request


def _check_parts(archive: zipfile.ZipFile) -> str:
    """Refuses what would not fit in memory, and gives the text of the cells' comments."""
    parts = [part for part in archive.infolist() if "/media/" not in part.filename]
    check_size(sum(part.file_size for part in archive.infolist()), MAX_TABLE_BYTES, "unpacked, it")
    trees, comments = 0, []
    for part in parts:
        is_sheet, row = "/worksheets/" in part.filename, 0
        with archive.open(part) as file:
            while data := file.read(2**20):
                if b"<!DOCTYPE" in data:
                    raise Refusal("it declares a document type, as no workbook does; save it again")
                row = 0 if _ROW_END.search(data) or not is_sheet else row + len(data)
                trees += 0 if is_sheet and not row else len(data)
                check_size(row, _MAX_ROW_BYTES, "a row of it")
                check_size(trees, _MAX_TREE_BYTES, "what it holds beside its rows")
                if "comment" in part.filename.lower() and part.filename.endswith(".xml"):
                    comments += re.findall(r">([^<>]+)<", data.decode(errors="replace"))
    return " ".join(comments)


def _choose(sheets: dict[str, Any], request: Request) -> tuple[Any, Request, dict[str, str]]:
    """Also gives the text of the sheets without a table, which may describe the chosen one."""
    for name in sorted(sheets, key=len, reverse=True):
        if request.variable is not None and f"{request.variable}.".startswith(f"{name}."):
            column = request.variable[len(name) + 1 :] or None
            return sheets[name], dataclasses.replace(request, variable=column), {}
    fitting, others = [], {}
    for name, sheet in sheets.items():
        rows = list(itertools.islice(_rows(sheet, set(), Progress("", False)), HEAD_LINES))
        if _holds_table(rows, request):
            fitting.append(name)
        elif any(map(any, rows)):
            others[name] = " ".join(itertools.chain.from_iterable(rows))
    # A matrix may be of distances, while the draws lie in a form that is not read.
    unread = [name for name, text in others.items() if len(re.findall(r"\d+ ", text)) > 50]
    choices = fitting or list(others) or list(sheets)[:1]
    if len(fitting) == 1 and _is_matrix(sheets[fitting[0]], request):
        choices = fitting + unread
    if len(choices) != 1:
        raise Refusal(
            f"its sheets are {listed(map(repr, choices))}; name the one that holds the channel "
            "with variable= (--variable)"
        )
    others.pop(choices[0], None)
    return sheets[choices[0]], request, others


def _is_matrix(sheet: Any, request: Request) -> bool:
    rows = itertools.islice(_rows(sheet, set(), Progress("", False)), HEAD_LINES)
    return text_table(Text.of_rows(rows), request.nodes).layout == "matrix"


def _holds_table(rows: list[list[str]], request: Request) -> bool:
    table = text_table(Text.of_rows(rows), request.nodes)
    try:
        if table.layout == "matrix":
            grid_of(table, request, Progress("", False))
    except ValueError as error:
        return str(error) != NO_HEADER
    return True


def _rows(sheet: Any, formats: set[str], progress: Progress) -> Iterator[list[str]]:
    """The cells as text. The `formats` of the first rows are collected, since they may say dB."""
    stated = sheet.max_row or _MAX_ROWS
    # Some programs state a wrong size, and openpyxl would stop there.
    sheet.reset_dimensions()
    with contextlib.closing(sheet.iter_rows()) as rows:
        for count, row in enumerate(rows, 1):
            check_count(count, _MAX_ROWS, "rows in a sheet")
            if count < HEAD_LINES:
                formats.update(cell.number_format or "" for cell in row)
            progress(min(1, count / stated))
            # A row that was cleared has no cells, but may be a draw that was lost.
            yield ["" if cell.value is None else str(cell.value) for cell in row] or ["", ""]
