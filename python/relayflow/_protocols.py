"""Protocol arguments: built-in names, traffics, and users' own functions."""

from collections.abc import Iterable, Mapping
from threading import Lock

from . import _core
from ._channels.model import GainsFunction, Model
from ._channels.source import Source
from ._functions.own import ErrorFunction, Function, OwnProtocol
from ._signature import name_of
from ._traffic import BuiltIn, Traffic, for_core

Protocol = BuiltIn | Function


def built_in(protocol: object) -> BuiltIn:
    """A traffic, or a name, which the core looks up."""
    if not isinstance(protocol, str | Traffic):
        raise TypeError(
            f"protocol is {protocol!r}; give one of the names {', '.join(_core.protocol_names())}"
        )
    return protocol


def to_core(protocol: BuiltIn | OwnProtocol, nodes: int, lock: Lock) -> "_core._Protocol":
    if isinstance(protocol, OwnProtocol):
        return protocol.to_core(lock)
    return for_core(protocol, nodes)


def resolve(protocol: object, source: Source, label: str | None = None) -> BuiltIn | OwnProtocol:
    """A protocol that the core can run alone, or else one that runs in Python."""
    model = source if isinstance(source, Model) else None
    checked = protocol if callable(protocol) else built_in(protocol)
    if not callable(checked):
        for_core(checked, source.nodes)
    if not callable(checked) and not (model and isinstance(model._gains, GainsFunction)):
        return checked
    return OwnProtocol(name_of(checked) if label is None else label, checked, model)


def as_protocols(protocol: object) -> list[object]:
    """The argument `protocol`, as a `protocols` of one."""
    return [protocol if callable(protocol) else built_in(protocol)]


def labelled(protocols: object, source: Source) -> dict[str, BuiltIn | OwnProtocol]:
    """The `protocols` argument as a dict from labels."""
    given = by_label(protocols, "protocols", "['fo', 'gls']")
    return {label: resolve(protocol, source, label) for label, protocol in given.items()}


def error_functions(errors: object, source: Source) -> dict[str, ErrorFunction]:
    """The `errors` argument as a dict from labels."""
    example = "lambda g: rf.bit_error(g[:, 0, -1], 'bpsk')"
    found, model = {}, source if isinstance(source, Model) else None
    for label, function in by_label(errors, "errors", example).items():
        if not callable(function):
            raise TypeError(
                f"errors has {function!r}; give a function from received SNRs to error "
                f"probabilities, such as {example}"
            )
        found[label] = ErrorFunction(label, function, model)
    return found


def by_label(given: object, name: str, example: str) -> dict[str, object]:
    """One protocol or function, a list or a dict of them, as a dict."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        if isinstance(given, str) or not isinstance(given, Iterable):
            given = [given]
        pairs = [(name_of(each), each) for each in given]
    if not pairs:
        raise ValueError(f"{name} is empty; give at least one, such as {example}")
    found: dict[str, object] = {}
    for label, each in pairs:
        if not isinstance(label, str):
            hint = "; for several messages, give rf.Traffic(demands)" * isinstance(label, tuple)
            raise TypeError(f"{name} has the label {label!r}; labels must be strings{hint}")
        if label in found:
            raise ValueError(
                f"{name} has {label!r} twice; drop one, or give a dict from labels to {name}"
            )
        found[str(label)] = each
    return found
