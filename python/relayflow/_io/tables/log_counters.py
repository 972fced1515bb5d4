"""Counters in a log: those under an unknown heading, and those that wrap around."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .log_columns import LogColumns
from .numbers import is_number
from .table import Row

# Below this, a shuffled column could pass for one that wraps.
_SHORTEST_LAP = 16


def possible_counters(columns: LogColumns, rows: list[Row]) -> list[int]:
    """The spare columns worth reading in full, judged by the first `rows`."""
    if columns.order is not None:
        return []
    keys = [*columns.ends, *columns.runs, *columns.bands]
    groups = [tuple(cells[key] for key in keys) for _, cells in rows]
    found = []
    for column in columns.spare:
        labels = [cells[column] for _, cells in rows]
        if len(set(zip(groups, labels, strict=True))) < 0.9 * len(rows):
            continue
        is_shared = len(set(labels)) < len(labels)
        if is_shared or (len(set(groups)) == 1 and (_rises(labels) or _rises(labels[::-1]))):
            found.append(column)
    return found


def disagreeing(counts: NDArray[Any], senders: NDArray[Any]) -> NDArray[np.bool_]:
    """The draws whose `counts` ``(draws, links)`` differ by more than each sender's own start."""
    _, firsts, groups = np.unique(senders, return_index=True, return_inverse=True)
    starts = counts[0, firsts][groups]
    has_own_starts = np.ptp(starts) >= len(counts)
    return np.asarray(np.ptp(counts - starts * has_own_starts, axis=1) > 0)


def is_counter(counts: NDArray[Any], runs: list[NDArray[Any]]) -> bool:
    """Whether the links share these values, which run one way or are one set in several orders.

    They may start again where one of the draws' `runs` changes.
    """
    for run in runs:
        laps = np.cumsum(np.diff(run, prepend=run[0]) != 0)
        counts = counts + laps[:, None] * (np.ptp(counts) + 1)
    if len(counts) < 2 or len(np.unique(counts)) > 0.8 * counts.size:
        return False
    steps, ordered = np.diff(counts, axis=0), np.sort(counts, axis=0)
    # A counter that wraps falls now and then.
    if np.mean(steps > 0) >= 0.9 or (len(steps) > 1 and np.all(steps < 0)):
        return True
    return bool(np.all(ordered == ordered[:, :1]) and np.all(np.diff(ordered[:, 0]) > 0))


def unwrapped(
    counts: NDArray[Any], groups: list[NDArray[Any]], times: Callable[[], NDArray[Any]] | None
) -> NDArray[Any]:
    """The counts with their laps added, if in each group they rise but for falls to the start.

    They run in the order of the `times`, or else in the file's, where only the last value of a
    binary counter shows that it wraps.
    """
    lap = counts.max() + 1
    is_binary = lap >= 2**8 and np.log2(lap) % 1 == 0
    if lap - counts.min() < _SHORTEST_LAP or not (times or is_binary):
        return counts
    order, starts = _grouped(groups, [])
    if np.all((np.diff(counts[order], prepend=0) >= 0) | starts):
        return counts
    if times is not None:
        order, starts = _grouped(groups, [times()])
    steps = np.where(starts, 0, np.diff(counts[order], prepend=0))
    falls = steps < 0
    if np.any(steps[falls] > -lap / 2):
        return counts
    laps = np.cumsum(falls, dtype=np.int64)
    laps -= np.maximum.accumulate(np.where(starts, laps, 0))
    whole = counts.copy()
    whole[order] += lap * laps
    return whole


def _grouped(
    groups: list[NDArray[Any]], within: list[NDArray[Any]]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The readings group by group, and which of them start one."""
    order = np.lexsort([*within, *groups])
    changes = np.logical_or.reduce([np.diff(group[order]) != 0 for group in groups])
    return order, np.concatenate([[True], changes])


def _rises(labels: list[str]) -> bool:
    # Of two plain numbers the longer is the greater, and stamps have one length.
    keys = [(len(label.partition(".")[0]) if is_number(label) else 0, label) for label in labels]
    return all(a < b for a, b in itertools.pairwise(keys))
