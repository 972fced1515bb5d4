"""An axis of a sweep as an axis of a plot."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._arguments import Floats
from .._results.axis import Axis
from .._results.quantities import axis_title
from .canvas import escaped

_MOST_CATEGORIES = 24
# The characters that fit side by side along x, and in one line of a category's text.
_ACROSS, _WRAP = 56, 28


def place(ax: Axes, side: str, axis: Axis, *, by_category: bool) -> Floats:
    """Sets up the `side` ``"x"`` or ``"y"``, and gives each value's place along it."""
    ruler: Any = ax.xaxis if side == "x" else ax.yaxis
    title = axis_title(axis.name)
    ruler.set_label_text(escaped(title))
    if title == axis.name:
        ruler.label.set_usetex(False)
    if not by_category:
        if axis.is_logarithmic:
            ax.set(**{f"{side}scale": "log"})
        elif all(isinstance(value, int) for value in axis.values):
            steps = [1, 2, 5, 10]
            ruler.set_major_locator(MaxNLocator("auto", steps=steps, integer=True, min_n_ticks=1))
        return axis.array().astype(float)
    texts = _distinct([_wrapped(text) for text in axis.texts()])
    # matplotlib keeps the categories of the axes, so a second plot on them shares their places.
    ruler.update_units([texts[index] for index in axis.order()])
    if len(texts) > _MOST_CATEGORIES:
        ruler.set_major_locator(MaxNLocator(_MOST_CATEGORIES, integer=True))
    is_crowded = min(len(texts), _MOST_CATEGORIES) * (max(map(len, texts)) + 1) > _ACROSS
    for text in ruler.get_ticklabels():
        text.set_usetex(False)
        if side == "x" and is_crowded:
            text.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    return np.asarray(ruler.convert_units(texts), dtype=np.float64)


def _wrapped(text: str) -> str:
    return escaped(textwrap.fill(text, _WRAP, max_lines=3) if len(text) > _WRAP else text)


def _distinct(texts: list[str]) -> list[str]:
    """Equal texts would share a place, so each repeat gets a number."""
    counts: dict[str, int] = {}
    distinct = []
    for text in texts:
        counts[text] = counts.get(text, 0) + 1
        distinct.append(text if counts[text] == 1 else f"{text} ({counts[text]})")
    return distinct
