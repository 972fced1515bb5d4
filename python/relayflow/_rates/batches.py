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
from .._functions import rates as own_rates
from .._functions.own import Function, OwnProtocol
from .._progress import Progress
from .._protocols import Protocol, built_in
from .._signature import name_of
from .._traffic import BuiltIn, for_core
from .._warnings import warn_uncertified


def rate(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: Protocol = "fo", threads: int | None = None
) -> Floats:
    """The rate of each channel in bit/s/Hz, certified to a relative 1e-8.

    ``gains`` is ``(..., N, N)``: power gains, or complex coefficients. ``snr_db`` broadcasts
    against its leading axes. ``protocol`` is a name, a `Traffic`, or a function as in `outage`.

    >>> rate([[0, 9, 1], [9, 0, 9], [1, 9, 0]], snr_db=[0, 10]).round(3)
    array([1.988, 4.609])
    """
    snr = arguments.linear(arguments.decibels(snr_db))
    batch = _Batch(gains, "snr_db", snr, threads)
    if callable(protocol):
        return batch.by_function(own_rates.rates, protocol)
    return batch.by_name(_core.rates, np.float64, protocol)


def rate_gradient(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: Protocol = "fo", threads: int | None = None
) -> Floats:
    """The rise of each rate, in bit/s/Hz, for one dB on each directed link: ``(..., N, N)``.

    The arguments are those of `rate`. A built-in protocol's slopes come from its solution or its
    formula, and a function's from central differences. At a kink they are one side's, or a mix.

    >>> rate_gradient([[0, 9, 1], [9, 0, 9], [1, 9, 0]], snr_db=10).round(3)
    array([[0.   , 0.09 , 0.159],
           [0.   , 0.   , 0.058],
           [0.   , 0.   , 0.   ]])
    """
    batch = _Batch(gains, "snr_db", arguments.linear(arguments.decibels(snr_db)), threads)
    if callable(protocol):
        return batch.by_function(own_rates.gradients, protocol, by_link=True)
    return batch.by_name(_core.rate_gradients, np.float64, protocol, by_link=True)


def required_snr_db(
    gains: ArrayLike, *, rate: ArrayLike, protocol: Protocol = "fo", threads: int | None = None
) -> Floats:
    """The least SNR in dB at which each channel carries ``rate``; ``inf`` where none does.

    >>> float(required_snr_db([[0, 0.1], [0.1, 0]], rate=1).round(6))
    10.0
    """
    batch = _Batch(gains, "rate", arguments.required_rates(rate), threads)
    if callable(protocol):
        return batch.by_function(own_rates.required_snrs_db, protocol)
    return batch.by_name(_core.required_snrs_db, np.float64, protocol)


def best_relay(
    gains: ArrayLike, *, snr_db: ArrayLike, protocol: str = "gls", threads: int | None = None
) -> NDArray[np.int64]:
    """The node that a selection protocol picks as its relay; 0 where it uses none.

    >>> int(best_relay([[0, 2, 9, 1], [2, 0, 0, 2], [9, 0, 0, 9], [1, 2, 9, 0]], snr_db=10))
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
