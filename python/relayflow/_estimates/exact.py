"""Answers that need no sampling: outage by quadrature, and diversity-multiplexing tradeoffs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._channels.network import Network
from .._progress import Progress
from .._protocols import built_in

# The core takes and returns lists, which need twenty times the room of arrays.
_PIECE = 2**14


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
    name = _name(protocol, "exact outage")
    snrs_db = arguments.decibels(snr_db)
    rates = arguments.targets(snrs_db, rate, multiplexing_gain)
    snrs, rates = arguments.linear(snrs_db).ravel(), rates.ravel()
    core, threads = network._to_core(), arguments.thread_count(None)
    with Progress("exact outage") as progress:

        def outages(piece: slice) -> list[float]:
            points = list(zip(snrs[piece].tolist(), rates[piece].tolist(), strict=True))
            run = (threads, lambda done: progress((piece.start + done * len(points)) / snrs.size))
            return _core.exact_outage(core, name, points, run)

        return _in_pieces(outages, snrs.size).reshape(snrs_db.shape)[()]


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
    name, flat = _name(built_in(protocol), "known tradeoff"), gains.ravel()
    found = _in_pieces(lambda piece: _core.tradeoff(name, flat[piece].tolist(), count), flat.size)
    return Diversity(found.reshape(gains.shape)[()], found.reshape(gains.shape).copy()[()])


def _name(protocol: object, wanted: str) -> str:
    checked = protocol if callable(protocol) else built_in(protocol)
    if not isinstance(checked, str):
        kind = "function" if callable(protocol) else "Traffic"
        raise ValueError(f"protocol is a {kind}, which has no {wanted}; use outage()")
    return checked


def _in_pieces(values: Callable[[slice], Sequence[float]], count: int) -> Floats:
    found = np.empty(count)
    # With no values, the core still checks its other arguments.
    for start in range(0, max(count, 1), _PIECE):
        found[start : start + _PIECE] = values(slice(start, start + _PIECE))
    return found
