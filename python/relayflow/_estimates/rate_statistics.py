"""The outage rate and the ergodic rate."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import fixed_draws, random_or_measured
from .._docstrings import with_shared_text
from .._io.atomic import FilePath
from .._protocols import Protocol, as_protocols, labelled
from .._results.estimates import RateEstimate
from .._runs.driver import Estimates, estimate
from .._runs.options import RunOptions
from .._runs.study import Call, Goal
from .._warnings import Doubts, uncertified, warn_of_doubts

_MAX_RATE_SAMPLES = (10**7, 10**7, 2 * 10**6)
# The core's rates are in nats.
NAT = float(np.log(2))


@with_shared_text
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
    r"""Estimate the largest rate whose outage is at most a given probability.

    With :math:`I(g)` the protocol's rate at the received SNRs :math:`g`, and :math:`\varepsilon`
    the probability, this is

    .. math:: R_\varepsilon = \max \{ R : P(I(g) < R) \le \varepsilon \}.

    It is also called the outage capacity of the protocol. The method is that of :func:`outage`, so
    the probability may be very small.

    Parameters
    ----------
    $channel
    $snr_db_of_array
    $probability
    $protocol
    $seed
    $precision_of_rate
    $threads
    $executor
    $checkpoint
    $progress

    Returns
    -------
    RateEstimate
        The rate in bit/s/Hz with its 95% interval, for each SNR.

    Raises
    ------
    ValueError
        If the protocol is unknown or does not suit the channel, or there are more than 1e8 draws.

        $bad_values_of_run
    $type_error
    $errors_of_run

    Warns
    -----
    ConvergenceWarning
        If the rate missed ``rel_error`` within the cap on draws, the draws are too few to bound it
        on both sides, or some rates could not be certified.

        $doubtful_function
    $warnings_of_run

    Examples
    --------
    One Rayleigh link has :math:`R_\varepsilon = \log_2(1 - \mathrm{snr} \ln(1 - \varepsilon))`.

    >>> import math
    >>> import relayflow as rf
    >>> found = rf.outage_rate(rf.Network.uniform(2), snr_db=40, probability=1e-3, seed=1)
    >>> exact = math.log2(1 - 1e4 * math.log(1 - 1e-3))
    >>> math.isclose(found.value, exact, rel_tol=0.01)
    True
    """
    call = rate_call(channel, as_protocols(protocol), snr_db, rel_error, samples, probability)
    return _rate_estimate(call, snr_db, seed, RunOptions(threads, executor, checkpoint, progress))


@with_shared_text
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
    r"""Estimate the mean rate under fading.

    With :math:`I(g)` the protocol's rate at the received SNRs :math:`g`, this is

    .. math:: \bar{R} = \mathbb{E}[I(g)].

    It is the mean of plain draws. For the mean of an error probability, which rare draws decide,
    use :func:`error_rate` instead.

    Parameters
    ----------
    $channel
    $snr_db_of_array
    $protocol
    $seed
    $precision_of_rate
    $threads
    $executor
    $checkpoint
    $progress

    Returns
    -------
    RateEstimate
        The mean rate in bit/s/Hz with its 95% interval, for each SNR.

    Raises
    ------
    ValueError
        If the protocol is unknown or does not suit the channel.

        $bad_values_of_run
    $type_error
    $errors_of_run

    Warns
    -----
    ConvergenceWarning
        If the mean missed ``rel_error`` within the cap on draws, or because rare draws may carry
        much of it. If the draws are too few to bound it, or some rates could not be certified.

        If your function has negative rates, and counting them as 0 raises the mean by more than
        ``rel_error``. If it behaves in another way that makes the result doubtful.
    $warnings_of_run

    Examples
    --------
    One Rayleigh link has the mean rate :math:`e^{1 / \mathrm{snr}} E_1(1 / \mathrm{snr}) / \ln 2`,
    where :math:`E_1` is the exponential integral.

    >>> import math
    >>> from scipy import special
    >>> import relayflow as rf
    >>> found = rf.ergodic_rate(rf.Network.uniform(2), snr_db=10, seed=1)
    >>> exact = math.exp(0.1) * special.exp1(0.1) / math.log(2)
    >>> print(f"{found.value:.1f} {exact:.1f}")
    2.9 2.9
    """
    call = rate_call(channel, as_protocols(protocol), snr_db, rel_error, samples)
    return _rate_estimate(call, snr_db, seed, RunOptions(threads, executor, checkpoint, progress))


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
    goal = Goal(name, arguments.fraction(rel_error, "rel_error"), fixed, _MAX_RATE_SAMPLES, chance)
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
                f"{point.clipped / NAT:.2g}, or by more if some are huge. If that is meant, as for "
                "a secrecy rate, return np.maximum(rate, 0); "
                "for the mean of a difference, estimate each of its terms"
            )


def _rate_estimate(
    call: Call, snr_db: ArrayLike, seed: object, options: RunOptions
) -> RateEstimate:
    used_seed, (estimates,) = estimate("rate", [call], seed, options)
    warn_of_doubts(rate_doubts(call, estimates))
    (points,) = estimates.values()

    def column(name: str, kind: type) -> Any:
        values: Any = np.array([getattr(point, name) for point in points], kind)
        return values.reshape(np.shape(snr_db))[()]

    value, lower, upper = (column(name, float) / NAT for name in ("value", "lower", "upper"))
    draws, converged = column("samples", np.int64), column("converged", bool)
    return RateEstimate(value, lower, upper, draws, converged, used_seed)
