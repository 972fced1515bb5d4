"""Which link each column or variable holds, by its heading or by the argument `links`."""

from dataclasses import dataclass

from ..._arguments import node_count
from ..._channels.nodes import node_names
from .headings import Family, Heading
from .nodes import DESTINATION, Link, canonical, check_complete, pick, places_of, rank
from .request import Request


@dataclass(frozen=True)
class Columns:
    """The `nodes` in order, and the `links` between them with the index of each one's column."""

    nodes: list[str]
    links: list[Link]
    indices: list[int]
    # For each link, the part of its name that says what was measured, and its imaginary part.
    rests: list[str]
    imaginary: list[int]


def headed_columns(family: Family, names: list[str], request: Request, note: str) -> Columns:
    """The `names` are those of all columns, and the `note` goes with a missing link."""
    used = {end: index for index, heading in family.headings.items() for end in heading.ends}
    wanted = [canonical(name) for name in request.nodes or ()]
    if any(rank(name) is None for name in used.keys() & wanted):
        nodes, places = list(request.nodes or ()), {name: i for i, name in enumerate(wanted)}
    else:
        ranks = {name: place for name in used if (place := rank(name)) is not None}
        if unranked := [index for name, index in used.items() if name not in ranks]:
            raise ValueError(f"{names[unranked[0]]} names relay 0; number the relays from R1")
        count = max(set(ranks.values()) - {DESTINATION}, default=0) + 2
        every = node_names(count if request.nodes else node_count(count, "header"))
        nodes = [every[index] for index in pick(every, request.nodes)]
        spelled = {name: every[min(place, count - 1)] for name, place in ranks.items()}
        places = {name: nodes.index(node) for name, node in spelled.items() if node in nodes}
    return _columns(nodes, places, family.headings, names, note)


def stated_columns(request: Request, skipped: int = 0) -> Columns:
    """Those of the argument `links`, after some `skipped` columns."""
    links = [None] * skipped + list(request.links or ())
    # So sorted, numbers are in their order.
    labels = sorted({end for link in links for end in link or ()}, key=lambda n: (len(n), n))
    nodes, places = places_of(labels, request.nodes)
    headings = {index: Heading(link) for index, link in enumerate(links) if link}
    names = [f"{'-'.join(link or ())} in links" for link in links]
    return _columns(nodes, dict(zip(labels, places, strict=True)), headings, names, "")


def _columns(
    nodes: list[str], places: dict[str, int], every: dict[int, Heading], names: list[str], note: str
) -> Columns:
    found: dict[Link, int] = {}
    for index in sorted(every):
        a, b = (places.get(end, -1) for end in every[index].ends)
        if min(a, b) < 0:
            continue
        if (a, b) in found or a == b:
            cause = "joins a node to itself" if a == b else "repeats a link"
            raise ValueError(f"{names[index]} {cause}; delete or rename it")
        found[a, b] = index
    check_complete(nodes, found, note)
    headings = [every[index] for index in found.values()]
    imaginary = [heading.imaginary for heading in headings if heading.imaginary is not None]
    return Columns(nodes, list(found), list(found.values()), [h.rest for h in headings], imaginary)
