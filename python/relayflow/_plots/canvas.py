"""What all plots share."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._arguments import Floats
from .._io.atomic import replacing

# Markers for what a scale cannot show.
DOWN, INFINITY, MINUS_INFINITY = r"$\downarrow$", r"$\infty$", r"$-\infty$"


def escaped(text: str) -> str:
    """A user's text in the form that matplotlib shows as it is, and does not typeset."""
    return text.replace("$", r"\$")


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """`ax`, or else new axes that pyplot and Jupyter show."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def offscreen(size: tuple[float, float] = (6.0, 4.5)) -> Axes:
    """Axes that need no display."""
    return Figure(figsize=size, layout="constrained").add_subplot()


def save(ax: Axes, path: Path) -> None:
    assert isinstance(ax.figure, Figure)
    with replacing(path) as file:
        ax.figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)


def ring(nodes: int) -> Floats:
    """Places on the unit circle: the source left, the destination right, relays above and below."""
    above = (nodes - 1) // 2
    upper = np.linspace(np.pi, 0, above + 2)[1:-1]
    lower = np.linspace(-np.pi, 0, nodes - above)[1:-1]
    angles = np.concatenate([[np.pi], upper, lower, [0]])
    return np.column_stack([np.cos(angles), np.sin(angles)])


def draw_node(ax: Axes, place: Floats, name: str, *, active: bool = True, size: float = 9) -> None:
    ink = "black" if active else "0.65"
    circle = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": ink}
    style = {"ha": "center", "va": "center", "color": ink, "fontsize": size, "zorder": 5}
    ax.text(place[0], place[1], name.center(3) if len(name) < 2 else name, style, bbox=circle)
