"""A map of a network before and after a search."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._arguments import Floats, linear
from .._channels.nodes import node_names
from .canvas import axes
from .network import frame_map, places_of

_STYLES: dict[str, dict[str, Any]] = {
    "before": {"facecolors": "none", "edgecolors": "0.3", "linestyles": "--", "zorder": 4},
    "after": {"facecolors": "#5b9fcf", "edgecolors": "white", "zorder": 3},
}
# In square points: a node, and a sender of the mean power.
_NODE, _SENDER = 110.0, 600.0

Places = Floats | None


def plot_design(
    positions: tuple[Places, Places],
    powers_db: tuple[Floats, Floats],
    outages: tuple[float, float],
    ax: Axes | None,
) -> Axes:
    """Each pair holds the state before, and after. Powers that change are the discs' areas."""
    ax, names = axes(ax, (6.0, 4.5)), node_names(len(powers_db[0]))
    places = [places_of(each, len(names)) for each in positions]
    moved, powered = np.any(places[0] != places[1], axis=1), powers_db[0] != powers_db[1]
    for index, (state, style) in enumerate(_STYLES.items()):
        powers, areas = linear(powers_db[index][powered]), np.full(len(names), _NODE)
        if powered.any():
            areas[powered] = _SENDER * powers / powers.mean()
        ax.scatter(
            places[index][:, 0],
            places[index][:, 1],
            s=areas * (moved | powered | bool(index)),
            **style,
        )
        ax.scatter([], [], s=_NODE, label=f"{state}: outage {outages[index]:.2g}", **style)
    arrow = {
        "arrowstyle": "->",
        "color": "0.45",
        "shrinkA": 7,
        "shrinkB": 7,
        "connectionstyle": "arc3,rad=0.15",
    }
    for old, new in zip(places[0][moved], places[1][moved], strict=True):
        ax.annotate("", tuple(new), tuple(old), arrowprops=arrow)
    for node in np.flatnonzero(powered):
        names[node] += f": {powers_db[0][node]:.1f} to {powers_db[1][node]:.1f} dB"
    _label(ax, places[1], names, np.sqrt(np.maximum(areas, _SENDER * powered)) / 2 + 4)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    corners, pad = (
        np.vstack(places),
        np.ptp(np.vstack(places), axis=0).max() * (0.2 if powered.any() else 0.05),
    )
    frame_map(ax, np.array([corners.min(axis=0) - pad, corners.max(axis=0) + pad]), positions[1])
    ax.set_title(ax.get_title(), pad=24)
    return ax


def _label(ax: Axes, places: Floats, names: list[str], clearances: Floats) -> None:
    """Nodes too close to be told apart share a label."""
    near = np.linalg.norm(places[:, None] - places, axis=-1) <= 0.08 * np.ptp(places, axis=0).max()
    leaders = near.argmax(axis=1)
    for leader in np.unique(leaders):
        group = np.flatnonzero(leaders == leader)
        group = group[np.argsort(places[group, 0])]
        text = ("\n" if ":" in "".join(names) else ", ").join(names[node] for node in group)
        spot, offset = (
            (places[group, 0].mean(), places[group, 1].min()),
            (0, -clearances[group].max()),
        )
        ax.annotate(text, spot, offset, textcoords="offset points", ha="center", va="top", zorder=5)
