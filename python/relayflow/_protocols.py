"""Protocol arguments: built-in names, and users' own functions."""

from collections.abc import Iterable, Mapping

from . import _core
from ._functions.own import Function, OwnProtocol

Protocol = str | Function


def built_in(protocol: object) -> str:
    """A name, which the core looks up."""
    if not isinstance(protocol, str):
        raise TypeError(
            f"protocol is {protocol!r}; give one of the names {', '.join(_core.protocol_names())}"
        )
    return protocol


def to_core(protocol: str | OwnProtocol) -> "_core._Protocol":
    if isinstance(protocol, str):
        return protocol
    return protocol, None if protocol.witness is None else protocol.lenient


def resolve(protocol: object, label: str | None = None) -> str | OwnProtocol:
    if callable(protocol):
        return OwnProtocol(name_of(protocol) if label is None else label, protocol)
    return built_in(protocol)


def name_of(protocol: object) -> str:
    if isinstance(protocol, str):
        return str(protocol)
    return str(getattr(protocol, "__name__", type(protocol).__name__))


def labelled(protocols: object) -> dict[str, str | OwnProtocol]:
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
        found[str(label)] = resolve(protocol, label)
    return found
