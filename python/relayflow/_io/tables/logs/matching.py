"""Matches the readings of a log into draws."""

import numpy as np

from ...assembly.readings import Array
from ...assembly.refusals import LOST_REMEDY
from .columns import names_counter
from .gaps import SHARED, draws_by_key, silent_draws
from .keys import Keys, grouped, key_of, sort_keys
from .log import Log

_NUMBER_THEM = (
    "nothing in it shows which draws lost a reading, so lost= cannot help; add a column 'draw' "
    "that numbers them, with at most one reading of a link in each, or add the lost rows"
)


def match_draws(log: Log, order: int | None) -> Array:
    """Indices of readings ``(draws, links)``, with -1 for a lost one."""
    keys, draws = sort_keys(log, order), None
    counters = [column for column in log.of("spare") if column in log.labels]
    if log.request.lost != "refuse":
        draws = draws_by_key(log, keys, order)
        named = [column for column in counters if names_counter(log.header[column])]
        for column in named if order is None and draws is None else []:
            found = draws_by_key(log, sort_keys(log, column), column)
            if found is not None and found.min() < 0:
                return match_draws(log, column)
    if draws is None:
        draws = _in_order(log, keys, order)
        for column in counters if order is None else []:
            if doubt := _miscount(log, keys, column, draws):
                counts = key_of(log.labels[column])[draws]
                # Counters that differ by a constant may each have had their own start.
                if names_counter(log.header[column]) and np.ptp(counts.T - counts[:, 0], 1).any():
                    return match_draws(log, column)
                log.table.hints.doubts.append(doubt)
                break
    if log.request.lost == "absent" and order is not None:
        log.table.hints.doubts.append(silent_draws(log, keys, order, draws))
    return draws


def _in_order(log: Log, keys: Keys, order: int | None) -> Array:
    """Draw k is the k-th reading of every link."""
    is_open = log.request.lost == "refuse"
    remedy = f"add the lost rows, or {LOST_REMEDY}" if is_open else _NUMBER_THEM
    counts = np.bincount(log.link_of)
    few, many = int(counts.argmin()), int(counts.argmax())
    if counts[few] != counts[many]:
        where = ""
        if order is not None:
            times = keys[order]
            is_lacked = (log.link_of == many) & ~np.isin(times, times[log.link_of == few])
            if np.count_nonzero(is_lacked) == counts[many] - counts[few]:
                where = f", and {log.name(few)} has none at {log.label(order, is_lacked.argmax())}"
        raise ValueError(
            f"its links have unequal counts of readings: {log.name(few)} has {counts[few]:,} and "
            f"{log.name(many)} has {counts[many]:,}{where}; {remedy}"
        )
    draws = grouped([log.link_of], *keys.values())[0].reshape(len(counts), -1).T
    for column, key in keys.items():
        times, is_exact = key[draws], column != order or log.roles[column] == "draw"
        apart = np.ptp(times, axis=1) > 0 if is_exact else _out_of_step(times)
        if not apart.any():
            continue
        cause = _mismatch(log, column, times, draws, int(apart.argmax()))
        if is_exact or _is_shared(times, log.senders):
            early, late = times[apart.argmax()].argmin(), times[apart.argmax()].argmax()
            lacked = log.label(column, draws[apart.argmax(), early])
            raise ValueError(f"{log.name(late)} has no reading at {lacked}, so {cause}; {remedy}")
        log.table.hints.doubts.append(
            f"the links were not read in step, and are matched in order: {cause}; to match them "
            "otherwise, add a column 'draw'"
        )
    return draws


def _miscount(log: Log, keys: Keys, column: int, draws: Array) -> str:
    """What to warn of if a spare column counts the draws otherwise than they were matched."""
    counts = key_of(log.labels[column])[draws]
    apart = _disagreeing(counts, log.senders)
    if not apart.any() or not _is_counter(counts, [key[draws[:, 0]] for key in keys.values()]):
        return ""
    return (
        f"in the file's order, {_mismatch(log, column, counts, draws, int(apart.argmax()))}; if "
        f"that column numbers the draws, head it 'draw', and {LOST_REMEDY}"
    )


def _mismatch(log: Log, column: int, times: Array, draws: Array, draw: int) -> str:
    links = times[draw].argmin(), times[draw].argmax()
    early, late = (f"{log.name(k)} at {log.label(column, draws[draw, k])}" for k in links)
    return f"{early} would be matched with {late}"


def _out_of_step(times: Array) -> Array:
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


def _is_shared(times: Array, senders: Array) -> bool:
    """Whether different senders use the same times, so that a time marks a draw."""
    groups = senders if len(set(senders.tolist())) > 1 else np.arange(len(senders))
    own, others = times[:, groups == groups[0]], times[:, groups != groups[0]]
    return bool(np.isin(own, others).mean() >= SHARED)


def _disagreeing(counts: Array, senders: Array) -> Array:
    """The draws whose `counts` ``(draws, links)`` differ by more than each sender's own start."""
    _, firsts, groups = np.unique(senders, return_index=True, return_inverse=True)
    starts = counts[0, firsts][groups]
    has_own_starts = np.ptp(starts) >= len(counts)
    return np.asarray(np.ptp(counts - starts * has_own_starts, axis=1) > 0)


def _is_counter(counts: Array, runs: list[Array]) -> bool:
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
