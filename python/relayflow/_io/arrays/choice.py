"""Which of a file's variables hold the channel."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from ..._warnings import warn
from ..reading.families import Family, find_families
from ..reading.headings import names_gain
from ..reading.nodes import listed
from ..reading.request import Request
from ..reading.words import DB, DBM, GAIN, LEVEL, LOSS, NO_GAINS, QUANTITIES, names_gains, signs
from .axes import could_be_channel
from .variables import Variable


@dataclass(frozen=True)
class Vectors:
    """A variable for each link: the `family` among the `fields` of the struct `parent`."""

    parent: str
    fields: list[Variable]
    family: Family

    @property
    def name(self) -> str:
        parts = [part for part in (self.parent, self.family.name) if part]
        return ".".join(parts) or self.members[0].name

    @property
    def members(self) -> list[Variable]:
        return [self.fields[index] for index in self.family.headings]

    def __str__(self) -> str:
        return f"{self.name} (the links {listed((v.name for v in self.members), 3)})"


def choose(variables: list[Variable], request: Request) -> Variable | Vectors:
    wanted, links = request.variable, _vectors(variables, request)
    held = listed(variables, 30) or "nothing"
    if wanted is not None:
        exact = [variable for variable in variables if variable.name == wanted]
        if exact and could_be_channel(exact[0]):
            return exact[0]
        for vectors in links:
            parent, _, last = wanted.rpartition(".")
            is_called = parent == vectors.parent and vectors.family.is_called(last)
            if is_called or any(member.name == wanted for member in vectors.members):
                return vectors
        if exact:
            return exact[0]
        variables = [variable for variable in variables if variable.name.startswith(f"{wanted}.")]
        links = [vectors for vectors in links if f"{vectors.parent}.".startswith(f"{wanted}.")]
        if not variables:
            raise ValueError(f"it has no variable {wanted!r}; it holds: {held}")
    found = _candidates(variables, links)
    if len(found) > 1:
        raise ValueError(
            f"it holds several arrays that could be the channel: {listed(found)}; choose one with "
            "variable= (--variable)"
        )
    if not found and len(variables) != 1:
        raise ValueError(
            "it holds no array of shape (draws, N, N) and no vectors such as h_sr, h_rd and h_sd, "
            f"only: {held}; save one of those, or name the links' nodes with nodes= (--nodes)"
        )
    chosen = (found or variables)[0]
    if not _is_named_gains(chosen) and (_is_named_other(chosen) or isinstance(chosen, Vectors)):
        raise ValueError(
            f"by its name, {chosen} may not hold gains; if it does, give variable={chosen.name!r} "
            f"(--variable). The file holds: {held}"
        )
    return chosen


def _vectors(variables: list[Variable], request: Request) -> list[Vectors]:
    structs = defaultdict(list)
    for variable in variables:
        if variable.is_numeric:
            structs[variable.name.rpartition(".")[0]].append(variable)
    return [
        Vectors(parent, fields, family)
        for parent, fields in structs.items()
        for family in find_families([_leaf(field) for field in fields], request.nodes)
        # Alone, sd is a deviation and sr a sample rate.
        if family.pairs > 1 or not family.is_bare
    ]


def _candidates(variables: list[Variable], links: list[Vectors]) -> list[Variable | Vectors]:
    # A lone name such as "rs_code" is no link, and the arrays of real links are no channels.
    links = [v for v in links if v.family.pairs > 1 or names_gain(v.family.quantity)]
    taken = {member.name for vectors in links for member in vectors.members}
    rest = [variable for variable in variables if variable.name not in taken]
    found: list[Variable | Vectors] = [*filter(could_be_channel, rest), *links]
    if any(map(_is_named_gains, found)):
        found = [item for item in found if not _is_named_other(item)]
    # Full draws at the top of a file outrank what lies in its structs and cells.
    plain = [v for v in found if isinstance(v, Variable) and v.kind == "array"]
    plain = [variable for variable in plain if "." not in variable.name and not variable.is_sparse]
    if len(plain) == 1 and len(plain[0].long_axes) > 2 and len(found) > 1:
        others = [item for item in found if item is not plain[0]]
        if _is_named_gains(plain[0]) or not any(map(_is_named_gains, others)):
            warn(
                f"load_gains: {plain[0]} is read, and not {listed(others)}; choose with "
                "variable= (--variable)",
                UserWarning,
            )
            return [plain[0]]
    if len(found) == 1 and isinstance(found[0], Variable) and len(found[0].long_axes) == 2:
        return [*found, *_rivals(found[0], rest)]
    return found


def _rivals(matrix: Variable, variables: list[Variable]) -> list[Variable]:
    """What may hold the draws in a form that is not read, while the matrix is something else."""
    others = [v for v in variables if v is not matrix and not _is_named_other(v)]
    lengths = Counter(other.long_axes for other in others)

    def is_rival(other: Variable) -> bool:
        if not other.is_numeric:
            return other.note in ("table", "timetable", "pickled") and not _is_named_gains(matrix)
        if math.prod(other.shape) < 2:
            return False
        if signs(_leaf(other)) & (GAIN - {"z", "channel", "channels"} | LEVEL | LOSS):
            return True
        is_draws = len(other.long_axes) > 1 or lengths[other.long_axes] > 2
        return is_draws and not _is_named_gains(matrix)

    return list(filter(is_rival, others))


def _leaf(variable: Variable) -> str:
    return variable.name.rpartition(".")[2]


def _is_named_gains(item: Variable | Vectors) -> bool:
    if isinstance(item, Vectors):
        return names_gain(item.family.quantity) and not signs(item.parent) & NO_GAINS
    return names_gains(item.name)


def _is_named_other(item: Variable | Vectors) -> bool:
    if isinstance(item, Vectors):
        return item.family.name == "d" or bool(signs(item.name) & NO_GAINS)
    found = signs(_leaf(item))
    return bool(found & NO_GAINS) and not found & (QUANTITIES | DB | DBM)
