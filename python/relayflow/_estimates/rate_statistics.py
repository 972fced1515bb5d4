"""The outage rate and the ergodic rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments as arguments
from .. import _core
from .._arguments import Flags, Floats
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import fixed_draws, random_or_measured
from .._functions.habits import heeding_habits, vetted
from .._functions.own import OwnProtocol
from .._progress import Progress
from .._protocols import Protocol, resolve, to_core
from .._signature import name_of
from .._warnings import warn, warn_uncertified

_MAX_SAMPLES = 10**7


@dataclass(frozen=True, eq=False, repr=False)
class RateEstimate:
    """A rate in bit/s/Hz with its 95% interval. Each array has the shape of ``snr_db``.

    ``upper`` is infinite where the draws are too few to bound the rate. ``converged`` says whether
    the interval's half-width is within ``rel_error`` of ``value``.
    """

    value: Floats
    lower: Floats
    upper: Floats
    samples: NDArray[np.int64]
    converged: Flags
    seed: int

    def __repr__(self) -> str:
        fields = ("value", "lower", "upper", "samples", "converged")
        shown = (
            f"{f}={np.array2string(np.asarray(getattr(self, f)), precision=5)}" for f in fields
        )
        return f"RateEstimate({', '.join(shown)})"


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
) -> RateEstimate:
    """The largest rate whose outage is at most ``probability``, however small that is.

    The other arguments are those of `outage`, with ``rel_error`` applied to the rate.

    >>> found = outage_rate(Network.uniform(4), snr_db=40, probability=1.31e-12, seed=1)
    >>> print(f"{found.value:.1f}")
    1.0
    """
    chance = arguments.fraction(probability, "probability")
    return _estimate(channel, snr_db, chance, protocol, seed, rel_error, samples, threads)


def ergodic_rate(
    channel: Network | Model | ArrayLike,
    *,
    snr_db: ArrayLike,
    protocol: Protocol = "fo",
    seed: int | None = None,
    rel_error: float = 0.005,
    samples: int | None = None,
    threads: int | None = None,
) -> RateEstimate:
    """The mean rate. The arguments are those of `outage`, with ``rel_error`` applied to the rate.

    >>> print(f"{ergodic_rate(Network.uniform(2), snr_db=10, seed=1).value:.1f}")
    2.9
    """
    return _estimate(channel, snr_db, None, protocol, seed, rel_error, samples, threads)


def _estimate(
    channel: object,
    snr_db: ArrayLike,
    probability: float | None,
    protocol: Protocol,
    seed: int | None,
    rel_error: float,
    samples: int | None,
    threads: int | None,
) -> RateEstimate:
    source = random_or_measured(channel)
    resolved = resolve(protocol, source)
    snrs = arguments.linear(arguments.decibels(snr_db))
    remedy = "split them over several calls"
    arguments.check_count(snrs.size, arguments.MAX_POINTS, "snr_db has {} points", remedy)
    seed, fixed = arguments.seed_or_fresh(seed), fixed_draws(source, samples)
    if probability is not None and fixed is not None:
        subject = "channel has {} draws" if samples is None else "samples is {}"
        remedy = "outage_rate keeps and sorts its draws, so give fewer samples"
        arguments.check_count(fixed, arguments.MAX_VALUES, subject, remedy)
    rel_error = arguments.fraction(rel_error, "rel_error")
    precision = (seed, rel_error, fixed is not None, fixed or _MAX_SAMPLES)
    if isinstance(resolved, OwnProtocol) and snrs.size:
        is_plain = probability is None or isinstance(source, Draws)
        # The mean of a flag is a probability, which may well be meant.
        harmless = ["random"] * is_plain + ["boolean"] * (probability is None)
        resolved = vetted(resolved, source, float(snrs.max()), harmless)
    core = source._to_core()
    found: list[tuple[float, float, float, int, bool, int]] = []
    with Progress("rate") as progress:
        run = (arguments.thread_count(threads), lambda x: progress((len(found) + x) / snrs.size))

        def work() -> None:
            found.clear()
            rule = to_core(resolved)
            for snr in snrs.flat:
                found.append(_core.rate_statistic(core, rule, snr, probability, precision, run))

        heeding_habits(work, resolved)
    columns = np.moveaxis(np.reshape(found, (*snrs.shape, 6)), -1, 0)
    value, lower, upper, draws, narrow, uncertified = columns
    warn_uncertified(int(uncertified.sum()), int(draws.sum()), name_of(protocol))
    if fixed is None and not narrow.all():
        warn(
            f"the rate missed rel_error={rel_error:g} within {int(draws.max()):,} draws; see "
            ".converged, and loosen rel_error or set samples"
        )
    elif np.any(np.isinf(upper) | ((lower == 0) & (upper > 0))):
        warn(f"{fixed:,} draws are too few to bound this rate on both sides; give more")
    converged = (narrow > 0) & (uncertified == 0)
    return RateEstimate(value, lower, upper, draws.astype(np.int64), converged, seed)
