"""The numbers, times and other labels that sort a log's readings into draws."""

import contextlib
import re
from collections.abc import Iterable

import numpy as np

from ...assembly.readings import Array
from .log import Labels, Log

# The position of each reading by each column, the first of which sorts first.
Keys = dict[int, Array]

_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?)?)(Z|\+00:?00)?")
# Below this, a shuffled column could pass for one that wraps.
_SHORTEST_LAP = 16


def sort_keys(log: Log, order: int | None) -> Keys:
    """The runs, the column `order`, and the bands if they tell readings apart."""
    keys = {column: key_of(log.labels[column]) for column in log.of("run")}
    bands = {column: key_of(log.labels[column]) for column in log.of("band")}
    if order is None:
        return keys if not bands or _repeat(log, keys | bands) else keys | bands
    dates = [log.labels[date] for date in log.of("date") if log.roles[order] == "time"]
    keys[order] = key_of(log.labels[order], *dates[:1])
    # A radio may hop between bands, and a count that starts again in each band has not wrapped.
    is_banded = bool(bands) and _repeat(log, keys)
    if counts_packets(log, order) and not (is_banded and not _repeat(log, keys | bands)):
        keys[order] = _unwrapped(log, keys[order])
    return keys | bands if is_banded and _repeat(log, keys) else keys


def counts_packets(log: Log, order: int) -> bool:
    return log.roles[order] in ("packet", "spare")


def grouped(groups: Iterable[Array], *within: Array) -> tuple[Array, Array]:
    """The readings in sorted order, and which of them start a group."""
    keys = list(groups)
    order = np.lexsort([*keys, *within][::-1])
    changes = np.logical_or.reduce([np.diff(key[order]) != 0 for key in keys])
    return order, np.concatenate([[True], changes])


def key_of(labels: Labels, dates: Labels | None = None) -> Array:
    """Numbers or ISO times as floats, and any other text as integers, by its first appearance."""
    if dates is not None and len(dates.names) > 1:
        pairs = dates.codes.astype(np.int64) * len(labels.names) + labels.codes
        _, firsts, codes = np.unique(pairs, return_index=True, return_inverse=True)
        return np.asarray(np.argsort(np.argsort(firsts))[codes])
    with contextlib.suppress(ValueError):
        numbers = np.fromiter((float(name.replace(",", ".")) for name in labels.names), np.float64)
        if np.isfinite(numbers).all():
            return np.asarray(numbers[labels.codes])
    with contextlib.suppress(ValueError):
        moments = np.fromiter(map(_moment, labels.names), "datetime64[us]")
        return np.asarray((moments - moments[0]).astype(np.float64)[labels.codes])
    return labels.codes.astype(np.int64)


def _moment(text: str) -> np.datetime64:
    if (match := _ISO_TIME.fullmatch(text)) is None:
        raise ValueError(text)
    return np.datetime64(match[1].replace(",", ".")[:26], "us")


def _repeat(log: Log, keys: Keys) -> bool:
    return not grouped([log.link_of, *keys.values()])[1].all()


def _unwrapped(log: Log, counts: Array) -> Array:
    """The counts with their laps added, if on each link they rise but for falls to the start.

    They run in the order of the log's times, or else in the file's, where only the last value of a
    binary counter shows that it wraps.
    """
    lap, clock = counts.max() + 1, log.of("time")[:1]
    is_binary = lap >= 2**8 and np.log2(lap) % 1 == 0
    if lap - counts.min() < _SHORTEST_LAP or not (clock or is_binary):
        return counts
    groups = [log.link_of, *(log.labels[column].codes for column in log.of("run"))]
    order, starts = grouped(groups)
    if np.all((np.diff(counts[order], prepend=0) >= 0) | starts):
        return counts
    if clock:
        order, starts = grouped(groups, key_of(Log(log.table, clock).labels[clock[0]]))
    steps = np.where(starts, 0, np.diff(counts[order], prepend=0))
    if np.any(steps[steps < 0] > -lap / 2):
        return counts
    laps = np.cumsum(steps < 0, dtype=np.int64)
    laps -= np.maximum.accumulate(np.where(starts, laps, 0))
    whole = counts.copy()
    whole[order] += lap * laps
    return whole
