"""Sweeps as JSON, CSV and MATLAB files."""

import itertools
import json
import math
from typing import Any

import numpy as np

from .._results.axis import Axis, is_double
from .._results.grid import ARRAYS, RESERVED, Grid, free_names
from . import result_files
from .atomic import FilePath
from .result_files import SWEEP, cells, inert

# Strict JSON has no such numbers, and a bare text could not be told from a label on an axis.
_SPECIAL = [{"float": text} for text in ("Infinity", "-Infinity", "NaN")]


def save(path: FilePath, grid: Grid) -> None:
    result_files.save(
        path,
        SWEEP,
        grid.settings,
        document=lambda: _document(grid),
        text=lambda: csv_text(grid),
        variables=lambda: _variables(grid),
    )


def load(path: FilePath) -> Grid:
    with result_files.opened(path, SWEEP) as content:
        axes = {axis["name"]: _decoded(axis["values"]) for axis in content["axes"]}
        arrays = [np.array(_decoded(content[name]), dtype=object) for name in ARRAYS]
        for (name, kind), array in zip(ARRAYS.items(), arrays, strict=True):
            # NumPy would take null for NaN, and any text for true.
            if not set(map(type, array.ravel())) <= ({bool} if kind is np.bool_ else {float, int}):
                raise ValueError(f"{name} is ragged, or has an entry of the wrong type")
        return Grid(content["labels"], axes, arrays, content["settings"])


def csv_text(grid: Grid) -> str:
    # The apostrophe before a formula could make two names equal, so it comes first.
    axes = free_names([inert(axis.name) for axis in grid.axes], RESERVED, "axis_")
    fixed = free_names(list(map(inert, grid.arguments)), [*RESERVED, *axes], "fixed_")
    extra = {"estimator": grid.settings["estimator"]}
    extra |= zip(fixed, grid.arguments.values(), strict=True)
    extra |= {"seed": grid.seed, "format_version": SWEEP.version}
    points = itertools.product(grid.labels, *(axis.values for axis in grid.axes))
    columns = (array.ravel().tolist() for array in grid.arrays.values())
    rows = ([*point, *row, *extra.values()] for point, *row in zip(points, *columns, strict=True))
    return result_files.as_csv(["label", *axes, *ARRAYS, *extra], rows)


def _document(grid: Grid) -> dict[str, Any]:
    axes = [{"name": axis.name, "values": _encoded(axis.values)} for axis in grid.axes]
    arrays = {name: _encoded(array.tolist()) for name, array in grid.arrays.items()}
    return {"labels": grid.labels, "axes": axes, **arrays}


def _encoded(item: Any) -> Any:
    if isinstance(item, list):
        return list(map(_encoded, item))
    is_special = isinstance(item, float) and not math.isfinite(item)
    return {"float": json.dumps(item)} if is_special else item


def _decoded(items: Any) -> list[Any]:
    if not isinstance(items, list):
        raise TypeError("an array is not a list")
    return [
        _decoded(x) if isinstance(x, list) else float(x["float"]) if x in _SPECIAL else x
        for x in items
    ]


def _variables(grid: Grid) -> dict[str, Any]:
    """The names of axes are data here, because few texts are valid names of variables."""
    return {
        "estimator": grid.settings["estimator"],
        "labels": cells(grid.labels),
        "axis_names": cells([axis.name for axis in grid.axes]),
        "axis_values": cells(list(map(_matlab_values, grid.axes))),
        **grid.arrays,
    }


def _matlab_values(axis: Axis) -> Any:
    if axis.is_numeric:
        return np.array(axis.values, dtype=float)
    # A whole number that a double would round is kept as its digits.
    return cells(
        [float(x) if is_double(x) else x if isinstance(x, bool) else str(x) for x in axis.values]
    ).T
