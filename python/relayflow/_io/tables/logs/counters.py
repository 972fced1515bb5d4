"""Columns that count a log's draws under a heading that does not say so."""

import numpy as np

from ...assembly.readings import Array
from ...assembly.vocabulary import names_gains
from ..table import Table
from .columns import LogColumns


def possible_counters(table: Table, columns: LogColumns) -> list[int]:
    """The spare columns worth reading in full, judged by the first rows."""
    keys, rows = [*columns.ends, *columns.of("run", "band")], table.first_rows
    groups = [tuple(cells[key] for key in keys) for _, cells in rows]
    found = []
    for column in columns.of("spare"):
        labels = [cells[column] for _, cells in rows]
        is_distinct = len(set(zip(groups, labels, strict=True))) >= 0.9 * len(rows)
        may_be_shared = len(set(labels)) < len(labels) or len(set(groups)) == 1
        if is_distinct and may_be_shared and not names_gains(table.header.cells[column]):
            found.append(column)
    return found


def disagreeing(counts: Array, senders: Array) -> Array:
    """The draws whose `counts` ``(draws, links)`` differ by more than each sender's own start."""
    _, firsts, groups = np.unique(senders, return_index=True, return_inverse=True)
    starts = counts[0, firsts][groups]
    has_own_starts = np.ptp(starts) >= len(counts)
    return np.asarray(np.ptp(counts - starts * has_own_starts, axis=1) > 0)


def is_counter(counts: Array, runs: list[Array]) -> bool:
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
