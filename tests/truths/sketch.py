"""A random network that a kind of function lays out link by link."""

from dataclasses import dataclass

import numpy as np

import relayflow as rf

from .laws import Law

# The range of each family's parameter, which is drawn log-uniformly for each link.
FAMILIES = {"Rayleigh": (1, 1), "Rician": (0.3, 20), "Nakagami": (0.5, 6), "LogNormal": (2, 12)}


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def fading_of(family, parameters):
    return rf.Rayleigh() if family == "Rayleigh" else getattr(rf, family)(parameters)


def capacity(snr):
    return np.log1p(snr) / np.log(2)


@dataclass(frozen=True)
class Link(Law):
    """A law with its place in the network. Calling it reads the link from a batch of draws."""

    ends: tuple[int, int]

    def __call__(self, g):
        return g[:, self.ends[0], self.ends[1]]


def read(links, g):
    """The received SNRs `(draws, links)`."""
    senders, receivers = zip(*(link.ends for link in links), strict=True)
    return g[:, senders, receivers]


class Sketch:
    """Equal seeds make equal choices at any SNR, so that the SNR can be solved for.

    `needed` is the received SNR that carries the rate, and `needed_twice` carries it in half
    the time. A kind may set `family` and `parameters` before it adds links.
    """

    def __init__(self, seed, snr_db):
        self.rng = np.random.default_rng(seed)
        self.snr = 10 ** (snr_db / 10)
        self.rate = float(self.spread(0.25, 4))
        self.needed, self.needed_twice = 2**self.rate - 1, 4**self.rate - 1
        self.use(str(self.rng.choice(list(FAMILIES))))
        self.keeps_idle_links = self.rng.random() < 0.5
        self.links = {}

    def use(self, family, parameters=None):
        self.family, self.parameters = family, parameters or FAMILIES[family]

    def count(self, least, most):
        return int(self.rng.integers(least, most + 1))

    def spread(self, low, high):
        return log_uniform(self.rng, low, high)

    def law(self, mean=None, parameter=None):
        """A law whose mean is within 7 dB of the SNR, unless it is given."""
        mean = self.snr * self.spread(0.2, 5) if mean is None else mean
        return Law(self.family, parameter or self.spread(*self.parameters), mean)

    def link(self, mean=None, parameter=None, ends=None):
        """A new link, by default between the lowest pair of nodes that is still free."""
        law = self.law(mean, parameter)
        pairs = ((a, b) for b in range(1, 64) for a in range(b))
        ends = ends or next(pair for pair in pairs if pair not in self.links)
        self.links[ends] = Link(law.family, law.parameter, law.mean, ends)
        return self.links[ends]

    def several(self, least, most, mean=None):
        """Some new links, with means within 3 dB of `mean` if that is given."""
        count = self.count(least, most)
        return [self.link(mean and mean * self.spread(0.5, 2)) for _ in range(count)]

    def addable(self, count, scale):
        """Nakagami links of one scale, whose sum is Nakagami too."""
        shapes = [self.spread(*self.parameters) for _ in range(count)]
        return [self.link(scale * shape, shape) for shape in shapes]

    def star(self, least, most):
        """The first and the second hops of some relays."""
        last = self.count(least, most) + 1
        first = [self.link(ends=(0, relay)) for relay in range(1, last)]
        return first, [self.link(ends=(relay, last)) for relay in range(1, last)]

    def weak_with(self, chance, snr):
        """A link that is below `snr` with about this probability."""
        unit = self.law(1.0)
        share = np.clip(chance * self.spread(0.4, 2.5), 1e-17, 0.9)
        return self.link(snr / unit.lowest(share), unit.parameter)

    def network(self):
        nodes = 1 + max(map(max, self.links))
        means = np.full((nodes, nodes), float(self.keeps_idle_links))
        parameters = np.full((nodes, nodes), float(self.parameters[0]))
        for ends, link in self.links.items():
            means[ends], parameters[ends] = link.mean / self.snr, link.parameter
        return rf.Network(means, fading=fading_of(self.family, parameters), reciprocal=False)
