"""The readings in a log."""

import numpy as np

from ...assembly.nodes import Link, check_complete, missing_links, named
from ...assembly.readings import Array, Readings
from ...assembly.refusals import CHOOSE, LOST_REMEDY, check_shape, listed
from ...assembly.vocabulary import NO_GAINS, ORDERS, SETTINGS, is_part, signs
from ..numbers import is_number
from ..table import Table
from .columns import names_counter
from .log import Labels, Log
from .matching import match_draws


def read_log(table: Table) -> Readings:
    log, header, hints = Log(table), table.header.cells, table.hints
    value, *imaginary = log.of("value")
    if len(log.of("end")) == 2:
        hints.add("direction", "tx", "label", "its columns name the sender and the receiver")
    if log.request.variable is None:
        _check_not_setting(log)
    unheard = _unheard(log)
    if not imaginary and log.request.variable is None and is_part(header[value]):
        hints.doubts.append(
            f"its column {header[value]!r} is named like one part of a coefficient; add the other "
            "part, or confirm it with variable= (--variable)"
        )
    for column in log.of("metric"):
        if np.ptp(log.labels[column].codes):
            raise ValueError(
                f"its column {header[column]} mixes {listed(log.labels[column].names)}; keep only "
                "the rows of one kind"
            )
    draws = match_draws(log, next(iter(log.of(*ORDERS)), None))
    check_shape((len(draws), len(log.nodes), len(log.nodes)), log.values.dtype.kind == "c")
    draws = np.pad(draws, [(0, 0), (0, len(unheard))], constant_values=-1)
    table.read_remarks(log.of("value"))
    values, links, rows = np.append(log.values, np.nan)[draws], log.links + unheard, log.rows

    def where(draw: int, link: int) -> str:
        return table.place(rows[draws[draw, link]], value)

    names = [table.header.labels[value]]
    title = f"its column {names[0]!r}"
    return Readings(values, log.nodes, links, where, hints, title, names, is_table=True)


def _unheard(log: Log) -> list[Link]:
    """The pairs of nodes without a row in either direction, whose readings were all lost."""
    doubts = log.table.hints.doubts
    if log.request.lost != "absent" or not log.links:
        check_complete(log.nodes, log.links, f". If all its readings were lost, {LOST_REMEDY}")
    if unheard := missing_links(len(log.nodes), log.links):
        doubts.append(f"{named(log.nodes, unheard)} has no reading, and is absent in every draw")
    # Where other links were heard both ways, a silent direction may be one that fails.
    heard = {link[::-1] if log.request.receiver_first else link for link in log.links}
    # Nothing is sent to the source or from the destination.
    silent = [(b, a) for a, b in heard if (b, a) not in heard and a and b != len(log.nodes) - 1]
    if silent and any((b, a) in heard for a, b in heard):
        doubts.append(
            f"{named(log.nodes, sorted(silent))} has no reading, and takes those of the other "
            "direction; if it is absent, add a row for it with an empty value, and give "
            "lost='absent'"
        )
    return unheard


def _check_not_setting(log: Log) -> None:
    """A column that is named like a gain may hold a setting, such as the transmit power."""
    labels, spare = log.table.header.labels, log.of("spare")
    unknown = [c for c in spare if not names_counter(labels[c])]
    unknown = [c for c in unknown if not signs(labels[c]) & (NO_GAINS | SETTINGS)]
    if not unknown or len(log.values) < 2:
        return
    senders, is_read = log.senders[log.link_of], ~np.isnan(log.values)
    by_sender = np.zeros(len(log.nodes), log.values.dtype)
    by_sender[senders[is_read]] = values = log.values[is_read]
    if np.any(values != by_sender[senders[is_read]]):
        return
    is_constant = bool(np.all(values == values[:1]))
    groups = np.zeros_like(senders) if is_constant else senders
    found = Log(log.table, unknown).labels
    if rivals := [column for column in unknown if _varies(found[column], groups)]:
        names = [repr(log.header[column]) for column in (*rivals, log.of("value")[0])]
        how = "constant" if is_constant else "constant for each sender"
        cause = f"its column {names[-1]} is {how}, like a setting; {CHOOSE}, from: {listed(names)}"
        if is_constant:
            raise ValueError(cause)
        log.table.hints.doubts.append(cause)


def _varies(labels: Labels, groups: Array) -> bool:
    """Whether it holds numbers, which differ within a group."""
    pairs = groups.astype(np.int64) * len(labels.names) + labels.codes
    is_numeric = 2 * sum(map(is_number, labels.names)) > len(labels.names)
    return is_numeric and len(np.unique(pairs)) > len(np.unique(groups))
