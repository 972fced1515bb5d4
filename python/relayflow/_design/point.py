"""The arguments that the functions of design share."""

import functools
from collections.abc import Callable
from threading import Lock
from typing import TypeVar

import numpy as np

from .. import _arguments as arguments
from .. import _core
from .._channels.model import Model
from .._channels.network import Network
from .._functions.faults import retrying_on_faults
from .._functions.own import OwnProtocol
from .._protocols import Protocol, resolve, to_core
from .._runs.preparation import prepared, warn_of_new_faults
from .._runs.study import Call, Goal
from .._signature import name_of
from .._traffic import BuiltIn

T = TypeVar("T")


class Point:
    """One protocol on a network, or on a model of one, at one SNR and rate."""

    def __init__(
        self, channel: Network | Model, snr_db: float, rate: float, protocol: Protocol, seed: object
    ) -> None:
        links = channel._gains if isinstance(channel, Model) else channel
        if not isinstance(links, Network):
            kind = (
                "Model of a gains function"
                if isinstance(channel, Model)
                else type(channel).__name__
            )
            raise TypeError(
                f"network is a {kind}, which has no mean gains to change; give a Network, or a "
                "Model of one"
            )
        self.network, self._given = links, (protocol, channel)
        self.snr_db = arguments.single(arguments.decibels(snr_db), "snr_db")
        self.rate = arguments.single(arguments.required_rates(rate), "rate")
        self.seed = arguments.seed_or_fresh(seed)
        self._snr = float(arguments.linear(np.array(self.snr_db)))

    def call(self, goal: Goal) -> Call:
        protocol, channel = self._given
        snr_db, rate = np.array([self.snr_db]), np.array([self.rate])
        protocols = {name_of(protocol): resolve(protocol, channel)}
        return Call(channel, protocols, snr_db, rate, goal, {"rate": self.rate})

    @functools.cached_property
    def protocol(self) -> BuiltIn | OwnProtocol:
        """Ready to be sampled. A function is first tried for faults."""
        call = prepared(self.call(Goal("outage", 1)), {})
        warn_of_new_faults(call, set())
        return next(iter(call.protocols.values()))

    def run(self, work: "Callable[[_core._Point], T]") -> T:
        """Hands the point to a function of the core."""
        network, protocol = self.network._to_core(), self.protocol
        rest = (self._snr, self.rate, self.seed)
        return retrying_on_faults(
            lambda: work((network, to_core(protocol, self.network.nodes, Lock()), *rest)),
            protocol,
        )
