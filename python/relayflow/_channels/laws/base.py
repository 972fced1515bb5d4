"""What all fading laws share, and their products."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._arguments import Flags, Floats, frozen, reals, within
from .foreign import Foreign, warn_of_tails

Link = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Parameter:
    """One number, or ``(N, N)``. A network checks an array's entries on the links that it has."""

    name: str
    value: float | Floats
    limits: tuple[float, float, str]

    def check(self, present: Flags) -> None:
        if np.shape(self.value) not in ((), present.shape):
            raise ValueError(
                f"fading: {self.name} has shape {np.shape(self.value)}, but the network has "
                f"{len(present)} nodes; give one number or {present.shape}"
            )
        within(np.where(present, self.value, self.limits[0]), self.name, *self.limits)

    def plain(self) -> Any:
        """As plain data, with the lowest value in place of any that no link may have."""
        fits = (self.value >= self.limits[0]) & (self.value <= self.limits[1])
        return np.where(fits, self.value, self.limits[0]).tolist()

    def __str__(self) -> str:
        shape = np.shape(self.value)
        return f"{self.name}={f'<{shape[0]} x {shape[1]} array>' if shape else f'{self.value:g}'}"


class Fading:
    """A law of a link's power gain. ``first * second`` is the product of independent draws.

    A subclass passes each parameter to `_take`, and has a law of its name in the core.
    """

    _parameters: tuple[Parameter, ...] = ()
    _is_constant = False

    def _take(self, value: ArrayLike, name: str, low: float, high: float, unit: str = "") -> None:
        values = reals(value, name)
        if not values.ndim:
            within(values, name, low, high, unit)
        elif values.ndim != 2 or values.shape[0] != values.shape[1]:
            raise ValueError(f"{name} has shape {values.shape}; give one number or (N, N)")
        else:
            np.fill_diagonal(values, low)
        taken = frozen(values) if values.ndim else float(values)
        self._parameters += (Parameter(name, taken, (low, high, unit)),)

    def _values(self, link: Link) -> tuple[float, ...]:
        values = (parameter.value for parameter in self._parameters)
        return tuple(v if isinstance(v, float) else float(v[link]) for v in values)

    def _recipe(self, link: Link) -> Hashable:
        """What `build` needs for the law of one link."""
        return type(self).__name__, self._values(link)

    def _describe(self) -> dict[str, object]:
        return {"law": type(self).__name__, **{p.name: p.plain() for p in self._parameters}}

    def _foreign_laws(self) -> list[Foreign]:
        """The SciPy laws in it, which its description does not identify."""
        return []

    def __mul__(self, other: "Fading") -> "Fading":
        if not isinstance(other, Fading):
            return NotImplemented
        if self._is_constant or other._is_constant:
            return other if self._is_constant else self
        return Product(self, other)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fading) or self._describe() != other._describe():
            return False
        pairs = zip(self._foreign_laws(), other._foreign_laws(), strict=True)
        return all(ours is theirs or ours.fits(theirs.sketch) for ours, theirs in pairs)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(str, self._parameters))})"


class Product(Fading):
    """The product of two independent gains."""

    def __init__(self, first: Fading, second: Fading) -> None:
        self._factors = (first, second)
        self._parameters = first._parameters + second._parameters

    def _recipe(self, link: Link) -> Hashable:
        return "*", tuple(factor._recipe(link) for factor in self._factors)

    def _describe(self) -> dict[str, object]:
        return {"law": "Product", "factors": [factor._describe() for factor in self._factors]}

    def _foreign_laws(self) -> list[Foreign]:
        return [law for factor in self._factors for law in factor._foreign_laws()]

    def __repr__(self) -> str:
        return " * ".join(map(repr, self._factors))


# A law keeps its tables, which may take a tenth of a second to build.
@functools.lru_cache(maxsize=256)
def build(recipe: Any) -> _core.Law:
    """The core's law, from a name with its parameters, or from an object that can make it."""
    if not isinstance(recipe, tuple):
        law: _core.Law = recipe._to_core()
        return law
    name, parts = recipe
    if name == "*":
        law, limits = build(parts[0]).times(build(parts[1]), (1, lambda _: None))
        warn_of_tails("a product of laws", limits, "give it as one Distribution")
        return law
    return _core.Law(name, parts)
