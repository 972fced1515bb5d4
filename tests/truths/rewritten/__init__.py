"""Two problems of known outage, joined, and then written in ways that keep that outage.

Every part's failures widen as the SNR falls, except those of a floor. So a floor's rate is left
plain, where its order shows the way: nothing can find a thin window on a flat rate. For the same
reason, a jammer's bounded gain is never the steeper part beside a thin one under `min`: it would
fail at every SNR that widens the other.
"""

from dataclasses import dataclass
from inspect import Parameter, Signature

import numpy as np

import relayflow as rf

from ..case import Case, Model
from ..laws import all_of, any_of
from ..sketch import log_uniform
from . import gains, rates

DEPTHS = (-12, -4)
JOINS = {"min": (np.minimum, any_of), "max": (np.maximum, all_of)}
FLOOR, OF_GAINS = "min, with a floor", "function of gains"
# Problems take these in turn. Only under `min` can one part hide the other, so it comes more often.
KINDS = (
    "min, equal diversity",
    "min, unequal diversity",
    "max, equal diversity",
    "max, unequal diversity",
    "min, equal diversity",
    "min, unequal diversity",
    FLOOR,
    OF_GAINS,
)
# With no direct link, each has half the capacity of the best relay's weaker hop.
BUILT_IN = ("max_min", "harmonic_mean", "selection_cooperation")


@dataclass(frozen=True)
class Part:
    """A gain with a mean. Its `number` ends its variables' names, and is its links' sender."""

    number: int
    gain: gains.Gain
    branches: int
    mean: float
    is_floor: bool

    @property
    def variables(self):
        return {f"{name}_{self.number}": law for name, law in self.gain.variables.items()}

    @property
    def links(self):
        return self.number, slice(2, 2 + self.branches)

    def power(self, values):
        return self.mean * self.gain.read(*(values[name] for name in self.variables))

    def received(self, g, snr, values):
        if not self.variables:
            return self.gain.read(g[:, self.links[0], self.links[1]])
        return self.power(values) * (1 if self.is_floor else snr)

    def outage(self, snr, needed):
        return self.gain.below(needed / self.mean / (1 if self.is_floor else snr))


def words(function):
    return function.__name__.replace("_", " ")


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def taking(names, function):
    """Gives the function these parameters, by which relayflow knows what to pass."""
    function.__signature__ = Signature(
        [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in names]
    )
    return function


def choose_gains(rng, kind):
    """Each part's way of writing, its gain, and its branches, which are its diversity."""
    plain = (gains.plain_variable,) if kind == OF_GAINS else gains.PLAIN
    writings = [
        pick(rng, gains.REBUILT if rng.random() < share else plain) for share in (0.9, 0.35)
    ]
    if "unequal" in kind or (kind == OF_GAINS and rng.random() < 0.5):
        counts = rng.permutation(pick(rng, [(1, 2), (1, 2), (2, 3), (1, 3)])).tolist()
    else:
        counts = [pick(rng, (1, 1, 2, 3))] * 2
    steeper = int(np.argmax(counts))
    is_hidden = counts[0] != counts[1] and writings[1 - steeper] in gains.REBUILT
    if is_hidden and writings[steeper] is gains.jammer_position and not kind.startswith("max"):
        writings[steeper] = gains.line_of_sight
    chosen = [(way, way(rng, count), count) for way, count in zip(writings, counts, strict=True)]
    if kind == FLOOR:
        chosen[0] = gains.interferer_position, gains.interferer_position(rng), 1
    return chosen


def choose_chances(rng, join, target):
    """The parts' outages, which are within a factor of 3 and join to `target`."""
    ratio = log_uniform(rng, 1 / 3, 3)
    if join == "max":
        return np.sqrt(target * ratio), np.sqrt(target / ratio)
    first = target * ratio / (1 + ratio)
    return first, (target - first) / (1 - first)


def network_of(parts):
    linked = [part for part in parts if not part.variables]
    if not linked:
        return rf.Network.uniform(2)
    nodes = 2 + max(part.branches for part in linked)
    means, k_factors = np.zeros((2, nodes, nodes))
    for part in linked:
        means[part.links], k_factors[part.links] = part.mean, part.gain.k_factor
    fading = rf.Rician(k_factors) if k_factors.any() else rf.Rayleigh()
    return rf.Network(means, fading=fading, reciprocal=False)


def choose_rate(rng, demand, join, is_plain):
    """A function from the two received SNRs to the rate, and some words on it."""
    if is_plain or rng.random() < 0.1:
        return lambda first, second: demand.plain(join(first, second)), "plain rate"
    shape, where = pick(rng, rates.SHAPES), pick(rng, ("whole", "whole", "first", "second"))
    rate = (rates.on_whole if where == "whole" else rates.on_part)(shape, rng, demand, join)
    ordered = (lambda first, second: rate(second, first)) if where == "second" else rate
    return ordered, f"{words(shape)} on the {where}"


def as_protocol(parts, rate):
    """A channel, and a function of the user's own."""
    network, variables = network_of(parts), parts[0].variables | parts[1].variables

    def protocol(g, snr=None, **values):
        return rate(*(part.received(g, snr, values) for part in parts))

    if not variables:
        return network, taking(["g"], protocol)
    return Model(network, **variables), taking(["g", "snr", *variables], protocol)


def as_gains(parts, join):
    """The parts as the hops of one relay, or each as both hops of a relay of its own."""
    variables = parts[0].variables | parts[1].variables

    def relays(**values):
        first, second = (part.power(values) for part in parts)
        hops = [(first, second)] if join == "min" else [(first, first), (second, second)]
        found = np.zeros((len(first), len(hops) + 2, len(hops) + 2))
        for relay, (inward, outward) in enumerate(hops, 1):
            found[:, 0, relay], found[:, relay, -1] = inward, outward
        return found

    return Model(taking(variables, relays), **variables)


def case(index, seed=0, target=None):
    """A problem whose truth is `target`, or else a random one of `DEPTHS`."""
    rng, kind = np.random.default_rng([seed, index]), KINDS[index % len(KINDS)]
    depth = rng.uniform(*DEPTHS)
    join = pick(rng, ("min", "min", "max")) if kind == OF_GAINS else kind.partition(",")[0]
    slots = 2 if kind == OF_GAINS else pick(rng, (1, 2))
    demand = rates.Demand(float(log_uniform(rng, 0.25, 3)), slots)
    writings, chosen, branches = zip(*choose_gains(rng, kind), strict=True)
    chances = choose_chances(rng, join, target or 10**depth)

    # The mean received SNRs that give those chances. The transmit SNR is near their middle.
    levels = [demand.needed / gain.lowest(p) for gain, p in zip(chosen, chances, strict=True)]
    floors = (kind == FLOOR, False)
    snr = (levels[1] if kind == FLOOR else np.sqrt(np.prod(levels))) * log_uniform(rng, 0.2, 5)
    parts = [
        Part(n, chosen[n], branches[n], levels[n] / (1 if floors[n] else snr), floors[n])
        for n in range(2)
    ]
    join_rates, join_chances = JOINS[join]
    truth = float(join_chances(part.outage(snr, demand.needed) for part in parts))

    if kind == OF_GAINS:
        channel, protocol = as_gains(parts, join), pick(rng, BUILT_IN)
        how = f"{join} by {protocol}"
    else:
        rate, how = choose_rate(rng, demand, join_rates, is_plain=kind == FLOOR)
        channel, protocol = as_protocol(parts, rate)
    both = " and ".join(f"{words(w)} ({g.words})" for w, g in zip(writings, chosen, strict=True))
    name = f"rewritten {index}/{seed}: {kind}; {both}; {how}"
    return Case(name, kind, channel, protocol, float(10 * np.log10(snr)), demand.rate, truth)
