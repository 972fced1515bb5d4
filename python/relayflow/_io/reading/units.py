"""The unit of a file's values, from the caller's word and from the signs in the file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from .request import UNITS, Request
from .words import AMPLITUDE, DB, DBM, GAIN, LEVEL, LINEAR, LOSS, POWER, RATIO, signs

LOGARITHMIC = ("db", "dbm", "loss_db")
_HINTS = DB | DBM | LEVEL | LOSS | AMPLITUDE
_NOT_LOSSES = {"gain", "gains"} | RATIO | LEVEL | DBM
_RECEIVER_ROWS = re.compile(r"\brows?\W{1,4}(are |is )?(the )?(rx|receiver)", re.IGNORECASE)
_FITTING = {
    "dB": LOGARITHMIC,
    "dBm": ("dbm", "db"),
    "amplitude": ("amplitude", *LOGARITHMIC),
    "linear": ("power", "amplitude"),
}


@dataclass
class Notes:
    """Remarks such as titles and comments, of which the first to use each hinting word is kept."""

    by_word: dict[str, str] = field(default_factory=dict)
    has_receiver_rows: bool = False

    def add(self, kind: str, text: str) -> None:
        self.has_receiver_rows |= _RECEIVER_ROWS.search(text) is not None
        for word in sorted(signs(text) & _HINTS):
            shown = {"db": "dB", "dbm": "dBm"}.get(word, word)
            self.by_word.setdefault(word, f"{kind} says {shown!r}")

    def first(self, among: frozenset[str]) -> str | None:
        return next((note for word, note in self.by_word.items() if word in among), None)


def settle_unit(
    request: Request, labels: Sequence[str], notes: Notes, values: NDArray[Any], noun: str
) -> str | None:
    """`labels` name the values themselves and may set the unit. `notes` can only ask for it."""
    found = [signs(label) for label in labels]
    marks = [_mark(words) for words in found]
    losses = [bool(words & LOSS) and not words & _NOT_LOSSES for words in found]
    for mark, marked in [*((m, [m == other for other in marks]) for m in marks), ("loss", losses)]:
        if mark not in (None, "linear") and any(marked) and not all(marked):
            raise ValueError(
                f"only some of its {noun}s are marked {mark}; give all links in one unit"
            )
    mark, is_loss = (marks[0], losses[0]) if labels else (None, False)
    label = f"its {noun} {labels[0]!r}" if labels else ""
    if values.dtype.kind == "c":
        if noun == "column" and mark in ("dB", "dBm"):
            raise ValueError(f"{label} is marked {mark}, but holds complex values; rename it")
        return request.unit
    if request.unit is not None:
        _check_given(request.unit, mark, is_loss, label, notes, values, noun)
        return request.unit

    own = set().union(*found)
    doubts = _doubts(mark, own)
    cause = notes.first(doubts)
    if is_loss and mark == "dB" and np.any(values > 0):
        return "loss_db"
    if own & LOSS or (mark is None and own & LEVEL):
        cause = f"{label} names {'a loss' if own & LOSS else 'a signal level'}"
    if cause:
        raise ValueError(
            f"{cause}; give the unit: {', '.join(UNITS)}. Losses in dB take unit='loss_db' "
            "(--unit loss_db), and gains in dB 'db'"
        )
    unit = {"dB": "db", "dBm": "dbm", "amplitude": "amplitude"}.get(mark or "")
    if signs(request.file_name) & doubts and (mark or not np.any(values < 0)):
        warn(
            f"load_gains: the name {request.file_name} hints at a unit, but the values are read "
            f"as {unit or 'power'}; give the unit to confirm or correct that",
            UserWarning,
        )
    return unit


def _mark(words: set[str]) -> str | None:
    marks = {"dBm": DBM, "dB": DB, "amplitude": AMPLITUDE, "linear": LINEAR}
    return next((mark for mark, known in marks.items() if words & known), None)


def _doubts(mark: str | None, own: set[str]) -> frozenset[str]:
    """The words in a remark that leave the unit open, given the values' `own` words."""
    if mark == "dB":
        return frozenset() if own & _NOT_LOSSES else LOSS
    if mark == "linear":
        return (
            frozenset()
            if own & (POWER | RATIO | GAIN - {"h"} | {"mw", "watt"})
            else LOSS | AMPLITUDE
        )
    return {None: _HINTS, "amplitude": DB | DBM | LOSS}.get(mark, frozenset())


def _check_given(
    unit: str,
    mark: str | None,
    is_loss: bool,
    label: str,
    notes: Notes,
    values: NDArray[Any],
    noun: str,
) -> None:
    """The caller's unit outranks a remark, but it must not contradict a heading."""
    if mark is not None and unit not in _FITTING[mark]:
        conflict = f"{label} is marked {mark}, but unit is {unit!r}"
        if noun == "column":
            raise ValueError(f"{conflict}; leave unit out")
        # The db in a variable's name may stand for a database.
        warn(f"load_gains: {conflict}; leave unit out if the name is right", UserWarning)
    cause = f"{label} names a loss" if is_loss else notes.first(LOSS)
    # Some keep a loss as a negative number of dB, which is a gain.
    if cause and unit in ("db", "dbm") and mark != "dBm" and not np.any(values < 0):
        conflict = f"{cause} and no value is negative, but unit is {unit!r}"
        if is_loss:
            raise ValueError(f"{conflict}; give unit='loss_db'")
        warn(f"load_gains: {conflict}; if the values are losses, give 'loss_db'", UserWarning)
