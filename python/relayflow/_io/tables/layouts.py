"""The channel in a table of any layout."""

from typing import Any

from numpy.typing import NDArray

from ..._progress import Progress
from ..reading.request import Request
from .link_columns import channel_of_links
from .log import channel_of_log
from .matrix import channel_of_matrix
from .table import Table

_READERS = {"links": channel_of_links, "log": channel_of_log, "matrix": channel_of_matrix}


def channel_of_table(table: Table, request: Request) -> NDArray[Any]:
    with Progress("load_gains") as progress:
        return _READERS[table.layout](table, request, progress)
