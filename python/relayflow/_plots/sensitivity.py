"""A map whose links are as wide as their share in the outage's slope."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from .._arguments import Flags, Floats
from .canvas import axes
from .network import draw_map, places_of

_LABELLED = 12
_WIDEST = 9.0
_HELPS, _HARMS = "#c0392b", "#2166ac"


def plot_sensitivity(
    links: list[tuple[int, int]],
    values: Floats,
    clear: Flags,
    positions: Floats | None,
    ax: Axes | None,
) -> Axes:
    """`links` come from the largest value. One that is not `clear` of zero is a dotted line."""
    ax, places = axes(ax, (6.0, 4.5)), places_of(positions, len(values))
    largest = np.abs(values).max(initial=1e-12)
    is_directed = any(a > b for a, b in links)
    for rank, (a, b) in reversed(list(enumerate(links))):
        start, end, value = places[a], places[b], values[a, b]
        bend, width = 0.15 * ((b, a) in links), _WIDEST * abs(value) / largest
        if _passes_a_node(places, a, b):
            # On a line, the source's links arch over and the others under.
            bend = -0.5 if a == 0 else 0.5
        line = FancyArrowPatch(
            tuple(start),
            tuple(end),
            connectionstyle=f"arc3,rad={bend}",
            shrinkA=11,
            shrinkB=11,
            arrowstyle="-|>" if is_directed else "-",
            mutation_scale=10 + 2 * width * clear[a, b],
            joinstyle="miter",
            capstyle="butt",
        )
        if clear[a, b]:
            colour = _HELPS if value > 0 else _HARMS
            line.set(color=colour, linewidth=0.6 + width, alpha=0.75)
        else:
            line.set(color="0.6", linewidth=0.7, linestyle=":")
        ax.add_patch(line)
        # Short of the middle, where links often cross.
        label = start + 0.4 * (end - start) + 0.48 * bend * (end - start)[::-1] * [1, -1]
        ax.update_datalim([label])
        if clear[a, b] and rank < _LABELLED:
            box = {
                "boxstyle": "round,pad=0.15",
                "facecolor": "white",
                "edgecolor": "none",
                "alpha": 0.9,
            }
            ax.text(
                label[0],
                label[1],
                f"{value:.2f}",
                ha="center",
                va="center",
                fontsize=9,
                bbox=box,
                zorder=4,
            )
    draw_map(ax, places, positions)
    return ax


def _passes_a_node(places: Floats, a: int, b: int) -> bool:
    """Then a straight link would hide those of that node."""
    along, offsets = places[b] - places[a], np.delete(places, [a, b], axis=0) - places[a]
    forward, sideways = offsets @ along, offsets @ (along[::-1] * [1, -1])
    square = along @ along
    return bool(np.any((forward > 0) & (forward < square) & (np.abs(sideways) < 0.04 * square)))
