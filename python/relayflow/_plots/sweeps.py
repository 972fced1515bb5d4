"""A sweep as lines along its first axis."""

import itertools
import math

import numpy as np
from matplotlib.axes import Axes

from .._arguments import check_count
from .._results.grid import Grid
from .._results.quantities import phrase
from .curves import Line, line_axes, plot_lines
from .scales import place

_MOST_LINES = 1000


def plot_sweep(grid: Grid, label: str | None, ax: Axes | None) -> Axes:
    first, *others = grid.axes
    labels = grid.labels if label is None else (label,)
    remedy = "pick one label, use kind='map', or draw a part of to_xarray()"
    count = len(labels) * math.prod(grid.shape[2:])
    check_count(count, _MOST_LINES, "kind='lines' would draw {} lines", remedy)
    phrases = [[phrase(axis.name, text) for text in axis.texts()] for axis in others]
    names = [", ".join(parts) for parts in itertools.product(labels, *phrases)]
    ax = line_axes(ax, names)
    x = place(ax, "x", first, by_category=not first.has_scale)
    chosen = [grid.labels.index(each) for each in labels]
    arrays = (np.moveaxis(a[chosen], 1, -1).reshape(count, -1) for a in grid.arrays.values())
    lines = [Line(name, x, *rows) for name, *rows in zip(names, *arrays, strict=True)]
    return plot_lines(ax, lines, grid.quantity, ", ".join(grid.conditions()), len(labels))
