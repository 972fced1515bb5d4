"""A log's column that is named like a gain, but holds a setting such as the transmit power."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from ..reading.nodes import listed
from ..reading.words import NO_GAINS, signs
from .log_columns import LogColumns, names_counter, names_setting
from .log_readings import Labels, Log, Reader
from .numbers import is_number
from .table import Table


def check_not_setting(table: Table, columns: LogColumns, log: Log, read: Reader) -> None:
    """`read` goes through the table again, which only values that hardly vary call for."""
    unknown = [column for column in columns.spare if _has_no_role(table.labels[column])]
    if not unknown or len(log.values) < 2:
        return
    senders = log.links // len(log.nodes)
    by_sender = np.zeros(len(log.nodes), log.values.dtype)
    by_sender[senders] = log.values
    if np.any(log.values != by_sender[senders]):
        return
    is_constant = bool(np.all(log.values == log.values[0]))
    groups = np.zeros_like(senders) if is_constant else senders
    rivals = [column for column, labels in read(unknown).items() if _varies(labels, groups)]
    if not rivals:
        return
    heading = table.header[columns.values[0]]
    cause = (
        f"its column {heading!r} is constant{'' if is_constant else ' for each sender'}, like a "
        "setting; name the one that holds the gains with variable= (--variable), from: "
        f"{listed(map(repr, [*(table.header[column] for column in rivals), heading]))}"
    )
    if is_constant:
        raise ValueError(cause)
    warn(f"load_gains: {cause}", UserWarning)


def _has_no_role(label: str) -> bool:
    return not (names_counter(label) or names_setting(label) or signs(label) & NO_GAINS)


def _varies(labels: Labels, groups: NDArray[Any]) -> bool:
    """Whether it holds numbers, which differ within a group."""
    pairs = groups.astype(np.int64) * len(labels.names) + labels.codes
    is_numeric = 2 * sum(map(is_number, labels.names)) > len(labels.names)
    return is_numeric and len(np.unique(pairs)) > len(np.unique(groups))
