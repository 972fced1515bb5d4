"""The places of a network's nodes, and the mean gains that follow from them."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Floats


class Layout:
    """Places with two or three coordinates. Those given on a line have one of their `axes`."""

    def __init__(self, positions: ArrayLike, path_loss_exponent: float) -> None:
        places = arguments.reals(positions, "positions")
        is_line = places.shape[1:] in ((), (1,)) and places.ndim > 0
        if is_line:
            places = np.column_stack([places, np.zeros(len(places))])
        if places.shape[1:] not in ((2,), (3,)):
            raise ValueError(
                f"positions has shape {places.shape}; it must be (N,), (N, 2) or (N, 3)"
            )
        arguments.node_count(len(places), "positions")
        self.places = arguments.within(places, "positions", -1e100, 1e100)
        self.axes: int = 1 if is_line else places.shape[1]
        name = "path_loss_exponent"
        self.exponent = arguments.single(arguments.within(path_loss_exponent, name, 0, 20), name)
        self._unit = np.linalg.norm(self.places[:1] - self.places[-1:], axis=-1)[0]

    def moved(self, places: Floats) -> "Layout":
        """It keeps the length whose mean gain is 1, also if the first or the last node moves."""
        layout = Layout(places, self.exponent)
        layout._unit = self._unit
        return layout

    def mean_gains(self) -> Floats:
        """Relative to that of the direct link, as it was before any move."""
        distances = np.linalg.norm(self.places[:, None] - self.places, axis=-1)
        np.fill_diagonal(distances, self._unit)
        for a, b in np.argwhere(np.triu(distances == 0, 1)):
            raise ValueError(f"positions: nodes {a} and {b} are at the same place; move them apart")
        means: Floats = (self._unit / distances) ** self.exponent
        means[0, 0] = means[-1, -1] = 0
        return means
