"""A map of a network."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._arguments import Floats
from .._channels.nodes import node_names
from .canvas import axes, draw_node, ring


def plot_network(mean_gains: Floats, positions: Floats | None, ax: Axes | None) -> Axes:
    """Each link shows its stronger direction. Positions in three dimensions are seen from above."""
    ax = axes(ax, (6.0, 4.5))
    places = places_of(positions, len(mean_gains))
    gains = np.maximum(mean_gains, mean_gains.T)
    links = np.argwhere(np.triu(gains > 0))
    if len(links):
        gains_db = 10 * np.log10(gains[links[:, 0], links[:, 1]])
        order = np.argsort(gains_db)
        low, high = gains_db.min() - 1, gains_db.max() + 1
        widths = 0.4 + 3 * (gains_db[order] - low) / (high - low)
        lines = LineCollection(list(places[links[order]]), linewidths=widths, cmap="viridis_r")
        lines.set(array=gains_db[order], clim=(low, high))
        ax.add_collection(lines)
        ax.figure.colorbar(lines, ax=ax, label="Mean power gain (dB)", shrink=0.8)
    draw_map(ax, places, positions)
    return ax


def places_of(positions: Floats | None, nodes: int) -> Floats:
    return ring(nodes) if positions is None else positions[:, :2]


def draw_map(ax: Axes, places: Floats, positions: Floats | None) -> None:
    for place, name in zip(places, node_names(len(places)), strict=True):
        draw_node(ax, place, name)
    frame_map(ax, places, positions)


def frame_map(ax: Axes, places: Floats, positions: Floats | None) -> None:
    ax.update_datalim(places)
    ax.margins(0.12)
    ax.set_aspect("equal", adjustable="datalim")
    if positions is None:
        ax.set_axis_off()
    else:
        ax.set(xlabel="x", ylabel="y", title="Seen from above" if positions.shape[1] == 3 else "")
