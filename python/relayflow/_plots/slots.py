"""Slots as small graphs, side by side in one set of axes."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from .._arguments import Floats
from .._channels.nodes import node_names
from .canvas import axes, draw_node, ring

# The width and the height of a panel around its unit circle.
_CELL = (2.9, 3.2)


@dataclass(frozen=True)
class Panel:
    title: str
    nodes: int
    arrows: dict[tuple[int, int], str]


def figure_size(panels: list[Panel]) -> tuple[float, float]:
    columns, rows = _grid(panels)
    inches = 0.9 * min(max(1.0, max((panel.nodes for panel in panels), default=0) / 7), 2.5)
    return max(inches * _CELL[0] * columns, 4), inches * _CELL[1] * rows + 0.4


def plot_slots(panels: list[Panel], title: str, ax: Axes | None) -> Axes:
    ax = axes(ax, figure_size(panels))
    columns, rows = _grid(panels)
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        _draw(ax, panel, np.array([(column + 0.5) * _CELL[0], -(row + 0.58) * _CELL[1]]))
    ax.set(xlim=(0, columns * _CELL[0]), ylim=(-rows * _CELL[1], 0), aspect="equal", title=title)
    ax.set_axis_off()
    return ax


def _grid(panels: list[Panel]) -> tuple[int, int]:
    columns = max(len(panels), 1) if len(panels) <= 4 else math.ceil(math.sqrt(len(panels)))
    return columns, max(math.ceil(len(panels) / columns), 1)


def _draw(ax: Axes, panel: Panel, centre: Floats) -> None:
    places = centre + ring(panel.nodes)
    ax.text(centre[0], centre[1] + 1.3, panel.title, ha="center", va="bottom", fontsize=9)
    active = {node for link in panel.arrows for node in link}
    for node, name in enumerate(node_names(panel.nodes)):
        draw_node(ax, places[node], name, active=node in active, size=9 if panel.nodes < 17 else 6)
    arrow = {"arrowstyle": "-|>", "color": "#0072B2", "shrinkA": 11, "shrinkB": 11, "lw": 1.3}
    backing = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
    for (a, b), label in panel.arrows.items():
        ax.annotate("", tuple(places[b]), tuple(places[a]), arrowprops=arrow)
        # Long arrows cross near their middles, so their labels sit off centre.
        along = 0.36 if np.linalg.norm(places[b] - places[a]) > 1.9 else 0.48
        x, y = places[a] + along * (places[b] - places[a])
        ax.text(x, y, label, ha="center", va="center", fontsize=8, bbox=backing, zorder=4)
