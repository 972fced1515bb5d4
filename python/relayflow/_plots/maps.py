"""A sweep of two axes as a map of colours."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import FixedLocator

from .._arguments import Flags, Floats
from .._results.axis import Axis
from .._results.grid import Grid
from .canvas import DOWN, INFINITY, MINUS_INFINITY, axes, escaped
from .scales import place

# Up to this many values are ticks themselves, unless two are closer than this share of the axis.
_MOST_TICKS, _TICK_GAP = 12, 0.07


def plot_map(grid: Grid, label: str | None, ax: Axes | None) -> Axes:
    if len(grid.axes) != 2:
        raise ValueError(
            f"kind='map' needs two axes, and this sweep has {[axis.name for axis in grid.axes]}; "
            "use kind='lines', or sweep over two axes"
        )
    if label is None and len(grid.labels) > 1:
        raise ValueError(f"kind='map' shows one label; give label as one of {list(grid.labels)}")
    index = 0 if label is None else grid.labels.index(label)
    ax = axes(ax, (6.4, 4.8))
    (x, x_edges), (y, y_edges) = (_cells(ax, *pair) for pair in zip("xy", grid.axes, strict=True))
    order = np.ix_(*(axis.order() for axis in grid.axes))
    value, converged = (grid.arrays[name][index][order].T for name in ("value", "converged"))
    unseen = (value == 0) & grid.quantity.logarithmic
    colours = np.ma.masked_array(value, unseen | ~np.isfinite(value))

    limits = (colours.min(), colours.max()) if colours.count() else (0.1, 1)
    norm = (LogNorm if grid.quantity.logarithmic else Normalize)(*limits)
    palette = colormaps["viridis"].with_extremes(bad="0.85")
    mesh = ax.pcolormesh(x_edges, y_edges, colours, norm=norm, cmap=palette)
    bar = ax.figure.colorbar(mesh, ax=ax, label=grid.quantity.title)
    if not colours.count():
        bar.set_ticks([])
        bar.minorticks_off()

    # The marks shrink with the cells. A ring goes around the sign of a cell that has no colour.
    size = min(9, 160 / max(value.shape))
    marks: list[tuple[Flags, str, Any, str]] = [
        (~converged, "o", np.where(colours.mask, 1.6, 0.65), "Not converged"),
        (unseen, DOWN, 1, f"No {grid.quantity.event} seen"),
        (value == np.inf, INFINITY, 1, "Infinite"),
        (value == -np.inf, MINUS_INFINITY, 1.4, "Minus infinity"),
    ]
    handles = []
    for where, marker, scale, meaning in marks:
        if where.any():
            rows, columns = np.nonzero(where)
            areas = (size * np.broadcast_to(scale, where.shape)[where]) ** 2
            fill = "white" if marker == "o" else "black"
            look: dict[str, Any] = {"c": fill, "edgecolors": "black", "lw": size / 18}
            handles.append(
                ax.scatter(x[columns], y[rows], areas, marker=marker, label=meaning, **look)
            )
    if handles:
        legend = ax.legend(
            handles=handles,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=len(handles),
            fontsize="small",
            frameon=False,
            borderaxespad=0,
            handletextpad=0.2,
        )
        for key in filter(None, legend.legend_handles):
            key.set(sizes=[50], linewidth=0.5)
    title = ", ".join([grid.labels[index], *grid.conditions()])
    ax.set_title(escaped(title), usetex=False, pad=22 if handles else None)
    return ax


def _cells(ax: Axes, side: str, axis: Axis) -> tuple[Floats, Floats]:
    """The rising places of the values, and the edges of their cells, which lie halfway between."""
    by_category = not axis.has_scale or not 1 < len(set(axis.values)) == len(axis.values)
    places = place(ax, side, axis, by_category=by_category)[axis.order()]
    is_logarithmic = axis.is_logarithmic and not by_category
    along = np.log(places) if is_logarithmic else places
    first, last = np.diff(along)[[0, -1]] if len(along) > 1 else (1, 1)
    padded = np.concatenate([[along[0] - first], along, [along[-1] + last]])
    edges = (padded[:-1] + padded[1:]) / 2
    if not by_category and not is_logarithmic and len(places) <= _MOST_TICKS:
        ticks = [places[0]]
        for each in places[1:]:
            if each - ticks[-1] >= _TICK_GAP * np.ptp(edges):
                ticks.append(each)
        (ax.xaxis if side == "x" else ax.yaxis).set_major_locator(FixedLocator(ticks))
    return places, np.exp(edges) if is_logarithmic else edges
