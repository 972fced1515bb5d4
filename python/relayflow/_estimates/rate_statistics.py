"""The outage rate and the ergodic rate."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import fixed_draws, random_or_measured
from .._io.atomic import FilePath
from .._protocols import Protocol, labelled, single
from .._results.estimates import RateEstimate
from .._runs.driver import Estimates, estimate
from .._runs.options import RunOptions
from .._runs.study import Call, Goal
from .._warnings import Doubts, uncertified, warn_of_doubts

_MAX_SAMPLES = (10**7, 10**7, 2 * 10**6)
# The core's rates are in nats.
NAT = float(np.log(2))


def outage_rate(
    channel: Network | Model | ArrayLike,
    *,
    snr_db: ArrayLike,
    probability: float,
    protocol: Protocol = "fo",
    seed: int | None = None,
    rel_error: float = 0.005,
    samples: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: bool | None = None,
) -> RateEstimate:
    """The largest rate whose outage is at most ``probability``, however small that is.

    The other arguments are those of `outage`, with ``rel_error`` applied to the rate.

    >>> found = outage_rate(Network.uniform(4), snr_db=40, probability=1.31e-12, seed=1)
    >>> print(f"{found.value:.1f}")
    1.0
    """
    call = rate_call(channel, single(protocol), snr_db, rel_error, samples, probability)
    return _estimate(call, snr_db, seed, RunOptions(threads, executor, checkpoint, progress))


def ergodic_rate(
    channel: Network | Model | ArrayLike,
    *,
    snr_db: ArrayLike,
    protocol: Protocol = "fo",
    seed: int | None = None,
    rel_error: float = 0.005,
    samples: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: bool | None = None,
) -> RateEstimate:
    """The mean rate. The arguments are those of `outage`, with ``rel_error`` applied to the rate.

    >>> print(f"{ergodic_rate(Network.uniform(2), snr_db=10, seed=1).value:.1f}")
    2.9
    """
    call = rate_call(channel, single(protocol), snr_db, rel_error, samples)
    return _estimate(call, snr_db, seed, RunOptions(threads, executor, checkpoint, progress))


def rate_call(
    channel: object,
    protocols: object,
    snr_db: object,
    rel_error: object,
    samples: int | None,
    probability: object = ...,
) -> Call:
    """Of the outage rate, or without a `probability` of the ergodic rate."""
    source = random_or_measured(channel)
    chosen, snrs_db = labelled(protocols, source), arguments.decibels(snr_db).ravel()
    remedy = "split them over several calls"
    arguments.check_count(snrs_db.size, arguments.MAX_POINTS, "snr_db has {} points", remedy)
    fixed = fixed_draws(source, samples)
    name, chance = "ergodic_rate", None
    if probability is not ...:
        arguments.refuse_lists("outage_rate", probability=probability)
        name, chance = "outage_rate", arguments.fraction(probability, "probability")
        subject = "channel has {} draws" if samples is None else "samples is {}"
        remedy = "outage_rate keeps and sorts its draws, so give fewer samples"
        arguments.check_count(fixed or 0, arguments.MAX_VALUES, subject, remedy)
    goal = Goal(name, arguments.fraction(rel_error, "rel_error"), fixed, _MAX_SAMPLES, chance)
    return Call(source, chosen, snrs_db, np.ones(snrs_db.size), goal)


def rate_doubts(call: Call, estimates: Estimates) -> Doubts:
    tolerance, fixed = call.goal.tolerance, call.goal.samples
    for label, points in estimates.items():
        draws = sum(point.samples for point in points)
        yield from uncertified(sum(point.uncertified for point in points), draws, label)
        missed = [point for point in points if point.trusted and not point.converged]
        if any(point.rests_on_rare_draws for point in missed):
            yield (
                f"rare draws may carry much of the mean of {label!r}, and it missed "
                f"rel_error={tolerance:g}; see .lower and .upper, and loosen rel_error or give "
                "more samples. For the mean of an error probability, use error_rate"
            )
        elif missed and fixed is None:
            yield (
                f"the rate missed rel_error={tolerance:g} within "
                f"{max(point.samples for point in missed):,} draws; see .converged, and loosen "
                "rel_error or set samples"
            )
        elif any(np.isinf(point.upper) or point.lower == 0 < point.upper for point in missed):
            yield f"{fixed:,} draws are too few to bound this rate on both sides; give more"
        for point in [each for each in points if each.clipped > tolerance * each.value][:1]:
            yield (
                f"protocol {label!r} has negative rates, which count as 0 and so raise its mean by "
                f"{point.clipped / NAT:.2g}. If that is meant, as for a secrecy rate, return "
                "np.maximum(rate, 0); for the mean of a difference, estimate each of its terms"
            )


def _estimate(call: Call, snr_db: ArrayLike, seed: object, options: RunOptions) -> RateEstimate:
    used_seed, (estimates,) = estimate("rate", [call], seed, options)
    warn_of_doubts(rate_doubts(call, estimates))
    (points,) = estimates.values()

    def column(name: str, kind: type) -> Any:
        return np.array([getattr(point, name) for point in points], kind).reshape(np.shape(snr_db))[
            ()
        ]

    value, lower, upper = (column(name, float) / NAT for name in ("value", "lower", "upper"))
    draws, converged = column("samples", np.int64), column("converged", bool)
    return RateEstimate(value, lower, upper, draws, converged, used_seed)
