"""Checks of arguments. Each error names the argument, the cause and the remedy."""

import numbers
import os
import secrets
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Within these limits no product in the core leaves the range of a double.
MAX_DB = 500.0
MIN_RATE, MAX_RATE = 1e-60, 300.0


def numeric(value: object, name: str) -> NDArray[Any]:
    """An array of real or complex numbers, without a copy where possible."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill or drop them first")
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat):
            array = array.astype(np.float64)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name} is not a regular array of numbers: {error}") from None
    if array.dtype.kind not in "biufc":
        held = type(value).__name__ if array.ndim == 0 else f"an array of {array.dtype}"
        raise TypeError(f"{name} must hold numbers, not {held}")
    return array


def reals(value: object, name: str) -> Floats:
    array = numeric(value, name)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real, not complex")
    return array.astype(np.float64)


def require(fit: ArrayLike, values: Floats, name: str, remedy: str) -> None:
    """Raises for the first of `values` that is not `fit`."""
    if not np.all(fit):
        index = tuple(np.argwhere(np.logical_not(fit))[0].tolist())
        place = str(list(index)) if index else ""
        shown = "NaN" if np.isnan(values[index]) else f"{values[index]:g}"
        raise ValueError(f"{name}{place} is {shown}; {remedy}")


def within(value: object, name: str, low: float, high: float, unit: str = "") -> Floats:
    values = reals(value, name)
    remedy = f"give a finite number from {low:g} to {high:g}{unit}"
    require((values >= low) & (values <= high), values, name, remedy)
    return values


def single(values: Floats, name: str) -> float:
    if values.ndim:
        raise ValueError(f"{name} has shape {values.shape}; give a single number")
    return float(values)


def fraction(value: object, name: str) -> float:
    values = reals(value, name)
    require((values > 0) & (values < 1), values, name, "give a number above 0 and below 1")
    return single(values, name)


def decibels(value: object, name: str = "snr_db") -> Floats:
    return within(value, name, -MAX_DB, MAX_DB, " (it is in dB)")


def linear(values_db: Floats) -> Floats:
    return np.asarray(10.0 ** (values_db / 10))


def required_rates(value: object) -> Floats:
    rates = reals(value, "rate")
    require(rates > 0, rates, "rate", "it must be positive, in bit/s/Hz")
    return within(rates, "rate", MIN_RATE, MAX_RATE, " (it is in bit/s/Hz)")


def targets(snr_db: Floats, rate: object, multiplexing_gain: object) -> Floats:
    """The required rate at each SNR, from whichever of the two arguments was given."""
    if (rate is None) == (multiplexing_gain is None):
        raise ValueError("give exactly one of rate (bit/s/Hz) and multiplexing_gain")
    if multiplexing_gain is None:
        return np.full(snr_db.shape, single(required_rates(rate), "rate"))
    gain = reals(multiplexing_gain, "multiplexing_gain")
    require(
        (gain > 0) & (gain <= 1), gain, "multiplexing_gain", "it must be positive and at most 1"
    )
    remedy = "with multiplexing_gain the rate r log2(snr) is positive only above 0 dB"
    require(snr_db > 0, snr_db, "snr_db", remedy)
    return required_rates(single(gain, "multiplexing_gain") * snr_db * np.log2(10) / 10)


def whole(value: object, name: str, low: int, high: int = 2**53) -> int:
    """A count. Whole floats such as ``1e6`` pass."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    number: Any = value
    if not low <= number <= high or number != int(number):
        raise ValueError(f"{name} is {value}; give a whole number from {low} to {high}")
    return int(number)


def node_count(nodes: int, name: str) -> int:
    if nodes < 2:
        raise ValueError(
            f"{name}: {nodes} is fewer than two nodes; give at least 2, a source and a destination"
        )
    if nodes > _core.MAX_NODES:
        raise ValueError(
            f"{name}: {nodes} nodes is past the limit of {_core.MAX_NODES}; use fewer relays"
        )
    return nodes


def seed_or_fresh(seed: object) -> int:
    # A fresh seed is short enough to survive as a double in JSON readers and MATLAB.
    return secrets.randbits(48) if seed is None else whole(seed, "seed", 0, 2**64 - 1)


def thread_count(threads: object) -> int:
    if threads is not None:
        return whole(threads, "threads", 1, 4096)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def frozen(values: ArrayLike, dtype: type = np.float64) -> NDArray[Any]:
    """A read-only copy."""
    array: NDArray[Any] = np.array(values, dtype=dtype, order="C")
    array.setflags(write=False)
    return array
