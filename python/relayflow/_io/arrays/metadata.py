"""What the names and the small variables around a channel hint of its unit, axes and nodes."""

import contextlib
import itertools
import math
from collections.abc import Iterable

from ..assembly.hints import Hints, Origin
from ..assembly.nodes import DESTINATION, is_position, rank
from ..assembly.refusals import listed
from ..assembly.vocabulary import DB, DBM, LINEAR, MEASURES, SCALES, end_named, ends_in, words
from .variables import Variable

Texts = dict[str, list[str]]
Labels = Iterable[tuple[str, list[str]]]

_REMARKS = {"unit", "units", "scale", "title", "comment", "comments", "note", "notes", "info"}
_REMARKS |= {"description", "desc", "readme", "quantity", "format", "type", "attrs"}
_AXES = {"dim", "dims", "dimension", "dimensions", "axes", "axis", "layout", "shape"}
_BETWEEN_AXES = {"x", "by", "n", "num", "id", "idx", "index", "node", "nodes", "ant"}
_LISTS = {"nodes", "labels", "names", "ids"}
_STATING = {"is", "are", "as"}
_ASKING = _STATING | {"in", "use", "flag", "scale", "unit", "units"}
_VALUES = {"values", "data", "gains", "h", "g"}
# Each may cost a pass through the struct that holds it.
_MOST_LOADED = 32


def read_metadata(variables: list[Variable], hints: Hints) -> Texts:
    """Adds the hints of texts and flags, and gives the texts that may be labels."""
    texts = [variable for variable in variables if variable.kind == "text"]
    telling = _REMARKS | _AXES | _LISTS | {"node", "label"}
    named = {v.name: v for v in texts if telling.intersection(words(v.name))}
    labels, outermost = {}, {v.name: v for v in texts[:_MOST_LOADED] if not v.parent}
    for name, variable in (named | outermost).items():
        items, about, where = _loaded(variable), set(words(name)), f"its text {name}"
        text = " ".join(items)
        if about & _REMARKS or text.lower() in DB | DBM:
            hints.read(where, text)
        if about & _AXES and (ends := ends_in(text, is_label=False)):
            hints.add_first(where, ends[0], "remark")
        elif about & (_AXES | _REMARKS | {"order"}):
            read_axes(where, text, "remark", hints)
        if not about & (_AXES | _REMARKS - {"attrs"}):
            labels[name] = items
    flags = [(variable, unit) for variable in variables if (unit := _flagged_unit(variable))]
    for variable, unit in flags[:_MOST_LOADED]:
        if _loaded(variable) == ["0" if unit in LINEAR else "1"]:
            hints.read(f"its flag {variable.name}", "dB" if unit in LINEAR | {"log"} else unit)
    return labels


def read_axes(where: str, text: str, origin: Origin, hints: Hints) -> None:
    """Adds the end that is first in a list of axes, such as ``H_rx_tx`` or ``time x Nrx x Ntx``."""
    named = (word for word in words(text) if word not in {"from", "to", *_BETWEEN_AXES})
    ends = [end_named(word.removeprefix("n")) for word in named if word.isalpha()]
    if first := next((a for a, b in itertools.pairwise(ends) if a and b and a != b), None):
        hints.add_first(where, first, origin)


def stored_labels(variables: list[Variable], texts: Texts, count: int) -> Labels:
    """The variables that could label `count` nodes."""
    for variable in variables:
        last, labels = set(words(variable.leaf)[-1:]), texts.get(variable.name, [])
        if variable.is_numeric and variable.long_axes == (count,):
            if last & {*_LISTS, "id", "order"}:
                yield variable.name, _loaded(variable)
        # One text may list them all.
        elif (len(labels) == 1 and last & _LISTS) or len(set(labels)) == len(labels) == count:
            yield variable.name, labels


def order_doubt(found: Labels, count: int) -> str:
    """What to warn of if the nodes are taken as they come. The relays' order changes no rate."""
    for name, labels in found:
        if not is_position(labels) and [rank(labels[0]), rank(labels[-1])] != [0, DESTINATION]:
            return (
                f"{name} may label the nodes ({listed(labels)}), but the first is read as the "
                "source and the last as the destination; confirm or change that by their places, "
                f"0 to {count - 1}, with nodes= (--nodes)"
            )
    return ""


def _flagged_unit(variable: Variable) -> str | None:
    """``isdB`` speaks of the values, while ``snr_db`` and ``use_path_loss`` are settings."""
    if not (variable.is_numeric or variable.kind == "logical") or math.prod(variable.shape) != 1:
        return None
    name = set(words(variable.leaf))
    if name & _STATING:
        return min(name & (MEASURES | {"log"}), default=None)
    units = name & (SCALES | ({"log"} if "scale" in name else set()))
    rest = name - units
    is_flag = not rest or (rest & _ASKING and rest <= _ASKING | _VALUES)
    return min(units, default=None) if is_flag else None


def _loaded(variable: Variable) -> list[str]:
    """The values as text. What cannot be read does no harm beside the gains."""
    with contextlib.suppress(ValueError):
        return list(map(_text, variable.load().ravel().tolist()))
    return []


def _text(item: str | bytes | complex) -> str:
    if not isinstance(item, str | bytes):
        return f"{item:g}"
    text = item.decode("latin1") if isinstance(item, bytes) else item
    # Octave's characters, like NumPy's bytes, may be those of UTF-8.
    with contextlib.suppress(UnicodeError):
        text = text.encode("latin1").decode()
    return text.strip()
