"""The checked arguments of `load_gains`."""

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arguments import node_count, reals
from .nodes import canonical

UNITS = ("power", "amplitude", "db", "dbm", "loss_db")
LOST = ("refuse", "absent", "drop")


@dataclass
class Request:
    """Made from what the caller gave, which it checks and brings to these types."""

    # It is empty for what is in memory.
    path: str
    unit: str | None
    variable: str | None
    draws_axis: int | None
    nodes: tuple[str, ...] | None
    receiver_first: bool
    lost: str
    lost_value: float | None
    # The sender and the receiver of each column, or None for one that is ignored.
    links: tuple[tuple[str, ...] | None, ...] | None

    def __post_init__(self) -> None:
        axis, code = self.draws_axis, self.lost_value
        if self.variable is not None and not isinstance(self.variable, str):
            raise TypeError(f"variable must be a name, not {type(self.variable).__name__}")
        if np.ndim(np.asarray(axis, object)) or axis not in (None, 0, 2, -1):
            raise ValueError(f"draws_axis is {axis!r}; give 0 (draws first) or 2 (draws last)")
        if not isinstance(self.receiver_first, bool | np.bool_):
            raise TypeError(f"receiver_first must be True or False, not {self.receiver_first!r}")
        if isinstance(code, bool) or not isinstance(code, numbers.Real | None):
            raise TypeError(f"lost_value is {code!r}; give one real number, such as 127")
        self.lost_value = None if code is None else float(reals(code, "lost_value"))
        self.unit = None if self.unit is None else _choice(self.unit, "unit", UNITS)
        self.lost = _choice(self.lost, "lost", LOST)
        self.nodes = None if self.nodes is None else _nodes(self.nodes)
        self.links = None if self.links is None else _links(self.links)


def _choice(value: object, name: str, choices: tuple[str, ...]) -> str:
    if not (isinstance(value, str) and value.lower() in choices):
        raise ValueError(f"{name} is {value!r}; choose from {', '.join(choices)}")
    return value.lower()


def _is_list(value: object) -> bool:
    is_iterable = isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0
    return is_iterable and not isinstance(value, str | bytes | Set | Mapping)


def _names(value: Any) -> tuple[str, ...] | None:
    given = list(value) if _is_list(value) else [None]
    are_names = all(isinstance(name, str | numbers.Real) for name in given)
    return tuple(str(name).strip() for name in given) if are_names else None


def _nodes(nodes: object) -> tuple[str, ...]:
    if (names := _names(nodes)) is None:
        raise TypeError(
            f"nodes is {nodes!r}; give a list of the file's names or numbers for them, the source "
            "first and the destination last"
        )
    node_count(len(names), "nodes")
    if "" in names or len(set(map(canonical, names))) < len(names):
        raise ValueError(f"nodes is {list(names)}, with an empty or repeated name; give each once")
    return names


def _links(links: Any) -> tuple[tuple[str, ...] | None, ...]:
    remedy = "give a list with a link such as (0, 1) or 'S-R1' for each column, or None to skip it"
    if not _is_list(links):
        raise TypeError(f"links is {links!r}; {remedy}")
    found = []
    for link in links:
        # A name may hold a hyphen if an arrow joins the two.
        given = re.split("-?>" if ">" in link else "-", link) if isinstance(link, str) else link
        ends = _names(given) or ()
        if link is not None and (len(ends) != 2 or "" in ends):
            raise ValueError(f"links holds {link!r}; {remedy}")
        found.append(ends or None)
    if not any(found):
        raise ValueError(f"links names no link; {remedy}")
    return tuple(found)
