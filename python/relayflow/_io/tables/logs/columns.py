"""What each column of a log is, by its heading."""

from dataclasses import dataclass

from ...assembly import vocabulary
from ...assembly.messages import listed
from ...assembly.vocabulary import ORDERS, SCALES, is_index, role, signs, squeezed, words


@dataclass(frozen=True)
class LogColumns:
    """Indices of columns."""

    # The sender's and the receiver's, or the one that names the link.
    ends: list[int]
    # The value's, and that of its imaginary part.
    values: list[int]
    # The role of each of the others, which is "spare" if it says nothing of the draws.
    roles: dict[int, str]

    def of(self, *roles: str) -> list[int]:
        return [index for wanted in roles for index, own in self.roles.items() if own == wanted]


def names_ends(header: list[str]) -> bool:
    roles = set(map(role, header))
    return (roles >= {"tx", "rx"} and len(header) > 2) or ("link" in roles and len(header) > 1)


def names_counter(heading: str) -> bool:
    """Such a heading may also number the rows, or count the packets behind an average."""
    return is_index(heading) or role(heading) == "counter"


def log_columns(header: list[str], labels: list[str], variable: str | None) -> LogColumns:
    roles = list(map(role, header))
    ends, kinds = [], ["tx", "rx"] if {"tx", "rx"} <= set(roles) else ["link"]
    for kind in kinds:
        found = {i: vocabulary.weakness(header[i]) for i, own in enumerate(roles) if own == kind}
        ends += [index for index in found if found[index] == min(found.values())]
    if len(ends) > len(kinds):
        raise ValueError(
            f"the columns {listed(header[index] for index in ends)} could all name a link's ends; "
            "rename all but the sender's and the receiver's"
        )
    known = {i: own for i, own in enumerate(roles) if own in (*ORDERS, "run", "band", "metric")}
    named = {index: cell for index, cell in enumerate(header) if cell and index not in ends}
    values = _values(named, labels, variable, set(known))
    others = sorted(set(range(len(header))).difference(ends, values))
    return LogColumns(ends, values, {index: known.get(index) or "spare" for index in others})


def _values(
    header: dict[int, str], labels: list[str], variable: str | None, known: set[int]
) -> list[int]:
    names = {index: words(cell) for index, cell in header.items()}
    parts = vocabulary.pair_parts(names)
    rest = [index for index in header if index not in parts.values()]
    if variable is not None:
        plain = {i: vocabulary.without_part(names[i]) if i in parts else names[i] for i in rest}
        fitting = [index for index in header if squeezed(header[index]) == squeezed(variable)]
        fitting = fitting or [
            i for i in rest if [word for word in plain[i] if word not in SCALES] == words(variable)
        ]
    else:
        rest = [index for index in rest if index not in known and not is_index(header[index])]
        # A bare I and Q yield to a column that is named as a reading.
        fitting = [i for i in rest if _is_reading(labels[i]) or (i in parts and names[i] != ["i"])]
        fitting = fitting or [index for index in parts if parts[index] == index + 1]
        unlikely = vocabulary.NO_GAINS | {"sd", "d"}
        if not (fitting or parts) and len(rest) == 1 and not signs(labels[rest[0]]) & unlikely:
            fitting = rest
    if len(fitting) != 1:
        cause = "it is not clear" if variable is None else f"{variable!r} does not say"
        shown = listed(repr(header[index]) for index in fitting or rest) or "none"
        raise ValueError(
            f"{cause} which column of the log holds the gains; name one with variable= "
            f"(--variable), from: {shown}"
        )
    return fitting + [parts[index] for index in fitting if index in parts]


def _is_reading(label: str) -> bool:
    found = signs(label)
    is_vague = found <= vocabulary.GAIN - {"h", "g", "gain", "gains"}
    is_value = found - SCALES in ({"value"}, {"val"}, {"reading"}, {"mean"})
    is_named = is_value or (vocabulary.names_gains(label) and not is_vague)
    return is_named and not found & vocabulary.SETTINGS
