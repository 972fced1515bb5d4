"""The unit of a file's values, from the caller's word and from the file's hints."""

import os
from collections.abc import Iterable

import numpy as np

from .readings import Array, Readings
from .request import Request
from .vocabulary import DB, DBM, GAIN, LEVEL, LOSS, POWER, RATIO, signs, unit_symbol

LOGARITHMIC = ("db", "dbm", "loss_db")
_NOT_LOSSES = {"gain", "gains"} | RATIO | LEVEL | DBM
# Few SNRs stay above this many dB, and few path losses fall below it.
_LARGE_DB = 25
# The units that fit each scale, the usual one first. In a name, an earlier scale outranks a later.
_FITTING = {"dBm": ("dbm", "db"), "dB": LOGARITHMIC, "linear": ("power", "amplitude")}


def gains(values: Array, unit: str) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        if unit in LOGARITHMIC:
            return np.asarray(10 ** (values / (-10 if unit == "loss_db" else 10)))
        return values**2 if unit == "amplitude" and values.dtype.kind != "c" else values


def settle_unit(readings: Readings, request: Request) -> str:
    values, hints, title = readings.values, readings.hints, readings.title
    is_loss = _check_alike(readings)
    hints.read(title, readings.names[0], "name")
    stated = hints.that("sets", _FITTING)
    scale = next((scale for scale in _FITTING if scale in stated), None)
    for name in readings.names[1:]:
        hints.read(title, name, "name")
    hints.read("its name", os.path.basename(request.path), "file name")
    if request.unit is None and (causes := hints.that("asks", {"no gain"})):
        raise ValueError(f"{causes['no gain']}; if it holds gains all the same, give the unit")
    if values.dtype.kind == "c":
        if readings.is_table and scale in ("dB", "dBm"):
            raise ValueError(f"{title} is marked {scale}, but holds complex values; rename it")
        if request.unit not in (None, "amplitude"):
            raise ValueError(
                f"it holds complex coefficients, but unit is {request.unit!r}; leave unit out"
            )
        return "amplitude"
    has_negative = bool(np.any(values < 0))
    if request.unit is not None:
        _check_given(request.unit, scale, is_loss, readings, has_negative)
        return request.unit
    if is_loss and scale == "dB" and np.any(values > 0):
        return "loss_db"

    own = set().union(*map(signs, readings.names))
    open_ = _left_open(scale, own)
    may_be_loss = scale == "dB" and not own & (_NOT_LOSSES | GAIN | POWER)
    # Beside the gains, L is a length.
    losses = {"loss", "short loss"} if may_be_loss and not has_negative else {"loss"}
    if causes := hints.that("asks", open_ | losses, "name") or hints.that("asks", open_):
        raise ValueError(
            f"{next(iter(causes.values()))}; give the unit (--unit): 'power', 'amplitude', 'db', "
            "'dbm', or for losses in dB unit='loss_db'"
        )
    unit = _FITTING[scale or "linear"][0]
    if hints.that("warns", open_) and (scale or not has_negative):
        hints.doubts.append(
            f"the name {os.path.basename(request.path)} hints at a unit, but the values are read "
            f"as {unit}; give the unit to confirm or correct that"
        )
    elif may_be_loss and _are_large(values):
        hints.doubts.append(
            f"no value is below {_LARGE_DB} dB, as with path losses, but {title} is read as a "
            "gain; give unit='loss_db' (--unit), or 'db' to confirm"
        )
    return unit


def check_one_symbol(names: Iterable[str]) -> None:
    symbols = sorted(set(filter(None, map(unit_symbol, names))))
    if len(symbols) > 1:
        raise ValueError(f"its links mix {' and '.join(symbols)}; give all links in one unit")


def _check_alike(readings: Readings) -> bool:
    """Sees that the names of all links state one unit, and gives whether it is that of a loss."""
    found = list(map(signs, readings.names))
    losses = {bool(words & LOSS) and not words & _NOT_LOSSES for words in found}
    scales = {"dBm" if words & DBM else "dB" if words & DB else "" for words in found}
    if len(scales) > 1 or len(losses) > 1:
        raise ValueError(
            f"only some of its {'columns' if readings.is_table else 'variables'} are marked "
            f"{'as losses' if len(losses) > 1 else max(scales)}; give all links in one unit"
        )
    check_one_symbol(readings.names)
    return losses.pop()


def _left_open(scale: str | None, own: set[str]) -> set[str]:
    """The hints that could still be true of values with this scale and these words of their own."""
    if scale is None:
        return {"dB", "dBm", "level", "loss", "amplitude"}
    if scale == "linear":
        return set() if own & (POWER | RATIO | {"watt"}) else {"loss", "amplitude"}
    return set() if own & _NOT_LOSSES else {"loss"}


def _are_large(values: Array) -> bool:
    """Zeros stand for links that were left out."""
    least = (np.fmin.reduce(v, None, where=v != 0, initial=np.inf) for v in (values[:1], values))
    return all(_LARGE_DB <= value < np.inf for value in least)


def _check_given(
    unit: str, scale: str | None, is_loss: bool, readings: Readings, has_negative: bool
) -> None:
    """The caller's unit outranks a remark, but it must not contradict a heading."""
    if scale is not None and unit not in _FITTING[scale]:
        conflict = f"{readings.title} is marked {scale}, but unit is {unit!r}"
        if readings.is_table:
            raise ValueError(f"{conflict}; leave unit out")
        # The db in a variable's name may stand for a database.
        readings.hints.doubts.append(f"{conflict}; leave unit out if the name is right")
    remarks = readings.hints.that("asks", {"loss"}, "remark")
    cause = f"{readings.title} names a loss" if is_loss else remarks.get("loss")
    # Some keep a loss as a negative number of dB, which is a gain.
    if cause and unit in ("db", "dbm") and scale != "dBm" and not has_negative:
        conflict = f"{cause} and no value is negative, but unit is {unit!r}"
        if is_loss:
            raise ValueError(f"{conflict}; give unit='loss_db'")
        readings.hints.doubts.append(f"{conflict}; if the values are losses, give 'loss_db'")
