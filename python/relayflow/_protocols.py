"""Protocol arguments: built-in names, and users' own functions."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Floats, reals

Protocol = str | Callable[[Floats], ArrayLike]


def built_in(protocol: object) -> str:
    """A name, which the core looks up."""
    if not isinstance(protocol, str):
        raise TypeError(
            f"protocol is {protocol!r}; give one of the names {', '.join(_core.protocol_names())}"
        )
    return protocol


@dataclass(frozen=True)
class OwnProtocol:
    """A user's function, with a check of what it returns."""

    label: str
    function: Callable[[Floats], ArrayLike]

    def __call__(self, received: Floats) -> Floats:
        name = f"the result of protocol {self.label!r}"
        shape = received.shape
        rates = reals(self.function(received), name)
        if rates.shape != shape[:1]:
            raise ValueError(
                f"{name} has shape {rates.shape}; for received SNRs of shape {shape} it must be "
                f"{shape[:1]}, one rate for each draw"
            )
        for draw in np.flatnonzero(np.isnan(rates) | (rates == np.inf))[:1]:
            raise ValueError(
                f"{name} is {'NaN' if np.isnan(rates[draw]) else 'infinite'} at draw {draw}; "
                f"return a finite rate for these received SNRs too: {received[draw].tolist()}"
            )
        return np.maximum(rates, 0)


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
