"""Which law each link of a network follows."""

from collections.abc import Hashable, Mapping

import numpy as np

from .. import _core
from .._arguments import Flags, require
from .laws.base import Fading, Link, build
from .laws.rayleigh import Rayleigh
from .nodes import link_named, node_names

LinkFading = Mapping[Link, Fading] | Mapping[str, Fading] | Mapping[Link | str, Fading]


class LinkLaws:
    """A default law, and others on some of the `present` links."""

    def __init__(self, fading: object, others: object, present: Flags, reciprocal: bool) -> None:
        self.default, self._present = _law(fading, "fading"), present
        self.others: dict[Link, Fading] = {}
        if not isinstance(others, Mapping | None):
            raise TypeError(f"link_fading is {others!r}; give a dict such as {{'S-R1': Rician(5)}}")
        for key, value in (others or {}).items():
            link, law = _link(key, present), _law(value, f"link_fading[{key!r}]")
            for each in [link, link[::-1]][: 1 + reciprocal]:
                if self.others.setdefault(each, law) != law:
                    raise ValueError(
                        f"link_fading gives the link {key!r} two laws; keep one, or for a law in "
                        "each direction pass reciprocal=False"
                    )
        for law in {id(law): law for law in (self.default, *self.others.values())}.values():
            self._check(law, reciprocal)

    def _check(self, law: Fading, reciprocal: bool) -> None:
        followed = self._present & (law is self.default)
        for link, other in self.others.items():
            followed[link] = other is law
        for parameter in law._parameters:
            parameter.check(followed)
            if reciprocal:
                values = np.where(followed, parameter.value, 0)
                remedy = "it differs from the reverse link, so make it symmetric or pass "
                alike = np.isclose(values, values.T, rtol=1e-9, atol=0)
                require(alike, values, "the fading parameter", f"{remedy}reciprocal=False")

    def to_core(self) -> list[_core.Law]:
        """Each link's law in row order. Links of one law share its tables."""
        present, unused = self.recipes(), Rayleigh()._recipe((0, 0))
        recipes = [present.get((a, b), unused) for a, b in np.ndindex(self._present.shape)]
        built = {recipe: build(recipe) for recipe in set(recipes)}
        return [built[recipe] for recipe in recipes]

    def recipes(self) -> dict[Link, Hashable]:
        """What each present link's law is made from."""
        links = [(a, b) for a, b in np.argwhere(self._present).tolist()]
        return {link: self.others.get(link, self.default)._recipe(link) for link in links}

    def by_name(self) -> dict[str, Fading]:
        names = node_names(len(self._present))
        return {f"{names[a]}-{names[b]}": self.others[a, b] for a, b in sorted(self.others)}


def _law(value: object, name: str) -> Fading:
    if not isinstance(value, Fading):
        raise TypeError(
            f"{name} is {value!r}; give a law such as Rayleigh() or Rician(4), and wrap a SciPy "
            "law in Distribution()"
        )
    return value


def _link(key: object, present: Flags) -> Link:
    nodes, names = len(present), node_names(len(present))
    found = link_named(key, nodes)
    if found is None or found[0] == found[1]:
        raise ValueError(
            f"link_fading has the key {key!r}, which is no link; give two nodes as in (0, 1) or "
            f"'S-{names[1]}', from 0 to {nodes - 1} or from {', '.join(names)}"
        )
    if not present[found[0], found[1]]:
        raise ValueError(
            f"link_fading has the key {key!r}, but that link is absent; give it a mean gain, or "
            "check its direction"
        )
    return found
