"""Matches the readings of a log into draws: draw k is the k-th reading of every link."""

import contextlib
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from .log_columns import LogColumns
from .log_readings import Labels, Log

_REMEDY = "add the lost readings (0 for an absent link, or -inf in dB) or delete those draws"
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?)?)(Z|\+00:?00)?")


def match_draws(log: Log, columns: LogColumns, header: list[str], links: list[str]) -> NDArray[Any]:
    """Indices of readings ``(draws, links)``. `links` names them in the order of their codes."""
    codes, counts = np.unique(log.links, return_counts=True)
    keys = {column: _positions(log.labels[column]) for column in columns.runs}
    if columns.order is not None:
        dates = None if columns.date is None else log.labels[columns.date]
        keys[columns.order] = _positions(log.labels[columns.order], dates)
    order = np.lexsort([*reversed(keys.values()), log.links])
    # A band tells readings apart only where they share a time: a radio may hop between bands.
    if columns.bands and (columns.order is None or _repeats(order, [log.links, *keys.values()])):
        bands = {column: _positions(log.labels[column]) for column in columns.bands}
        banded = np.lexsort([*reversed((keys | bands).values()), log.links])
        if columns.order is not None or not _repeats(banded, [log.links, *(keys | bands).values()]):
            keys, order = keys | bands, banded

    def label(column: int, reading: int) -> str:
        labels = log.labels[column]
        return f"{header[column]} {labels.names[labels.codes[reading]]}"

    if counts.min() != counts.max():
        few, many = int(counts.argmin()), int(counts.argmax())
        where = ""
        if columns.order is not None:
            times, is_many = keys[columns.order], log.links == codes[many]
            is_lacked = is_many & ~np.isin(times, times[log.links == codes[few]])
            if np.count_nonzero(is_lacked) == counts[many] - counts[few]:
                where = f", and {links[few]} has none at {label(columns.order, is_lacked.argmax())}"
        raise ValueError(
            f"its links have unequal counts of readings: {links[few]} has {counts[few]:,} and "
            f"{links[many]} has {counts[many]:,}{where}; {_REMEDY}"
        )
    draws = order.reshape(len(links), -1).T
    for column, key in keys.items():
        times = key[draws]
        is_exact = column != columns.order or columns.is_exact
        apart = np.ptp(times, axis=1) > 0 if is_exact else _out_of_step(times)
        if not apart.any():
            continue
        draw = int(apart.argmax())
        early, late = int(times[draw].argmin()), int(times[draw].argmax())
        first, second = (label(column, draws[draw, link]) for link in (early, late))
        cause = f"{links[early]} at {first} would be matched with {links[late]} at {second}"
        if is_exact or _is_shared(times, codes // len(log.nodes)):
            raise ValueError(f"{links[late]} has no reading at {first}, so {cause}; {_REMEDY}")
        warn(
            f"load_gains: the links were not read in step, and are matched in order: {cause}; to "
            "match them otherwise, add a column 'draw'",
            UserWarning,
        )
    return draws


def _repeats(order: NDArray[Any], keys: list[NDArray[Any]]) -> bool:
    return bool(np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys]).any())


def _out_of_step(times: NDArray[Any]) -> NDArray[np.bool_]:
    """The draws whose readings lie a period apart, or have slipped by half of one."""
    spans = np.ptp(times, axis=1)
    if len(times) == 1 or not spans.any():
        return np.zeros(len(times), np.bool_)
    steps = np.diff(times, axis=0)
    period = np.median(steps[steps > 0]) if np.any(steps > 0) else 0
    # A clock that ticks more slowly than the draws come can split a draw by one tick.
    if np.mean(steps == 0) > 0.5 and period:
        return np.asarray(spans > period)
    offsets = times - times[:, :1]
    slips = np.abs(offsets - offsets[spans.argmin()]).max(axis=1)
    return np.asarray((spans > 0) & ((spans >= period) | (slips >= period / 2)))


def _is_shared(times: NDArray[Any], senders: NDArray[Any]) -> bool:
    """Whether different senders use the same times, so that a time marks a draw."""
    groups = senders if len(set(senders.tolist())) > 1 else np.arange(len(senders))
    own, others = times[:, groups == groups[0]], times[:, groups != groups[0]]
    return bool(np.isin(own, others).mean() >= 0.25)


def _positions(labels: Labels, dates: Labels | None = None) -> NDArray[Any]:
    """Numbers or ISO times as they are, and any other text in the order of first appearance."""
    if dates is not None and len(dates.names) > 1:
        pairs = dates.codes.astype(np.int64) * len(labels.names) + labels.codes
        _, firsts, codes = np.unique(pairs, return_index=True, return_inverse=True)
        return np.asarray(np.argsort(np.argsort(firsts))[codes], np.float64)
    with contextlib.suppress(ValueError):
        numbers = np.fromiter((float(name.replace(",", ".")) for name in labels.names), np.float64)
        if np.isfinite(numbers).all():
            return np.asarray(numbers[labels.codes])
    with contextlib.suppress(ValueError):
        moments = np.fromiter(map(_moment, labels.names), "datetime64[us]")
        return np.asarray((moments - moments[0]).astype(np.float64)[labels.codes])
    return labels.codes.astype(np.float64)


def _moment(text: str) -> np.datetime64:
    match = _ISO_TIME.fullmatch(text)
    if match is None:
        raise ValueError(text)
    return np.datetime64(match[1].replace(",", ".")[:26], "us")
