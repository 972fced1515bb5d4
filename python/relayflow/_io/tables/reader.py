"""The readings in a table of any layout."""

from ..assembly.readings import Readings
from ..assembly.request import Request
from .columns import read_columns
from .logs.reader import read_log
from .matrices.checks import UnknownLayout
from .matrices.reader import read_matrix
from .table import Table
from .workbooks import is_workbook

_READERS = {"columns": read_columns, "log": read_log, "matrix": read_matrix}


def read_table(table: Table, request: Request) -> Readings:
    try:
        return _READERS[table.header.layout](table, request)
    except UnknownLayout as error:
        raise ValueError(f"{error}. {_recipe(table.header.delimiter, request)}") from None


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
