"""Signs of a unit that count only in the values' own name.

Beside the gains, ``voltage`` is a battery's and ``L`` a length.
"""

import re
from collections.abc import Iterable

from .words import AMPLITUDE, GAIN, POWER, RATIO, is_squared, words

SHORT_LOSSES = frozenset({"l", "lp", "lb", "il", "cl", "tl", "mcl", "mapl", "bpl"})

_ROOTS = "|".join(sorted(AMPLITUDE | {"modulus", "sqrt", "rms"}))
_STEMS = "|".join(sorted(GAIN | {"v", "sig", "signal"}))
_AMPLITUDE = re.compile(rf"(?:{_STEMS})?(?:{_ROOTS})(?:{_STEMS})?|(?:milli|micro)?volt(?:age)?s?")
_PREFIXES = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "kilo": "k"}
# The V of G_V is a polarisation.
_SYMBOL = re.compile(
    r"(?<![^\W\d_])(?:(?:dB)?[fpnumk]?W|(?:dB[um]?|[num]|(?<![^ (\[/]))V|[pnum]w|dBFS|(?i:"
    rf"(?P<prefix>{'|'.join(_PREFIXES)})?watts?))(?![^\W_])"
)


def amplitude_word(name: str) -> str | None:
    """The word of ``Hmag``, ``rms`` or ``S-D (mV)`` that speaks of a root of the power."""
    found = words(name)
    if is_squared(name) or found[-1:] == ["2"] or (POWER | RATIO).intersection(found):
        return None
    symbol = unit_symbol(name)
    if symbol is not None and symbol.endswith("V") and name != "V":
        return symbol
    return next(filter(_AMPLITUDE.fullmatch, found), None)


def unit_symbol(name: str) -> str | None:
    """Such as ``uW`` or ``dBV``, in one spelling."""
    match = _SYMBOL.search(re.sub("[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]", "u", name))
    if match is None:
        return None
    if "watt" in match[0].lower():
        return _PREFIXES.get((match["prefix"] or "").lower(), "") + "W"
    return match[0].replace("w", "W")


def check_one_symbol(names: Iterable[str], noun: str) -> None:
    symbols = sorted(set(filter(None, map(unit_symbol, names))))
    if len(symbols) > 1:
        raise ValueError(f"its {noun}s mix {' and '.join(symbols)}; give all links in one unit")
