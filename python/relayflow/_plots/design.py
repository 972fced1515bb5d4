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
_BEND = 0.15
# Where a label may stand, from the best: below, above, right, left, and the corners.
_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])
# In points: a side is free if nothing is nearer to the label than this.
_GAP = 6.0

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
        "connectionstyle": f"arc3,rad={_BEND}",
    }
    for old, new in zip(places[0][moved], places[1][moved], strict=True):
        ax.annotate("", tuple(new), tuple(old), arrowprops=arrow)
    for node in np.flatnonzero(powered):
        names[node] += f": {powers_db[0][node]:.1f} to {powers_db[1][node]:.1f} dB"
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    corners, pad = (
        np.vstack(places),
        np.ptp(np.vstack(places), axis=0).max() * (0.2 if powered.any() else 0.05),
    )
    frame_map(ax, np.array([corners.min(axis=0) - pad, corners.max(axis=0) + pad]), positions[1])
    ax.set_title(ax.get_title(), pad=24)
    obstacles = np.vstack([places[1], _arcs(places[0][moved], places[1][moved])])
    _label(ax, places[1], names, np.sqrt(np.maximum(areas, _SENDER * powered)) / 2 + 4, obstacles)
    return ax


def _arcs(starts: Floats, ends: Floats) -> Floats:
    """Points along the arrows, which matplotlib draws as quadratic Bezier curves."""
    controls = (starts + ends) / 2 + _BEND * (ends - starts)[:, ::-1] * [1, -1]
    t = np.linspace(0, 1, 100)[:, None, None]
    return np.reshape((1 - t) ** 2 * starts + 2 * t * (1 - t) * controls + t**2 * ends, (-1, 2))


def _label(
    ax: Axes, places: Floats, names: list[str], clearances: Floats, obstacles: Floats
) -> None:
    """Nodes too close to be told apart share a label. It takes the first side that is free."""
    near = np.linalg.norm(places[:, None] - places, axis=-1) <= 0.08 * np.ptp(places, axis=0).max()
    leaders = near.argmax(axis=1)
    # All sizes are in points. The axes have the same scale in both directions.
    pixel = 72 / ax.figure.dpi
    scale = pixel * np.min(ax.bbox.size / np.abs(ax.viewLim.size))
    for leader in np.unique(leaders):
        group = np.flatnonzero(leaders == leader)
        group = group[np.argsort(places[group, 0])]
        text = ("\n" if ":" in "".join(names) else ", ").join(names[node] for node in group)
        centre = (places[group].min(axis=0) + places[group].max(axis=0)) / 2
        label = ax.annotate(
            text, tuple(centre), (0, 0), textcoords="offset points", ha="center", va="center"
        )
        half = pixel * np.array(label.get_window_extent().size) / 2
        spots = centre + _SIDES * np.ptp(places[group], axis=0) / 2
        offsets = _SIDES * (clearances[group].max() + half)
        # The gap between the label on each side and what is nearest to it.
        apart = np.abs(scale * (obstacles - spots[:, None]) - offsets[:, None]) - half
        side = np.minimum(apart.max(axis=-1).min(axis=-1), _GAP).argmax()
        label.xy = tuple(spots[side])
        label.set(position=tuple(offsets[side]), zorder=5)
        obstacles = np.vstack([obstacles, spots[side] + (offsets[side] + _SIDES * half) / scale])
