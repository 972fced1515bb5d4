"""The words for units, quantities, parts, ends and columns. Every layout reads them from here."""

import re
from collections.abc import Mapping, Sequence


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DB = _set("db dbs dbw dbfs dbv decibel decibels dezibel дб")
DBM = _set("dbm dbmw дбм")
LINEAR = _set("lin linear mw watt watts")
SCALES = DB | DBM | LINEAR
AMPLITUDE = _set("amplitude amplitudes amp ampl magnitude magnitudes mag abs envelope")
LOSS = _set("loss losses pl attenuation attenuations atten att fspl")
SHORT_LOSS = _set("l lp lb il cl tl mcl mapl bpl")
# Receivers report these on a logarithmic scale, which they do not always name.
LEVEL = _set("rssi rss rsrp")
RATIO = _set("snr snrs sinr gamma \N{GREEK SMALL LETTER GAMMA}")
GAIN = _set("h g z gain gains channel channels chan coef coeff coefficient coefficients csi cfr")
POWER = _set("power pow pwr prx")
QUANTITIES = GAIN | RATIO | LEVEL | POWER | LOSS | AMPLITUDE
# What a row of units may say, and a flag such as isdB.
MEASURES = SCALES | AMPLITUDE | LOSS
# A vector with such a name is likely to hold gains, and no setting.
SURE_GAINS = GAIN - {"z", "channel", "channels"} | LEVEL | LOSS
# These leave a quantity what it is, as in "mean received power".
FILLERS = _set("link links path rx received mean avg average measured value values in of ch")
SETTINGS = _set("tx transmit txpower ptx antenna threshold")
NO_GAINS = _set(
    "dist distance distances pos position positions coord coords coordinates xy xyz location "
    "locations adj adjacency mask corr correlation cov covariance delay delays phase phases angle "
    "angles std sigma variance noise count counts per pdr prr ber lqi"
)
# The word for an imaginary part, and that for its real part.
PARTS = {"im": "re", "imag": "real", "imaginary": "real", "q": "i"}

_SENDER = "(?:tx|src|source|sender|transmitter|origin)s?|transmit(?:ting)?|sending"
_RECEIVER = "(?:rx|dst|dest|destination|receiver|recv|rcv|target|sink|listener)s?|receiv(?:e|ing)"
# These head a log's ends only for want of a better word: sinks may be a count.
_WEAK_END = re.compile(r"transmit(ting)?|sending|receiv(e|ing)|listener|.*[^s]s")
_TAG = "(?:node|mote|device|radio|station)?(?:id|idx|index|name|addr|address|mac|no|nr|num|number)?"


def _heading(names: str, *untagged: str) -> re.Pattern[str]:
    return re.compile("|".join([rf"{_TAG}(?:{names}){_TAG}", *untagged]))


# What a column stands for, by its whole heading.
_ROLES = {
    "tx": _heading(f"{_SENDER}|from|nodea|node1", "s", "i"),
    "rx": _heading(f"{_RECEIVER}|to|nodeb|node2", "d", "j"),
    "link": _heading("link|pair|hop"),
    "run": _heading("run|session|experiment|exp|campaign|scenario|batch"),
    "band": _heading("channel|chan|ch|subcarrier|subc|sc|tone|freq(?:uency)?(?:[kmg]?hz)?|antenna"),
    "metric": _heading("metric|quantity|units?|variable|parameter|measure|measurement|field"),
    "draw": _heading("draw|reali[sz]ation|snapshot|trial|round|iteration|iter|rep|repetition|drop"),
    "packet": _heading("sample|seq|seqn|sequence|packet|pkt|frame|(?:time)?(?:slot|step)|epoch"),
    "time": _heading("(?:rx|unix)?(?:t|ts|time|timestamp|datetime|seconds?)(?:sec|[mun]?s|utc)?"),
    "date": _heading("date|day"),
    "counter": _heading(
        "counter|count|cnt|ctr|asn|msg|message|n|k|idx|nr|num|number",
        "(?:packet|pkt|msg|seq)count(?:er)?",
    ),
}
# The roles that order the draws, from the surest mark of one to the least sure.
ORDERS = ("draw", "packet", "time", "date")
_INDEX = re.compile(r"|#|unnamed:\d+|index|level_0|id|no\.?|n|row|draw|sample|t|time(stamp)?|date")
_SUMMARY = re.compile(
    r"(grand|sub)?(total|sum|mean|average|avg|median|min|max|std|std?\.?dev|variance|count)s?[:.]?"
    r"([(\[].*)?"
)
NO_VALUE = re.compile(r"|-+|nan|n/?a|#n/a|none|null", re.IGNORECASE)

# These are words even in SNRdb, PLmatrix and pathlossmap. Elsewhere a capital starts a word.
_FUSED = re.compile(
    r"(?i:db(?:m|w|fs)?)(?![a-z])|(?<![A-Z])(?:PL|SNR|SINR|RSSI)(?=[a-z]{2})"
    r"|(?<![Gg])(?i:loss(?:es)?(?!less|y))"
)
_FOREIGN_LOSS = re.compile("d(?:ä|ae)mpfung|(?<!paket)verlust|atténuation", re.IGNORECASE)
_WATTS = re.compile(r"mW(?![a-z])|[(\[]W[)\]]")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_a-zA-Z]+")
_SQUARED = re.compile(r"\^ ?2|\*\* ?2|\N{SUPERSCRIPT TWO}|squared|abs2|(?<![a-z])sq(?![a-z])")
_IDIOMS = re.compile(r"(packet|pkt|frame) loss\w*|loss (exp\w*|rate|ratio)|pl exp\w*|\bper (?=\w)")
_BARS = re.compile(r"(?<![^\s(=,])\|(?:[A-Za-z][\w{}]{0,8})? {0,3}\}?\|(?!\w)")
_ROOTS = "|".join(sorted(AMPLITUDE | {"modulus", "sqrt", "rms"}))
_STEMS = "|".join(sorted(GAIN | {"v", "sig", "signal"}))
_ROOT = re.compile(rf"(?:{_STEMS})?(?:{_ROOTS})(?:{_STEMS})?|(?:milli|micro)?volt(?:age)?s?")
_PREFIXES = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "kilo": "k"}
# The V of G_V is a polarisation.
_SYMBOL = re.compile(
    r"(?<![^\W\d_])(?:(?:dB)?[fpnumk]?W|(?:dB[um]?|[num]|(?<![^ (\[/]))V|[pnum]w|dBFS|(?i:"
    rf"(?P<prefix>{'|'.join(_PREFIXES)})?watts?))(?![^\W_])"
)


def words(text: str) -> list[str]:
    """The words of ``pathLoss_dB`` or ``SNR (dB)``, in lower case."""
    text = _FOREIGN_LOSS.sub(" loss ", text)
    spaced = _WATTS.sub(" watt ", _FUSED.sub(lambda match: f" {match[0].lower()} ", text))
    return [word.lower() for word in _WORD.findall(spaced.replace("écibel", "ecibel"))]


def signs(text: str) -> set[str]:
    """The words, without those that mean something else, as in ``packet loss``."""
    found = set(_IDIOMS.sub("", " ".join(words(text))).split())
    if _SQUARED.search(text):
        return found - AMPLITUDE
    return found | {"amplitude"} if _BARS.search(text) else found


def squeezed(cell: str) -> str:
    return "".join(cell.lower().split())


def names_gains(name: str) -> bool:
    found = signs(name)
    return bool(found & (QUANTITIES | DB | DBM)) and not found & NO_GAINS


def names_other(name: str) -> bool:
    found = signs(name)
    return bool(found & NO_GAINS) and not found & (QUANTITIES | DB | DBM)


def names_values(text: str) -> bool:
    return bool(signs(text) & (QUANTITIES | SCALES))


def is_index(heading: str) -> bool:
    return _INDEX.fullmatch(squeezed(heading)) is not None


def is_summary(label: str) -> bool:
    return _SUMMARY.fullmatch(squeezed(label)) is not None


def role(heading: str) -> str | None:
    found = words(heading) if len(heading) < 40 else []
    name = next((name for name, form in _ROLES.items() if form.fullmatch("".join(found))), None)
    # The S of tx_S is a node, and makes no plural.
    return None if name in ("tx", "rx") and "s" in found[1:] else name


def end_named(label: str, *, or_letter: bool = False) -> str | None:
    """``tx`` for a label such as ``Sender ID``, and ``rx`` for one of the receiver."""
    return end if (or_letter or len(label) > 1) and (end := role(label)) in ("tx", "rx") else None


def weakness(heading: str) -> int:
    """Of several headings for one end of a link, the least weak is meant."""
    return 2 if _WEAK_END.fullmatch("".join(words(heading))) else int(len(heading) == 1)


def ends_in(text: str, *, is_label: bool) -> list[str]:
    """The end that each word names, if any. In a sentence, ``from`` and ``to`` are mere words."""
    named = (word for word in words(text) if is_label or word not in ("from", "to"))
    return list(filter(None, map(end_named, named)))


def pair_parts(names: Mapping[int, Sequence[str]]) -> dict[int, int]:
    """For each real part among the `names`, which are lists of words, its imaginary part."""
    keys = {tuple(name): key for key, name in names.items()}
    reals = {key: tuple(PARTS.get(word, word) for word in name) for key, name in names.items()}
    return {
        keys[real]: key for key, real in reals.items() if real in keys and real != (*names[key],)
    }


def is_part(name: str) -> bool:
    return not {*PARTS, *PARTS.values()}.isdisjoint(words(name))


def without_part(name: Sequence[str]) -> tuple[str, ...]:
    return tuple(word for word in name if word not in PARTS.values())


def unit_symbol(name: str) -> str | None:
    """Such as ``uW`` or ``dBV``, in one spelling."""
    match = _SYMBOL.search(re.sub("[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]", "u", name))
    if match and "watt" in match[0].lower():
        return _PREFIXES.get((match["prefix"] or "").lower(), "") + "W"
    return match[0].replace("w", "W") if match else None


def amplitude_word(name: str) -> str | None:
    """The word of ``Hmag``, ``rms`` or ``S-D (mV)`` that speaks of a root of the power."""
    found, symbol = words(name), unit_symbol(name)
    if _SQUARED.search(name) or found[-1:] == ["2"] or (POWER | RATIO).intersection(found):
        return None
    if symbol is not None and symbol.endswith("V") and name != "V":
        return symbol
    return next(filter(_ROOT.fullmatch, found), None)
