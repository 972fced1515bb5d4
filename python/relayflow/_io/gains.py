"""Measured channels from files, arrays and DataFrames."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike, NDArray

from .assembly.assembler import assemble
from .assembly.request import LOST, UNITS, Request
from .atomic import FilePath, as_path
from .formats import read_file, read_object

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["LOST", "UNITS", "load_gains"]


def load_gains(
    path: "FilePath | ArrayLike | DataFrame",
    *,
    unit: Literal["power", "amplitude", "db", "dbm", "loss_db"] | None = None,
    variable: str | None = None,
    draws_axis: int | None = None,
    nodes: Iterable[str | int] | None = None,
    receiver_first: bool = False,
    lost: Literal["refuse", "absent", "drop"] = "refuse",
    lost_value: float | None = None,
    links: Iterable[Iterable[str | int] | None] | None = None,
) -> NDArray[Any]:
    """Reads a channel ``(draws, N, N)``: linear power gains, or complex coefficients.

    It takes arrays (``.npy``, ``.npz``, ``.mat``) up to 2 GiB, and tables (``.xlsx``, or text with
    any ending, also gzipped) up to 256 MiB. A table has a column for each link, or a row for each
    reading, or is one matrix.

    Args:
        path: The file, or an array, a DataFrame or an xarray DataArray.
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
        lost: What to do with a lost reading, which is a missing row of a log, an empty cell, a NaN
            or `lost_value`. ``"absent"`` makes it a gain of 0. ``"drop"`` leaves out its draw,
            which hides outages, and warns with the count.
        lost_value: A number that stands for a lost reading, such as 127.
        links: For a table or a ``(draws, links)`` array without headings, the link of each column,
            such as ``(0, 1)`` or ``"S-R1"``. ``None`` skips a column.

    Returns:
        The channel, in which ``[k, a, b]`` is the link from node ``a`` to node ``b`` in draw ``k``.

    Raises:
        ValueError: If the file could be read in two ways, or is damaged or too large. The message
            names the cause and the remedy.

    >>> load_gains([[0, 10], [20, 0]], unit="loss_db", receiver_first=True)
    array([[[0.  , 0.01],
            [0.1 , 0.  ]]])
    """
    source = as_path(path, "path") if isinstance(path, str | os.PathLike) else None
    given: Any = unit, variable, draws_axis, nodes, receiver_first, lost, lost_value, links
    request = Request(str(source or ""), *given)
    if source is not None and not source.is_file():
        raise FileNotFoundError(f"there is no file {source}; check the path")
    try:
        readings = read_file(source, request) if source else read_object(path, request)
        return assemble(readings, request)
    except ValueError as error:
        kind = "a DataFrame" if hasattr(path, "columns") else "an array"
        raise ValueError(f"{source or f'path ({kind})'}: {error}") from None
