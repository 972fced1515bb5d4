"""Checks of arguments. Each error names the argument, the cause and the remedy."""

import contextlib
import numbers
import secrets
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._cores import usable_cores

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Within these limits no product in the core leaves the range of a double.
MAX_DB = 500.0
MIN_RATE, MAX_RATE = 1e-60, 300.0
# Within these, no call needs more than 8 GiB beside the arrays that it is given.
MAX_VALUES = 10**8
MAX_POINTS = 200_000
MAX_ARRAY_BYTES = 4 * 2**30
_IN_PARTS = "split it over several calls"


@contextlib.contextmanager
def naming(place: str) -> Iterator[None]:
    """Adds a point of a sweep, if there is one, to the message of any error."""
    try:
        yield
    except Exception as error:
        if place and len(error.args) == 1 and str(error) == error.args[0]:
            error.args = (f"at {place}: {error}",)
        elif place:
            vars(error).setdefault("__notes__", []).append(f"at {place}")
        raise


def check_count(count: int, limit: int, subject: str, remedy: str) -> None:
    """`subject` names the argument, and has ``{}`` for the count."""
    if count > limit:
        raise ValueError(
            f"{subject.replace('{}', f'{count:,}')}, past the limit of {limit:,}; {remedy}"
        )


def check_bytes(size: int, subject: str, remedy: str) -> None:
    """Refuses to make arrays of `size` bytes in all, if that is past the limit."""
    if size > MAX_ARRAY_BYTES:
        raise ValueError(
            f"{subject} would take {size / 2**30:,.2f} GiB, past the limit of "
            f"{MAX_ARRAY_BYTES // 2**30} GiB; {remedy}"
        )


def draw_count(size: object, bytes_per_draw: int) -> int:
    """The argument `size` of a sampler."""
    count = whole(size, "size", 0)
    remedy = f"take up to {MAX_ARRAY_BYTES // bytes_per_draw:,} at a time, each with its own seed"
    check_bytes(count * bytes_per_draw, f"size is {count:,}: the draws", remedy)
    return count


def check_answers(count: int, draws: int, name: str) -> None:
    """Refuses a broadcast to `count` answers. One for each draw takes less room than the draws."""
    subject = f"gains and {name} broadcast to {{}} answers"
    check_count(count, max(MAX_VALUES, draws), subject, "split them over several calls")


def _apparent_size(value: object) -> int:
    """The entries of an array, without making it. A range or a repeated row takes no room yet."""
    size = 1
    for _ in range(64):  # NumPy takes no more axes, and a list may hold itself.
        if isinstance(value, range):
            return size * max(-((value.start - value.stop) // value.step), 0)
        if not isinstance(value, list | tuple) or not value:
            break
        size, value = size * len(value), value[0]
    return size * (value.size if isinstance(value, np.ndarray) else 1)


def numeric(value: object, name: str) -> NDArray[Any]:
    """An array of real or complex numbers, without a copy where possible."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill or drop them first")
    if not isinstance(value, np.ndarray):
        check_bytes(8 * _apparent_size(value), f"{name} as an array", _IN_PARTS)
    try:
        # NumPy would first make a list of a range, at five times the size.
        array = np.fromiter(value, float) if isinstance(value, range) else np.asarray(value)
        if array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat):
            array = array.astype(np.float64)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name} is not a regular array of numbers: {error}") from None
    if array.dtype.kind not in "biufc":
        held = type(value).__name__ if array.ndim == 0 else f"an array of {array.dtype}"
        raise TypeError(f"{name} must hold numbers, not {held}")
    return array


def reals(value: object, name: str) -> Floats:
    check_count(_apparent_size(value), MAX_VALUES, f"{name} has {{}} values", _IN_PARTS)
    array = numeric(value, name)
    check_count(array.size, MAX_VALUES, f"{name} has {{}} values", _IN_PARTS)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real, not complex")
    return array.astype(np.float64)


def require(fit: ArrayLike, values: Floats, name: str, remedy: str) -> None:
    """Raises for the first of `values` that is not `fit`."""
    if not np.all(fit):
        index = tuple(map(int, np.unravel_index(np.argmin(fit), np.shape(fit))))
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


def refuse_lists(estimator: str, **values: object) -> None:
    """Shows the sweep to write, where one of these arguments is a list."""
    for name, value in values.items():
        if value is not None and (listed := reals(value, name)).ndim == 1:
            shown = ", ".join([*(f"{each:g}" for each in listed[:6]), *["..."] * (len(listed) > 6)])
            snrs = "" if estimator == "outage_snr_db" else ", 'snr_db': [...]"
            raise ValueError(
                f"{name} has shape {listed.shape}; give a single number, or sweep it: "
                f"rf.sweep(rf.{estimator}, {{{name!r}: [{shown}]{snrs}}}, channel=..., ...)"
            )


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
    return usable_cores() if threads is None else whole(threads, "threads", 1, 4096)


def frozen(values: ArrayLike, dtype: type = np.float64) -> NDArray[Any]:
    """A read-only copy."""
    array: NDArray[Any] = np.array(values, dtype=dtype, order="C")
    array.setflags(write=False)
    return array
