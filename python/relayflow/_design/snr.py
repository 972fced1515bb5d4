"""The SNR at which the outage is a given probability."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import Source, random_or_measured
from .._functions.habits import heeding_habits
from .._progress import Progress
from .._protocols import Protocol, to_core
from .._warnings import warn
from .point import ready

_TRIAL_DRAWS = 64


@dataclass(frozen=True, repr=False)
class SnrEstimate:
    """An SNR in dB with its 95% interval.

    ``value`` is infinite where a floor keeps the outage above the target. ``converged`` says
    whether the interval's half-width is within ``tolerance_db``.
    """

    value: float
    lower: float
    upper: float
    converged: bool
    seed: int

    def __repr__(self) -> str:
        shown = ", ".join(f"{f}={getattr(self, f):.3f}" for f in ("value", "lower", "upper"))
        return f"SnrEstimate({shown}, converged={self.converged})"


def outage_snr_db(
    channel: Network | Model | ArrayLike,
    *,
    rate: float,
    probability: float,
    protocol: Protocol = "fo",
    tolerance_db: float = 0.05,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> SnrEstimate:
    """The lowest transmit SNR at which the outage falls to ``probability``. It needs no grid.

    It draws until the interval's half-width is within ``tolerance_db``. Measured draws are all
    counted instead. The other arguments are those of `outage`.

    >>> print(f"{outage_snr_db(Network.uniform(4), rate=1, probability=1e-4, seed=1).value:.1f}")
    14.2
    """
    source = random_or_measured(channel)
    bits = arguments.single(arguments.required_rates(rate), "rate")
    chance = arguments.fraction(probability, "probability")
    name = "tolerance_db"
    tolerance = arguments.single(
        arguments.within(tolerance_db, name, 1e-4, 10, " (it is in dB)"), name
    )
    seed = arguments.seed_or_fresh(0 if seed is None and isinstance(source, Draws) else seed)
    start_db = _start_db(source, bits)
    rule = ready(protocol, source, 10 ** (start_db / 10 + 2))
    with Progress("outage SNR", progress) as bar:
        aim, run = (bits, chance, tolerance, start_db), (arguments.thread_count(threads), bar)
        snrs_db, converged, floor = heeding_habits(
            lambda: _core.outage_snr(source._to_core(), to_core(rule), aim, seed, run), rule
        )
    value, lower, upper = snrs_db
    if floor is not None:
        warn(
            f"the outage has a floor: it falls no lower than about {floor[0]:.2g}, so no SNR "
            f"reaches probability={chance:g} and the value is infinite. Raise probability, or "
            "lower rate"
        )
    elif isinstance(source, Draws):
        if np.isinf(upper - lower):
            warn(f"{len(source.gains):,} draws are too few to bound this SNR both ways; give more")
    elif not converged:
        warn(
            f"the SNR missed tolerance_db={tolerance:g} within the cap on draws, and lies from "
            f"{lower:.2f} to {upper:.2f} dB; loosen tolerance_db, or keep further from a floor"
        )
    return SnrEstimate(value, lower, upper, converged, seed)


def _start_db(source: Source, rate: float) -> float:
    """Where the weaker of the source's and the destination's best links typically falls short."""
    if isinstance(source, Draws):
        source._to_core().check()
        gains = source.gains[:: -(-len(source.gains) // _TRIAL_DRAWS)]
    else:
        gains = source.sample(_TRIAL_DRAWS, seed=0)
        gains = np.abs(gains) ** 2 if np.iscomplexobj(gains) else gains
    ends = np.minimum(gains[:, 0, 1:].max(axis=1), gains[:, :-1, -1].max(axis=1))
    typical = np.median(ends[ends > 0]) if ends.any() else 1.0
    return float(
        np.clip(10 * (np.log10(np.expm1(rate * np.log(2))) - np.log10(typical)) - 3, -480, 480)
    )
