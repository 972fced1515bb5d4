"""One curve of outage or of error rates."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments as arguments
from .._arguments import Flags, Floats
from .._warnings import warn
from .interpolation import crossing

_COARSE_DB = 0.1
# The arrays of a curve in their order, with their types.
COLUMNS: dict[str, type] = {
    "snr_db": np.float64,
    "probability": np.float64,
    "lower": np.float64,
    "upper": np.float64,
    "samples": np.int64,
    "converged": np.bool_,
    "trusted": np.bool_,
    "method": np.str_,
}


@dataclass(frozen=True, eq=False, repr=False)
class OutageCurve:
    """One curve of outage probabilities or of error rates, against the SNR.

    :class:`OutageCurves` holds one for each label. All attributes are read-only arrays with one
    entry for each SNR, in the order in which you gave the SNRs.

    Attributes
    ----------
    snr_db : ndarray
        The transmit SNR in dB.
    probability : ndarray
        The estimate. Where it is 0, no outage or error was seen, and ``upper`` is the answer.
    lower : ndarray
        The lower end of the 95% confidence interval.
    upper : ndarray
        The upper end of the 95% confidence interval.
    samples : ndarray of int
        The number of draws that were counted. Those that only prepared the estimate are left out.
    converged : ndarray of bool
        Whether the point is trusted, and the half-width of its interval is at most ``rel_error``
        times its estimate.
    trusted : ndarray of bool
        False where the weights of importance sampling were too uneven, or an independent search
        found outages that the draws do not reach. The interval is then very wide. It is also false
        where a rate could not be certified.
    method : ndarray of str
        How the point was estimated: ``"monte_carlo"``, ``"importance"``, ``"splitting"`` or
        ``"measured"``.

    Examples
    --------
    Of these four measured channels, one is too weak for 1 bit/s/Hz at 0 dB, and none at 10 dB.

    >>> import relayflow as rf
    >>> draws = [[[0, gain], [gain, 0]] for gain in (0.5, 2, 3, 4)]
    >>> curve = rf.outage(draws, snr_db=[0, 10], rate=1, protocols="direct")["direct"]
    >>> curve.probability.tolist(), curve.samples.tolist(), curve.method.tolist()
    ([0.25, 0.0], [4, 4], ['measured', 'measured'])
    """

    snr_db: Floats
    probability: Floats
    lower: Floats
    upper: Floats
    samples: NDArray[np.int64]
    converged: Flags
    trusted: Flags
    method: NDArray[np.str_]

    # The words of messages and of the repr, which a curve of error rates replaces.
    _target: ClassVar[str] = "{:g}"
    _noun: ClassVar[str] = "the curve"
    _event: ClassVar[str] = "outage"
    _form: ClassVar[str] = "OutageCurve({}, probability {})"

    def snr_db_at(self, probability: float) -> float:
        r"""Read off the lowest SNR at which the curve passes a probability.

        It interpolates smoothly through up to four points, and does not extrapolate. For an SNR
        with a confidence interval, use :func:`outage_snr_db`.

        Parameters
        ----------
        probability : float
            The outage probability or the error rate, above 0 and below 1.

        Returns
        -------
        float
            The transmit SNR in dB.

        Raises
        ------
        ValueError
            If ``probability`` does not lie between two neighbouring positive estimates.

        Warns
        -----
        ConvergenceWarning
            If one of those two points did not converge, or they are so far apart that the answer
            may be off by more than 0.1 dB.

        Examples
        --------
        One Rayleigh link at 1 bit/s/Hz has an outage of almost exactly :math:`1 / \mathrm{snr}`.

        >>> import relayflow as rf
        >>> curves = rf.outage(rf.Network.uniform(2), snr_db=range(20, 41, 4), rate=1, seed=1)
        >>> print(f"{curves['fo'].snr_db_at(1e-3):.0f} dB")
        30 dB
        """
        wanted = arguments.fraction(probability, "probability")
        target = self._target.format(wanted)
        order = np.argsort(self.snr_db, kind="stable")
        snrs, values = self.snr_db[order], self.probability[order]
        for near in range(len(order)):
            far = near if values[near] == wanted else min(near + 1, len(order) - 1)
            low, high = sorted(values[[near, far]])
            if 0 < low <= wanted <= high:
                ends = order[[near, far]]
                if not (converged := self.converged[ends].all()):
                    warn(f"the SNR at {target} rests on points that did not converge")
                if low == high or snrs[near] == snrs[far] or values[far] == wanted:
                    return float(snrs[far])
                snr, error = crossing(snrs, values, near, wanted)
                # A doubt within the two points' own intervals is not the grid's fault.
                noise = np.mean(1 - self.lower[ends] / self.probability[ends]) / np.log(high / low)
                if converged and error > max(_COARSE_DB, noise * (snrs[far] - snrs[near])):
                    warn(
                        f"the SNR at {target} may be off by {error:.2g} dB: the grid is too "
                        f"coarse, so add SNRs between {snrs[near]:g} and {snrs[far]:g} dB"
                    )
                return snr
        seen = values[values > 0]
        span = f"saw no {self._event}"
        if seen.size:
            span = f"spans {seen.min():.3g} to {seen.max():.3g}"
        raise ValueError(
            f"probability {wanted:g} is outside {self._noun}, which {span}; snr_db_at does not "
            "extrapolate, so widen snr_db or take more draws"
        )

    def _rows(self) -> list[tuple[Any, ...]]:
        return list(zip(*(getattr(self, name).tolist() for name in COLUMNS), strict=True))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, OutageCurve)
            and self._event == other._event
            and self._rows() == other._rows()
        )

    def __repr__(self) -> str:
        missed = np.count_nonzero(~self.converged)
        if len(self.snr_db) == 1:
            verdict = "not converged" if missed else "converged"
            return self._form.format(
                f"1 point, snr_db {self.snr_db[0]:g}", f"{self.probability[0]:.3g}, {verdict}"
            )
        return self._form.format(
            f"{len(self.snr_db)} points, snr_db {self.snr_db[0]:g} to {self.snr_db[-1]:g}",
            f"{self.probability[0]:.3g} to {self.probability[-1]:.3g}, "
            f"{f'{missed} not' if missed else 'all'} converged",
        )


class ErrorRateCurve(OutageCurve):
    """An `OutageCurve` whose ``probability`` is an error rate."""

    _target = "an error rate of {:g}"
    _noun = "the curve of the error rate"
    _event = "error"
    _form = "<curve of {}, error rate {}>"


def curve_from_columns(*columns: ArrayLike) -> OutageCurve:
    """A curve of read-only copies of `columns`, which follow `COLUMNS`."""
    arrays = list(map(arguments.frozen, columns, COLUMNS.values()))
    if {array.shape for array in arrays} != {(arrays[0].size,)} or not arrays[0].size:
        raise ValueError("the arrays of a curve are empty or differ in length")
    return OutageCurve(*arrays)
