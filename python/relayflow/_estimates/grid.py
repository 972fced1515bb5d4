"""The arguments of a sweep's estimator at each point of its grid."""

import copy
import difflib
import inspect
import itertools
import math
import numbers
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .._arguments import check_count, naming

MAX_GRID_POINTS = 10_000
# These serve the whole grid.
SHARED = ("seed", "threads", "executor", "checkpoint", "progress")

AxisValues = dict[str, list[Any]]
Vary = Callable[..., Mapping[str, Any]]


def checked_axes(over: object) -> AxisValues:
    """The argument `over`, with plain numbers and labels."""
    if not isinstance(over, Mapping):
        raise TypeError(
            f"over is {over!r}; give a dict from names to lists, such as {{'rate': [1, 2]}}"
        )
    if not over:
        raise ValueError("over is empty; give at least one axis, such as {'rate': [1, 2]}")
    axes = {}
    for name, values in over.items():
        if not isinstance(name, str):
            raise TypeError(f"over has the key {name!r}; its keys are names, so give a string")
        is_list = isinstance(values, Iterable) and not isinstance(
            values, str | bytes | Mapping | set
        )
        if not is_list or getattr(values, "ndim", 1) != 1:
            raise ValueError(f"over[{name!r}] is not a flat list; give one, of numbers or labels")
        axes[name] = [_plain(each, name) for each in itertools.islice(values, MAX_GRID_POINTS + 1)]
        if not axes[name]:
            raise ValueError(f"over[{name!r}] is empty; give at least one value")
    size = math.prod(map(len, axes.values()))
    subject = "over has " + "at least " * (max(map(len, axes.values())) > MAX_GRID_POINTS)
    check_count(size, MAX_GRID_POINTS, subject + "{} points", "take a coarser grid, or split it")
    return axes


def _plain(value: object, name: str) -> bool | int | float | str:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool | str):
        return value
    if isinstance(value, list | tuple | np.ndarray):
        raise ValueError(f"over[{name!r}] is not a flat list; give each coordinate its own axis")
    if not isinstance(value, numbers.Real):
        raise TypeError(
            f"over[{name!r}] holds a {type(value).__name__}; give numbers or labels, and let vary "
            "turn each into its argument, as in vary=lambda name: {'channel': networks[name]}"
        )
    if value != value:
        raise ValueError(f"over[{name!r}] holds NaN; give numbers or labels")
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def points(
    axes: AxisValues, vary: Vary | None, fixed: Mapping[str, Any], known: Collection[str]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each point's name and its arguments, in C order. `known` are those of the estimator."""
    _check_names(fixed, known, "sweep was given")
    taken = _taken_by(vary, axes)
    passed = [name for name in axes if name not in taken or (name in known and name not in fixed)]
    _check_names(passed, known, "over has", "; or give a vary that takes it")
    # Points that get the same function can share its searches.
    answers: dict[str, Mapping[str, Any]] = {}
    for values in itertools.product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        place = ", ".join(f"{name}={_shown(value)}" for name, value in point.items())
        with naming(place):
            key = repr([point[name] for name in axes if name in taken])
            if key not in answers:
                answers[key] = (
                    copy.copy(vary(**{name: point[name] for name in taken})) if vary else {}
                )
            varied = answers[key]
            if not isinstance(varied, Mapping):
                raise TypeError(
                    f"vary returned a {type(varied).__name__}; return a dict of arguments, such "
                    "as {'channel': network}"
                )
            _check_names(varied, known, "vary returned")
            own = {name: point[name] for name in passed}
            twice = (own.keys() | varied.keys()) & fixed.keys() | (
                own.keys() - taken
            ) & varied.keys()
            if twice:
                raise TypeError(
                    f"{min(twice)} is given twice; leave it to one of over, vary and sweep"
                )
        yield place, {**fixed, **own, **varied}


def _shown(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else repr(value)


def _taken_by(vary: Vary | None, axes: AxisValues) -> set[str]:
    if vary is None:
        return set()
    if not callable(vary):
        raise TypeError(f"vary is {vary!r}; give a function from a point to a dict of arguments")
    parameters = inspect.signature(vary).parameters.values()
    for each in parameters:
        is_starred = each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        if each.default is each.empty and not is_starred and each.name not in axes:
            raise TypeError(f"vary takes {each.name!r}, which over lacks; name it one of {[*axes]}")
    if any(each.kind is each.VAR_KEYWORD for each in parameters):
        return set(axes)
    return {each.name for each in parameters} & axes.keys()


def _check_names(
    names: Iterable[str], known: Collection[str], subject: str, remedy: str = ""
) -> None:
    for name in names:
        if name in SHARED:
            raise TypeError(f"{subject} {name!r}, which serves the whole grid; give it to sweep")
        if name not in known:
            near = difflib.get_close_matches(str(name), list(known), 1)
            advice = f"did you mean {near[0]!r}" if near else f"use one of {', '.join(known)}"
            raise TypeError(
                f"{subject} {name!r}, which the estimator does not take; {advice}{remedy}"
            )
