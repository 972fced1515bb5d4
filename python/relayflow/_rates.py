"""Rates, required SNRs and chosen relays of given channels."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from . import _core
from ._arguments import Floats
from ._draws import Draws
from ._progress import Progress
from ._protocols import built_in
from ._warnings import warn


def rate(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: str = "fo", threads: int | None = None
) -> Floats:
    """The rate of each channel in bit/s/Hz, certified to a relative 1e-8.

    ``gains`` is ``(..., N, N)``: power gains, or complex coefficients. ``snr_db`` broadcasts
    against its leading axes.

    >>> rate([[0, 9, 1], [9, 0, 9], [1, 9, 0]], snr_db=[0, 10]).round(3)
    array([1.988, 4.609])
    """
    snr = arguments.linear(arguments.decibels(snr_db))
    return _answer(_core.rates, np.float64, gains, ("snr_db", snr), protocol, threads)


def required_snr_db(
    gains: ArrayLike, *, rate: ArrayLike, protocol: str = "fo", threads: int | None = None
) -> Floats:
    """The least SNR in dB at which each channel carries ``rate``; ``inf`` where none does.

    >>> float(required_snr_db([[0, 0.1], [0.1, 0]], rate=1).round(6))
    10.0
    """
    rates = arguments.required_rates(rate)
    return _answer(_core.required_snrs_db, np.float64, gains, ("rate", rates), protocol, threads)


def best_relay(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: str = "gls", threads: int | None = None
) -> NDArray[np.int64]:
    """The node that a selection protocol picks as its relay; 0 where it uses none.

    >>> int(best_relay([[0, 2, 9, 1], [2, 0, 0, 2], [9, 0, 0, 9], [1, 2, 9, 0]], snr_db=10))
    2
    """
    snr = arguments.linear(arguments.decibels(snr_db))
    return _answer(_core.best_relays, np.int64, gains, ("snr_db", snr), protocol, threads)


def _answer(
    kernel: Callable[..., int],
    dtype: type,
    gains: ArrayLike,
    argument: tuple[str, Floats],
    protocol: str,
    threads: int | None,
) -> NDArray[Any]:
    """Runs `kernel` on the channels paired with `argument`, without copying them."""
    draws, (name, values) = Draws(gains, "gains"), argument
    try:
        shape = np.broadcast_shapes(draws.shape, values.shape)
    except ValueError:
        raise ValueError(
            f"{name} has shape {values.shape}, which does not broadcast against the leading axes "
            f"{draws.shape} of gains; for every pairing, add an axis, as in {name}[:, None]"
        ) from None
    out: NDArray[Any] = np.empty(shape, dtype)
    picks = None
    if out.size != len(draws.gains):
        indices = np.arange(len(draws.gains), dtype=np.uintp).reshape(draws.shape)
        picks = np.broadcast_to(indices, shape).ravel()
    values = (values if values.size == 1 else np.broadcast_to(values, shape)).ravel()
    with Progress(built_in(protocol)) as progress:
        batch = (protocol, draws._to_core(), picks, values)
        uncertified = kernel(batch, out.reshape(-1), (arguments.thread_count(threads), progress))
    if uncertified:
        warn(
            f"{uncertified} of {out.size} {protocol} rates could not be certified to a relative "
            f"{_core.CERTIFIED_GAP:g}; a protocol's rate is then achievable but may be low, and a "
            "bound holds but may be loose"
        )
    return out[()]
