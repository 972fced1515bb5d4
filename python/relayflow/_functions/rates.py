"""The rates, gradients and required SNRs of a user's function on given channels."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._arguments import Flags, Floats, linear
from .._channels.draws import Draws
from .._progress import Progress
from .._warnings import warn
from .faults import Trial, warn_of_faults
from .own import MAX_SNR, NEED_PLAIN_DRAWS, Inputs, OwnProtocol

_CHUNK_VALUES = 2**22
# The strongest link's received SNRs in dB. The first that carries the rate is sought.
_GRID_DB = np.r_[-900:-100:100, -100:200:2, 200:1000:20]
_BISECTIONS = 38
# The half-width of a central difference, and that for a function in single precision.
_STEP_DB, _SINGLE_STEP_DB = 1e-3, 0.1


def rates(own: OwnProtocol, draws: Draws, picks: NDArray[np.uintp], snrs: Floats) -> Floats:
    trial = Trial(draws, float(snrs.max()))
    faults = trial.faults(own)
    warn_of_faults(own, faults, harmless={*NEED_PLAIN_DRAWS, "boolean"})
    own = trial.prepare(own, faults)
    out = np.empty(len(picks))
    for part, gains in _chunks(own, draws, picks):
        _check_range(gains, snrs[part])
        out[part] = _at(own, gains, snrs[part], picks[part])
    return out


def gradients(own: OwnProtocol, draws: Draws, picks: NDArray[np.uintp], snrs: Floats) -> Floats:
    trial = Trial(draws, float(snrs.max()))
    faults = trial.faults(own)
    if NEED_PLAIN_DRAWS.intersection(faults):
        raise ValueError(
            f"protocol {own.label!r} is random or depends on other draws, so its differences are "
            "no gradient; make each rate a function of its draw"
        )
    warn_of_faults(own, faults)
    width_db = _SINGLE_STEP_DB if trial.has_single_precision(own) else _STEP_DB
    out = np.zeros((len(picks), draws.nodes, draws.nodes))
    for part, gains in _chunks(own, draws, picks):
        _check_range(gains, snrs[part])
        middle = _at(own, gains, snrs[part], picks[part])
        for a, b in np.argwhere(gains.any(axis=0)):
            link, sides = gains[:, a, b].copy(), []
            for step_db in (width_db, -width_db):
                gains[:, a, b] = link * 10 ** (step_db / 10)
                sides.append((_at(own, gains, snrs[part], picks[part]) - middle) / step_db)
            gains[:, a, b] = link
            out[part, a, b] = _slope(*sides)
    return out


def _slope(above: Floats, below: Floats) -> Floats:
    """The mean of two one-sided slopes or, where they differ at a kink or a step, the smaller."""
    smaller = np.where(np.abs(above) < np.abs(below), above, below)
    return np.where(np.abs(above - below) <= 0.1 * np.abs(smaller), (above + below) / 2, smaller)


def _check_range(gains: Floats, snrs: Floats) -> None:
    if np.max(gains.max(axis=(1, 2)) * snrs) > MAX_SNR:
        raise ValueError(
            f"gains has a received SNR above {MAX_SNR:g}; scale the gains down or lower snr_db"
        )


def required_snrs_db(
    own: OwnProtocol, draws: Draws, picks: NDArray[np.uintp], targets: Floats
) -> Floats:
    trial = Trial(draws, 1.0)
    faults = trial.faults(own)
    warn_of_faults(own, faults, harmless=NEED_PLAIN_DRAWS)
    own = trial.prepare(own, faults)
    if own.known_good is None:
        warn(
            f"protocol {own.label!r} is random or depends on other draws, so it has no least SNR "
            "and the result is unreliable; make each rate a function of its draw"
        )
    out = np.empty(len(picks))
    for part, gains in _chunks(own, draws, picks):
        out[part] = _least_snrs_db(own, gains, targets[part], picks[part])
    return out


def _at(own: OwnProtocol, gains: Floats, snrs: Floats, picks: NDArray[np.uintp] | None) -> Floats:
    """Rates at each draw's own SNR. A function that takes the SNR gets one at a time.

    An error names a draw by its entry in `picks`. Without those, a draw that fails gives NaN.
    """
    received = gains * snrs[:, None, None]

    def call(draws: slice | NDArray[np.intp], snr: float) -> Floats:
        inputs = Inputs.of(received[draws], snr)
        return own.lenient(*inputs) if picks is None else own(*inputs, picks[draws])

    if not own.takes_snr:
        return call(slice(None), np.nan)
    out, order = np.empty(len(snrs)), np.argsort(snrs, kind="stable")
    for draws in np.split(order, np.flatnonzero(np.diff(snrs[order])) + 1):
        out[draws] = call(draws, float(snrs[draws[0]]))
    return out


def _chunks(
    own: OwnProtocol, draws: Draws, picks: NDArray[np.uintp]
) -> Iterator[tuple[slice, Floats]]:
    size = _CHUNK_VALUES // draws.nodes**2
    with Progress(own.label) as progress:
        for start in range(0, len(picks), size):
            gains = draws.gains[picks[start : start + size]]
            np.einsum("dnn->dn", gains)[:] = 0
            yield slice(start, start + size), gains
            progress(min((start + size) / len(picks), 1))


def _least_snrs_db(
    own: OwnProtocol, gains: Floats, targets: Floats, picks: NDArray[np.uintp]
) -> Floats:
    """Goes up the grid, since a rate may saturate or fall again, and then bisects one step."""

    def carries(draws: NDArray[np.intp], snrs_db: Floats) -> Flags:
        found, wanted = _at(own, gains[draws], linear(snrs_db), None), targets[draws]
        # As in outage, a table's entry meets the target that it was rounded from.
        meets = (found >= wanted) | ((found == wanted.astype(np.float32)) & (found > 0))
        # An infinite rate is an overflow, which single precision reaches near 190 dB.
        return np.asarray(meets & (found < np.inf))

    # Whole steps let draws share their SNRs.
    offsets = 2 * np.ceil(5 * np.log10(np.maximum(gains.max(axis=(1, 2)), 1 / MAX_SNR)))
    low, high = np.full(len(gains), -np.inf), np.full(len(gains), np.inf)
    pending = np.arange(len(gains))
    for grid_db in _GRID_DB:
        if not pending.size:
            break
        snrs_db = grid_db - offsets[pending]
        met = carries(pending, snrs_db)
        high[pending[met]], low[pending[~met]] = snrs_db[met], snrs_db[~met]
        pending = pending[~met]
    inside = np.flatnonzero(np.isfinite(high - low))
    for _ in range(_BISECTIONS if inside.size else 0):
        middle = 0.5 * (low[inside] + high[inside])
        met = carries(inside, middle)
        high[inside[met]], low[inside[~met]] = middle[met], middle[~met]
    if inside.size:
        # A NaN just below the answer would have passed for a rate that falls short.
        _at(own, gains[inside], linear(low[inside]), picks[inside])
    return np.where(low == -np.inf, -np.inf, high)
