"""Rayleigh fading."""

from .base import Fading


class Rayleigh(Fading):
    """Scattering with no line of sight: the power gain is exponential."""
