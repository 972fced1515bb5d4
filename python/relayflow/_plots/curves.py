"""Estimates along one axis, as lines with their 95% bands."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import AutoLocator, LogLocator

from .._arguments import Flags, Floats
from .._results.curve import OutageCurve
from .._results.quantities import Quantity, axis_title
from .canvas import DOWN, INFINITY, MINUS_INFINITY, axes, escaped

# The lengths differ, so that dash and marker never repeat together, and tell lines apart in grey.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"]
_DASHES = ["-", "--", "-.", ":"]
_MARKERS = "os^DPXh<>"
_OURS = "relayflow-curve"
_HIDDEN_SPACE = "\N{ZERO WIDTH SPACE}"
# A longer legend stands beside the axes, in up to two columns.
_LEGEND_INSIDE, _LEGEND_ROWS = 8, 21
# Values beyond the scale get a row at its edge for each line. The height is a share of the axes.
_EDGE_ROWS, _EDGE_HEIGHT = 4, 0.05


class Line(NamedTuple):
    label: str
    x: Floats
    value: Floats
    lower: Floats
    upper: Floats
    converged: Flags

    def rising(self) -> "Line":
        order = np.argsort(self.x, kind="stable")
        arrays: list[Any] = [array[order] for array in self[1:]]
        return Line(self.label, *arrays)


def plot_curves(
    curves: Mapping[str, OutageCurve], quantity: Quantity, title: str, ax: Axes | None
) -> Axes:
    lines = [
        Line(label, c.snr_db, c.probability, c.lower, c.upper, c.converged)
        for label, c in curves.items()
    ]
    ax = line_axes(ax, list(curves))
    ax.set_xlabel(axis_title("snr_db"))
    return plot_lines(ax, lines, quantity, title)


def line_axes(ax: Axes | None, labels: Sequence[str]) -> Axes:
    """`ax`, or else new axes with room for the legend of `labels`."""
    columns = (len(labels) > _LEGEND_INSIDE) + (len(labels) > _LEGEND_ROWS)
    return axes(ax, (6.0 + columns * (0.7 + 0.065 * min(max(map(len, labels)), 100)), 4.5))


def plot_lines(
    ax: Axes, lines: Sequence[Line], quantity: Quantity, title: str, families: int = 1
) -> Axes:
    """Draws `lines`, which are `families` runs of equal length.

    A family shares its dashes, and the lines at one place in each family share their colour.
    """
    drawn = sum(line.get_gid() == _OURS for line in ax.lines)
    if quantity.logarithmic:
        ax.set_yscale("log")
    size = len(lines) // families
    is_grouped = size > 1 and 1 < families <= len(_DASHES)
    rows = 0
    for index, line in enumerate(lines):
        dashes, shade = divmod(index, size) if is_grouped else (index, index)
        colour, marker = (kind[(drawn + shade) % len(kind)] for kind in (_COLOURS, _MARKERS))
        look = {"color": colour, "marker": marker, "markersize": 4}
        line = line.rising()
        _draw_line(ax, line, look, _DASHES[(drawn + dashes) % len(_DASHES)], quantity.logarithmic)
        rows += _draw_beyond(ax, line, colour, rows % _EDGE_ROWS, quantity.logarithmic)
    if rows:
        ax.set_ymargin(0.05 + 1.5 * _EDGE_HEIGHT * min(rows, _EDGE_ROWS))
    # Where every value is infinite, the numbers along y would be made up.
    if not any(np.isfinite(each.dataLim.y0) for each in ax.get_shared_y_axes().get_siblings(ax)):
        ax.set_yticks([])
    elif drawn and not len(ax.get_yticks()):
        ax.yaxis.set_major_locator(LogLocator() if quantity.logarithmic else AutoLocator())
    ax.set_ylabel(quantity.title)
    # A second call may bring another network or rate.
    ax.set_title(title if not drawn or ax.get_title() == title else "")
    ax.grid(True, color="0.88", linewidth=0.6)
    if quantity.logarithmic and ax.get_ylim()[1] > 1.5:
        ax.set_ylim(top=1.5, auto=None)
    _legend(ax)
    return ax


def _legend(ax: Axes) -> None:
    handles, labels = ax.get_legend_handles_labels()
    place: dict[str, Any] = {"loc": "best"}
    if (count := len(labels)) > _LEGEND_INSIDE:
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": 1 + (count > _LEGEND_ROWS)}
    if count > (most := 2 * _LEGEND_ROWS):
        kept = np.linspace(0, count - 1, most - 2).round().astype(int)
        handles, labels = [handles[i] for i in kept], [labels[i] for i in kept]
        place["title"] = f"{len(kept)} of {count} lines"
    legend = ax.legend(handles, labels, handlelength=3, fontsize="small", **place)
    for handle, text in zip(handles, legend.get_texts(), strict=True):
        if isinstance(handle, Line2D) and handle.get_gid() == _OURS:
            text.set_text(text.get_text().removeprefix(_HIDDEN_SPACE).replace(r"\$", "$"))
            text.set(parse_math=False, usetex=False)


def _as_text(label: str) -> str:
    """Any later legend must neither typeset the label nor hide it for a leading underscore."""
    return (_HIDDEN_SPACE if label[:1] in ("_", "") else "") + escaped(label)


def _draw_line(ax: Axes, line: Line, look: dict[str, Any], dashes: str, logarithmic: bool) -> None:
    x, colour = line.x, look["color"]
    unseen = (line.value == 0) & logarithmic
    shown = np.isfinite(line.value) & ~unseen
    values = np.where(shown, line.value, np.nan)
    ax.plot(x, values, label=_as_text(line.label), linestyle=dashes, gid=_OURS, **look)
    banded = shown & np.isfinite(line.lower) & np.isfinite(line.upper)
    lower = np.where(banded, line.lower, np.nan)
    ax.fill_between(x, lower, line.upper, color=colour, alpha=0.2, linewidth=0)
    if (hollow := shown & ~line.converged).any():
        ax.plot(x[hollow], values[hollow], linestyle="", markerfacecolor="white", **look)
    # A band needs two neighbouring points, so a point without a neighbour gets a bar.
    padded = np.pad(banded, 1)
    if (barred := hollow | shown & ~(banded & (padded[:-2] | padded[2:]))).any():
        ends = (np.where(np.isfinite(end), end, values)[barred] for end in (line.lower, line.upper))
        ax.vlines(x[barred], *ends, color=colour, alpha=0.4, linewidth=1)
    if (limit := unseen & (line.upper > 0)).any():
        ax.plot(x[limit], line.upper[limit], linestyle="", marker=DOWN, ms=9, color=colour)


def _draw_beyond(ax: Axes, line: Line, colour: str, row: int, logarithmic: bool) -> bool:
    """Shows the values and the ends that no scale reaches. Says whether it filled its `row`."""
    edge, inset = ax.get_xaxis_transform(), (row + 0.6) * _EDGE_HEIGHT
    signs = [
        (line.value == np.inf, INFINITY, 9, 1 - inset),
        (line.value == -np.inf, MINUS_INFINITY, 15, inset),
        ((line.upper == 0) & logarithmic, "$0$", 7, inset),
    ]
    for where, marker, size, height in signs:
        ring: dict[str, Any] = {"marker": "o", "ms": size + 5, "mfc": "white"}
        sign: dict[str, Any] = {"marker": marker, "ms": size, "mew": 0.4}
        for chosen, look in ((where & ~line.converged, ring), (where, sign)):
            if chosen.any():
                heights = np.full(chosen.sum(), height)
                ax.plot(line.x[chosen], heights, linestyle="", color=colour, transform=edge, **look)
    arrow = {"arrowstyle": "->", "color": colour, "alpha": 0.6, "shrinkA": 3}
    for end, other, side in ((line.upper, line.lower, 1), (line.lower, line.upper, -1)):
        starts = np.where(np.isfinite(line.value), line.value, other)
        for point in np.flatnonzero((end == side * np.inf) & np.isfinite(starts)):
            start = (line.x[point], starts[point])
            # The arrow stops short of the sign of an infinite value.
            gap = 0 if np.isfinite(line.value[point]) else inset + _EDGE_HEIGHT / 2
            tip = (start[0], 1 - gap if side > 0 else gap)
            ax.update_datalim([start])
            ax.annotate("", tip, start, xycoords=edge, textcoords="data", arrowprops=arrow)
    # A point with nothing on the scale still has its place along x.
    ax.update_datalim(np.column_stack([line.x, np.ones(len(line.x))]), updatey=False)
    ax.autoscale_view()
    return any(where.any() for where, *_ in signs)
