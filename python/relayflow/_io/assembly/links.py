"""Which link a column or a variable holds, by a name such as ``S-R1``, or by `links`."""

import functools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._arguments import node_count
from ..._channels.nodes import node_names
from .nodes import DESTINATION, Link, canonical, check_complete, pick, places_of, rank
from .request import Request
from .vocabulary import FILLERS, QUANTITIES, SCALES, pair_parts, without_part, words

_LONGEST = 120
_RANKED = r"source|destination|src|dst|dest|(?:relay|r) ?_? ?\d{0,4}|s|d"
_JOINT = r"\s*(?:-*\s*>|=>|<->|\N{RIGHTWARDS ARROW}|\N{LEFT RIGHT ARROW}|[-_]?to[-_]?|[-_./,]{})\s*"
_PREFIX = "|".join(sorted(QUANTITIES | {"f", "pathloss"}, key=len, reverse=True))
_KNOWN = QUANTITIES | FILLERS | SCALES | {"f", "2", "sq", "squared"}


@dataclass(frozen=True)
class Heading:
    """A link's two nodes, and the `rest` of its name, which says what was measured."""

    ends: tuple[str, ...]
    rest: str = ""
    # Nothing but its letters makes it a link, as in "sd".
    is_bare: bool = False
    # The index of the name of its imaginary part.
    imaginary: int | None = None


@dataclass(frozen=True)
class Family:
    """The headings that give one quantity, by the index of their name."""

    quantity: tuple[str, ...]
    headings: dict[int, Heading]

    @property
    def name(self) -> str:
        return "_".join(self.quantity)

    @property
    def pairs(self) -> int:
        return len({frozenset(heading.ends) for heading in self.headings.values()})

    @property
    def is_bare(self) -> bool:
        return all(heading.is_bare for heading in self.headings.values())

    @property
    def is_plain(self) -> bool:
        return self.quantity in ((), ("db",))

    @property
    def holds_gains(self) -> bool:
        return _KNOWN.issuperset(self.quantity)

    def is_called(self, name: str) -> bool:
        unscaled = [word for word in self.quantity if word not in SCALES]
        return words(name) in (list(self.quantity), unscaled)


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
        groups[quantity, index in parts][index] = replace(heading, imaginary=parts.get(index))
    families: list[Family] = []
    for (quantity, _), members in groups.items():
        family = Family(quantity, members)
        others = families if family.holds_gains else []
        if kin := next((other for other in others if _complete_each_other(family, other)), None):
            kin.headings.update(members)
        else:
            families.append(family)
    return families


def _complete_each_other(first: Family, second: Family) -> bool:
    """Papers write f_sr, g_rd and h_sd. A unit on some links alone is refused later, by name."""
    kinds, links = [], []
    for family in (first, second):
        is_real = all(heading.imaginary is None for heading in family.headings.values())
        kind = ["h" if len(word) == 1 else word for word in family.quantity if word not in SCALES]
        kinds.append((kind, is_real, family.holds_gains))
        links.append({heading.ends for heading in family.headings.values()})
    return kinds[0] == kinds[1] and not links[0] & links[1]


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
