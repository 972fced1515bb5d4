"""The arguments that the functions of design share."""

from .. import _arguments as arguments
from .. import _core
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import Source
from .._functions.habits import Trial, warn_of
from .._functions.own import OwnProtocol
from .._protocols import Protocol, resolve, to_core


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
        self.channel, self.network, self.protocol = channel, links, protocol
        self.snr_db = arguments.single(arguments.decibels(snr_db), "snr_db")
        self.rate = arguments.single(arguments.required_rates(rate), "rate")
        self.seed = arguments.seed_or_fresh(seed)

    def to_core(self) -> "_core._Point":
        snr = 10 ** (self.snr_db / 10)
        protocol = vetted(self.protocol, self.channel, snr)
        return self.network._to_core(), protocol, snr, self.rate, self.seed


def vetted(protocol: Protocol, source: Source, snr: float) -> "_core._Protocol":
    """The protocol for the core. A function is first tried at this SNR for its habits."""
    resolved = resolve(protocol, source)
    if isinstance(resolved, OwnProtocol):
        trial = Trial(source, snr)
        habits = trial.habits(resolved)
        warn_of(
            resolved, habits, harmless=[] if isinstance(source, Network | Model) else ["random"]
        )
        resolved = trial.vouch(resolved, habits)
    return to_core(resolved)
