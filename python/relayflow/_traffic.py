"""Several messages as one protocol."""

import math
import numbers
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from . import _core
from ._channels.nodes import link_named
from ._docstrings import with_shared_text

_LIGHTEST, _HEAVIEST = 1e-30, 1e30
_EXAMPLE = "{(0, 1): 1, (0, 2): 1}"

Message = tuple[int, int, float]


@with_shared_text
class Traffic:
    r"""Several messages on one network, as one protocol.

    Message :math:`k` has a sender, a receiver and a weight :math:`w_k`. The rate of the traffic is
    the largest :math:`R` at which every message gets the rate :math:`w_k R`. An outage therefore
    means that at least one message falls short.

    By default the messages share the broadcast and multiple-access slots of ``"fo"``, and any node
    may forward any message. If they take turns instead, and message :math:`k` alone has the rate
    :math:`r_k`, then

    .. math:: \frac{1}{R} = \sum_k \frac{w_k}{r_k}.

    Every function that takes the name of a protocol also takes a traffic, except
    :func:`best_relay`, :func:`exact_outage` and :func:`dmt`.

    Parameters
    ----------
    demands : dict
        The weight of each message, from 1e-30 to 1e30. A key is a pair ``(sender, receiver)``, or
        the name of a link, such as ``"D-S"`` or ``"S-R1"``.
    protocol : str, default "fo"
        With ``"fo"`` the messages share slots. With the name of another built-in protocol they take
        turns. Each message then uses that protocol, with all other nodes as its relays, so
        ``"direct"`` gives TDMA. The name must not be that of a bound.
    relaying : bool, default True
        If false, each message uses only its own link. With ``"fo"`` this is the best NOMA without
        cooperation.

    Raises
    ------
    ValueError
        If there is no message, or a message names an unknown node, goes from a node to itself, is
        given twice or has a weight out of range. If ``protocol`` is unknown or a bound, or needs
        relays while ``relaying`` is false. A node that a certain channel lacks is reported only
        when the traffic is used on that channel.
    $type_error

    Examples
    --------
    Node 0 serves two users, whose links alone carry 2 and 4 bit/s/Hz. By TDMA each user gets
    :math:`1 / (1/2 + 1/4)`.

    >>> import math
    >>> import relayflow as rf
    >>> gains = [[0, 3, 15], [3, 0, 0], [15, 0, 0]]
    >>> users = {(0, 1): 1, (0, 2): 1}
    >>> tdma = rf.rate(gains, snr_db=0, protocol=rf.Traffic(users, protocol="direct"))
    >>> print(f"{tdma:.4f} {1 / (1 / 2 + 1 / 4):.4f}")
    1.3333 1.3333

    Superposition coding reaches the border of the broadcast channel's capacity region, where
    :math:`x = 2^R` solves :math:`x (x - 1) / 15 + (x - 1) / 3 = 1`.

    >>> noma = rf.rate(gains, snr_db=0, protocol=rf.Traffic(users, relaying=False))
    >>> print(f"{noma:.4f} {math.log2(math.sqrt(24) - 2):.4f}")
    1.5355 1.5355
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
        """The weight of each message, read-only and in the order in which you gave them."""
        return MappingProxyType(self._demands)

    @property
    def protocol(self) -> str:
        """The protocol by which the messages take turns, or ``"fo"`` if they share slots."""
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
