"""Nakagami fading."""

from numpy.typing import ArrayLike

from ..._arguments import Floats
from .base import Fading


class Nakagami(Fading):
    """A gamma-distributed power gain of shape ``m``, from 0.5 to 1000. ``m = 1`` is Rayleigh."""

    def __init__(self, m: ArrayLike) -> None:
        self._take(m, "m", 0.5, 1000)

    @property
    def m(self) -> float | Floats:
        return self._parameters[0].value
