"""Matches the readings of a log into draws: draw k is the k-th reading of every link."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from ..reading.words import names_gains
from .log_columns import LogColumns, names_counter
from .log_counters import disagreeing, is_counter, unwrapped
from .log_positions import positions
from .log_readings import Log, Reader

_REMEDY = "add the lost readings (0 for an absent link, or -inf in dB) or delete those draws"


def match_draws(
    log: Log, columns: LogColumns, header: list[str], links: list[str], read: Reader
) -> NDArray[Any]:
    """Indices of readings ``(draws, links)``. `links` names them in the order of their codes."""
    codes, counts = np.unique(log.links, return_counts=True)
    keys = {column: positions(log.labels[column]) for column in columns.runs}
    if columns.order is not None:
        dates = None if columns.date is None else log.labels[columns.date]
        keys[columns.order] = positions(log.labels[columns.order], dates)
        if columns.may_wrap:
            keys[columns.order] = _unwrapped(log, columns, keys[columns.order], read)
    order = np.lexsort([*reversed(keys.values()), log.links])
    # A band tells readings apart only where they share a time: a radio may hop between bands.
    if columns.bands and (columns.order is None or _repeats(order, [log.links, *keys.values()])):
        bands = {column: positions(log.labels[column]) for column in columns.bands}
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
    for column in columns.spare if columns.order is None else []:
        if column not in log.labels or names_gains(header[column]):
            continue
        numbers = positions(log.labels[column])[draws]
        apart = disagreeing(numbers, codes // len(log.nodes))
        if not apart.any() or not is_counter(numbers, [key[draws[:, 0]] for key in keys.values()]):
            continue
        # Counters that differ by a constant may each have had their own start.
        if names_counter(header[column]) and np.ptp(numbers - numbers[:, :1], axis=0).any():
            counted = dataclasses.replace(columns, order=column, may_wrap=True)
            return match_draws(log, counted, header, links, read)
        draw = int(apart.argmax())
        first, second = (
            f"{links[link]} at {label(column, draws[draw, link])}"
            for link in (int(numbers[draw].argmin()), int(numbers[draw].argmax()))
        )
        warn(
            f"load_gains: the readings are matched in order, and so {first} with {second}; if that "
            f"column numbers the draws, head it 'draw', and {_REMEDY}",
            UserWarning,
        )
        break
    return draws


def _unwrapped(log: Log, columns: LogColumns, counts: NDArray[Any], read: Reader) -> NDArray[Any]:
    groups = [log.links, *(log.labels[column].codes for column in columns.runs)]
    if columns.bands:
        # A count that starts again in each band has not wrapped.
        plain = [*groups, counts]
        banded = [*plain, *(log.labels[column].codes for column in columns.bands)]
        if _repeats(np.lexsort(plain), plain) and not _repeats(np.lexsort(banded), banded):
            return counts
    clock = columns.clock
    times = None if clock is None else lambda: positions(read([clock])[clock])
    return unwrapped(counts, groups, times)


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
