"""Ways to write the rate of a received SNR, all of which fail below the same SNR."""

from dataclasses import dataclass

import numpy as np

from ..sketch import capacity, log_uniform


@dataclass(frozen=True)
class Demand:
    """A required rate, for a message that is sent in so many slots."""

    rate: float
    slots: int

    @property
    def needed(self):
        return 2 ** (self.rate * self.slots) - 1

    def plain(self, received):
        return capacity(received) / self.slots


def ceiling(rng, demand):
    """Hardware that distorts a share of the power, which is raised to make up for it."""
    share = log_uniform(rng, 0.003, 0.3) / max(demand.needed, 1)
    boost = 1 / (1 - share * demand.needed)
    return lambda received: demand.plain(boost * received / (1 + share * boost * received))


def cap(rng, demand):
    most = demand.rate * log_uniform(rng, 1.1, 4)
    return lambda received: np.minimum(demand.plain(received), most)


def table(rng, demand):
    """From one to eight modes, of which one has just the required rate."""
    modes = np.arange(-rng.integers(4), rng.integers(5) + 1)
    thresholds = demand.needed * 10 ** (modes * rng.uniform(1.5, 5) / 10)
    rates = np.r_[0, np.where(modes == 0, demand.rate, demand.plain(thresholds))]
    return lambda received: rates[np.searchsorted(thresholds, received, side="right")]


def if_decoded(rng, demand):
    return lambda received: np.where(received >= demand.needed, demand.plain(received), 0)


SHAPES = (ceiling, cap, table, if_decoded)


def on_whole(shape, rng, demand, join):
    """The rate of two received SNRs, as `on_part` gives it too."""
    shaped = shape(rng, demand)
    return lambda one, other: shaped(join(one, other))


def on_part(shape, rng, demand, join):
    """Only `one` passes through the shape. An `if` on it decides whether `other` is used."""
    if shape is not if_decoded:
        shaped = shape(rng, demand)
        return lambda one, other: join(shaped(one), demand.plain(other))
    if join is np.minimum:
        return lambda one, other: np.where(one >= demand.needed, demand.plain(other), 0)
    return lambda one, other: demand.plain(np.where(one >= demand.needed, one, other))
