"""The SNR at which a curve passes a probability between two of its points."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from .._arguments import Floats

# Outage is a straight line against dB on the first scale for one link in Rayleigh fading, and on
# the second under log-normal shadowing.
_SCALES: tuple[Callable[[float], float], ...] = (
    lambda probability: float(np.log(-np.log1p(-probability))),
    NormalDist().inv_cdf,
)
_ALMOST_ONE = 1 - 1e-9
_BEND_SHARE = 0.2


def crossing(snrs: Floats, values: Floats, near: int, wanted: float) -> tuple[float, float]:
    """The SNR between the points `near` and `near + 1`, and an estimate of its error, in dB.

    It is read from a polynomial through up to four points, on the scale on which leaving out a
    neighbour changes it least. Without a neighbour, the error is the gap between the scales.
    """
    trend = np.sign(values[near + 1] - values[near])
    span = snrs[near + 1] - snrs[near]

    def continues(outer: int, inner: int) -> bool:
        # A point very close to its neighbour would magnify their sampling errors.
        return bool(
            0 <= outer < len(snrs)
            and 0 < values[outer] < _ALMOST_ONE
            and np.sign(values[outer] - values[inner]) == trend * (outer - inner)
            and abs(snrs[outer] - snrs[inner]) >= 0.2 * span
        )

    pair = [near, near + 1]
    neighbours = [near - 1] * continues(near - 1, near) + [near + 2] * continues(near + 2, near + 1)
    if len(neighbours) == 1:
        inner = neighbours[0]
        outer = inner + (1 if inner > near else -1)
        neighbours += [outer] * continues(outer, inner)
    found = []
    for scale in _SCALES:
        heights = {point: scale(min(values[point], _ALMOST_ONE)) for point in pair + neighbours}
        target = scale(min(wanted, _ALMOST_ONE))
        fewer = [[each] for each in neighbours] if len(neighbours) == 2 else [[]]
        best, *rougher = (
            _root(snrs, heights, pair + used, target) for used in [neighbours, *fewer]
        )
        # Where the curve bends sharply, both neighbours may mislead alike.
        bend = abs(best - _root(snrs, heights, pair, target))
        found.append((max(_BEND_SHARE * bend, *(abs(best - other) for other in rougher)), best))
    (error, snr), gap = min(found), abs(found[0][1] - found[1][1])
    error = max(error, gap * (_BEND_SHARE if neighbours else 1))
    # A point at certainty only bounds where the curve leaves it.
    return snr, span if max(values[pair]) >= _ALMOST_ONE else error


def _root(snrs: Floats, heights: dict[int, float], points: list[int], target: float) -> float:
    """Where the polynomial through `points` first passes `target` between the first two."""
    start, span = snrs[points[0]], snrs[points[1]] - snrs[points[0]]
    places, misses = (snrs[points] - start) / span, [heights[p] - target for p in points]
    shares = np.linspace(0, 1, 513)
    curve = np.polyval(np.linalg.solve(np.vander(places), misses), shares)
    rising = np.maximum.accumulate(curve * np.sign(misses[1] - misses[0]))
    return float(start + span * np.interp(0, rising, shares))
