"""The SNR at which the outage is a given probability."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import Source, fixed_draws, random_or_measured
from .._docstrings import with_shared_text
from .._io.atomic import FilePath
from .._protocols import Protocol, as_protocols, labelled
from .._results.estimates import SnrEstimate
from .._runs.driver import Estimates, estimate
from .._runs.options import RunOptions
from .._runs.study import Call, Goal
from .._warnings import Doubts, warn_of_doubts

_DRAWS_FOR_START = 64


@with_shared_text
def outage_snr_db(
    channel: Network | Model | ArrayLike,
    *,
    rate: float,
    probability: float,
    protocol: Protocol = "fo",
    tolerance_db: float = 0.05,
    seed: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: bool | None = None,
) -> SnrEstimate:
    r"""Estimate the lowest transmit SNR at which the outage falls to a given probability.

    With :math:`P_\mathrm{out}(s)` the outage probability at the SNR :math:`s` in dB, and
    :math:`\varepsilon` the target, this is

    .. math:: \min \{ s : P_\mathrm{out}(s) \le \varepsilon \}.

    It needs no grid of SNRs. The difference between the results for two protocols is the gain of
    one over the other, in dB.

    Parameters
    ----------
    $channel
    $rate
    $probability
    $protocol
    tolerance_db : float, default 0.05
        The precision in dB, from 1e-4 to 10. The search stops once the half-width of the interval
        is at most this. Measured draws are all counted instead, and ``converged`` says whether they
        were enough.
    $seed
    $threads
    $executor
    $checkpoint
    $progress

    Returns
    -------
    SnrEstimate
        The SNR in dB with its 95% interval. It is infinite if a floor keeps the outage above
        ``probability``.

    Raises
    ------
    ValueError
        If the outage is 1 at every SNR, or stays below ``probability`` however low the SNR is. If
        the protocol is unknown or does not suit the channel.

        $bad_values_of_run
    $type_error
    $errors_of_run

    Warns
    -----
    ConvergenceWarning
        If the outage has a floor above ``probability``, if the SNR missed ``tolerance_db`` within
        the cap on draws, or if measured draws are too few to bound it on both sides.

        $doubtful_function
    $warnings_of_run

    Examples
    --------
    One Rayleigh link needs :math:`\mathrm{snr} = -(2^R - 1) / \ln(1 - \varepsilon)`.

    >>> import math
    >>> import relayflow as rf
    >>> found = rf.outage_snr_db(rf.Network.uniform(2), rate=2, probability=1e-6, seed=1)
    >>> exact = 10 * math.log10(-3 / math.log(1 - 1e-6))
    >>> print(f"{found.value:.0f} dB, {exact:.0f} dB")
    65 dB, 65 dB
    """
    call = snr_call(channel, as_protocols(protocol), rate, probability, tolerance_db)
    options = RunOptions(threads, executor, checkpoint, progress)
    return next(iter(snr_estimates(call, seed, options).values()))


def snr_estimates(call: Call, seed: object, options: RunOptions) -> dict[str, SnrEstimate]:
    """The result for each of a call's protocols."""
    used_seed, (estimates,) = estimate("outage SNR", [call], seed, options)
    for (found,) in estimates.values():
        if found.refusal:
            raise ValueError(found.refusal)
    warn_of_doubts(snr_doubts(call, estimates))
    return {
        label: SnrEstimate(found.value, found.lower, found.upper, found.converged, used_seed)
        for label, (found,) in estimates.items()
    }


def snr_call(
    channel: object, protocols: object, rate: object, probability: object, tolerance_db: object
) -> Call:
    source = random_or_measured(channel)
    arguments.refuse_lists("outage_snr_db", rate=rate, probability=probability)
    bits = arguments.single(arguments.required_rates(rate), "rate")
    chance = arguments.fraction(probability, "probability")
    name = "tolerance_db"
    tolerance = arguments.single(
        arguments.within(tolerance_db, name, 1e-4, 10, " (it is in dB)"), name
    )
    goal = Goal("outage_snr_db", tolerance, fixed_draws(source, None), probability=chance)
    start_db, chosen = np.array([_start_db(source, bits)]), labelled(protocols, source)
    return Call(source, chosen, start_db, np.array([bits]), goal, {"rate": bits})


def snr_doubts(call: Call, estimates: Estimates) -> Doubts:
    goal = call.goal
    for (found,) in estimates.values():
        if found.refusal:
            yield found.refusal
        elif found.floor is not None:
            yield (
                f"the outage has a floor: it falls no lower than about {found.floor:.2g}, so no "
                f"SNR reaches probability={goal.probability:g} and the value is infinite. Raise "
                "probability, or lower rate"
            )
        elif goal.samples is not None:
            if np.isinf(found.upper - found.lower):
                yield f"{goal.samples:,} draws are too few to bound this SNR both ways; give more"
        elif not found.converged:
            yield (
                f"the SNR missed tolerance_db={goal.tolerance:g} within the cap on draws, and lies "
                f"from {found.lower:.2f} to {found.upper:.2f} dB; loosen tolerance_db, or keep "
                "further from a floor"
            )


def _start_db(source: Source, rate: float) -> float:
    """Where the weaker of the source's and the destination's best links typically falls short."""
    if isinstance(source, Draws):
        source._to_core().check()
        gains = source.gains[:: -(-len(source.gains) // _DRAWS_FOR_START)]
    else:
        gains = source.sample(_DRAWS_FOR_START, seed=0)
        gains = np.abs(gains) ** 2 if np.iscomplexobj(gains) else gains
    ends = np.minimum(gains[:, 0, 1:].max(axis=1), gains[:, :-1, -1].max(axis=1))
    typical = np.median(ends[ends > 0]) if ends.any() else 1.0
    needed_db = 10 * (np.log10(np.expm1(rate * np.log(2))) - np.log10(typical))
    # Rounded, so that a checkpoint finds the same start on another machine.
    return float(np.clip(needed_db - 3, -480, 480).round(2))
