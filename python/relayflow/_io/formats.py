"""Gives a file or an object to the reader of its format, and a table to that of its layout."""

import sys
from pathlib import Path

from .._progress import Progress
from .arrays.files import ARRAY_ENDINGS, open_variables
from .arrays.ndarrays import variables_in_memory
from .arrays.reader import read_variables
from .assembly.readings import Readings
from .assembly.refusals import MAX_TABLE_BYTES, check_size
from .assembly.request import Request
from .tables.columns import read_columns
from .tables.frames import FrameTable
from .tables.logs.reader import read_log
from .tables.matrices.grid import UnknownLayout
from .tables.matrices.reader import read_matrix
from .tables.table import Table
from .tables.text import Text, is_text
from .tables.workbooks import is_workbook, workbook_table

# These could pass for text, all the more if they were cut short.
_BINARY_STARTS = (b"PK\3\4", b"\x93NUMPY", b"\x89HDF", b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")
_READERS = {"columns": read_columns, "log": read_log, "matrix": read_matrix}


def read_file(path: Path, request: Request) -> Readings:
    """Text is known by its content, and any other format by its ending."""
    with path.open("rb") as file, Progress("load_gains") as progress:
        start = file.read(2**12)
        if not start.startswith(_BINARY_STARTS) and is_text(start):
            return _read_table(Table(Text.of_file(path), request, progress))
        if is_workbook(path.name):
            return _read_table(workbook_table(path, request, progress))
    if path.suffix.lower() in ARRAY_ENDINGS:
        with open_variables(path) as variables:
            return read_variables(variables, request)
    check_size(path.stat().st_size, MAX_TABLE_BYTES)
    raise ValueError(
        f"it is not text, and does not end in {', '.join(ARRAY_ENDINGS)} or .xlsx; correct its "
        "ending, save it as CSV (also if it is an .xls or .ods workbook), or pass it as a DataFrame"
    )


def read_object(data: object, request: Request) -> Readings:
    # Whoever holds a DataFrame has imported pandas.
    if "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame):
        with Progress("load_gains") as progress:
            return _read_table(FrameTable(data, request, progress))
    return read_variables(variables_in_memory(data), request)


def _read_table(table: Table) -> Readings:
    try:
        return _READERS[table.header.layout](table)
    except UnknownLayout as error:
        raise ValueError(f"{error}. {_recipe(table.header.delimiter, table.request)}") from None


def _recipe(delimiter: str, request: Request) -> str:
    """The first line ends in a semicolon, since the command line joins the two."""
    path, naming = request.path, "header=None, usecols=[0, 1, 2], names=['src', 'dst', 'value']"
    if not path:
        frame = "frame.iloc[:, [0, 1, 2]].set_axis(['src', 'dst', 'value'], axis=1)"
    elif is_workbook(path):
        frame = f"pandas.read_excel({path!r}, {naming})"
    else:
        between = r"\s+" if delimiter == " " else delimiter
        frame = f"pandas.read_csv({path!r}, sep={between!r}, {naming})"
    unit = f", unit={request.unit!r}" if request.unit else ""
    return (
        "For any other layout, make a DataFrame of the sender, the receiver and the value, as in:\n"
        f"frame = {frame};\n"
        f"draws = relayflow.load_gains(frame, nodes={list(request.nodes or (0, 1, 2))}{unit})"
    )
