"""A file's own names for its nodes."""

import re
from collections.abc import Iterable, Sequence

from ..._arguments import node_count

DESTINATION = 10**6
_ROLE = re.compile(r"(s|src|source)|(d|dst|dest|destination)|(?:r|relay)[ _]?(\d{0,4})")
_WHOLE = re.compile(r"0*(\d+?)(?:\.0)?")


def canonical(name: str) -> str:
    """One spelling for a name: a spreadsheet turns the node 07 into 7, and pandas into 7.0."""
    whole = _WHOLE.fullmatch(name)
    return whole[1] if whole else " ".join(name.casefold().split())


def role(name: str) -> int | None:
    """The place in the order of a name such as S, R2 or destination."""
    match = _ROLE.fullmatch(name.lower())
    if match is None:
        return None
    return 0 if match[1] else DESTINATION if match[2] else int(match[3] or 1) or None


def listed(names: Iterable[object], most: int = 12) -> str:
    shown = [str(name)[:80] for name in names]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def pick(names: Sequence[str], wanted: Sequence[str] | None) -> list[int]:
    """The indices of the `wanted` names. Only names such as S, R1 and D order themselves."""
    roles = [role(name) for name in names]
    places = {place: index for index, place in enumerate(roles) if place is not None}
    has_roles = len(places) == len(names)
    if wanted is None:
        if not (has_roles and {0, DESTINATION} <= places.keys()):
            raise ValueError(
                f"its nodes are {listed(names)}; pick and order them with nodes= (--nodes), the "
                "source first and the destination last"
            )
        node_count(len(names), "its nodes")
        return [places[place] for place in sorted(places)]
    indices = {canonical(name): index for index, name in enumerate(names)}
    picks: list[int] = []
    for name in wanted:
        index, place = indices.get(canonical(name)), role(name)
        if index is None and has_roles and place is not None:
            index = places.get(place)
        if index is None or index in picks:
            cause = "which it lacks" if index is None else "a second time"
            raise ValueError(f"nodes names {name!r}, {cause}; choose from {listed(names)}")
        picks.append(index)
    return picks


def pick_by_position(count: int, wanted: Sequence[str] | None) -> list[int]:
    """A matrix without labels has the nodes 0, 1 and so on."""
    if wanted is None:
        return list(range(node_count(count, "its array")))
    return pick([str(index) for index in range(count)], wanted)


def is_position(labels: list[str]) -> bool:
    """Whether the labels only count, from 0 or from 1."""
    names = list(map(canonical, labels))
    return any(names == [str(first + index) for index in range(len(names))] for first in (0, 1))
