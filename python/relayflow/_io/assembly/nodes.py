"""A file's own names for its nodes, and the links between those that are taken."""

import itertools
import re
from collections.abc import Collection, Sequence

from ..._arguments import node_count
from .messages import listed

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


def pick(names: Sequence[str], wanted: Sequence[str] | None) -> list[int]:
    """The indices of the `wanted` names, or of all if they order themselves."""
    places = {place: i for i, place in enumerate(map(rank, names)) if place is not None}
    if wanted is None:
        if not are_ranked(names):
            raise ValueError(
                f"its nodes are {listed(names)}; pick and order them with nodes= (--nodes), the "
                "source first and the destination last"
            )
        node_count(len(names), "its nodes")
        return [places[place] for place in sorted(places)]
    indices = {canonical(name): index for index, name in enumerate(names)}
    picks: list[int] = []
    for name in wanted:
        index, place = indices.get(canonical(name)), rank(name)
        if index is None and len(places) == len(names) and place is not None:
            index = places.get(place)
        if index is None or index in picks:
            cause = "which it lacks" if index is None else "a second time"
            raise ValueError(f"nodes names {name!r}, {cause}; choose from {listed(names)}")
        picks.append(index)
    return picks


def places_of(labels: Sequence[str], wanted: Sequence[str] | None) -> tuple[list[str], list[int]]:
    """The nodes to take, and each label's place among them or -1. Positions order themselves."""
    names = list({canonical(label): label for label in labels}.values())
    if wanted is None and is_position(names):
        wanted = names[: node_count(len(names), "its nodes")]
    nodes = [names[index] for index in pick(names, wanted)]
    places = {canonical(name): place for place, name in enumerate(nodes)}
    return nodes, [places.get(canonical(label), -1) for label in labels]


def matrix_cells(
    down: Sequence[str], across: Sequence[str], wanted: Sequence[str] | None
) -> tuple[list[str], Cells]:
    """The nodes to take from a labelled matrix, and the row and the column of each link."""
    nodes, places = places_of([*down, *across], wanted)
    rows, columns = (
        [(index, place) for index, place in enumerate(side) if place >= 0]
        for side in (places[: len(down)], places[len(down) :])
    )
    return nodes, {(a, b): (r, c) for (r, a), (c, b) in itertools.product(rows, columns) if a != b}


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
