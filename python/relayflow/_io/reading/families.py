"""Columns or variables that give one quantity for each link, such as h_sr, h_rd and h_sd."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from .headings import Heading, names_gain, parse_heading
from .nodes import listed
from .words import SCALES, words

_PARTS = {"re": "im", "real": "imag", "i": "q"}


@dataclass(frozen=True)
class Family:
    """Headings by the index of their name, with the indices of any imaginary parts."""

    quantity: tuple[str, ...]
    headings: dict[int, Heading]
    imaginary: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return "_".join(self.quantity)

    @property
    def pairs(self) -> int:
        return len({frozenset((h.sender, h.receiver)) for h in self.headings.values()})

    @property
    def is_bare(self) -> bool:
        return all(heading.is_bare for heading in self.headings.values())

    def is_called(self, name: str) -> bool:
        unscaled = [word for word in self.quantity if word not in SCALES]
        return words(name) in (list(self.quantity), unscaled)


def find_families(names: Sequence[str], nodes: tuple[str, ...] | None) -> list[Family]:
    groups: dict[tuple[str, ...], dict[int, Heading]] = defaultdict(dict)
    for index, name in enumerate(names):
        if heading := parse_heading(name, nodes):
            groups[heading.quantity][index] = heading
    families: list[Family] = []
    for family in _with_parts_joined(groups):
        others = families if names_gain(family.quantity) else []
        kin = next((other for other in others if _complete_each_other(family, other)), None)
        if kin is None:
            families.append(family)
        else:
            kin.headings.update(family.headings)
    return families


def choose_family(families: list[Family], variable: str | None) -> Family:
    """The one called `variable`, or else the gains that cover the most links."""
    names = listed(repr(family.name) for family in families)
    if variable is not None:
        fitting = [family for family in families if family.name == variable]
        fitting = fitting or [family for family in families if family.is_called(variable)]
        if not fitting:
            named = listed(repr(family.name) for family in families if family.name)
            remedy = f"choose from {named}" if named else "leave it out"
            raise ValueError(f"variable is {variable!r}, which names nothing in it; {remedy}")
    else:
        gains = [family for family in families if names_gain(family.quantity)]
        most = max((family.pairs for family in gains), default=0)
        fitting = [family for family in gains if family.pairs == most]
        plain = [family for family in fitting if family.quantity in ((), ("db",))]
        fitting = plain or fitting
    if len(fitting) != 1:
        raise ValueError(
            f"its links are given as {names}; name the one that holds the gains with variable= "
            "(--variable)"
        )
    return fitting[0]


def _with_parts_joined(groups: dict[tuple[str, ...], dict[int, Heading]]) -> list[Family]:
    families = {quantity: Family(quantity, headings) for quantity, headings in groups.items()}
    for quantity, headings in groups.items():
        partner = tuple(_PARTS.get(word, word) for word in quantity)
        if partner != quantity and partner in groups:
            indices = {(h.sender, h.receiver): index for index, h in groups[partner].items()}
            links = [(h.sender, h.receiver) for h in headings.values()]
            if sorted(links) == sorted(indices):
                whole = tuple(word for word in quantity if word not in _PARTS)
                families[quantity] = Family(whole, headings, tuple(map(indices.__getitem__, links)))
                families.pop(partner, None)
    return list(families.values())


def _complete_each_other(first: Family, second: Family) -> bool:
    """Papers write f_sr, g_rd and h_sd. A unit on some links alone is refused later, by name."""
    kinds, links = [], []
    for family in (first, second):
        if family.imaginary or not names_gain(family.quantity):
            return False
        kinds.append(["h" if len(w) == 1 else w for w in family.quantity if w not in SCALES])
        links.append({(h.sender, h.receiver) for h in family.headings.values()})
    return kinds[0] == kinds[1] and not links[0] & links[1]
