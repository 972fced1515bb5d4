"""Rates, their gradients, required SNRs and chosen relays of given channels."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._channels.draws import Draws
from .._docstrings import with_shared_text
from .._functions import rates as own_rates
from .._functions.own import Function, OwnProtocol
from .._progress import Progress
from .._protocols import Protocol, built_in
from .._signature import name_of
from .._traffic import BuiltIn, for_core
from .._warnings import warn_uncertified


@with_shared_text
def rate(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: Protocol = "fo", threads: int | None = None
) -> Floats:
    r"""Compute the rate that a protocol achieves on each given channel.

    A link with the power gain :math:`G_{ab}` has the received SNR

    .. math:: g_{ab} = G_{ab} \cdot 10^{\mathtt{snr\_db} / 10},

    and alone it carries :math:`\log_2(1 + g_{ab})` bit/s/Hz. The protocol decides how the links
    work together to carry a message from the source to the destination. No node sends and listens
    at the same time.

    Parameters
    ----------
    $gains
    $snr_db_of_gains
    protocol : str, Traffic or callable, default "fo"
        The name of a built-in protocol (see the notes), a :class:`Traffic`, or your own function. A
        function takes the linear received SNRs, of shape ``(draws, N, N)``, and returns the rates
        in bit/s/Hz, of shape ``(draws,)``. If it has a further parameter ``snr`` without a default,
        that gets the linear transmit SNR. A negative rate counts as 0.
    $threads

    Returns
    -------
    float or ndarray
        The rates in bit/s/Hz. The shape is that of the leading axes of ``gains``, broadcast with
        ``snr_db``. One channel at one SNR gives a NumPy scalar. The rate of a built-in protocol is
        a closed formula, or is certified to a relative 1e-8.

    Raises
    ------
    $errors_of_gains
    $type_error

    Warns
    -----
    ConvergenceWarning
        If a rate could not be certified. A protocol's rate is then achievable but may be low, and a
        bound holds but may be loose. Also if the diagonal of ``gains`` is not 0 and would lower the
        rate of your function, which always gets a diagonal of 0.

    Notes
    -----
    These are the built-in protocols.

    - ``"fo"``: the flow-optimized protocol (FO). It is the best time-sharing of a broadcast by each
      sender and a multiple access at each listener, with relays that decode.
    - ``"gls"``: generalized-link selection (GLS). It is the best ``"fo"`` rate with a single relay.
    - ``"direct"``: the direct link alone.
    - ``"max_min"`` and ``"harmonic_mean"``: decode-and-forward in two equal halves, by the relay
      whose two hops have the largest minimum, or the largest harmonic mean.
    - ``"selection_cooperation"``: the same, by the relay that gives the highest rate.
    - ``"space_time"``: two equal halves, in the second of which all relays that decoded send.
    - ``"amplify_forward"``: amplify-and-forward in two equal halves, by the best relay.
    - ``"dynamic_df"``: dynamic decode-and-forward. The best relay listens until it can decode.
    - ``"compress_forward"``: compress-and-forward with Wyner-Ziv coding, by the best relay.

    These names give upper bounds.

    - ``"flow_bound"``: a bound on ``"fo"`` alone, for up to 12 nodes.
    - ``"cutset"``: the half-duplex cut-set bound with independent inputs, for up to 12 nodes. It
      needs complex coefficients.
    - ``"destination_cut"``: the rate if all other nodes knew the message and sent it together,
      without aligning their phases.

    Examples
    --------
    Two hops carry 2 and 4 bit/s/Hz, and there is no direct link. The best split of the time gives
    :math:`1 / (1/2 + 1/4)`. Two equal halves give only half of the weaker hop's rate.

    >>> import numpy as np
    >>> import relayflow as rf
    >>> gains = [[0, 3, 0], [3, 0, 15], [0, 15, 0]]
    >>> print(f"{rf.rate(gains, snr_db=0):.4f} {1 / (1 / 2 + 1 / 4):.4f}")
    1.3333 1.3333
    >>> print(f"{rf.rate(gains, snr_db=0, protocol='max_min'):.4f}")
    1.0000

    This computes the rates of 1,000 channels at each of three SNRs.

    >>> draws = rf.Network.uniform(5).sample(1000, seed=1)
    >>> rf.rate(draws, snr_db=np.array([0, 10, 20])[:, None]).shape
    (3, 1000)
    """
    snr = arguments.linear(arguments.decibels(snr_db))
    batch = _Batch(gains, "snr_db", snr, threads)
    if callable(protocol):
        return batch.by_function(own_rates.rates, protocol)
    return batch.by_name(_core.rates, np.float64, protocol)


@with_shared_text
def rate_gradient(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: Protocol = "fo", threads: int | None = None
) -> Floats:
    r"""Compute how fast each channel's rate rises with the gain of each directed link.

    For the protocol's rate :math:`I` and the power gain :math:`G_{ab}`, the result is

    .. math:: \frac{\partial I}{\partial (10 \log_{10} G_{ab})}.

    For the gradient in the linear gain, multiply it by :math:`10 / (G_{ab} \ln 10)`. If one draw
    serves both directions of a link, add the link's two entries.

    Parameters
    ----------
    $gains
    $snr_db_of_gains
    $protocol_of_gains
    $threads

    Returns
    -------
    ndarray, shape (..., N, N)
        The slopes in bit/s/Hz for one dB. The leading axes are those of ``gains``, broadcast with
        ``snr_db``. An absent link has the slope 0.

    Raises
    ------
    $errors_of_gains

        Also if your function is random, or one draw's rate depends on the other draws.
    $type_error

    Warns
    -----
    ConvergenceWarning
        If a rate could not be certified, or your function behaves in a way that makes the result
        doubtful, for example by returning booleans.

    Notes
    -----
    The slopes of a built-in protocol come from its solution or its formula. Those of your own
    function come from central differences. At a kink, such as a tie between relays, the slopes are
    those of one side, or a mix of the sides.

    Examples
    --------
    One link with the received SNR :math:`g` has the slope :math:`\frac{g}{1 + g} \log_2(10) / 10`.

    >>> import math
    >>> import relayflow as rf
    >>> slopes = rf.rate_gradient([[0, 1], [1, 0]], snr_db=10)
    >>> print(f"{slopes[0, 1]:.4f} {10 / 11 * math.log2(10) / 10:.4f}")
    0.3020 0.3020
    """
    batch = _Batch(gains, "snr_db", arguments.linear(arguments.decibels(snr_db)), threads)
    if callable(protocol):
        return batch.by_function(own_rates.gradients, protocol, by_link=True)
    return batch.by_name(_core.rate_gradients, np.float64, protocol, by_link=True)


@with_shared_text
def required_snr_db(
    gains: ArrayLike, *, rate: ArrayLike, protocol: Protocol = "fo", threads: int | None = None
) -> Floats:
    r"""Compute the lowest transmit SNR at which each given channel carries a rate.

    This is the inverse of :func:`rate`. If :math:`I(s)` is the channel's rate at the transmit SNR
    :math:`s` in dB, the result is

    .. math:: \min \{ s : I(s) \ge \mathtt{rate} \}.

    For the SNR that a fading channel needs, use :func:`outage_snr_db`.

    Parameters
    ----------
    $gains
    rate : float or array_like
        The required rate in bit/s/Hz, from 1e-60 to 300. It broadcasts against the leading axes of
        ``gains``.
    $protocol_of_gains
    $threads

    Returns
    -------
    float or ndarray
        The SNRs in dB. The shape is that of the leading axes of ``gains``, broadcast with ``rate``.
        One channel at one rate gives a NumPy scalar. An entry is ``inf`` if no SNR carries the
        rate, and ``-inf`` if your function carries it without any signal.

    Raises
    ------
    $errors_of_gains
    $type_error

    Warns
    -----
    ConvergenceWarning
        If a rate could not be certified.

        $doubtful_function

    Notes
    -----
    Your own function is tried at rising SNRs, 2 dB apart in the usual range, and the first step
    that carries the rate is then refined. A rate that is met only within a narrower window of SNRs
    can be missed.

    Examples
    --------
    One link carries 1 bit/s/Hz at a received SNR of 0 dB. With a gain of -10 dB it needs 10 dB.

    >>> import relayflow as rf
    >>> print(f"{rf.required_snr_db([[0, 0.1], [0.1, 0]], rate=1):.4f}")
    10.0000
    """
    batch = _Batch(gains, "rate", arguments.required_rates(rate), threads)
    if callable(protocol):
        return batch.by_function(own_rates.required_snrs_db, protocol)
    return batch.by_name(_core.required_snrs_db, np.float64, protocol)


@with_shared_text
def best_relay(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: str = "gls", threads: int | None = None
) -> NDArray[np.int64]:
    """Find the relay that a selection protocol chooses on each given channel.

    ``"max_min"`` and ``"harmonic_mean"`` name the relay that their rule picks, even where it does
    not help. The other protocols name the relay that gives the highest rate.

    Parameters
    ----------
    $gains
    $snr_db_of_gains
    protocol : str, default "gls"
        One of ``"gls"``, ``"max_min"``, ``"harmonic_mean"``, ``"selection_cooperation"``,
        ``"amplify_forward"``, ``"dynamic_df"``, ``"compress_forward"`` and ``"direct"``.
    $threads

    Returns
    -------
    int or ndarray of int
        The node number of the relay, from 1 to ``N - 2``, or 0 where the protocol uses none. The
        shape is that of the leading axes of ``gains``, broadcast with ``snr_db``. One channel at
        one SNR gives a NumPy scalar.

    Raises
    ------
    ValueError
        If the protocol is unknown, does not choose a single relay, or is a :class:`Traffic`. If
        ``gains`` has the wrong shape or an invalid entry, a number is out of its range, or the
        shapes do not broadcast.
    TypeError
        If ``protocol`` is a function, or another argument has the wrong type.

    Examples
    --------
    Both hops of relay 2 are stronger than those of relay 1.

    >>> import relayflow as rf
    >>> gains = [[0, 2, 9, 1], [2, 0, 0, 2], [9, 0, 0, 9], [1, 2, 9, 0]]
    >>> print(rf.best_relay(gains, snr_db=10))
    2
    """
    snr = arguments.linear(arguments.decibels(snr_db))
    return _Batch(gains, "snr_db", snr, threads).by_name(_core.best_relays, np.int64, protocol)


class _Batch:
    """Channels paired with the `values` of the argument `name`, without a copy of them."""

    def __init__(self, gains: ArrayLike, name: str, values: Floats, threads: int | None) -> None:
        self._draws, self._values = Draws(gains, "gains"), values
        self._threads = arguments.thread_count(threads)
        try:
            self._shape = np.broadcast_shapes(self._draws.shape, values.shape)
        except ValueError:
            raise ValueError(
                f"{name} has shape {values.shape}, which does not broadcast against the leading "
                f"axes {self._draws.shape} of gains; for every pairing, add an axis, as in "
                f"{name}[:, None]"
            ) from None
        arguments.check_answers(math.prod(self._shape), len(self._draws.gains), name)

    def by_name(
        self, kernel: Callable[..., int], dtype: type, protocol: BuiltIn, by_link: bool = False
    ) -> NDArray[Any]:
        out: NDArray[Any] = np.empty(self._answers(by_link), dtype)
        count = math.prod(self._shape)
        picks = None if count == len(self._draws.gains) else self._picks()
        values = self._values.ravel() if self._values.size == 1 else self._spread(self._values)
        with Progress(name_of(protocol)) as progress:
            core = for_core(built_in(protocol), self._draws.nodes)
            batch = (core, self._draws._to_core(), picks, values)
            uncertified = kernel(batch, out.reshape(-1), (self._threads, progress))
        warn_uncertified(uncertified, count, name_of(protocol))
        return out[()]

    def by_function(
        self, kernel: Callable[..., Floats], function: Function, by_link: bool = False
    ) -> Floats:
        own, picks = OwnProtocol(name_of(function), function), self._picks()
        shape = self._answers(by_link)
        if not picks.size:
            return np.empty(shape)
        return kernel(own, self._draws, picks, self._spread(self._values)).reshape(shape)[()]

    def _answers(self, by_link: bool) -> tuple[int, ...]:
        shape = self._shape + (self._draws.nodes,) * 2 * by_link
        if by_link:
            arguments.check_bytes(
                8 * math.prod(shape), "the gradients", "split gains over several calls"
            )
        return shape

    def _picks(self) -> NDArray[np.uintp]:
        indices = np.arange(len(self._draws.gains), dtype=np.uintp)
        return self._spread(indices.reshape(self._draws.shape))

    def _spread(self, array: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(array, self._shape).ravel()
