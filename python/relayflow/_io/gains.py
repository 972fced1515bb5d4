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
    """Read a measured or simulated channel from a file, an array or a DataFrame.

    The result holds linear power gains or complex coefficients, and can be passed to
    :func:`rate` and :func:`outage`. A table may have a column for each link, or be a log with a
    row for each reading, or be one matrix. If the data could be read in two ways, they are
    refused, and the error names the argument that settles the matter.

    Parameters
    ----------
    path : str, os.PathLike, array_like, pandas.DataFrame or xarray.DataArray
        The name of a file, or the data themselves. A file of arrays (``.npy``, ``.npz`` or
        ``.mat``) may be as large as 2 GiB. A table (``.xlsx``, ``.xlsm``, or text with any
        ending, which may be gzipped) may be as large as 256 MiB.
    unit : {"power", "amplitude", "db", "dbm", "loss_db"}, optional
        The unit of real values. A value ``x`` is the gain ``x`` for ``"power"``, ``x**2`` for
        ``"amplitude"``, ``10**(x/10)`` for ``"db"`` and ``"dbm"``, and ``10**(-x/10)`` for
        ``"loss_db"``. With ``"dbm"`` the gains are received powers in mW, so the ``snr_db`` to
        use with them is minus the noise power in dBm. By default, a name such as ``S-D (dB)``
        sets the unit, and values without any sign of a unit are power gains.
    variable : str, optional
        What to take where there is a choice: an array such as ``"G"``, a path into structs such
        as ``"results.run1.H"``, a sheet, a column of a log, both as in ``"Sheet1.rssi"``, or the
        ``"h"`` of the names ``h_sr``, ``h_rd`` and ``h_sd``.
    draws_axis : {0, 2}, optional
        Give 0 if an array's draws come before its nodes, and 2 if they come after them, as in
        MATLAB's ``N x N x draws``. It is needed only where the shape leaves this open.
    nodes : sequence of str or int, optional
        The file's own names of the 2 to 64 nodes to take, with the source first and the
        destination last. An array or a matrix without labels has the nodes 0, 1 and so on. By
        default all nodes are taken, and names such as ``S``, ``R1`` and ``D`` give their order.
    receiver_first : bool, default False
        Whether the data are indexed as ``[receiver, sender]``, as the arrays of Sionna are.
    lost : {"refuse", "absent", "drop"}, default "refuse"
        What to do with a lost reading, which is a missing row of a log, an empty cell, a NaN, a
        cell such as ``NA``, or the number ``lost_value``. ``"refuse"`` raises an error that
        names the reading. ``"absent"`` gives the link a gain of 0 in that draw. ``"drop"`` leaves
        out the whole draw. This hides outages, because weak links lose the most packets.
    lost_value : float, optional
        The number that stands for a lost reading, such as 127, as it is written in the file.
    links : sequence, optional
        The link of each column, for a table without headings or an array of shape
        ``(draws, links)``. A link is a pair of sender and receiver such as ``(0, 1)``, or a text
        such as ``"S-R1"``. ``None`` in place of a link skips that column.

    Returns
    -------
    numpy.ndarray
        The channel, of shape ``(draws, N, N)`` for ``N`` nodes. The entry ``[k, a, b]`` is the
        link from node ``a`` to node ``b`` in draw ``k``, and the diagonal is 0. Real entries are
        linear power gains, and complex entries are coefficients. A link that is given in one
        direction only has the same value in the other.

    Raises
    ------
    ValueError
        If an argument has a bad value, if the data could be read in two ways or lack a link, if
        a reading is lost and ``lost`` is ``"refuse"``, or if the file is damaged or too large.
        The message names the cause and the remedy.
    TypeError
        If an argument has the wrong type.
    FileNotFoundError
        If there is no such file.
    ImportError
        If openpyxl is missing for a workbook, or h5py for a MATLAB file of version 7.3.

    Warns
    -----
    UserWarning
        If draws are dropped or columns are ignored, if a value looks like a code for a lost
        reading, or if something in the file hints at another unit, direction or order of nodes.

    Examples
    --------
    This matrix holds path losses in dB, and its rows are the receivers.

    >>> import relayflow as rf
    >>> rf.load_gains([[0, 10], [20, 0]], unit="loss_db", receiver_first=True)
    array([[[0.  , 0.01],
            [0.1 , 0.  ]]])

    These two draws hold received powers in dBm. The logger wrote 127 for a lost packet.

    >>> readings = [[-10, -20, -30], [-10, -20, 127]]
    >>> links = ["S-R1", "R1-D", "S-D"]
    >>> channel = rf.load_gains(readings, unit="dbm", links=links, lost="absent", lost_value=127)
    >>> channel[:, 0, 2]
    array([0.001, 0.   ])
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
