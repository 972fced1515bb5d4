"""From values for each link to matrices."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arguments import node_count
from ..._channels.nodes import node_names
from .families import Family
from .limits import check_shape
from .nodes import DESTINATION, canonical, listed, pick, role
from .request import Request

Link = tuple[int, int]

_BLOCK_VALUES = 2**16


@dataclass(frozen=True)
class Links:
    """The `nodes` in order, and the `links` between them with the index of each one's name."""

    nodes: list[str]
    links: list[Link]
    indices: list[int]
    imaginary: list[int]


def links_of(family: Family, names: Sequence[str], request: Request, noun: str) -> Links:
    nodes, places = _nodes(family, names, request, noun)
    found: dict[Link, int] = {}
    for index, heading in sorted(family.headings.items()):
        a, b = places[heading.sender], places[heading.receiver]
        if a is None or b is None:
            continue
        link = (b, a) if request.receiver_first else (a, b)
        if link in found or a == b:
            cause = "joins a node to itself" if a == b else "repeats a link"
            raise ValueError(f"{noun} {names[index]} {cause}; delete or rename it")
        found[link] = index
    indices = list(found.values())
    partners = dict(zip(family.headings, family.imaginary, strict=False))
    return Links(nodes, list(found), indices, [partners[i] for i in indices if i in partners])


def missing_links(nodes: Sequence[str], links: Collection[Link]) -> str:
    """The pairs of nodes that no link joins in either direction."""
    present = {frozenset(link) for link in links}
    pairs = itertools.combinations(range(len(nodes)), 2)
    return listed(f"{nodes[a]}-{nodes[b]}" for a, b in pairs if {a, b} not in present)


def spread(values: NDArray[Any], links: Sequence[Link], nodes: int) -> NDArray[Any]:
    """Matrices from `values` ``(draws, links)``. A link given in one direction is reciprocal."""
    check_shape((len(values), nodes, nodes), values.dtype.kind == "c")
    senders, receivers = np.transpose(links)
    channel = np.zeros((len(values), nodes, nodes), values.dtype)
    step = max(1, _BLOCK_VALUES // nodes**2)
    for start in range(0, len(values), step):
        block = slice(start, start + step)
        channel[block, receivers, senders] = values[block]
        channel[block, senders, receivers] = values[block]
    return channel


def _nodes(
    family: Family, names: Sequence[str], request: Request, noun: str
) -> tuple[list[str], dict[str, int | None]]:
    """The nodes to take, and the place among them of each name that the headings use."""
    used = {end: i for i, h in family.headings.items() for end in (h.receiver, h.sender)}
    wanted = [canonical(name) for name in request.nodes or ()]
    if request.nodes and any(role(name) is None for name in used.keys() & wanted):
        return list(request.nodes), {n: wanted.index(n) if n in wanted else None for n in used}
    roles: dict[str, int] = {}
    for name, index in used.items():
        place = role(name)
        if place is None:
            raise ValueError(f"{noun} {names[index]} names relay 0; number the relays from R1")
        roles[name] = place
    count = max((place for place in roles.values() if place != DESTINATION), default=0) + 2
    every = node_names(count if request.nodes else node_count(count, "header"))
    picks = pick(every, request.nodes)
    places = {index: place for place, index in enumerate(picks)}
    chosen = [every[index] for index in picks]
    return chosen, {name: places.get(min(place, count - 1)) for name, place in roles.items()}
