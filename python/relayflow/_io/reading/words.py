"""What the words in a name or a title say about the values."""

import re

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


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DB = _set("db dbs dbw dbfs dbv decibel decibels dezibel дб")
DBM = _set("dbm dbmw дбм")
LINEAR = _set("lin linear mw watt watts")
AMPLITUDE = _set("amplitude amplitudes amp ampl magnitude magnitudes mag abs envelope")
LOSS = _set("loss losses pl attenuation attenuations atten att fspl")
# Receivers report these on a logarithmic scale, which they do not always name.
LEVEL = _set("rssi rss rsrp")
RATIO = _set("snr snrs sinr gamma \N{GREEK SMALL LETTER GAMMA}")
GAIN = _set("h g z gain gains channel channels chan coef coeff coefficient coefficients csi cfr")
POWER = _set("power pow pwr prx")
SCALES = DB | DBM | LINEAR
QUANTITIES = GAIN | RATIO | LEVEL | POWER | LOSS | AMPLITUDE
# These leave a quantity what it is, as in "mean received power".
FILLERS = _set("link links path rx received mean avg average measured value values in of ch")
NO_GAINS = _set(
    "dist distance distances pos position positions coord coords coordinates xy xyz location "
    "locations adj adjacency mask corr correlation cov covariance delay delays phase phases angle "
    "angles std sigma variance noise count counts per pdr prr ber lqi"
)


def words(text: str) -> list[str]:
    """The words of ``pathLoss_dB`` or ``SNR (dB)``, in lower case."""
    text = _FOREIGN_LOSS.sub(" loss ", text)
    spaced = _WATTS.sub(" watt ", _FUSED.sub(lambda match: f" {match[0].lower()} ", text))
    return [word.lower() for word in _WORD.findall(spaced.replace("écibel", "ecibel"))]


def signs(text: str) -> set[str]:
    """The words, without those that mean something else, as in ``packet loss``."""
    found = set(_IDIOMS.sub("", " ".join(words(text))).split())
    if is_squared(text):
        return found - AMPLITUDE
    return (
        found | {"amplitude"}
        if re.search(r"(?<![^\s(=,])\|(?:[A-Za-z][\w{}]{0,8})? {0,3}\}?\|(?!\w)", text)
        else found
    )


def is_squared(text: str) -> bool:
    return _SQUARED.search(text) is not None


def names_gains(name: str) -> bool:
    found = signs(name)
    return bool(found & (QUANTITIES | DB | DBM)) and not found & NO_GAINS
