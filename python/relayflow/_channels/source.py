"""The estimators' `channel` argument: a network or a model to draw from, or measured draws."""

from .._arguments import whole
from .draws import Draws
from .model import Model
from .network import Network

Source = Network | Model | Draws


def random_or_measured(channel: object) -> Source:
    if isinstance(channel, Network | Model | Draws):
        return channel
    listed = [*channel.values()] if isinstance(channel, dict) else channel
    if isinstance(listed, list | tuple) and any(isinstance(x, Network | Model) for x in listed[:1]):
        raise TypeError(
            "channel holds several networks; give one, or sweep them: rf.sweep(rf.outage, "
            "{'index': range(len(networks))}, vary=lambda index: {'channel': networks[index]}, "
            "snr_db=..., rate=...)"
        )
    draws = Draws(channel, "channel")
    if not len(draws.gains):
        raise ValueError("channel has no draws; give at least one, or a Network")
    return draws


def fixed_draws(source: Source, samples: int | None) -> int | None:
    """The number of draws to take whatever their precision, if that is fixed."""
    available = len(source.gains) if isinstance(source, Draws) else None
    if samples is None:
        return available
    count = whole(samples, "samples", 1)
    if available is not None and count > available:
        raise ValueError(f"samples is {count}, but channel has {available} draws; leave it out")
    return count
