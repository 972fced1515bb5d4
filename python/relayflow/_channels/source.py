"""The estimators' `channel` argument: a network to draw from, or measured draws."""

from .._arguments import whole
from .draws import Draws
from .network import Network

Source = Network | Draws


def random_or_measured(channel: object) -> Source:
    if isinstance(channel, Network):
        return channel
    draws = Draws(channel, "channel")
    if not len(draws.gains):
        raise ValueError("channel has no draws; give at least one, or a Network")
    return draws


def fixed_draws(source: Source, samples: int | None) -> int | None:
    """The number of draws to take whatever their precision, if that is fixed."""
    available = None if isinstance(source, Network) else len(source.gains)
    if samples is None:
        return available
    count = whole(samples, "samples", 1)
    if available is not None and count > available:
        raise ValueError(f"samples is {count}, but channel has {available} draws; leave it out")
    return count
