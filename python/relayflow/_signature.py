"""Fills a user's function's parameters by their names."""

import difflib
import inspect
from collections.abc import Callable, Collection, Mapping
from inspect import Parameter
from typing import Any

import numpy as np

_STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


class Signature:
    """The parameters without defaults, after the first `leading`, which must all be `known`."""

    def __init__(
        self, function: Callable[..., Any], leading: int, known: Collection[str], subject: str
    ) -> None:
        inner, is_positional = _described_by(function)
        listed = _parameters(inner, follow_wrapped=False)
        if is_positional:
            # A ufunc's Python function lists its outputs after its inputs.
            listed = _parameters(inner, follow_wrapped=True)[: getattr(function, "nin", None)]
            either, in_order = Parameter.POSITIONAL_OR_KEYWORD, Parameter.POSITIONAL_ONLY
            listed = [p.replace(kind=in_order) if p.kind is either else p for p in listed]
        elif all(parameter.kind in _STARRED for parameter in listed):
            # A decorator that passes everything on may add arguments of its own.
            listed = _parameters(inner, follow_wrapped=True)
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
        found = function(*leading, *(values[name] for name in self._in_order), **by_name)
        # NumPy cannot read the result of a PyTorch module with weights until it is detached.
        return found.detach() if getattr(found, "requires_grad", False) else found


def _described_by(function: Any) -> tuple[Callable[..., Any], bool]:
    """The function whose parameters a library's wrapper has, and whether it wants them in order."""
    if isinstance(function, np.vectorize):
        return function.pyfunc, not function.excluded
    if compiled := getattr(getattr(function, "gufunc_builder", None), "py_func", None):
        return compiled, True
    passes_on = all(p.kind in _STARRED for p in _parameters(function, follow_wrapped=False))
    # A module of PyTorch passes its arguments to `forward`.
    return getattr(function, "forward", function) if passes_on else function, False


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
