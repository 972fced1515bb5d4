"""Answers that need no sampling: outage by quadrature, and diversity-multiplexing tradeoffs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._channels.network import Network
from .._docstrings import with_shared_text
from .._progress import Progress
from .._protocols import built_in

# The core takes and returns lists, which need twenty times the room of arrays.
_PIECE = 2**14


@with_shared_text
def exact_outage(
    network: Network,
    *,
    snr_db: ArrayLike,
    rate: float | None = None,
    multiplexing_gain: float | None = None,
    protocol: str = "gls",
) -> Floats:
    r"""Compute the outage probability of a built-in protocol by quadrature, without sampling.

    With :math:`I(g)` the protocol's rate at the received SNRs :math:`g`, and :math:`R` the required
    rate, this is

    .. math:: P_\mathrm{out} = P\bigl(I(g) < R\bigr).

    For the cases that it does not cover, use :func:`outage`.

    Parameters
    ----------
    network : Network
        The network, with any mean gains and any fading laws.
    $snr_db_of_array
    $rate_or_multiplexing_gain
    protocol : str, default "gls"
        The name of a built-in protocol (see :func:`rate`). ``"fo"`` and ``"flow_bound"`` are
        covered on up to three nodes, ``"cutset"`` is not covered, and all others are covered on any
        number of nodes.

    Returns
    -------
    float or ndarray
        The probability to a relative 1e-5, with the shape of ``snr_db``. Values below about 1e-270
        lose their accuracy, and may come out as 0.

    Raises
    ------
    ValueError
        If not exactly one of ``rate`` and ``multiplexing_gain`` is given, or a number is out of its
        range. If the protocol is not covered, or is a function or a :class:`Traffic`.

        With :class:`NoFading`, also for ``"max_min"`` and ``"harmonic_mean"`` if a relay has a
        constant link, and for ``"space_time"`` if a relay's link to the destination is constant.
    TypeError
        If ``network`` is a :class:`Model` or an array, or another argument has the wrong type.
    RuntimeError
        If an integral misses its tolerance.

    Examples
    --------
    ``"destination_cut"`` on three nodes adds two Rayleigh links. It fails with the probability
    :math:`1 - (1 + x) e^{-x}`, where :math:`x = (2^R - 1) / \mathrm{snr}`.

    >>> import math
    >>> import relayflow as rf
    >>> network = rf.Network.uniform(3)
    >>> found = rf.exact_outage(network, snr_db=20, rate=1, protocol="destination_cut")
    >>> print(f"{found:.3e} {1 - 1.01 * math.exp(-0.01):.3e}")
    4.967e-05 4.967e-05
    """
    if not isinstance(network, Network):
        raise TypeError(
            f"network must be a Network, not {type(network).__name__}; for a model or for draws, "
            "use outage()"
        )
    name = _built_in_name(protocol, "exact outage")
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
    """A lower and an upper bound on a diversity order, as :func:`dmt` returns them.

    This is a named tuple ``(lower, upper)``. The two bounds are equal for every built-in protocol.

    Examples
    --------
    >>> import relayflow as rf
    >>> lower, upper = rf.dmt(0, nodes=4)
    >>> print(lower, upper)
    3.0 3.0
    """

    lower: Floats
    upper: Floats


Diversity.lower.__doc__ = "The lower bound, with the shape of ``multiplexing_gain``."
Diversity.upper.__doc__ = "The upper bound, with the shape of ``multiplexing_gain``."


def dmt(multiplexing_gain: ArrayLike, *, nodes: int, protocol: str = "gls") -> Diversity:
    r"""Give the diversity-multiplexing tradeoff of a built-in protocol under Rayleigh fading.

    Let the required rate grow as :math:`r \log_2 \mathrm{snr}`. The diversity order is the exponent
    with which the outage probability then falls,

    .. math::

        d(r) = -\lim_{\mathrm{snr} \to \infty} \frac{\log P_\mathrm{out}}{\log \mathrm{snr}}.

    Parameters
    ----------
    multiplexing_gain : float or array_like
        The multiplexing gain :math:`r`, from 0 to 1.
    nodes : int
        The number :math:`N` of nodes, including the source and the destination. It is at least 2.
        All links are taken to be present.
    protocol : str, default "gls"
        The name of a built-in protocol (see :func:`rate`).

    Returns
    -------
    Diversity
        The bounds ``lower`` and ``upper`` on :math:`d(r)`, which are equal. Each has the shape of
        ``multiplexing_gain``.

    Raises
    ------
    ValueError
        If a number is out of its range, or the protocol is unknown or a :class:`Traffic`.
    TypeError
        If ``protocol`` is a function, or another argument has the wrong type.

    Notes
    -----
    With at least one relay, ``"fo"``, ``"gls"`` and ``"compress_forward"`` have

    .. math::

        d(r) = \begin{cases}
        (N - 1)(1 - r), & r \le 1 / (N - 1), \\
        1 + (N - 2)(1 - 2r) / (1 - r), & 1 / (N - 1) \le r \le 1/2, \\
        2 (1 - r), & r \ge 1/2.
        \end{cases}

    ``"dynamic_df"`` has the same up to :math:`r = 1/2`, and :math:`(1 - r) / r` from there. The
    three bounds have :math:`(N - 1)(1 - r)`, and ``"direct"`` has :math:`1 - r`. The protocols with
    two equal halves have :math:`(N - 1)(1 - 2r)`, and 0 from :math:`r = 1/2` on.

    Examples
    --------
    >>> import relayflow as rf
    >>> rf.dmt([0, 0.25, 0.75], nodes=5).upper.tolist()
    [4.0, 3.0, 0.5]
    >>> rf.dmt([0, 0.25, 0.75], nodes=5, protocol="cutset").upper.tolist()
    [4.0, 3.0, 1.0]
    """
    gains = arguments.within(multiplexing_gain, "multiplexing_gain", 0, 1)
    count = arguments.whole(nodes, "nodes", 2)
    name, flat = _built_in_name(built_in(protocol), "known tradeoff"), gains.ravel()
    found = _in_pieces(lambda piece: _core.tradeoff(name, flat[piece].tolist(), count), flat.size)
    return Diversity(found.reshape(gains.shape)[()], found.reshape(gains.shape).copy()[()])


def _built_in_name(protocol: object, wanted: str) -> str:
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
