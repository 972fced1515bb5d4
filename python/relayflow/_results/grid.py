"""The data of a sweep, which its files and plots are made from."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import frozen, whole
from .axis import Axis, Value
from .quantities import QUANTITIES, conditions

# The arrays of a sweep in their order, with their types.
ARRAYS: dict[str, type] = {
    "value": np.float64,
    "lower": np.float64,
    "upper": np.float64,
    "converged": np.bool_,
}
# No table gives an axis one of these names, so an axis has the same name in all of them.
RESERVED = ("label", *ARRAYS, "estimator", "seed", "format_version")


class Grid:
    """Checked copies of the arguments of `Sweep`. `arrays` follow `ARRAYS`."""

    def __init__(
        self,
        labels: Sequence[str],
        axes: Mapping[str, Iterable[Value]],
        arrays: Iterable[ArrayLike],
        settings: Mapping[str, Any],
    ) -> None:
        self.labels = tuple(labels)
        if isinstance(labels, str) or not all(isinstance(label, str) for label in labels):
            raise TypeError("labels must be a list of texts")
        if not self.labels or len(set(labels)) < len(labels):
            raise ValueError("labels is empty or repeats a label; give each label once")
        self.axes = [Axis(name, values) for name, values in axes.items()]
        if not self.axes:
            raise ValueError("axes is empty; give at least one axis")
        self.shape = (len(labels), *(len(axis.values) for axis in self.axes))
        self.arrays = dict(zip(ARRAYS, map(frozen, arrays, ARRAYS.values()), strict=True))
        for name, array in self.arrays.items():
            if array.shape != self.shape:
                raise ValueError(
                    f"{name} has shape {array.shape}; give the shape of labels and axes, "
                    f"{self.shape}"
                )
        self.settings = copy.deepcopy(dict(settings))
        if (estimator := settings.get("estimator")) not in QUANTITIES:
            raise ValueError(
                f"settings['estimator'] is {estimator!r}; choose from {', '.join(QUANTITIES)}"
            )
        self.quantity = QUANTITIES[estimator]
        self.seed = whole(settings.get("seed"), "settings['seed']", 0, 2**64 - 1)
        self.arguments = dict(self.settings.get("arguments", {}))

    def conditions(self) -> list[str]:
        """Phrases for the fixed arguments, as a title gives them."""
        return conditions(self.arguments)

    def axis_columns(self) -> list[str]:
        """The names of the axes in a table."""
        return free_names([axis.name for axis in self.axes], RESERVED, "axis_")

    def columns(self) -> dict[str, NDArray[Any]]:
        """The long form, with a row for each label and point. The last axis changes fastest."""
        keys = [np.array(self.labels, dtype=object), *(axis.array() for axis in self.axes)]
        places = np.unravel_index(np.arange(np.prod(self.shape)), self.shape)
        names = ["label", *self.axis_columns()]
        columns = {name: key[place] for name, key, place in zip(names, keys, places, strict=True)}
        return columns | {name: array.flatten() for name, array in self.arrays.items()}


def free_names(names: Sequence[str], taken: Collection[str], prefix: str) -> list[str]:
    """The names, with `prefix` before each one that is taken, as often as it needs to be free."""
    free: list[str] = []
    for name in names:
        if name in taken or name in free:
            while name in (*taken, *names, *free):
                name = prefix + name
        free.append(name)
    return free
