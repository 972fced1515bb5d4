"""Slots as small graphs, side by side in one set of axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from .._arguments import Floats
from .._channels.nodes import node_names
from .canvas import axes, draw_node, ring

# The width of a panel around its unit circle, and its room above the nodes for the title.
_WIDTH, _HEADROOM = 2.9, 0.856
# Readers with a colour blindness can tell these apart.
_PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933")


class Arrow(NamedTuple):
    sender: int
    listener: int
    label: str
    message: int = 0


@dataclass(frozen=True)
class Panel:
    title: str
    nodes: int
    arrows: list[Arrow]


def figure_size(panels: list[Panel]) -> tuple[float, float]:
    columns, rows = _grid(panels)
    inches = 0.9 * min(max(1.0, max((panel.nodes for panel in panels), default=0) / 7), 2.5)
    return max(inches * _WIDTH * columns, 4), inches * _heights(panels)[1] * rows + 0.4


def plot_slots(
    panels: list[Panel], title: str, ax: Axes | None, legend: Sequence[str] = ()
) -> Axes:
    """`legend` names the messages."""
    columns, rows = _grid(panels)
    # In inches. Each row of the legend adds to the height.
    wide, tall = figure_size(panels)
    ax = axes(ax, (wide, tall + 0.3 * math.ceil(len(legend) / (2 * columns))))
    top, height = _heights(panels)
    colours = list(_PALETTE)
    if len(legend) > len(colours):
        colours = [to_hex(hue) for hue in colormaps["turbo"](np.linspace(0, 1, len(legend)))]
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        centre = np.array([(column + 0.5) * _WIDTH, -row * height - _HEADROOM - top])
        ax.text(centre[0], centre[1] + top + 0.3, panel.title, ha="center", va="bottom", fontsize=9)
        _draw_panel(ax, panel, centre, colours, "black" if len(legend) < 2 else None)
    for name, colour in zip(legend, colours, strict=False):
        ax.plot([], [], color=colour, label=name)
    if legend:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2 * columns, frameon=False)
    ax.set(xlim=(0, columns * _WIDTH), ylim=(-rows * height, 0), aspect="equal", title=title)
    ax.set_axis_off()
    return ax


def _grid(panels: list[Panel]) -> tuple[int, int]:
    columns = max(len(panels), 1) if len(panels) <= 4 else math.ceil(math.sqrt(len(panels)))
    return columns, max(math.ceil(len(panels) / columns), 1)


def _heights(panels: list[Panel]) -> tuple[float, float]:
    """How far the graphs reach above their centres, and the height of a panel."""
    nodes = max((panel.nodes for panel in panels), default=0)
    # The first relay stands above the line from S to D, and the second below. Without them, only
    # bent arrows leave that line.
    top, bottom = 1.0 if nodes > 2 else 0.3, 1.344 if nodes > 3 else 0.45
    return top, _HEADROOM + top + bottom


def _draw_panel(
    ax: Axes, panel: Panel, centre: Floats, colours: list[str], ink: str | None
) -> None:
    places = centre + ring(panel.nodes)
    active = {node for arrow in panel.arrows for node in arrow[:2]}
    for node, name in enumerate(node_names(panel.nodes)):
        draw_node(ax, places[node], name, active=node in active, size=9 if panel.nodes < 17 else 6)
    backing = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
    for arrow in panel.arrows:
        start, end = places[arrow.sender], places[arrow.listener]
        colour = colours[arrow.message]
        # The messages on one link bend apart.
        beside = [other for other in panel.arrows if other[:2] == arrow[:2]]
        offset = min(0.3, 0.9 / len(beside)) * (beside.index(arrow) - (len(beside) - 1) / 2)
        length = float(np.linalg.norm(end - start))
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 11, "shrinkB": 11, "lw": 1.3}
        bend = {"connectionstyle": f"arc3,rad={2 * offset / length}"}
        ax.annotate("", tuple(end), tuple(start), arrowprops=style | bend)
        # Long arrows cross near their middles, so their labels sit off centre.
        along, sideways = 0.36 if length > 1.9 else 0.48, (end - start)[::-1] * [1, -1] / length
        along += 0.5 * offset
        x, y = start + along * (end - start) + 4 * along * (1 - along) * offset * sideways
        ax.text(
            x,
            y,
            arrow.label,
            ha="center",
            va="center",
            fontsize=8,
            color=ink or colour,
            bbox=backing,
            zorder=4,
        )
