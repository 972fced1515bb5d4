"""What each column of a log is, by its heading."""

import re
from dataclasses import dataclass

from ..reading.nodes import listed
from ..reading.words import GAIN, NO_GAINS, SCALES, names_gains, signs, words
from .table import is_index, squeezed

_TAG = (
    r"(?:node|mote|device|radio|station)?(?:id|idx|index|name|addr|address|mac|no|nr|num|number)?"
)


def _heading(names: str, *letters: str) -> re.Pattern[str]:
    return re.compile("|".join([rf"{_TAG}(?:{names}){_TAG}", *letters]))


_SENDER = _heading("src|source|tx|sender|from|transmitter|origin|nodea|node1", "s", "i")
_RECEIVER = _heading(
    "dst|dest|destination|rx|receiver|recv|rcv|to|target|sink|nodeb|node2", "d", "j"
)
_LINK = _heading("link|pair|hop")
_RUN = _heading("run|session|experiment|exp|campaign|scenario|batch")
_BAND = _heading("channel|chan|ch|subcarrier|subc|sc|tone|(?:freq|frequency)(?:[kmg]?hz)?|antenna")
# From the surest mark of a draw to the least sure.
_ORDERS = [
    _heading("draw|reali[sz]ation|snapshot|trial|round|iteration|iter|rep|repetition|drop"),
    _heading("sample|seq|seqn|sequence|packet|pkt|frame|slot|timeslot|step|timestep|epoch"),
    _heading("(?:rx|unix)?(?:t|ts|time|timestamp|datetime|seconds?)(?:s|sec|ms|us|ns|utc)?"),
    _heading("date|day"),
]
_COUNTER = _heading(
    "counter|count|cnt|ctr|asn|msg|message|n|k|idx|nr|num|number",
    "(?:packet|pkt|msg|seq)count(?:er)?",
)
_METRIC = _heading("metric|quantity|units?|variable|parameter|measure|measurement|field")
_PARTS = {"re": "im", "real": "imag"}


@dataclass(frozen=True)
class LogColumns:
    """Indices of columns. The readings of a draw agree in `runs`, `order` and `bands`."""

    # The sender's and the receiver's, or the one that names the link.
    ends: list[int]
    # The value's, and that of its imaginary part.
    values: list[int]
    runs: list[int]
    order: int | None
    # Whether `order` numbers the draws. A time or a packet's number may differ within one.
    is_exact: bool
    date: int | None
    bands: list[int]
    # These say what the value is, and must not change.
    metrics: list[int]
    # Whether `order` numbers packets, and the time that shows where such a number wraps.
    may_wrap: bool
    clock: int | None
    # Those with none of these roles.
    spare: list[int]


def end_named(name: str) -> str | None:
    """``tx`` for a name of the sender, and ``rx`` for one of the receiver."""
    return "tx" if _matching(_SENDER, [name]) else "rx" if _matching(_RECEIVER, [name]) else None


def names_order(name: str) -> bool:
    return any(_matching(pattern, [name]) for pattern in (_RUN, *_ORDERS)) or names_counter(name)


def names_counter(name: str) -> bool:
    """Such a heading may also number the rows, or count the packets behind an average."""
    return is_index(name) or (bool(words(name)) and bool(_matching(_COUNTER, [name])))


def names_setting(label: str) -> bool:
    return bool(signs(label) & {"tx", "transmit", "txpower", "ptx", "antenna", "threshold"})


def names_ends(header: list[str]) -> bool:
    has_both = _matching(_SENDER, header) and _matching(_RECEIVER, header)
    return bool((has_both and len(header) > 2) or (_matching(_LINK, header) and len(header) > 1))


def log_columns(header: list[str], labels: list[str], variable: str | None) -> LogColumns:
    senders, receivers = _matching(_SENDER, header), _matching(_RECEIVER, header)
    if senders and receivers:
        # A letter names an end only for want of a word: d may be a distance, and i an index.
        sides = [[i for i in s if len(header[i]) > 1] or s for s in (senders, receivers)]
        ends, count = [*sides[0], *sides[1]], 2
    else:
        ends, count = _matching(_LINK, header), 1
    if len(ends) > count:
        raise ValueError(
            f"the columns {listed(header[index] for index in ends)} could all name a link's ends; "
            "rename all but the sender's and the receiver's"
        )
    kinds = [_matching(pattern, header) for pattern in (_RUN, _BAND, _METRIC, *_ORDERS)]
    known = {index for found in (ends, *kinds) for index in found}
    values = _values(header, labels, variable, known, ends)
    runs, bands, metrics, *orders = ([i for i in found if i not in values] for found in kinds)
    order = next((found[0] for found in orders if found), None)
    date = orders[3][0] if orders[3] and order in orders[2] else None
    may_wrap, clock = order in orders[1], next(iter(orders[2]), None)
    spare = [index for index in range(len(header)) if index not in {*known, *values}]
    return LogColumns(
        ends, values, runs, order, bool(orders[0]), date, bands, metrics, may_wrap, clock, spare
    )


def _matching(pattern: re.Pattern[str], header: list[str]) -> list[int]:
    short = (cell if len(cell) < 40 else "" for cell in header)
    return [index for index, cell in enumerate(short) if pattern.fullmatch("".join(words(cell)))]


def _values(
    header: list[str], labels: list[str], variable: str | None, known: set[int], ends: list[int]
) -> list[int]:
    names = [words(cell) for cell in header]
    partners = {
        index: names.index(partner)
        for index, name in enumerate(names)
        if (partner := [_PARTS.get(word, word) for word in name]) != name and partner in names
    }
    rest = [index for index, cell in enumerate(header) if index not in ends and cell]
    if variable is not None:
        fitting = [index for index in rest if squeezed(header[index]) == squeezed(variable)]
        plain = {i: [w for w in names[i] if w not in SCALES and w not in _PARTS] for i in rest}
        fitting = fitting or [index for index in rest if plain[index] == words(variable)]
    else:
        rest = [
            i for i in rest if i not in {*known, *partners.values()} and not is_index(header[i])
        ]
        fitting = [index for index in rest if index in partners or _names_reading(labels[index])]
        if not fitting and len(rest) == 1 and not signs(labels[rest[0]]) & (NO_GAINS | {"sd", "d"}):
            fitting = rest
    if len(fitting) != 1:
        cause = "it is not clear" if variable is None else f"{variable!r} does not say"
        shown = listed(repr(header[index]) for index in fitting or rest) or "none"
        raise ValueError(
            f"{cause} which column of the log holds the gains; name one with variable= "
            f"(--variable), from: {shown}"
        )
    return fitting + [partners[index] for index in fitting if index in partners]


def _names_reading(label: str) -> bool:
    found = signs(label)
    if names_setting(label):
        return False
    return (names_gains(label) and not found <= GAIN - {"h", "g", "gain", "gains"}) or (
        found - SCALES in ({"value"}, {"val"}, {"reading"}, {"mean"})
    )
