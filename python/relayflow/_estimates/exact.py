"""Answers that need no sampling: outage by quadrature, and diversity-multiplexing tradeoffs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._channels.network import Network
from .._progress import Progress
from .._protocols import built_in


def exact_outage(
    network: Network,
    *,
    snr_db: ArrayLike,
    rate: float | None = None,
    multiplexing_gain: float | None = None,
    protocol: str = "gls",
) -> Floats:
    """The outage probability at each SNR, by quadrature, to a relative 1e-5.

    It covers ``fo`` and ``flow_bound`` on up to three nodes, and every other built-in protocol
    except ``cutset`` on any network. For the rest, use `outage`. An integral that misses its
    tolerance raises a ``RuntimeError``.

    >>> print(f"{exact_outage(Network.uniform(4), snr_db=40, rate=1):.3e}")
    2.703e-12
    """
    if not isinstance(network, Network):
        raise TypeError(
            f"network must be a Network, not {type(network).__name__}; for a model or for draws, "
            "use outage()"
        )
    if callable(protocol):
        raise ValueError("protocol is a function, which has no exact outage; use outage()")
    snrs_db = arguments.decibels(snr_db)
    rates = arguments.targets(snrs_db, rate, multiplexing_gain)
    points = list(zip(arguments.linear(snrs_db).flat, rates.flat, strict=True))
    with Progress("exact outage") as progress:
        run = (arguments.thread_count(None), progress)
        found = _core.exact_outage(network._to_core(), built_in(protocol), points, run)
    return np.reshape(found, snrs_db.shape)[()]


class Diversity(NamedTuple):
    """Bounds on a diversity order. They are equal for every built-in protocol."""

    lower: Floats
    upper: Floats


def dmt(multiplexing_gain: ArrayLike, *, nodes: int, protocol: str = "gls") -> Diversity:
    """The diversity ``d(r)`` under Rayleigh fading, at multiplexing gains ``r`` from 0 to 1.

    At the rate ``r log2(snr)``, the outage probability falls as ``snr ** -d(r)``.

    >>> float(dmt(0.75, nodes=5).upper)
    0.5
    """
    gains = arguments.within(multiplexing_gain, "multiplexing_gain", 0, 1)
    count = arguments.whole(nodes, "nodes", 2)
    found = _core.tradeoff(built_in(protocol), gains.ravel().tolist(), count)
    return Diversity(np.reshape(found, gains.shape)[()], np.reshape(found, gains.shape)[()])
