"""What a file hints of its unit and its direction, and how much each hint counts."""

import re
from collections.abc import Container
from typing import Literal, NamedTuple

from . import vocabulary
from .vocabulary import amplitude_word, ends_in, signs, words

Topic = Literal["scale", "quantity", "direction"]
# The values' own name; a label of their axes; any other text in the file; the file's name.
Origin = Literal["name", "label", "remark", "file name"]
Effect = Literal["sets", "asks", "warns"]

# A hint sets its topic, or asks the caller for it, or warns if the values are read otherwise.
_EFFECTS: dict[Topic, dict[Origin, Effect]] = {
    "scale": {"name": "sets", "remark": "asks", "file name": "warns"},
    "quantity": {"name": "asks", "remark": "asks", "file name": "warns"},
    "direction": {"label": "sets", "name": "warns", "remark": "warns"},
}
_MEANINGS: list[tuple[Topic, str, frozenset[str]]] = [
    ("scale", "dBm", vocabulary.DBM),
    ("scale", "dB", vocabulary.DB),
    ("scale", "linear", vocabulary.LINEAR),
    ("quantity", "loss", vocabulary.LOSS),
    ("quantity", "short loss", vocabulary.SHORT_LOSS),
    ("quantity", "level", vocabulary.LEVEL),
    ("quantity", "amplitude", vocabulary.AMPLITUDE),
]
_RECEIVER_ROWS = re.compile(r"\brows?\W{1,4}(are |is )?(the )?(rx|receiver)", re.IGNORECASE)
_ROWS = {"row", "rows", "down", "vertical"}
_COLUMNS = {"column", "columns", "col", "cols", "across", "horizontal"}
_DOWN = re.compile("[\u2193\u21d3\u2b07\u25bc]|(?<= )v(?![^ /\\\\])")
RIGHT_ARROW = re.compile("[\u2192\u21d2\u27a1\u25ba\u25b6]|-*>")


class Hint(NamedTuple):
    """The `value` of a direction is the end that comes first, ``tx`` or ``rx``."""

    topic: Topic
    value: str
    origin: Origin


class Hints:
    """Each hint of a file, with its first cause in the words of a message."""

    def __init__(self) -> None:
        self._causes: dict[Hint, str] = {}
        # What else to warn of, unless the file is refused.
        self.doubts: list[str] = []

    def add(self, topic: Topic, value: str, origin: Origin, cause: str) -> None:
        self._causes.setdefault(Hint(topic, value, origin), cause)

    def add_first(self, where: str, end: str, origin: Origin) -> None:
        name = "sender" if end == "tx" else "receiver"
        self.add("direction", end, origin, f"{where} puts the {name} first")

    def read(self, where: str, text: str, origin: Origin = "remark") -> None:
        found = signs(text)
        for topic, value, known in _MEANINGS:
            if word := min(found & known, default=None):
                shown = value if word == value.lower() else word
                self.add(topic, value, origin, f"{where} says {shown!r}")
        # Beside the gains, a voltage is a battery's.
        if origin == "name" and (word := amplitude_word(text)):
            self.add("quantity", "amplitude", origin, f"{where} says {word!r}")
        if origin == "remark" and (_RECEIVER_ROWS.search(text) or "rx" in row_ends(text, False)):
            self.add_first(where, "rx", origin)

    def that(self, effect: Effect, values: Container[str], origin: str = "") -> dict[str, str]:
        """The cause of each of the `values` that a hint with this effect gives."""
        return {
            hint.value: cause
            for hint, cause in self._causes.items()
            if _EFFECTS[hint.topic].get(hint.origin) == effect
            if hint.value in values and origin in ("", hint.origin)
        }


def row_ends(text: str, is_label: bool) -> set[str]:
    """The end that the rows stand for, by each clause such as ``Tx (columns)`` or ``rows: Rx``."""
    # Without an arrow down, one to the right may show the way that the signal goes.
    if _DOWN.search(text):
        text = RIGHT_ARROW.sub(" columns ", _DOWN.sub(" rows ", text))
    if not re.search("row|col|down|across|vertical|horizontal", text, re.IGNORECASE):
        return set()
    found = set()
    for clause in re.split(r"[/\\;,|.\n]", text):
        are_rows = [word in _ROWS for word in words(clause) if word in _ROWS | _COLUMNS]
        ends = ends_in(clause, is_label=is_label)
        if len(are_rows) == len(ends):
            pairs = zip(are_rows, ends, strict=True)
            found |= {end if is_row else other_end(end) for is_row, end in pairs}
    return found


def other_end(end: str) -> str:
    return "tx" if end == "rx" else "rx"
