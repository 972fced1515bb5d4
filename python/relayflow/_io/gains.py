"""Measured channels from files."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._arguments import node_count
from . import limits
from .arrays import READERS, read_array
from .atomic import FilePath, as_path
from .table import read_table

UNITS = ("power", "amplitude", "db")
_TABLES = (".csv", ".tsv", ".txt")


def load_gains(
    path: FilePath,
    *,
    unit: Literal["power", "amplitude", "db"] | None = None,
    variable: str | None = None,
    draws_axis: int | None = None,
) -> NDArray[Any]:
    """Reads a channel ``(draws, N, N)``: linear power gains, or complex coefficients.

    It takes ``.npy``, ``.npz`` and ``.mat`` files up to 2 GiB, and link tables (``.csv``, ``.tsv``,
    ``.txt``) up to 256 MiB. Where a file can be read in two ways, it raises a ``ValueError``.

    Args:
        path: The file.
        unit: What real values are. By default power gains, unless the file hints at dB.
        variable: The array to take from a ``.npz`` or ``.mat`` file that holds several.
        draws_axis: 0 for ``(draws, N, N)`` or 2 for MATLAB's ``N x N x draws``. It is needed only
            for an ``N x N x N`` array in a ``.mat`` file.
    """
    source = as_path(path, "path")
    chosen = unit.lower() if isinstance(unit, str) else unit
    if chosen not in (None, *UNITS):
        raise ValueError(f"unit is {unit!r}; choose from {', '.join(UNITS)}")
    if draws_axis not in (None, 0, 2, -1):
        raise ValueError(f"draws_axis is {draws_axis!r}; give 0 (draws first) or 2 (draws last)")
    if not source.is_file():
        raise FileNotFoundError(f"there is no file {source}; check the path")
    suffix = source.suffix.lower()
    try:
        if variable is not None and suffix not in (".npz", ".mat"):
            raise ValueError("variable is only for .npz and .mat files; leave it out")
        if suffix in _TABLES:
            return _load_table(source, chosen)
        if suffix in READERS:
            return _load_array(source, chosen, variable, draws_axis)
        raise ValueError(f"its ending is unknown; use {', '.join([*READERS, *_TABLES])}")
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def _load_table(path: Path, unit: str | None) -> NDArray[Any]:
    limits.check_size(path.stat().st_size, limits.MAX_TABLE_BYTES)
    table = read_table(path.read_bytes())
    if table.is_db and unit not in (None, "db"):
        raise ValueError(f"its columns are marked dB, but unit is {unit!r}; leave unit out")
    unit = "db" if table.is_db else unit
    is_real = table.values.dtype.kind != "c"
    if unit is None and is_real and (hint := re.search(r"\b(db|amplitudes?)\b", table.title, re.I)):
        raise ValueError(f"its title says {hint[0]!r}; give the unit: {', '.join(UNITS)}")
    return table.as_channel(_linear(table.values, unit, lambda index: table.place(*index)))


def _load_array(
    path: Path, unit: str | None, variable: str | None, draws_axis: int | None
) -> NDArray[Any]:
    limits.check_size(path.stat().st_size, limits.MAX_ARRAY_BYTES)
    stored = read_array(path, variable)
    axis = 0 if stored.ndim == 2 else _draws_axis(stored.shape, draws_axis, path)
    array = np.moveaxis(stored[None] if stored.ndim == 2 else stored, axis, 0)
    if array.shape[1] != array.shape[2] or not len(array):
        raise _shape_error(stored.shape)
    nodes = node_count(array.shape[1], "its array")
    array = array.astype(np.complex128 if array.dtype.kind == "c" else np.float64, order="C")
    array[:, range(nodes), range(nodes)] = -np.inf if unit == "db" else 0
    return _linear(array, unit, lambda index: f"draw {index[0]}, link {index[1:]} (from 0)")


def _draws_axis(shape: tuple[int, ...], given: int | None, path: Path) -> int:
    if len(shape) != 3:
        raise _shape_error(shape)
    if given is None and len(set(shape)) == 1 and path.suffix.lower() == ".mat":
        raise ValueError(
            f"its array is {' x '.join(map(str, shape))}, so the order of its axes is ambiguous; "
            "pass draws_axis=2 for MATLAB's N x N x draws, or draws_axis=0 for draws first"
        )
    return (0 if shape[1] == shape[2] else 2) if given is None else given


def _shape_error(shape: tuple[int, ...]) -> ValueError:
    return ValueError(
        f"its array has shape {shape}; it must be (draws, N, N), (N, N, draws) or (N, N), with "
        "at least one draw"
    )


def _linear(
    values: NDArray[Any], unit: str | None, place: Callable[[list[int]], str]
) -> NDArray[Any]:
    """Power gains from values in `unit`. Complex values stay coefficients."""

    def refuse(unfit: NDArray[np.bool_], cause: str) -> None:
        if unfit.any():
            index = [int(i) for i in np.unravel_index(unfit.argmax(), unfit.shape)]
            raise ValueError(f"{place(index)} is {values[tuple(index)]:g}, {cause}")

    refuse(np.isnan(values), "and NaN is no gain; give an absent link as 0, or -inf in dB")
    gains = values
    if values.dtype.kind == "c":
        if unit not in (None, "amplitude"):
            raise ValueError(f"it holds complex coefficients, but unit is {unit!r}; leave unit out")
    elif unit == "db":
        with np.errstate(over="ignore"):
            gains = 10 ** (values / 10)
    else:
        refuse(values < 0, "which is negative; if the values are in dB, give the unit 'db'")
        with np.errstate(over="ignore"):
            gains = values**2 if unit == "amplitude" else values
    refuse(np.isinf(gains), "which makes an infinite gain; check the value and the unit")
    return gains
