"""Which of a file's variables hold the channel."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

from ..assembly import vocabulary
from ..assembly.hints import Hints
from ..assembly.links import Family, find_families
from ..assembly.readings import from_parts
from ..assembly.refusals import CHOOSE, listed
from ..assembly.request import Request
from ..assembly.vocabulary import NO_GAINS, names_gains, names_other, pair_parts, signs, words
from .axes import could_be_channel
from .variables import Variable


class Vectors:
    """A variable for each link: the `family` among the `fields` of the struct `parent`."""

    def __init__(self, parent: str, fields: list[Variable], family: Family) -> None:
        self.parent, self.fields, self.family = parent, fields, family
        self.members = [fields[index].name for index in family.headings]
        self.name = ".".join(filter(None, [parent, family.name])) or self.members[0]

    def __str__(self) -> str:
        return f"{self.name} (the links {listed(self.members, 3)})"


def choose(variables: list[Variable], request: Request, hints: Hints) -> Variable | Vectors:
    variables = _with_parts_joined(variables, request)
    wanted, links = request.variable, [] if request.links else _vectors(variables, request)
    held = listed(variables, 30) or "nothing"
    if wanted is not None:
        parent, _, last = wanted.rpartition(".")
        exact = [variable for variable in variables if variable.name == wanted]
        siblings = [v for v in links if v.parent == parent]
        called = [v for v in siblings if wanted in v.members or v.family.is_called(last)]
        if exact and (not called or could_be_channel(exact[0], request)):
            return exact[0]
        if called:
            return called[0]
        variables = [variable for variable in variables if variable.name.startswith(f"{wanted}.")]
        links = [vectors for vectors in links if f"{vectors.parent}.".startswith(f"{wanted}.")]
        if not variables:
            raise ValueError(f"it has no variable {wanted!r}; it holds: {held}")
    found = _candidates(variables, links, request, hints)
    if len(found) > 1:
        raise ValueError(f"several arrays could be the channel: {listed(found)}; {CHOOSE}")
    rest = [variable for variable in variables if variable.kind != "text"] or variables
    if not found and len(rest) != 1:
        raise ValueError(
            "it holds no array of shape (draws, N, N) and no vectors such as h_sr, h_rd and h_sd, "
            f"only: {held}; save one of those, name the links' nodes with nodes= (--nodes), or "
            "give the link of each column of an array with links= (--links)"
        )
    chosen = (found or rest)[0]
    if not _is_named_gains(chosen) and (_is_named_other(chosen) or isinstance(chosen, Vectors)):
        raise ValueError(
            f"by its name, {chosen} may not hold gains; if it does, give variable={chosen.name!r} "
            f"(--variable). The file holds: {held}"
        )
    return chosen


def _with_parts_joined(variables: list[Variable], request: Request) -> list[Variable]:
    """Arrays such as H_re and H_im are one complex array, which goes by the first name."""
    arrays = {i: v for i, v in enumerate(variables) if could_be_channel(v, request)}
    parts = pair_parts({i: [v.parent, str(v.shape), *words(v.leaf)] for i, v in arrays.items()})
    found = {index: _complex(arrays[index], arrays[other]) for index, other in parts.items()}
    taken = {index for index in parts.values() if arrays[index].name != request.variable}
    return [found.get(index, v) for index, v in enumerate(variables) if index not in taken]


def _complex(real: Variable, imaginary: Variable) -> Variable:
    return replace(real, is_complex=True, load=lambda: from_parts(real.load(), imaginary.load()))


def _vectors(variables: list[Variable], request: Request) -> list[Vectors]:
    structs = defaultdict(list)
    for variable in variables:
        if variable.is_numeric and not variable.dims:
            structs[variable.parent].append(variable)
    return [
        Vectors(parent, fields, family)
        for parent, fields in structs.items()
        for family in find_families([field.leaf for field in fields], request.nodes)
        if family.is_clear
    ]


def _candidates(
    variables: list[Variable], links: list[Vectors], request: Request, hints: Hints
) -> list[Variable | Vectors]:
    # A lone name such as "rs_code" is no link, and the arrays of real links are no channels.
    links = [vectors for vectors in links if vectors.family.pairs > 1 or vectors.family.holds_gains]
    taken = {name for vectors in links for name in vectors.members}
    rest = [variable for variable in variables if variable.name not in taken]
    found: list[Variable | Vectors] = [*(v for v in rest if could_be_channel(v, request)), *links]
    if any(map(_is_named_gains, found)):
        found = [item for item in found if not _is_named_other(item)]
    arrays = [item for item in found if isinstance(item, Variable)]
    # Full draws at the top of a file outrank what lies in its structs and cells.
    plain = [v for v in arrays if v.kind == "array" and not v.parent and not v.is_sparse]
    if len(plain) == 1 and len(plain[0].long_axes) > 2 and len(found) > 1:
        others = [item for item in found if item is not plain[0]]
        if _is_named_gains(plain[0]) or not any(map(_is_named_gains, others)):
            hints.doubts.append(f"{plain[0]} is read, and not {listed(others)}; {CHOOSE}")
            return [plain[0]]
    if len(found) == len(arrays) == 1 and len(arrays[0].long_axes) == 2 and not request.links:
        return [*found, *_rivals(arrays[0], rest)]
    return found


def _rivals(matrix: Variable, variables: list[Variable]) -> list[Variable]:
    """What may hold the draws in a form that is not read, while the matrix is something else."""
    others = [v for v in variables if v is not matrix and not _is_named_other(v)]
    lengths = Counter(other.long_axes for other in others if other.is_numeric)

    def is_rival(other: Variable) -> bool:
        if not other.is_numeric:
            return other.kind in ("table", "timetable", "pickled") and not _is_named_gains(matrix)
        is_named = signs(other.leaf) & vocabulary.SURE_GAINS
        is_draws = len(other.long_axes) > 1 or lengths[other.long_axes] > 2
        is_likely = is_named or (is_draws and not _is_named_gains(matrix))
        return math.prod(other.shape) > 1 and bool(is_likely)

    return list(filter(is_rival, others))


def _is_named_gains(item: Variable | Vectors) -> bool:
    if isinstance(item, Vectors):
        return item.family.holds_gains and not signs(item.parent) & NO_GAINS
    return names_gains(item.name)


def _is_named_other(item: Variable | Vectors) -> bool:
    if isinstance(item, Vectors):
        return item.family.name == "d" or bool(signs(item.name) & NO_GAINS)
    return names_other(item.leaf)
