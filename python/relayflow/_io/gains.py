"""Measured channels from files, arrays and DataFrames."""

import dataclasses
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike, NDArray

from .arrays.files import ARRAY_ENDINGS, open_variables
from .arrays.memory import variables_in_memory
from .arrays.reader import read_variables
from .assembly import request as arrays
from .assembly.assembler import assemble
from .atomic import FilePath, as_path
from .reading.request import UNITS, Request, checked_request
from .tables.frames import frame_table
from .tables.layouts import channel_of_table
from .tables.text import TEXT_ENDINGS, Text
from .tables.text_table import text_table
from .tables.workbooks import WORKBOOK_ENDINGS, workbook_table

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["UNITS", "load_gains"]


def load_gains(
    path: "FilePath | ArrayLike | DataFrame",
    *,
    unit: Literal["power", "amplitude", "db", "dbm", "loss_db"] | None = None,
    variable: str | None = None,
    draws_axis: int | None = None,
    nodes: Iterable[str | int] | None = None,
    receiver_first: bool = False,
) -> NDArray[Any]:
    """Reads a channel ``(draws, N, N)``: linear power gains, or complex coefficients.

    It takes arrays (``.npy``, ``.npz``, ``.mat``) up to 2 GiB, and tables (``.csv``, ``.tsv``,
    ``.txt``, any of them gzipped, and ``.xlsx``) up to 256 MiB. A table has a column for each link,
    or a row for each reading, or is one matrix. Where a file can be read in two ways, it raises a
    ``ValueError``.

    Args:
        path: The file, or an array or a DataFrame.
        unit: What real values are. By default power gains, unless the file hints at another unit.
            With ``"dbm"`` the gains are received powers in mW, so ``snr_db`` is minus the noise
            power in dBm.
        variable: What to take where there is a choice: an array, a dotted path into structs, a
            sheet, a log's column, or the ``h`` of ``h_sr``.
        draws_axis: 0 if an array's draws come before its nodes, or 2 if after, as in MATLAB's
            ``N x N x draws``. It is needed only where the shape leaves that open.
        nodes: The file's own names of the nodes to take, the source first and the destination
            last. A matrix without labels has the nodes 0, 1 and so on.
        receiver_first: Whether the file holds ``[receiver, sender]``, as Sionna's arrays do.

    >>> load_gains([[0, 10], [20, 0]], unit="loss_db", receiver_first=True)
    array([[[0.  , 0.01],
            [0.1 , 0.  ]]])
    """
    request = checked_request(unit, variable, draws_axis, nodes, receiver_first)
    if not isinstance(path, str | os.PathLike):
        return _from_memory(path, request)
    source = as_path(path, "path")
    if not source.is_file():
        raise FileNotFoundError(f"there is no file {source}; check the path")
    try:
        return _from_file(source, dataclasses.replace(request, file_name=source.name))
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def _of_variables(variables: Any, given: Request) -> NDArray[Any]:
    shared = given.unit, given.variable, given.draws_axis, given.nodes, given.receiver_first
    request = arrays.Request(*shared, "refuse", None, None, given.file_name)
    return assemble(read_variables(variables, request), request)


def _from_file(path: Path, request: Request) -> NDArray[Any]:
    ending = path.suffix.lower()
    if ending in ARRAY_ENDINGS:
        with open_variables(path) as variables:
            return _of_variables(variables, request)
    if ending in WORKBOOK_ENDINGS:
        return channel_of_table(*workbook_table(path, request))
    if Path(path.name.lower().removesuffix(".gz")).suffix in TEXT_ENDINGS:
        return channel_of_table(text_table(Text.of_file(path), request.nodes), request)
    raise ValueError(
        f"its ending is unknown; use {', '.join([*ARRAY_ENDINGS, *WORKBOOK_ENDINGS])}, or "
        f"{', '.join(TEXT_ENDINGS)} with or without .gz"
    )


def _from_memory(data: object, request: Request) -> NDArray[Any]:
    # Whoever holds a DataFrame has imported pandas.
    is_frame = "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)
    try:
        if is_frame:
            return channel_of_table(frame_table(data, request.nodes), request)
        return _of_variables(variables_in_memory(data), request)
    except ValueError as error:
        raise ValueError(f"path ({'a DataFrame' if is_frame else 'an array'}): {error}") from None
