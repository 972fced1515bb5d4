"""The checked arguments of `load_gains`."""

import numbers
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass

import numpy as np

from ..._arguments import node_count
from .nodes import canonical

UNITS = ("power", "amplitude", "db", "dbm", "loss_db")


@dataclass(frozen=True)
class Request:
    unit: str | None
    variable: str | None
    draws_axis: int | None
    nodes: tuple[str, ...] | None
    receiver_first: bool
    file_name: str = ""


def checked_request(
    unit: object, variable: object, draws_axis: object, nodes: object, receiver_first: object
) -> Request:
    if unit is not None and not (isinstance(unit, str) and unit.lower() in UNITS):
        raise ValueError(f"unit is {unit!r}; choose from {', '.join(UNITS)}")
    if variable is not None and not isinstance(variable, str):
        raise TypeError(f"variable must be a name, not {type(variable).__name__}")
    if np.ndim(np.asarray(draws_axis, object)) or draws_axis not in (None, 0, 2, -1):
        raise ValueError(f"draws_axis is {draws_axis!r}; give 0 (draws first) or 2 (draws last)")
    if not isinstance(receiver_first, bool | np.bool_):
        raise TypeError(f"receiver_first must be True or False, not {receiver_first!r}")
    return Request(
        None if unit is None else unit.lower(),
        variable,
        None if draws_axis is None else 2 if draws_axis else 0,
        None if nodes is None else _node_names(nodes),
        bool(receiver_first),
    )


def _node_names(nodes: object) -> tuple[str, ...]:
    is_list = isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes | Set | Mapping)
    given = list(nodes) if is_list and isinstance(nodes, Iterable) else [None]
    if not all(isinstance(name, str | numbers.Real) for name in given):
        raise TypeError(
            f"nodes is {nodes!r}; give a list of the file's names or numbers for them, the source "
            "first and the destination last"
        )
    names = tuple(str(name).strip() for name in given)
    node_count(len(names), "nodes")
    if "" in names or len(set(map(canonical, names))) < len(names):
        raise ValueError(f"nodes is {list(names)}, with an empty or repeated name; give each once")
    return names
