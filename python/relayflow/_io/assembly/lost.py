"""Readings that were lost, and the codes that loggers write for them."""

import numpy as np

from .readings import Array, Readings
from .refusals import LOST_REMEDY
from .request import Request
from .units import LOGARITHMIC, gains

CODE_REMEDY = "if it stands for a lost reading, give it as lost_value= (--lost-value), with lost="

# Radios seldom report a value at or past these. A linear value has no such bounds, but codes have.
_USUAL = {"dbm": (-150, 30), "db": (-200, 90), "loss_db": (-1, 200)}
_SMALLEST_CODE = 99
# Fading all but never parts the largest or the smallest gain from the next by this factor.
_FAR = 1000


def mark_lost(readings: Readings, request: Request) -> Array:
    """Turns the caller's code into NaN, and gives the draws to drop."""
    values = readings.values
    is_lost = np.isnan(values)
    if request.lost_value is not None:
        # The file may hold it in single precision, and in both parts of a coefficient.
        with np.errstate(over="ignore"):
            codes = {request.lost_value, float(np.float32(request.lost_value))}
        both = {complex(code, code) for code in codes if values.dtype.kind == "c"}
        for code in (*codes, *both):
            is_lost |= values == code
    if request.lost == "refuse" and is_lost.any():
        raise ValueError(f"{readings.describe(is_lost)}, which marks a lost reading; {LOST_REMEDY}")
    if is_lost.all():
        raise ValueError("every reading in it is lost; check its values, variable and lost_value")
    np.putmask(values, is_lost, np.nan)
    return np.asarray(is_lost.any(1)) if request.lost == "drop" else np.zeros(len(values), np.bool_)


def stray_value(readings: Readings, unit: str) -> str:
    """What to warn of if the largest or the smallest value looks like a code."""
    values = readings.values
    # The links of one linear matrix may differ by any factor.
    if values.dtype.kind == "c" or (unit not in LOGARITHMIC and len(values) == 1):
        return ""
    low, high = _USUAL.get(unit, (-_SMALLEST_CODE, _SMALLEST_CODE))
    for extreme, start in ((np.fmax, -np.inf), (np.fmin, np.inf)):
        if low < extreme.reduce(values, None) < high:
            continue
        is_finite = np.isfinite(values)
        last = extreme.reduce(values, None, where=is_finite, initial=start)
        near = extreme.reduce(values, None, where=is_finite & (values != last), initial=start)
        small, large = sorted(gains(np.array([last, near]), unit))
        is_outside = last >= high if start < 0 else last <= low
        has_neighbour = np.isfinite(near) and (near != 0 or unit in LOGARITHMIC)
        if is_outside and has_neighbour and small < large / _FAR:
            cause = f"{readings.describe(values == last)}, far from the nearest value, {near:g}"
            return f"{cause}; {CODE_REMEDY}"
    return ""
