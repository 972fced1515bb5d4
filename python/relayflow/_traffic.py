"""Several messages as one protocol."""

import math
import numbers
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from . import _core
from ._channels.nodes import link_named

_LIGHTEST, _HEAVIEST = 1e-30, 1e30
_EXAMPLE = "{(0, 1): 1, (0, 2): 1}"

Message = tuple[int, int, float]


class Traffic:
    """Several messages on one network. It is a protocol, and goes wherever a protocol's name does.

    Its rate is the largest ``R`` at which every message gets its weight times ``R``. By default
    the messages share FO's slots, and any node may forward any of them.

    Args:
        demands: A dict from ``(sender, receiver)``, or from a link's name such as ``"D-S"``, to a
            positive weight.
        protocol: With another name than ``"fo"``, the messages take turns. Each then uses that
            protocol, with all other nodes as its relays.
        relaying: If false, the messages share the slots, but each uses only its own link.

    Raises:
        ValueError: A demand names an unknown node, goes from a node to itself, or has a weight that
            is not positive and finite. A node that one channel lacks is reported with that channel.

    >>> from relayflow import rate
    >>> gains, users = [[0, 9, 1], [9, 0, 9], [1, 9, 0]], {(0, 1): 1, (0, 2): 1}
    >>> for relaying in (True, False):
    ...     print(f"{rate(gains, snr_db=10, protocol=Traffic(users, relaying=relaying)):.3f}")
    2.809
    2.749
    """

    def __init__(
        self, demands: Mapping[Any, float], *, protocol: str = "fo", relaying: bool = True
    ) -> None:
        if not isinstance(demands, Mapping):
            raise TypeError(
                f"demands is {demands!r}; give a dict from (sender, receiver) to a weight, such as "
                f"{_EXAMPLE}"
            )
        if not demands:
            raise ValueError(f"demands is empty; give at least one message, as in {_EXAMPLE}")
        if not isinstance(protocol, str):
            raise TypeError(f"protocol is {protocol!r}; give the name of a built-in protocol")
        if relaying not in (True, False):
            raise TypeError(f"relaying is {relaying!r}; give True or False")
        self._demands = {key: _weight(key, weight) for key, weight in demands.items()}
        self._protocol, self._relaying = str(protocol), bool(relaying)
        # On so many nodes, two names mean one node only if they do on every network.
        self._messages(2 * _core.MAX_NODES, is_actual=False)
        _core.Traffic([(0, 1, 1.0)], 2, self._protocol, self._relaying)

    @property
    def demands(self) -> Mapping[Any, float]:
        """Each message's weight, in the order that `Slot.message_flows` has."""
        return MappingProxyType(self._demands)

    @property
    def protocol(self) -> str:
        """``"fo"`` if the messages share slots, or else the protocol by which they take turns."""
        return self._protocol

    @property
    def relaying(self) -> bool:
        """Whether a message may pass through other nodes."""
        return self._relaying

    @property
    def __name__(self) -> str:
        """Its label in results. It leaves out the demands, so that a sweep may vary those."""
        if self._protocol != "fo":
            return f"traffic by {self._protocol}"
        return "traffic" if self._relaying else "traffic without relaying"

    def _messages(self, nodes: int, is_actual: bool = True) -> list[Message]:
        found: dict[tuple[int, int], Any] = {}
        for key in self._demands:
            link = link_named(key, nodes)
            if link is None:
                known = f", from 0 to {nodes - 1}" * is_actual
                raise ValueError(
                    f"demands has the key {key!r}, which names an unknown node or no two nodes; "
                    f"give a sender and a receiver{known}, as in (0, 1) or 'S-D'"
                )
            if link[0] == link[1]:
                raise ValueError(
                    f"demands has the key {key!r}, a message from a node to itself; give two "
                    "different nodes"
                )
            if found.setdefault(link, key) is not key:
                raise ValueError(
                    f"demands has the keys {found[link]!r} and {key!r}, which are one message; "
                    "give it once, with the sum of their weights"
                )
        return [(*link, self._demands[key]) for link, key in found.items()]

    def _to_core(self, nodes: int) -> _core.Traffic:
        return _core.Traffic(self._messages(nodes), nodes, self._protocol, self._relaying)

    def _fingerprint(self, nodes: int) -> str:
        return f"{self.__name__} {self._messages(nodes)}"

    def _key(self) -> tuple[Any, ...]:
        return (*self._demands.items(), self._protocol, self._relaying)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Traffic) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        protocol = f", protocol={self._protocol!r}" * (self._protocol != "fo")
        return f"Traffic({self._demands}{protocol}{', relaying=False' * (not self._relaying)})"


def _weight(key: object, weight: object) -> float:
    if getattr(weight, "shape", None) == ():
        weight = getattr(weight, "item", lambda: None)()
    if not isinstance(weight, numbers.Real) or weight <= 0 or not weight < math.inf:
        raise ValueError(
            f"demands gives {key!r} the weight {weight!r}; a weight must be a positive and finite "
            "number, so leave out a message that needs no rate"
        )
    if weight < _LIGHTEST or not weight <= _HEAVIEST:
        raise ValueError(
            f"demands gives {key!r} the weight {weight!r}; scale the weights to lie from "
            f"{_LIGHTEST:g} to {_HEAVIEST:g}"
        )
    return float(weight)


BuiltIn = str | Traffic


def for_core(protocol: BuiltIn, nodes: int) -> "_core._BuiltIn":
    """A protocol that the core runs alone, for channels with `nodes` nodes."""
    return protocol if isinstance(protocol, str) else protocol._to_core(nodes)


def routes_of(protocol: object, nodes: int) -> list[tuple[int, int]]:
    """The sender and the receiver of each message that a protocol carries."""
    messages = protocol._messages(nodes) if isinstance(protocol, Traffic) else [(0, nodes - 1, 1)]
    return [(sender, receiver) for sender, receiver, _ in messages]
