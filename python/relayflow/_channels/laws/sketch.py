"""A law's whole table in a few numbers, which another machine can check."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._arguments import Floats

SPANS, _POINTS = 128, 256
# So many at each end lie beyond a probability of about 1e-4.
_TAIL_SPANS = 38
# The logarithm of the greatest odds. No table goes further.
_MAX_LOG_ODDS = 690.0
# Tables of one law may differ by this much between machines, in odds and in value.
_ODDS_TOLERANCE, _VALUE_TOLERANCE = 3e-7, 1e-9


def sketch(law: _core.Law, shift: float = 0.0) -> Floats:
    """A mean logarithm of its quantiles in each span of odds. None falls as `shift` rises."""
    steps = np.arange(SPANS * _POINTS)
    log_odds = np.sinh(np.arcsinh(_MAX_LOG_ODDS) * ((2 * steps + 1) / len(steps) - 1))
    values = np.array(law.gains(np.exp(log_odds + shift).tolist()))
    logs = np.sign(values) * (np.log(np.clip(np.abs(values), 1e-300, 1e300)) - np.log(1e-300))
    # Uneven weights keep a rise and a fall within one span from cancelling.
    weights = (1 + steps % _POINTS) * (1 + steps * steps * 7919 % 10007)
    means: Floats = np.average(logs.reshape(SPANS, -1), 1, weights.reshape(SPANS, -1))
    return means


def fits(law: _core.Law, other: ArrayLike) -> bool:
    """Whether `other` is a sketch of this law."""
    low, high = sketch(law, -_ODDS_TOLERANCE), sketch(law, _ODDS_TOLERANCE)
    slack = np.full(SPANS, _VALUE_TOLERANCE)
    # A table ends where its function turns to noise, so rounding may move that end by a span.
    for means, allowed in [(low, slack), (high[::-1], slack[::-1])]:
        end = int(np.argmax(np.abs(means - means[0]) > _VALUE_TOLERANCE))
        if end < _TAIL_SPANS:
            allowed[: end + 2] += abs(means[end + 2] - means[end + 1])
    return bool(np.all((low - slack <= other) & (high + slack >= other)))
