"""Shadowed Rician fading, as on satellite links."""

from numpy.typing import ArrayLike

from ..._arguments import Floats
from .base import Fading


class ShadowedRician(Fading):
    """A Rician law whose line of sight has a Nakagami-``m`` amplitude, with ``m`` from 0.1 to 1000.

    ``k_factor`` is its mean power over the scattered power (linear, from 0 to 1000). For a law
    given as ``(b, m, omega)`` that is ``omega / (2 * b)``, and the mean gain is ``2 * b + omega``.
    """

    def __init__(self, k_factor: ArrayLike, m: ArrayLike) -> None:
        self._take(k_factor, "k_factor", 0, 1000, " (it is linear, not in dB)")
        self._take(m, "m", 0.1, 1000)

    @property
    def k_factor(self) -> float | Floats:
        return self._parameters[0].value

    @property
    def m(self) -> float | Floats:
        return self._parameters[1].value
