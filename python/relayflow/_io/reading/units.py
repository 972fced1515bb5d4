"""The unit of a file's values, from the caller's word and from the signs in the file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from .direction import stated_receiver_rows
from .request import Request
from .unit_names import SHORT_LOSSES, amplitude_word, check_one_symbol
from .words import AMPLITUDE, DB, DBM, GAIN, LEVEL, LINEAR, LOSS, POWER, RATIO, signs

# A name as it is shown, and the part of it that speaks of the values.
Label = tuple[str, str]

LOGARITHMIC = ("db", "dbm", "loss_db")
_HINTS = DB | DBM | LEVEL | LOSS | AMPLITUDE
_NOT_LOSSES = {"gain", "gains"} | RATIO | LEVEL | DBM
_RECEIVER_ROWS = re.compile(r"\brows?\W{1,4}(are |is )?(the )?(rx|receiver)", re.IGNORECASE)
# Few SNRs stay above this many dB, and few path losses fall below it.
_LARGE_DB = 25
_FITTING = {"dB": LOGARITHMIC, "dBm": ("dbm", "db"), "linear": ("power", "amplitude")}


@dataclass
class Notes:
    """Remarks such as titles and comments, of which the first to use each hinting word is kept."""

    by_word: dict[str, str] = field(default_factory=dict)
    has_receiver_rows: bool = False

    def add(self, kind: str, text: str) -> None:
        self.has_receiver_rows |= _RECEIVER_ROWS.search(text) is not None
        self.has_receiver_rows |= True in stated_receiver_rows(text, is_label=False)
        for word in sorted(signs(text) & _HINTS):
            shown = {"db": "dB", "dbm": "dBm"}.get(word, word)
            self.by_word.setdefault(word, f"{kind} says {shown!r}")

    def first(self, among: frozenset[str]) -> str | None:
        return next((note for word, note in self.by_word.items() if word in among), None)


def settle_unit(
    request: Request, labels: Sequence[Label], notes: Notes, values: NDArray[Any], noun: str
) -> str | None:
    """The values' own `labels` may set the unit. The `notes` can only ask for it."""
    found = [signs(text) for _, text in labels]
    marks = [_mark(words) for words in found]
    losses = [bool(words & LOSS) and not words & _NOT_LOSSES for words in found]
    mark, is_loss = next((m for m in marks if m in ("dB", "dBm")), marks[0]), any(losses)
    if (mark in ("dB", "dBm") and len(set(marks)) > 1) or is_loss != all(losses):
        raise ValueError(
            f"only some of its {noun}s are marked {'as losses' if len(set(losses)) > 1 else mark}; "
            "give all links in one unit"
        )
    check_one_symbol((text for _, text in labels), noun)
    label = f"its {noun} {labels[0][0]!r}"
    if values.dtype.kind == "c":
        if noun == "column" and mark in ("dB", "dBm"):
            raise ValueError(f"{label} is marked {mark}, but holds complex values; rename it")
        return request.unit
    if request.unit is not None:
        _check_given(request.unit, mark, is_loss, label, notes, values, noun)
        return request.unit
    if is_loss and mark == "dB" and np.any(values > 0):
        return "loss_db"

    own = set().union(*found)
    doubts = _doubts(mark, own)
    hints = own & (doubts | LOSS)
    may_be_loss = mark == "dB" and not own & (_NOT_LOSSES | GAIN | POWER)
    if may_be_loss and not np.any(values < 0):
        hints |= own & SHORT_LOSSES
    if doubts >= AMPLITUDE and not hints:
        hints = {word for _, text in labels if (word := amplitude_word(text))}
    if cause := f"{label} says {min(hints)!r}" if hints else notes.first(doubts):
        raise ValueError(
            f"{cause}; give the unit (--unit): 'power', 'amplitude', 'db', 'dbm', or for losses in "
            "dB unit='loss_db'"
        )
    unit = {"dB": "db", "dBm": "dbm"}.get(mark or "")
    if signs(request.file_name) & doubts and (mark or not np.any(values < 0)):
        warn(
            f"load_gains: the name {request.file_name} hints at a unit, but the values are read "
            f"as {unit or 'power'}; give the unit to confirm or correct that",
            UserWarning,
        )
    elif may_be_loss and _are_large(values):
        warn(
            f"load_gains: no value is below {_LARGE_DB} dB, as with path losses, but {label} is "
            "read as a gain; give unit='loss_db' (--unit), or 'db' to confirm",
            UserWarning,
        )
    return unit


def _are_large(values: NDArray[Any]) -> bool:
    """Zeros stand on a diagonal, or for links that were left out."""
    parts = (values[:1], values)
    return all(_LARGE_DB <= part.min(where=part != 0, initial=np.inf) < np.inf for part in parts)


def _mark(words: set[str]) -> str | None:
    marks = {"dBm": DBM, "dB": DB, "linear": LINEAR}
    return next((mark for mark, known in marks.items() if words & known), None)


def _doubts(mark: str | None, own: set[str]) -> frozenset[str]:
    """The words that leave the unit open, given the values' `own` words."""
    if mark is None:
        return _HINTS
    if mark == "linear":
        return frozenset() if own & (POWER | RATIO | {"watt"}) else LOSS | AMPLITUDE
    return frozenset() if own & _NOT_LOSSES else LOSS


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
