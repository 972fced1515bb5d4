"""Names of links, such as ``S-R1``, ``h_sr``, ``SNR_SR`` and ``S-R1 (dBm)``."""

import functools
import re
from dataclasses import dataclass

from .nodes import canonical
from .words import FILLERS, QUANTITIES, SCALES, words

_LONGEST = 120
_ROLE = r"source|destination|src|dst|dest|(?:relay|r) ?_? ?\d{0,4}|s|d"
_JOINT = r"\s*(?:-*\s*>|=>|<->|\N{RIGHTWARDS ARROW}|\N{LEFT RIGHT ARROW}|[-_]?to[-_]?|[-_./,]{})\s*"
_PREFIX = "|".join(sorted(QUANTITIES | {"f", "pathloss"}, key=len, reverse=True))
_LETTERS = r"[^\W_]"
_KNOWN = QUANTITIES | FILLERS | SCALES | {"f", "2", "sq", "squared"}


@dataclass(frozen=True)
class Heading:
    """A link's two nodes, and the words around them that say what was measured."""

    sender: str
    receiver: str
    quantity: tuple[str, ...]
    # The text of those words.
    rest: str
    # Nothing but its letters makes it a link, as in "sd".
    is_bare: bool


def names_gain(quantity: tuple[str, ...]) -> bool:
    return _KNOWN.issuperset(quantity)


def parse_heading(text: str, nodes: tuple[str, ...] | None) -> Heading | None:
    """The link that `text` names, between two of the `nodes` or else between S, R1, ... and D."""
    if len(text) > _LONGEST:
        return None
    for pattern in _patterns(nodes):
        # In "d_sr" and "r_sd" the link is the last pair that stands alone.
        matches = [m for start in range(len(text)) if (m := pattern.match(text, start))]
        if matches:
            match = max(matches, key=lambda m: (not m["joint"], len(m[0]), m.start()))
            around = f"{text[: match.start()]} {match['prefix'] or ''} {text[match.end('b') :]}"
            quantity = tuple(words(around))
            is_bare = not (quantity or match["joint"])
            return Heading(_tidy(match["a"]), _tidy(match["b"]), quantity, around, is_bare)
    return None


def _tidy(name: str) -> str:
    return canonical(name.strip(" _"))


@functools.lru_cache(maxsize=4)
def _patterns(nodes: tuple[str, ...] | None) -> list[re.Pattern[str]]:
    if nodes is None:
        return [_pattern(_ROLE, "*")]
    own = "|".join(re.escape(name) for name in sorted(nodes, key=len, reverse=True))
    # Without a joint, 112 could be the link from 1 to 12 or from 11 to 2.
    is_short = all(len(name) == 1 for name in nodes)
    return [_pattern(own, "*" if is_short else "+"), _pattern(_ROLE, "*")]


def _pattern(node: str, repeat: str) -> re.Pattern[str]:
    joint = _JOINT.replace("{}", repeat)
    return re.compile(
        rf"(?<!{_LETTERS})(?P<prefix>{_PREFIX})??(?P<a>{node})(?P<joint>{joint})(?P<b>{node})"
        rf"(?=(?:dbm?)?(?!{_LETTERS}))",
        re.IGNORECASE,
    )
