"""Estimates with their 95% intervals: of a probability, of an SNR and of rates."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from .._arguments import Flags, Floats

_INTERVAL = ("value", "lower", "upper")


@dataclass(frozen=True, repr=False)
class ScalarEstimate:
    """One number with its interval."""

    value: float
    lower: float
    upper: float
    converged: bool

    # How the repr writes a number.
    _format: ClassVar[str] = ".3g"

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={getattr(self, name):{self._format}}" for name in _INTERVAL)
        return f"{type(self).__name__}({shown}, converged={self.converged})"


@dataclass(frozen=True, repr=False)
class OutageEstimate(ScalarEstimate):
    """x"""

    @property
    def probability(self) -> float:
        return self.value


@dataclass(frozen=True, repr=False)
class SnrEstimate(ScalarEstimate):
    """x"""

    seed: int

    _format = ".3f"


@dataclass(frozen=True, eq=False, repr=False)
class RateEstimate:
    """x"""

    value: Floats
    lower: Floats
    upper: Floats
    samples: NDArray[np.int64]
    converged: Flags
    seed: int

    def __repr__(self) -> str:
        shown = (
            f"{name}={np.array2string(np.asarray(getattr(self, name)), precision=5)}"
            for name in (*_INTERVAL, "samples", "converged")
        )
        return f"RateEstimate({', '.join(shown)})"
