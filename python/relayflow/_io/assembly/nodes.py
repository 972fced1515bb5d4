"""A file's own names for its nodes, and the links between those that are taken."""

import itertools
import re
from collections.abc import Collection, Sequence
from typing import Any

from ..._arguments import node_count
from .refusals import listed

Link = tuple[int, int]
# Where each link lies in a matrix or an array.
Cells = dict[Link, tuple[int, ...]]

DESTINATION = 10**6
_RANKED = re.compile(r"(s|src|source)|(d|dst|dest|destination)|(?:r|relay)[ _]?(\d{0,4})")
_WHOLE = re.compile(r"0*(\d+?)(?:\.0)?")


def canonical(name: str) -> str:
    """One spelling for a name: a spreadsheet turns the node 07 into 7, and pandas into 7.0."""
    whole = _WHOLE.fullmatch(name)
    return whole[1] if whole else " ".join(name.casefold().split())


def rank(name: str) -> int | None:
    """The place in the order of a name such as S, R2 or destination."""
    match = _RANKED.fullmatch(name.lower())
    if match is None:
        return None
    return 0 if match[1] else DESTINATION if match[2] else int(match[3] or 1) or None


def are_ranked(names: Sequence[str]) -> bool:
    """Whether the names order themselves, as S, R1 and D do."""
    ranks = set(map(rank, names)) - {None}
    return len(ranks) == len(names) and {0, DESTINATION} <= ranks


def positions(count: int) -> list[str]:
    return [str(index) for index in range(count)]


def is_position(labels: Sequence[str]) -> bool:
    """Whether the labels only count, from 0 or from 1."""
    return list(map(canonical, labels)) in (positions(len(labels)), positions(len(labels) + 1)[1:])


def pick(labels: Sequence[str], wanted: Sequence[str] | None) -> tuple[list[str], list[int]]:
    """The `wanted` nodes, or all if they order themselves, and each label's place there or -1."""
    names = {canonical(label): label for label in labels}
    ranked: dict[Any, str] = {rank(key): key for key in names if rank(key) is not None}
    if wanted is None and not are_ranked(list(names)):
        raise ValueError(
            f"its nodes are {listed(names.values())}; pick and order them with nodes= (--nodes), "
            "the source first and the destination last"
        )
    places: dict[str, int] = {}
    for name in wanted or [ranked[place] for place in sorted(ranked)]:
        key = canonical(name)
        if key not in names and len(ranked) == len(names):
            key = ranked.get(rank(name), key)
        if key not in names or key in places:
            cause = "a second time" if key in names else "which it lacks"
            raise ValueError(f"nodes names {name!r}, {cause}; choose from {listed(names.values())}")
        places[key] = len(places)
    node_count(len(places), "its nodes")
    return [names[key] for key in places], [places.get(canonical(label), -1) for label in labels]


def pick_or_count(
    labels: Sequence[str], wanted: Sequence[str] | None
) -> tuple[list[str], list[int]]:
    """Where the labels belong to rows or columns, positions order themselves too."""
    names = list(dict.fromkeys(map(canonical, labels)))
    return pick(labels, wanted or (names if is_position(names) else None))


def matrix_cells(
    down: Sequence[str], across: Sequence[str], wanted: Sequence[str] | None
) -> tuple[list[str], Cells]:
    """The nodes to take from a labelled matrix, and the row and the column of each link."""
    nodes, places = pick_or_count([*down, *across], wanted)
    rows = [(row, a) for row, a in enumerate(places[: len(down)]) if a >= 0]
    columns = [(column, b) for column, b in enumerate(places[len(down) :]) if b >= 0]
    return nodes, {(a, b): (r, c) for r, a in rows for c, b in columns if a != b}


def missing_links(count: int, links: Collection[Link]) -> list[Link]:
    """Every pair of nodes needs a link in one direction at least."""
    present = {frozenset(link) for link in links}
    return [(a, b) for a, b in itertools.combinations(range(count), 2) if {a, b} not in present]


def named(nodes: Sequence[str], links: Collection[Link]) -> str:
    return listed(f"{nodes[a]}-{nodes[b]}" for a, b in links)


def check_complete(nodes: Sequence[str], links: Collection[Link], note: str = "") -> None:
    if missing := named(nodes, missing_links(len(nodes), links)):
        raise ValueError(
            f"it has no value for the missing link {missing}; pick other nodes with nodes= "
            f"(--nodes), or add the link, as 0 (-inf in dB) if it is absent{note}"
        )
