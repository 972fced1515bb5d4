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
    """One outage probability with its 95% interval, as a :class:`Design` holds it.

    Attributes
    ----------
    value : float
        The estimate. If it is 0, no outage was seen, and ``upper`` is the answer.
    lower : float
        The lower end of the interval.
    upper : float
        The upper end of the interval.
    converged : bool
        Whether the draws are trusted, and the half-width of the interval is at most ``rel_error``
        times ``value``.

    Examples
    --------
    >>> import math
    >>> import relayflow as rf
    >>> line = rf.Network.from_positions([0, 0.8, 1], path_loss_exponent=3)
    >>> before = rf.allocate_power(line, snr_db=20, rate=1, seed=1).before
    >>> math.isclose(before.value, rf.exact_outage(line, snr_db=20, rate=1), rel_tol=0.1)
    True
    """

    @property
    def probability(self) -> float:
        """Another name for ``value``, as an :class:`OutageCurve` calls it."""
        return self.value


@dataclass(frozen=True, repr=False)
class SnrEstimate(ScalarEstimate):
    """An SNR with its 95% interval, as :func:`outage_snr_db` returns it.

    Attributes
    ----------
    value : float
        The estimate in dB. It is infinite if a floor keeps the outage above the target.
    lower : float
        The lower end of the interval, in dB. An end is infinite if no bound was found.
    upper : float
        The upper end of the interval, in dB.
    converged : bool
        Whether the half-width of the interval is at most ``tolerance_db``.
    seed : int
        The seed that repeats this result.

    Examples
    --------
    >>> import relayflow as rf
    >>> found = rf.outage_snr_db(rf.Network.uniform(3), rate=1, probability=0.01, seed=1)
    >>> found.converged
    True
    >>> (found.upper - found.lower) / 2 <= 0.05
    True
    """

    seed: int

    _format = ".3f"


@dataclass(frozen=True, eq=False, repr=False)
class RateEstimate:
    """A rate with its 95% interval, as :func:`outage_rate` and :func:`ergodic_rate` return it.

    Each array has the shape of ``snr_db``. For a single SNR it is a NumPy scalar.

    Attributes
    ----------
    value : float or ndarray
        The estimate in bit/s/Hz.
    lower : float or ndarray
        The lower end of the interval, in bit/s/Hz.
    upper : float or ndarray
        The upper end of the interval, in bit/s/Hz. It is infinite where the draws are too few to
        bound the rate.
    samples : int or ndarray of int
        The number of draws that were counted.
    converged : bool or ndarray of bool
        Whether the draws are trusted, and the half-width of the interval is at most ``rel_error``
        times ``value``.
    seed : int
        The seed that repeats this result.

    Examples
    --------
    >>> import relayflow as rf
    >>> found = rf.ergodic_rate(rf.Network.uniform(3), snr_db=[0, 10], seed=1)
    >>> print(found.value.shape, found.converged)
    (2,) [ True  True]
    >>> print((found.upper - found.lower) / 2 <= 0.005 * found.value)
    [ True  True]
    """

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
