"""What the small variables beside a channel say of its unit, its axes and its nodes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from ..reading.direction import ends_in, first_axis
from ..reading.nodes import DESTINATION, is_position, listed, role
from ..reading.request import Request
from ..reading.units import Notes
from ..reading.words import AMPLITUDE, DB, DBM, LINEAR, LOSS, words
from .variables import Variable

Texts = dict[str, list[str]]

_REMARKS = {"unit", "units", "scale", "title", "comment", "comments", "note", "notes", "info"}
_REMARKS |= {"description", "desc", "readme", "quantity", "format", "type"}
_AXES = {"dim", "dims", "dimension", "dimensions", "axes", "axis", "layout", "shape"}
_NODES = {"node", "nodes", "label", "labels", "names", "ids"}
_PLURALS = [["nodes"], ["labels"], ["names"], ["ids"]]
_STATING = {"is", "are", "as"}
_ASKING = _STATING | {"in", "use", "flag", "scale", "unit", "units"}
_VALUES = {"values", "data", "gains", "h", "g"}
# Each may cost a pass through the struct that holds it.
_MOST_LOADED = 32


def texts_of(variables: list[Variable]) -> Texts:
    texts = [variable for variable in variables if variable.kind == "text"]
    telling = _REMARKS | _AXES | _NODES
    named = {v.name: v for v in texts if telling.intersection(words(v.name))}
    others = {v.name: v for v in texts[:_MOST_LOADED] if "." not in v.name}
    return {
        name: [_text(item) for item in _loaded(variable).flat]
        for name, variable in (named | others).items()
    }


def note_units(variables: list[Variable], texts: Texts, notes: Notes) -> None:
    for name, items in texts.items():
        text = " ".join(items)
        if _REMARKS.intersection(words(name)) or text.lower() in DB | DBM:
            notes.add(f"its text {name}", text)
    flags = [(variable, unit) for variable in variables if (unit := _flagged_unit(variable))]
    for variable, unit in flags[:_MOST_LOADED]:
        if _loaded(variable).ravel().tolist() == [unit not in LINEAR]:
            notes.add(f"its flag {variable.name}", "dB" if unit in LINEAR | {"log"} else unit)


def warn_of_direction(name: str, texts: Texts, notes: Notes, request: Request) -> None:
    firsts = {f"the name {name}": first_axis(_leaf(name))}
    for key, items in texts.items():
        text, about = " ".join(items), set(words(key))
        if about & _AXES:
            firsts[f"its text {key}"] = next(iter(ends_in(text, is_label=False)), first_axis(text))
        elif about & (_REMARKS | {"order"}):
            firsts[f"its text {key}"] = first_axis(text)
    firsts["a remark"] = "rx" if notes.has_receiver_rows else None
    for where, first in firsts.items():
        if first is not None and (first == "rx") != request.receiver_first:
            end, remedy = ("receiver", "give") if first == "rx" else ("sender", "leave out")
            warn(
                f"load_gains: {where} puts the {end} first, but the array is read the other way; "
                f"if it is right, {remedy} receiver_first=True (--receiver-first)",
                UserWarning,
            )
            return


def warn_of_labels(variables: list[Variable], texts: Texts, count: int) -> None:
    """For an array of `count` nodes that are taken as they come."""
    stored = {
        name: items
        for name, items in texts.items()
        if not (_REMARKS | _AXES).intersection(words(name)) and _could_label(name, items, count)
    }
    for variable in variables:
        is_named = words(_leaf(variable.name))[-1:] in [*_PLURALS, ["id"], ["order"]]
        if is_named and variable.is_numeric and variable.long_axes == (count,):
            stored[variable.name] = [f"{number:g}" for number in _loaded(variable).flat]
    for name, labels in stored.items():
        if labels and not _is_in_order(labels):
            warn(
                f"load_gains: {name} may label the nodes ({listed(labels)}), but the first is read "
                "as the source and the last as the destination; confirm or change that by their "
                f"places, 0 to {count - 1}, with nodes= (--nodes)",
                UserWarning,
            )
            return


def _could_label(name: str, items: list[str], count: int) -> bool:
    # One text may list them all, or be the only one that is read of a cell array.
    is_list = len(items) == 1 and words(_leaf(name))[-1:] in _PLURALS
    return is_list or len(set(items)) == len(items) == count


def _is_in_order(labels: list[str]) -> bool:
    """The relays' order changes no rate."""
    places = list(map(role, labels))
    return is_position(labels) or (places[0], places[-1]) == (0, DESTINATION)


def _flagged_unit(variable: Variable) -> str | None:
    """``isdB`` speaks of the values, while ``snr_db`` and ``use_path_loss`` are settings."""
    if not (variable.is_numeric or variable.note == "logical") or math.prod(variable.shape) != 1:
        return None
    name = set(words(_leaf(variable.name)))
    if name & _STATING:
        return min(name & (DB | DBM | LINEAR | LOSS | AMPLITUDE | {"log"}), default=None)
    units = name & (DB | DBM | LINEAR | ({"log"} if "scale" in name else set()))
    rest = name - units
    is_flag = not rest or (rest & _ASKING and rest <= _ASKING | _VALUES)
    return min(units, default=None) if is_flag else None


def _loaded(variable: Variable) -> NDArray[Any]:
    """What cannot be read does no harm beside the gains."""
    try:
        return variable.load()
    except ValueError:
        return np.empty(0)


def _text(item: object) -> str:
    return (item.decode("latin1") if isinstance(item, bytes) else str(item)).strip()


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]
