"""Excel's workbooks. A sheet is read as the text that it would be saved as."""

import itertools
import re
import warnings
from dataclasses import replace
from pathlib import Path

from ..._progress import Progress
from ..assembly.limits import MAX_TABLE_BYTES, check_size
from ..assembly.messages import Refusal, listed, reporting_damage
from ..assembly.request import Request
from .matrices.grid import NOT_SQUARE
from .matrices.reader import grid_of
from .sheets import Sheets
from .table import HEAD_LINES, Table
from .text import Text


def is_workbook(path: str) -> bool:
    return path.lower().endswith((".xlsx", ".xlsm"))


def workbook_table(path: Path, request: Request, progress: Progress) -> tuple[Table, Request]:
    """The sheet with the channel, and the request with what is left of ``Sheet.column``."""
    check_size(path.stat().st_size, MAX_TABLE_BYTES)
    with path.open("rb") as file, reporting_damage(".xlsx"), warnings.catch_warnings():
        # It warns of the styles and extensions that it drops.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = Sheets(file)
        name, request, others = _choose(sheets, request)
        formats: set[str] = set()
        text = Text.of_rows(sheets.rows(name, formats, progress))
    table = Table(text, request, progress)
    table.hints.read("the name of its sheet", name)
    table.hints.read("the format of its numbers", " ".join(sorted(formats)))
    table.hints.read("a comment on a cell", sheets.comments)
    for other, remarks in others.items():
        table.hints.read(f"its sheet {other!r}", "" if other == name else remarks)
    return table, request


def _choose(sheets: Sheets, request: Request) -> tuple[str, Request, dict[str, str]]:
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
        raise Refusal(
            f"its sheets are {listed(map(repr, choices))}; name the one that holds the channel "
            "with variable= (--variable)"
        )
    return choices[0], request, others


def _layout(rows: list[list[str]], request: Request) -> str | None:
    try:
        table = Table(Text.of_rows(rows), request, Progress("", False))
        if table.header.layout == "matrix":
            grid_of(table, request)
    except ValueError as error:
        return None if request.links or error.args == (NOT_SQUARE,) else "matrix"
    return table.header.layout
