"""Fading laws. Each has unit mean power, and parameters that are scalars or ``(N, N)`` arrays."""

import numpy as np
from numpy.typing import ArrayLike

from ..._arguments import Floats, frozen, reals, within


class Fading:
    """What the laws share: at most one parameter, for all links or link by link."""

    _name = ""
    _parameter: float | Floats = 0.0

    def _take(self, value: ArrayLike, name: str, low: float, high: float, unit: str = "") -> None:
        values = reals(value, name)
        if values.ndim:
            if values.ndim != 2 or values.shape[0] != values.shape[1]:
                raise ValueError(f"{name} has shape {values.shape}; give one number or (N, N)")
            np.fill_diagonal(values, low)
        within(values, name, low, high, unit)
        self._name = name
        self._parameter = frozen(values) if values.ndim else float(values)

    def _for_links(self, nodes: int) -> Floats:
        if np.shape(self._parameter) not in ((), (nodes, nodes)):
            raise ValueError(
                f"fading: {self._name} has shape {np.shape(self._parameter)}, but the network has "
                f"{nodes} nodes; give one number or ({nodes}, {nodes})"
            )
        return np.full((nodes, nodes), self._parameter)

    def _describe(self) -> dict[str, object]:
        parameter = {self._name: np.asarray(self._parameter).tolist()} if self._name else {}
        return {"law": type(self).__name__, **parameter}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fading) and self._describe() == other._describe()

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        shape = np.shape(self._parameter)
        value = f"<{shape[0]} x {shape[1]} array>" if shape else f"{self._parameter:g}"
        return f"{type(self).__name__}({f'{self._name}={value}' if self._name else ''})"


class Rayleigh(Fading):
    """Scattering with no line of sight: the power gain is exponential."""


class Rician(Fading):
    """A line of sight with ``k_factor`` times the scattered power (linear, from 0 to 1000).

    >>> Rician(10 ** (6 / 10))
    Rician(k_factor=3.98107)
    """

    def __init__(self, k_factor: ArrayLike) -> None:
        self._take(k_factor, "k_factor", 0, 1000, " (it is linear, not in dB)")

    @property
    def k_factor(self) -> float | Floats:
        return self._parameter


class Nakagami(Fading):
    """A gamma-distributed power gain of shape ``m``, from 0.5 to 1000. ``m = 1`` is Rayleigh."""

    def __init__(self, m: ArrayLike) -> None:
        self._take(m, "m", 0.5, 1000)

    @property
    def m(self) -> float | Floats:
        return self._parameter


class LogNormal(Fading):
    """Shadowing: the gain in dB is normal, with the standard deviation ``sigma_db`` (0.01 to 30).

    The mean power is 1, so the median lies below 0 dB.
    """

    def __init__(self, sigma_db: ArrayLike) -> None:
        self._take(sigma_db, "sigma_db", 0.01, 30)

    @property
    def sigma_db(self) -> float | Floats:
        return self._parameter
