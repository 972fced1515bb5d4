"""Rician fading."""

from numpy.typing import ArrayLike

from ..._arguments import Floats
from .base import Fading


class Rician(Fading):
    """A line of sight with ``k_factor`` times the scattered power (linear, from 0 to 1000).

    >>> Rician(10 ** (6 / 10))
    Rician(k_factor=3.98107)
    """

    def __init__(self, k_factor: ArrayLike) -> None:
        self._take(k_factor, "k_factor", 0, 1000, " (it is linear, not in dB)")

    @property
    def k_factor(self) -> float | Floats:
        return self._parameters[0].value
