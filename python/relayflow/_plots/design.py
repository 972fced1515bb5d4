"""A map of a network before and after a search."""

import numpy as np
from matplotlib.axes import Axes

from .._arguments import Floats, linear
from .._channels.nodes import node_names
from .canvas import axes
from .network import frame_map, places_of

_STYLES = (
    {"facecolors": "none", "edgecolors": "0.45", "linestyles": "--", "zorder": 4},
    {"facecolors": "#2a7ab0", "edgecolors": "white", "alpha": 0.85, "zorder": 3},
)
# In square points: a node, and a sender of the mean power.
_NODE, _SENDER = 90.0, 700.0

Places = Floats | None


def plot_design(
    positions: tuple[Places, Places],
    powers_db: tuple[Floats, Floats],
    outages: tuple[float, float],
    ax: Axes | None,
) -> Axes:
    """Each pair holds the state before, and after. Powers that change are the areas of the discs."""
    ax, names = axes(ax, (6.0, 4.5)), node_names(len(powers_db[0]))
    places = [places_of(each, len(names)) for each in positions]
    is_powered = not np.array_equal(*powers_db)
    for index, (state, style) in enumerate(zip(("before", "after"), _STYLES, strict=True)):
        powers = linear(powers_db[index][:-1])
        areas = np.append(_SENDER * powers / powers.mean(), _NODE) if is_powered else _NODE
        ax.scatter(*places[index].T, s=areas, **style)
        ax.scatter([], [], s=_NODE, label=f"{state}: outage {outages[index]:.2g}", **style)
    for old, new in zip(*places, strict=True):
        if not np.array_equal(old, new):
            arrow = {"arrowstyle": "->", "color": "0.45", "shrinkA": 6, "shrinkB": 6}
            ax.annotate("", tuple(new), tuple(old), arrowprops=arrow)
    if is_powered:
        changes = zip(names[:-1], *powers_db, strict=False)
        names[:-1] = [f"{name}: {old:+.1f} to {new:+.1f} dB" for name, old, new in changes]
    _label(ax, places[1], names, 26 if is_powered else 9)
    ax.legend(loc="best")
    frame_map(ax, np.vstack(places), positions[1], margin=0.25 if is_powered else 0.12)
    return ax


def _label(ax: Axes, places: Floats, names: list[str], clearance: float) -> None:
    """Nodes too close to be told apart share a label."""
    near = np.linalg.norm(places[:, None] - places, axis=-1) <= 0.06 * np.ptp(places, axis=0).max()
    leaders = near.argmax(axis=1)
    for leader in np.unique(leaders):
        group = np.flatnonzero(leaders == leader)
        text = ("\n" if ":" in names[0] else ", ").join(names[node] for node in group)
        spot = (places[group, 0].mean(), places[group, 1].min())
        ax.annotate(
            text, spot, (0, -clearance), textcoords="offset points", ha="center", va="top", zorder=5
        )
