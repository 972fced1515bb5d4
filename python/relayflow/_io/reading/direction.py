"""What a label or a remark says of which axis holds the senders."""

import itertools
import re

from .words import words

_ENDS = {
    "tx": re.compile(r"(tx|src|source|sender|transmitter|origin)s?|transmit(ting)?|sending"),
    "rx": re.compile(
        r"(rx|dst|dest|destination|receiver|recv|rcv|target|sink|listener)s?|receiv(e|ing)"
    ),
}
_PREPOSITIONS = {"from": "tx", "to": "rx"}
_ROWS = {"row", "rows", "down", "vertical"}
_COLUMNS = {"column", "columns", "col", "cols", "across", "horizontal"}
_DOWN = re.compile("[\u2193\u21d3\u2b07\u25bc]|(?<= )v(?![^ /\\\\])")
_RIGHT = re.compile("[\u2192\u21d2\u27a1\u25ba\u25b6]|-*>")
_BETWEEN_AXES = {"x", "by", "n", "num", "id", "idx", "index", "node", "nodes", "ant"}


def end_of(word: str, *, is_label: bool) -> str | None:
    """``tx`` or ``rx``. In a sentence, ``from`` and ``to`` are mere words."""
    found = next((end for end, pattern in _ENDS.items() if pattern.fullmatch(word)), None)
    return found or (_PREPOSITIONS.get(word) if is_label else None)


def ends_in(text: str, *, is_label: bool) -> list[str]:
    return [end for word in words(text) if (end := end_of(word, is_label=is_label))]


def points_right(text: str) -> bool:
    return _RIGHT.search(text) is not None


def stated_receiver_rows(text: str, *, is_label: bool) -> set[bool]:
    """Whether rows are receivers, by each clause such as ``Tx (columns)`` or ``rows: Rx``."""
    # Without an arrow down, one to the right may show the way that the signal goes.
    if _DOWN.search(text):
        text = _RIGHT.sub(" columns ", _DOWN.sub(" rows ", text))
    if not re.search("row|col|down|across|vertical|horizontal", text, re.IGNORECASE):
        return set()
    found = set()
    for clause in re.split(r"[/\\;,|.\n]", text):
        axes = [word in _ROWS for word in words(clause) if word in _ROWS or word in _COLUMNS]
        ends = ends_in(clause, is_label=is_label)
        if len(axes) == len(ends):
            found |= {is_row == (end == "rx") for is_row, end in zip(axes, ends, strict=True)}
    return found


def first_axis(text: str) -> str | None:
    """The end that comes first in a list of axes, such as ``H_rx_tx`` or ``time x Nrx x Ntx``."""
    named = [word for word in words(text) if word not in _BETWEEN_AXES and word.isalpha()]
    ends = [end_of(word.removeprefix("n"), is_label=False) for word in named]
    return next((a for a, b in itertools.pairwise(ends) if a and b and a != b), None)
