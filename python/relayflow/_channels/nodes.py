"""The names of nodes, and of links."""

import numbers
import re
from collections.abc import Iterable


def node_names(nodes: int) -> list[str]:
    return ["S", *(f"R{relay}" for relay in range(1, nodes - 1)), "D"]


def node_named(name: object, nodes: int) -> int | None:
    """The node that a name or a number means, if any. A negative number counts from the end."""
    if isinstance(name, str):
        names = node_names(nodes)
        return names.index(name.upper()) if name.upper() in names else None
    if isinstance(name, numbers.Integral) and -nodes <= int(name) < nodes:
        return int(name) % nodes
    return None


def link_named(key: object, nodes: int) -> tuple[int, int] | None:
    """The two nodes of a pair, or of a name such as ``"S-R1"``."""
    ends = re.split(r"\s*->?\s*", key.strip()) if isinstance(key, str) else key
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        return None
    sender, receiver = (node_named(end, nodes) for end in ends)
    return None if sender is None or receiver is None else (sender, receiver)


def listed_nodes(given: object, nodes: int, argument: str) -> list[int]:
    """An argument that lists nodes, in their order and without repeats."""
    found = set()
    for name in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        node = None if isinstance(name, bool) else node_named(name, nodes)
        if node is None:
            raise ValueError(
                f"{argument} holds {name!r}, which is no node; list nodes by their numbers, from 0 "
                f"to {nodes - 1}, or by names such as 'R1'"
            )
        found.add(node)
    return sorted(found)
