"""What each column of a log is, by its heading."""

from ...assembly import vocabulary
from ...assembly.refusals import CHOOSE, listed
from ...assembly.vocabulary import ORDERS, SCALES, is_index, role, signs, squeezed, words


def names_counter(heading: str) -> bool:
    """Such a heading may also number the rows, or count the packets behind an average."""
    return is_index(heading) or role(heading) == "counter"


def column_roles(header: list[str], labels: list[str], variable: str | None) -> dict[int, str]:
    """By column: ``end``, ``value``, one that bears on the draws, or ``spare``.

    The sender comes before the receiver, and a real part before its imaginary part.
    """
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
    headed = {index: cell for index, cell in enumerate(header) if cell and index not in ends}
    values = _values(headed, labels, variable, set(known))
    taken = dict.fromkeys(ends, "end") | dict.fromkeys(values, "value")
    return taken | {i: known.get(i) or "spare" for i in range(len(header)) if i not in taken}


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
        raise ValueError(f"{cause} which column of the log to read; {CHOOSE}, from: {shown}")
    return fitting + [parts[index] for index in fitting if index in parts]


def _is_reading(label: str) -> bool:
    found = signs(label)
    is_vague = found <= vocabulary.GAIN - {"h", "g", "gain", "gains"}
    is_value = found - SCALES in ({"value"}, {"val"}, {"reading"}, {"mean"})
    is_named = is_value or (vocabulary.names_gains(label) and not is_vague)
    return is_named and not found & vocabulary.SETTINGS
