"""One axis of a sweep."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import frozen

Value = bool | int | float | str


def is_double(value: Value) -> bool:
    """Whether this is a number that a double holds exactly."""
    return type(value) is float or (type(value) is int and abs(value) <= 2**53)


class Axis:
    """A name, and values that keep their order and their types."""

    def __init__(self, name: str, values: Iterable[Value]) -> None:
        self.name = name
        self.values = [each.item() if isinstance(each, np.generic) else each for each in values]
        if not isinstance(name, str) or not all(isinstance(x, Value) for x in self.values):
            raise TypeError(f"axes has a bad entry {name!r}; map a name to numbers or labels")
        if not self.values:
            raise ValueError(f"axes[{name!r}] is empty; give at least one value")
        self.is_numeric = all(map(is_double, self.values))
        # Whether every value has a place on a scale. If not, the values are categories.
        self.has_scale = self.is_numeric and all(math.isfinite(float(x)) for x in self.values)
        self.is_logarithmic = name == "probability" and self.has_scale and self.array().min() > 0

    def array(self) -> NDArray[Any]:
        """The values, read-only. They are objects where NumPy would change one of them."""
        if self.is_numeric or len(set(map(type, self.values))) == 1:
            array = np.array(self.values)
            array.setflags(write=False)
            if self.is_numeric or array.tolist() == self.values:
                return array
        return frozen(self.values, object)

    def order(self) -> NDArray[np.intp]:
        """The indices in the order of a plot: numbers rise, and labels stay as they were given."""
        if self.is_numeric:
            return np.argsort(self.array(), kind="stable")
        return np.arange(len(self.values))

    def texts(self) -> list[str]:
        """A short text for each value. Different values get different texts."""
        count = len({(isinstance(value, bool), value) for value in self.values})
        for digits in (6, 12):
            texts = [f"{x:.{digits}g}" if isinstance(x, float) else str(x) for x in self.values]
            if len(set(texts)) >= count:
                return texts
        # Quotes tell the label "1" from the number.
        others = {str(x) for x in self.values if not isinstance(x, str)}
        return [repr(x) if x in others else str(x) for x in self.values]
