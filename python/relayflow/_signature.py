"""Fills a user's function's parameters by their names."""

import difflib
import inspect
from collections.abc import Callable, Collection, Mapping
from inspect import Parameter
from typing import Any

_STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


class Signature:
    """The parameters without defaults, after the first `leading`, which must all be `known`."""

    def __init__(
        self, function: Callable[..., Any], leading: int, known: Collection[str], subject: str
    ) -> None:
        listed = _parameters(function, follow_wrapped=False)
        if all(parameter.kind in _STARRED for parameter in listed):
            # A decorator that passes everything on may add arguments of its own.
            listed = _parameters(function, follow_wrapped=True)
            listed = listed[:leading] + [p for p in listed[leading:] if p.name in known]
        wanted = [p for p in listed[leading:] if p.default is p.empty and p.kind not in _STARRED]
        self.names = [parameter.name for parameter in wanted]
        self._in_order = [p.name for p in wanted if p.kind is Parameter.POSITIONAL_ONLY]
        for name in self.names:
            if name not in known:
                near = difflib.get_close_matches(name, list(known), 1)
                raise ValueError(
                    f"{subject} takes {name!r}, which is not one of {sorted(known)}; "
                    + (f"did you mean {near[0]!r}? Else " if near else "")
                    + "give it a default, or make it a variable of a Model"
                )

    def call(self, function: Callable[..., Any], values: Mapping[str, Any], *leading: Any) -> Any:
        by_name = {name: values[name] for name in self.names if name not in self._in_order}
        return function(*leading, *(values[name] for name in self._in_order), **by_name)


def _parameters(function: Callable[..., Any], follow_wrapped: bool) -> list[Parameter]:
    try:
        return list(inspect.signature(function, follow_wrapped=follow_wrapped).parameters.values())
    except (TypeError, ValueError):
        return []


def name_of(function: object) -> str:
    """A function's name, or a name itself."""
    if isinstance(function, str):
        return str(function)
    return str(getattr(function, "__name__", type(function).__name__))
