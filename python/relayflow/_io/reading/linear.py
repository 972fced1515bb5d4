"""Power gains from values in a unit."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from .units import LOGARITHMIC

Place = Callable[[list[int]], str]

_BLOCK_VALUES = 2**16


def make_linear(values: NDArray[Any], unit: str | None, place: Place) -> None:
    """Converts in place and in blocks, so that it needs no memory. Complex values stay as they are.

    `values` holds links alone, or else matrices ``(draws, N, N)``, whose diagonals become 0.
    `place` names a value by its index.
    """
    if values.dtype.kind == "c" and unit not in (None, "amplitude"):
        raise ValueError(f"it holds complex coefficients, but unit is {unit!r}; leave unit out")
    step = max(1, _BLOCK_VALUES // values[0].size)
    absent = np.inf if unit == "loss_db" else -np.inf if unit in LOGARITHMIC else 0
    zero = None
    for start in range(0, len(values), step):
        block = values[start : start + step]
        if block.ndim == 3:
            np.einsum("kii->ki", block)[...] = absent
        gains = _gains(block, unit)
        for unfit, cause in _faults(block, gains, unit):
            if unfit.any():
                index = _first(unfit, start)
                raise ValueError(f"{place(index)} is {values[tuple(index)]:g}, {cause}")
        if unit in ("dbm", "loss_db") and zero is None and not block.all():
            zero = _first(block == 0, start)
        block[...] = gains
    if zero is not None:
        warn(
            f"load_gains: {place(zero)} is 0, which in {unit} is a gain of 1; if it stands for an "
            f"absent link, write {absent}",
            UserWarning,
        )


def _gains(values: NDArray[Any], unit: str | None) -> NDArray[Any]:
    with np.errstate(over="ignore", invalid="ignore"):
        if unit in LOGARITHMIC:
            return np.asarray(10 ** (values / (-10 if unit == "loss_db" else 10)))
        return values**2 if unit == "amplitude" and values.dtype.kind != "c" else values


def _faults(
    values: NDArray[Any], gains: NDArray[Any], unit: str | None
) -> list[tuple[NDArray[np.bool_], str]]:
    absent = "inf" if unit == "loss_db" else "0, or -inf in dB"
    faults = [(np.isnan(values), f"and NaN is no gain; give an absent link as {absent}")]
    if values.dtype.kind != "c":
        remedy = "if the values are in dB, give the unit 'db' or 'dbm'; if signed, 'amplitude'"
        faults.append((gains < 0, f"which is negative; {remedy}"))
    return [
        *faults,
        (np.isinf(gains), "which makes an infinite gain; check the value and the unit"),
    ]


def _first(flags: NDArray[np.bool_], start: int) -> list[int]:
    row, *rest = (int(index) for index in np.unravel_index(flags.argmax(), flags.shape))
    return [start + row, *rest]
