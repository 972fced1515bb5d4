"""Protocol arguments: built-in names, and users' own functions."""

from collections.abc import Iterable, Mapping

from . import _core
from ._channels.model import GainsFunction, Model
from ._channels.source import Source
from ._functions.own import Function, OwnProtocol
from ._signature import name_of

Protocol = str | Function


def built_in(protocol: object) -> str:
    """A name, which the core looks up."""
    if not isinstance(protocol, str):
        raise TypeError(
            f"protocol is {protocol!r}; give one of the names {', '.join(_core.protocol_names())}"
        )
    return protocol


def to_core(protocol: str | OwnProtocol) -> "_core._Protocol":
    return protocol if isinstance(protocol, str) else protocol.to_core()


def resolve(protocol: object, source: Source, label: str | None = None) -> str | OwnProtocol:
    """A name that the core can run alone, or else a protocol that runs in Python."""
    model = source if isinstance(source, Model) else None
    checked = protocol if callable(protocol) else built_in(protocol)
    if isinstance(checked, str) and not (model and isinstance(model._gains, GainsFunction)):
        return checked
    return OwnProtocol(name_of(checked) if label is None else label, checked, model)


def single(protocol: object) -> list[object]:
    """The argument `protocol`, as a `protocols` of one."""
    return [protocol if callable(protocol) else built_in(protocol)]


def labelled(protocols: object, source: Source) -> dict[str, str | OwnProtocol]:
    """The `protocols` argument as a dict from labels."""
    if isinstance(protocols, Mapping):
        pairs = list(protocols.items())
    else:
        if isinstance(protocols, str) or not isinstance(protocols, Iterable):
            protocols = [protocols]
        pairs = [(name_of(protocol), protocol) for protocol in protocols]
    if not pairs:
        raise ValueError("protocols is empty; give at least one, such as ['fo', 'gls']")
    found: dict[str, str | OwnProtocol] = {}
    for label, protocol in pairs:
        if not isinstance(label, str):
            raise TypeError(f"protocols has the label {label!r}; labels must be strings")
        if label in found:
            raise ValueError(
                f"protocols has {label!r} twice; drop one, or give a dict from labels to protocols"
            )
        found[str(label)] = resolve(protocol, source, label)
    return found
