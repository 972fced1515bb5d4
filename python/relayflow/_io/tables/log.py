"""Logs in long form: a row for each reading, with its sender, its receiver and its value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._progress import Progress
from ..._warnings import warn
from ..reading.limits import check_shape
from ..reading.linear import make_linear
from ..reading.links import Link, missing_links, spread
from ..reading.nodes import listed
from ..reading.request import Request
from ..reading.units import settle_unit
from .log_columns import log_columns
from .log_counters import possible_counters
from .log_readings import Labels, read_log
from .log_settings import check_not_setting
from .matching import match_draws
from .table import Table, place


def channel_of_log(table: Table, request: Request, progress: Progress) -> NDArray[Any]:
    columns = log_columns(table.header, table.labels, request.variable)
    if request.receiver_first and len(columns.ends) == 2:
        raise ValueError("its columns name the sender and the receiver; leave receiver_first out")
    log = read_log(
        table, columns, request, progress, possible_counters(columns, table.first_rows())
    )

    def read(extra: list[int]) -> dict[int, Labels]:
        labels = read_log(table, columns, request, progress, extra).labels
        return {column: labels[column] for column in extra}

    if request.variable is None:
        check_not_setting(table, columns, log, read)
    nodes, size = log.nodes, len(log.nodes)
    links = [divmod(int(code), size) for code in np.unique(log.links)]
    if missing := missing_links(nodes, links):
        raise ValueError(
            f"it has no reading for the missing link {missing}; pick nodes that all hear each "
            "other with nodes= (--nodes), or add a row of 0 (-inf in dB) to each draw"
        )
    for column in columns.metrics:
        if len(np.unique(log.labels[column].codes)) > 1:
            raise ValueError(
                f"its column {table.header[column]} mixes {listed(log.labels[column].names)}; keep "
                "only the rows of one kind"
            )
    names = [f"{nodes[a]}-{nodes[b]}" for a, b in links]
    draws = match_draws(log, columns, table.header, names, read)
    check_shape((len(draws), size, size), log.values.dtype.kind == "c")
    values, heading = log.values[draws], table.header[columns.values[0]]
    table.note_other_columns(columns.values)
    label = table.labels[columns.values[0]]
    unit = settle_unit(request, [(label, label)], table.notes, values, "column")
    make_linear(values, unit, lambda at: place(log.rows[draws[at[0], at[1]]], heading))
    _warn_of_unheard(nodes, links)
    return spread(values, links, size)


def _warn_of_unheard(nodes: list[str], links: list[Link]) -> None:
    """Where other links were heard both ways, a silent direction may be one that fails."""
    logged = set(links)
    # Nothing is sent to the source or from the destination.
    unheard = [(b, a) for a, b in links if (b, a) not in logged and a != 0 and b != len(nodes) - 1]
    if unheard and any((b, a) in logged for a, b in links):
        warn(
            f"load_gains: {listed(f'{nodes[a]}-{nodes[b]}' for a, b in unheard)} has no reading, "
            "and takes those of the other direction; if it is absent, add rows of 0 (-inf in dB)",
            UserWarning,
        )
