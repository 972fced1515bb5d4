"""SciPy's discrete laws, as lists of values and probabilities that the core can draw from."""

import functools
import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._arguments import Floats
from .foreign import Foreign
from .sketch import SPANS

# A list ends where the probabilities fall below this, or else this many values from the median.
_FLOOR, _MAX_STEPS = 1e-250, 2**20
# A tail that is known down to this probability needs no warning, as for a continuous law.
_KNOWN = 1e-16
# A value is rare among its neighbours below this share of the likeliest on each side.
_VALLEY = 0.01
# A mean logarithm of probabilities may differ by this much between machines.
_TOLERANCE = 1e-8


class Discrete(Foreign):
    """A discrete SciPy law, for a model's variable."""

    _KINDS = Foreign._DISCRETE_KINDS
    _REMEDY = "draw a continuous law and round it instead"

    def _prepare(self) -> list[float]:
        law, shift = _unshifted(self.frozen)
        ends = np.array(law.support(), float)
        if ends.shape != (2,) or np.ndim(shift):
            raise ValueError("its parameters are arrays; give single numbers")
        if np.isnan(ends).any() or not np.isfinite(shift):
            raise ValueError("its range is NaN; check its parameters")
        family, limits = getattr(law, "dist", law), [0.0, 0.0]
        if hasattr(family, "xk"):
            values, masses = np.asarray(family.xk), np.asarray(family.pk, float)
        else:
            with np.errstate(all="ignore"):
                values, masses, limits = _listed(law, *ends)
        if not abs(masses.sum() - 1) < 1e-6:
            raise ValueError(
                f"the probabilities of its values within {_MAX_STEPS:,} of the median add up to "
                f"{masses.sum():.7g}, not 1; check its pmf, or if it is so wide, {self._REMEDY}"
            )
        possible = masses > _FLOOR
        self._values, self._masses = values[possible] + float(shift), masses[possible]
        is_whole = values.dtype.kind in "biu" and shift == int(shift)
        if is_whole and np.abs(self._values).max() >= 2**53:
            raise ValueError("it has integers beyond 2**53; scale it in your function instead")
        self.dtype = np.int64 if is_whole else np.float64
        self._is_constant = len(self._values) == 1
        return [limit if limit > _KNOWN else 0 for limit in limits]

    def _to_core(self) -> _core.Law:
        if self._law is None:
            order = _search_order(self._masses)
            self._law = _core.Law.discrete(
                self._values[order].tolist(), self._masses[order].tolist()
            )
        return self._law

    def _describe(self) -> dict[str, object]:
        digest = hashlib.sha256(self._values.astype("<f8").tobytes()).hexdigest()
        return {"name": self.name, "values": digest, "type": np.dtype(self.dtype).name}

    @functools.cached_property
    def sketch(self) -> tuple[float, ...]:
        """Mean logarithms of its probabilities. In a short list each has a place of its own."""
        turns, places = np.divmod(np.arange(len(self._masses)), SPANS)
        # Uneven weights keep a rise and a fall within one place from cancelling.
        weights = 1 + turns * turns * 7919 % 10007
        sums = np.bincount(places, weights * np.log(self._masses), SPANS)
        return tuple((sums / np.bincount(places, weights, SPANS).clip(1)).tolist())

    def fits(self, other: tuple[float, ...]) -> bool:
        return np.allclose(self.sketch, other, rtol=0, atol=_TOLERANCE)


def _search_order(masses: Floats) -> NDArray[np.intp]:
    """The order in which the quantiles take the values.

    They rise, except for a rare value between likely ones. That would be a sliver which searches
    miss, so it moves out to where the tail is as unlikely as it is.
    """
    below, above = np.cumsum(masses), np.cumsum(masses[::-1])[::-1]
    rims = np.minimum(np.maximum.accumulate(masses), np.maximum.accumulate(masses[::-1])[::-1])
    outwards = np.where(below < above, masses, 1 / masses)
    return np.argsort(np.where(masses < _VALLEY * rims, outwards, below / above), kind="stable")


def _unshifted(frozen: Any) -> tuple[Any, Any]:
    """The law without its ``loc``, and that. SciPy's ``pmf`` misses values that a shift rounds."""
    if not hasattr(frozen, "dist"):
        return frozen, 0
    shapes, named = frozen.dist.numargs, dict(frozen.kwds)
    shift = frozen.args[shapes] if len(frozen.args) > shapes else named.pop("loc", 0)
    return frozen.dist(*frozen.args[:shapes], **named), shift


def _listed(law: Any, low: float, high: float) -> tuple[NDArray[np.int64], Floats, list[float]]:
    """The values of a law on the integers, their probabilities, and what lies beyond each end."""
    median = float(law.median())
    if not abs(median) < 2**53:
        raise ValueError(f"its median is {median:g}; check its parameters")
    centre, above = int(median), getattr(law, "sf", None) or law.ccdf
    lower, below_all = _side(law.pmf, lambda last: law.cdf(last - 1), centre, -1, centre - low)
    upper, above_all = _side(law.pmf, above, centre, 1, high - centre)
    masses = np.concatenate([lower[:0:-1], upper])
    if below_all + above_all < 1e-6:
        masses[0] += below_all
        masses[-1] += above_all
    return np.arange(centre + 1 - len(lower), centre + len(upper)), masses, [below_all, above_all]


def _side(pmf: Any, beyond: Any, centre: int, sign: int, room: float) -> tuple[Floats, float]:
    """The probabilities from `centre` outwards, for up to `room` steps, and that of the rest."""
    masses = np.empty(0)
    while True:
        # A bounded range is listed whole, since a gap in it proves nothing.
        end = int(room if room <= _MAX_STEPS else min(max(256, 2 * len(masses)), _MAX_STEPS))
        added = np.asarray(pmf(centre + sign * np.arange(len(masses), end + 1)), float)
        masses = np.concatenate([masses, added])
        if end == room:
            return masses, 0.0
        outer = float(masses[end // 2 :].sum())
        if not outer > _FLOOR or end == _MAX_STEPS:
            # SciPy often takes a tail as 1 less the other, which leaves noise near 1e-16.
            rest = float(beyond(centre + sign * end))
            if not rest > 1e-13:
                return masses, min(max(0.0, rest), 10 * outer)
            if end == _MAX_STEPS:
                return masses, rest
