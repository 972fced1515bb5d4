"""Finds where a log lacks the rows of lost readings, by the numbers or times of its draws."""

import numpy as np

from ...assembly.readings import Array
from ...assembly.refusals import MAX_VALUES
from ...assembly.vocabulary import NO_VALUE
from ..numbers import is_number
from .keys import Keys, counts_packets, grouped, key_of
from .log import Log

# Senders with less than this share of their times in common have clocks of their own.
SHARED = 0.25


def draws_by_key(log: Log, keys: Keys, order: int | None) -> Array | None:
    """Readings ``(draws, links)`` with -1 for a lost one, if equal keys surely mark one draw."""
    if not keys:
        return None
    readings, starts = grouped(keys.values())
    if np.count_nonzero(starts) * len(log.nodes) ** 2 > MAX_VALUES:
        return None
    draws = np.full((np.count_nonzero(starts), len(log.links)), -1, np.int32)
    draws[np.cumsum(starts) - 1, log.link_of[readings]] = readings
    is_heard = draws >= 0
    if np.count_nonzero(is_heard) < len(readings):
        return None
    for column in keys if not is_heard.all() else ():
        _check_labels(log, column, keys[column])
    if order is None or log.roles[order] == "draw":
        return draws if order is not None or _is_shared(log, is_heard) else None
    times = keys[order][readings[starts]]
    # A clock that ticks within a draw would split it in two, each with the other's links lost.
    is_apart, steps = ~np.any(is_heard[1:] & is_heard[:-1], axis=1), np.diff(times)
    is_split = np.any(is_apart & (steps > 0) & (steps < 0.75 * _period(log, keys, order)))
    # A link that is silent across the wrap of a counter would be a lap behind the others.
    lap = key_of(log.labels[order]).max() + 1 if counts_packets(log, order) else np.inf
    edges = times[is_heard.argmax(axis=0)], times[::-1][is_heard[::-1].argmax(axis=0)]
    is_lapped = times.max() >= lap and np.ptp(edges, axis=1).max() > lap / 2
    return draws if _is_shared(log, is_heard) and not (is_split or is_lapped) else None


def silent_draws(log: Log, keys: Keys, order: int, draws: Array) -> str:
    """What to warn of if all links skip a number or a time."""
    readings = draws[np.arange(len(draws)), (draws >= 0).argmax(axis=1)]
    is_skip = np.diff(keys[order][readings]) > 1.75 * _period(log, keys, order)
    for run in log.of("run"):
        is_skip &= np.diff(keys[run][readings]) == 0
    if not is_skip.any():
        return ""
    before, after = (log.label(order, r) for r in readings[is_skip.argmax() :][:2])
    return (
        f"no link has a reading between {before} and {after}, so no draw is counted there; if one "
        "was lost on every link, add a row for it with an empty value"
    )


def _check_labels(log: Log, column: int, key: Array) -> None:
    """A faulty label would make a draw of its own, in which all other links seem to be lost."""
    names, codes = log.labels[column]
    if key.dtype.kind == "f" or len(names) == 1:
        return
    forms = np.array(list(map(_form, names)))[codes]
    if (is_odd := (forms == 0) | (forms != np.bincount(forms).argmax())).any():
        reading = is_odd.argmax()
        raise ValueError(
            f"{log.table.place(log.rows[reading], column)} is {names[codes[reading]][:40]!r}, "
            "which does not say what draw its reading belongs to; correct it"
        )


def _form(label: str) -> int:
    """0 for no value, 1 for a word, 2 for a stamp and 3 for a number."""
    has_digit = any(map(str.isdigit, label))
    return 2 + is_number(label) if has_digit else int(not NO_VALUE.fullmatch(label))


def _period(log: Log, keys: Keys, order: int) -> float:
    """The usual step from one reading of a link to its next. Times in text have none."""
    readings, starts = grouped([log.link_of], *keys.values())
    steps = np.diff(keys[order][readings])[~starts[1:]]
    is_time = log.roles[order] in ("time", "date")
    if not np.any(steps > 0) or (is_time and steps.dtype.kind != "f"):
        return np.inf
    return float(np.median(steps[steps > 0]) if is_time else steps[steps > 0].min())


def _is_shared(log: Log, is_heard: Array) -> bool:
    """Whether each sender and each link has keys in common with the others."""
    senders, total = log.senders, is_heard.sum(axis=1)
    by_sender = [senders == sender for sender in set(senders)]
    for group in (*by_sender, *np.eye(len(senders), dtype=bool)):
        own = is_heard[:, group].sum(axis=1)
        has_own, has_others = own > 0, total > own
        if np.sum(has_own & has_others) < SHARED * min(has_own.sum(), has_others.sum()):
            return False
    return True
