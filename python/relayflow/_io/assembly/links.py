"""Which link a column or a variable holds, by a name such as ``S-R1``, or by `links`."""

import functools
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..._channels.nodes import node_names
from .nodes import DESTINATION, Link, canonical, check_complete, pick, pick_or_count, rank
from .request import Request
from .vocabulary import FILLERS, QUANTITIES, SCALES, pair_parts, without_part, words

_LONGEST = 120
_RANKED = r"source|destination|src|dst|dest|(?:relay|r) ?_? ?\d{0,4}|s|d"
_JOINT = r"\s*(?:-*\s*>|=>|<->|\N{RIGHTWARDS ARROW}|\N{LEFT RIGHT ARROW}|[-_]?to[-_]?|[-_./,]{})\s*"
_PREFIX = "|".join(sorted(QUANTITIES | {"f", "pathloss"}, key=len, reverse=True))
_KNOWN = QUANTITIES | FILLERS | SCALES | {"f", "2", "sq", "squared"}


class Heading(NamedTuple):
    """A link's two nodes, and the `rest` of its name, which says what was measured."""

    ends: tuple[str, ...]
    rest: str = ""
    # Nothing but its letters makes it a link, as in "sd".
    is_bare: bool = False
    # The index of the name of its imaginary part.
    imaginary: int | None = None


class Family:
    """The headings that give one quantity, by the index of their name."""

    def __init__(self, quantity: tuple[str, ...], headings: dict[int, Heading]) -> None:
        self.quantity, self.headings, self.name = quantity, headings, "_".join(quantity)
        self.unscaled = [word for word in quantity if word not in SCALES]
        self.links = {heading.ends for heading in headings.values()}
        self.pairs = len(set(map(frozenset, self.links)))
        self.is_bare = all(heading.is_bare for heading in headings.values())
        self.is_plain = quantity in ((), ("db",))
        self.holds_gains = _KNOWN.issuperset(quantity)
        # Alone, sd may be a standard deviation and sr a sample rate.
        self.is_clear = self.pairs > 1 or not self.is_bare

    def is_called(self, name: str) -> bool:
        return words(name) in (list(self.quantity), self.unscaled)


def parse_heading(text: str, nodes: tuple[str, ...] | None) -> Heading | None:
    """The link that `text` names, between two of the `nodes` or else between S, R1, ... and D."""
    for pattern in _patterns(nodes) if len(text) <= _LONGEST else []:
        # In "d_sr" and "r_sd" the link is the last pair that stands alone.
        if matches := [m for start in range(len(text)) if (m := pattern.match(text, start))]:
            match = max(matches, key=lambda m: (not m["joint"], len(m[0]), m.start()))
            rest = f"{text[: match.start()]} {match['prefix'] or ''} {text[match.end('b') :]}"
            ends = tuple(canonical(match[end].strip(" _")) for end in "ab")
            return Heading(ends, rest, is_bare=not (words(rest) or match["joint"]))
    return None


def find_families(names: Sequence[str], nodes: tuple[str, ...] | None) -> list[Family]:
    headings = {i: found for i, name in enumerate(names) if (found := parse_heading(name, nodes))}
    parts = pair_parts({i: [str(h.ends), *words(h.rest)] for i, h in headings.items()})
    for imaginary in parts.values():
        del headings[imaginary]
    groups: dict[tuple[tuple[str, ...], bool], dict[int, Heading]] = defaultdict(dict)
    for index, heading in headings.items():
        quantity = (without_part if index in parts else tuple)(words(heading.rest))
        groups[quantity, index in parts][index] = heading._replace(imaginary=parts.get(index))
    families: list[Family] = []
    kin: dict[object, list[int]] = defaultdict(list)
    for (quantity, is_complex), members in groups.items():
        family = Family(quantity, members)
        # Papers write f_sr, g_rd and h_sd. A unit on some links alone is refused later, by name.
        kind = is_complex, *("h" if len(word) == 1 else word for word in family.unscaled)
        places = kin[kind] if family.holds_gains else []
        at = next((at for at in places if not families[at].links & family.links), None)
        if at is None:
            places.append(len(families))
            families.append(family)
        else:
            families[at] = Family(families[at].quantity, families[at].headings | members)
    return families


@functools.lru_cache(maxsize=4)
def _patterns(nodes: tuple[str, ...] | None) -> list[re.Pattern[str]]:
    forms = [(_RANKED, "*")]
    if nodes is not None:
        own = "|".join(re.escape(name) for name in sorted(nodes, key=len, reverse=True))
        # Without a joint, 112 could be the link from 1 to 12 or from 11 to 2.
        forms.insert(0, (own, "*" if all(len(name) == 1 for name in nodes) else "+"))
    return [
        re.compile(
            rf"(?<![^\W_])(?P<prefix>{_PREFIX})??(?P<a>{node})"
            rf"(?P<joint>{_JOINT.replace('{}', repeat)})(?P<b>{node})(?=(?:dbm?)?(?![^\W_]))",
            re.IGNORECASE,
        )
        for node, repeat in forms
    ]


class Columns:
    """The `links` between the `nodes`, and for each the index of its column and its heading's rest.

    The `places` of the headings' ends are those among the nodes, or -1.
    """

    def __init__(
        self, nodes: list[str], places: dict[str, int], every: dict[int, Heading], names: list[str]
    ) -> None:
        found: dict[Link, int] = {}
        for index in sorted(every):
            a, b = (places.get(end, -1) for end in every[index].ends)
            if min(a, b) < 0:
                continue
            if (a, b) in found or a == b:
                cause = "joins a node to itself" if a == b else "repeats a link"
                raise ValueError(f"{names[index]} {cause}; delete or rename it")
            found[a, b] = index
        self.nodes, self.links, self.indices = nodes, list(found), list(found.values())
        self.rests = [every[index].rest for index in self.indices]
        self.imaginary = [at for i in self.indices if (at := every[i].imaginary) is not None]


def headed_columns(family: Family, names: list[str], request: Request, note: str = "") -> Columns:
    """The `names` are those of all columns, and the `note` goes with a missing link."""
    used = {end: index for index, heading in family.headings.items() for end in heading.ends}
    nodes = list(request.nodes or ())
    places = {canonical(name): place for place, name in enumerate(nodes)}
    if all(rank(name) is not None for name in used.keys() & places):
        ranks = {name: place for name in used if (place := rank(name)) is not None}
        if unranked := [index for name, index in used.items() if name not in ranks]:
            raise ValueError(f"{names[unranked[0]]} names relay 0; number the relays from R1")
        count = max(set(ranks.values()) - {DESTINATION}, default=0) + 2
        nodes, by_rank = pick(node_names(count), request.nodes)
        places = {name: by_rank[min(place, count - 1)] for name, place in ranks.items()}
    columns = Columns(nodes, places, family.headings, names)
    check_complete(nodes, columns.links, note)
    return columns


def stated_columns(request: Request, skipped: int = 0) -> Columns:
    """Those of the argument `links`, after some `skipped` columns."""
    links = [None] * skipped + list(request.links or ())
    # So sorted, numbers are in their order.
    labels = sorted({end for link in links for end in link or ()}, key=lambda n: (len(n), n))
    nodes, places = pick_or_count(labels, request.nodes)
    headings = {index: Heading(link) for index, link in enumerate(links) if link}
    names = [f"{'-'.join(link or ())} in links" for link in links]
    columns = Columns(nodes, dict(zip(labels, places, strict=True)), headings, names)
    check_complete(nodes, columns.links)
    return columns
