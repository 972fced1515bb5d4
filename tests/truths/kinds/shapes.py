"""Flat rates, bands, and unions of unlike failure modes with like probabilities."""

import numpy as np

from ..laws import all_below, all_of, any_below, any_of, gamma_sum
from ..sketch import capacity, read


def _strong_with(link, chance):
    """An SNR that the link passes with this probability."""
    return link.highest(np.clip(chance, 1e-18, 0.9))


def rate_table(net):
    first, second = net.star(2, 5)
    rates = net.rate * np.array([0, 0.4, 0.8, 1.2, 2, 3])
    steps = 1.5 * (4 ** rates[1:] - 1)

    def protocol(g):
        best = np.minimum(read(first, g), read(second, g)).max(axis=1)
        return rates[np.searchsorted(steps, best)]

    return protocol, all_of(any_below(hops, steps[2]) for hops in zip(first, second, strict=True))


def all_or_nothing(net):
    net.use("Nakagami", (0.5, 4))
    links, needed, ample = net.addable(net.count(2, 10), net.snr), net.needed, 2 * net.rate
    return lambda g: ample * (read(links, g).sum(axis=1) > needed), gamma_sum(links).below(needed)


def saturating_receiver(net):
    """One link fails at both of its ends."""
    link = net.link()
    weak = link.below(net.needed)
    ceiling = max(_strong_with(link, weak * net.spread(0.3, 3)), net.needed)
    return lambda g: capacity(link(g)) * (link(g) < ceiling), weak + link.above(ceiling)


def all_jammed(net):
    jammers, rate = net.several(2, 12, 1 / net.snr), net.rate
    truth = all_of(link.above(1) for link in jammers)
    return lambda g: 2 * rate / (1 + read(jammers, g).min(axis=1)), truth


def overload(net):
    net.use("Nakagami", (0.5, 3))
    links, rate = net.addable(net.count(2, 16), 1 / net.snr), net.rate
    return lambda g: 2 * rate / (1 + read(links, g).sum(axis=1)), gamma_sum(links).above(1)


def band_in_the_bulk(net):
    """Some weak links matter only while another lies in a band of ordinary values."""
    gate, links, ample = net.link(1.0), net.several(1, 5), 2 * net.rate
    start = net.spread(0.1, 0.6)
    low, high = gate.lowest(start), gate.lowest(start + net.spread(0.06, 0.3))

    def protocol(g):
        inside = (low < gate(g)) & (gate(g) < high)
        return np.where(inside, capacity(read(links, g).max(axis=1)), ample)

    return protocol, gate.between(low, high) * all_below(links, net.needed)


def notches_in_the_tail(net):
    """Each link is useless in a band, and again far below it."""
    links, needed, ample = net.several(1, 4), net.needed, 2 * net.rate
    low, floor = needed / net.spread(1.3, 3), needed / net.spread(10, 100)

    def protocol(g):
        snrs = read(links, g)
        return ample * ((snrs > needed) | ((floor < snrs) & (snrs < low))).any(axis=1)

    return protocol, all_of(link.below(floor) + link.between(low, needed) for link in links)


def one_link_or_ten(net):
    ten = net.several(10, 10)
    together = all_below(ten, net.needed)
    one = net.weak_with(together, net.needed)
    truth = any_of([together, one.below(net.needed)])
    return lambda g: capacity(np.minimum(one(g), read(ten, g).max(axis=1))), truth


def three_ways(net):
    large = net.several(6, 9)
    chance = all_below(large, net.needed)
    sizes = (net.count(1, 2), net.count(3, 4))
    ways = [[net.weak_with(chance ** (1 / n), net.needed) for _ in range(n)] for n in sizes]
    ways.append(large)
    truth = any_of(all_below(links, net.needed) for links in ways)
    return lambda g: capacity(np.min([read(way, g).max(axis=1) for way in ways], axis=0)), truth


def all_weak_or_all_strong(net):
    links = net.several(2, 6)
    weak = [link.below(net.needed) for link in links]
    ceilings = np.maximum(list(map(_strong_with, links, weak)), net.needed)

    def protocol(g):
        return capacity(read(links, g).max(axis=1)) * (read(links, g) < ceilings).any(axis=1)

    strong = all_of(link.above(top) for link, top in zip(links, ceilings, strict=True))
    return protocol, all_of(weak) + strong


def crossed_tails(net):
    """One group is weak while the other is strong, either way round."""
    groups, needed = [net.several(1, 3), net.several(1, 3)], net.needed
    ceilings = [
        np.array([_strong_with(link, link.below(needed)) for link in group]) for group in groups
    ]
    ways = list(zip(groups, groups[::-1], ceilings[::-1], strict=True))

    def protocol(g):
        margins = [
            np.maximum(
                read(weak, g).max(axis=1), needed * (tops / (read(strong, g) + 1e-99)).max(axis=1)
            )
            for weak, strong, tops in ways
        ]
        return capacity(np.minimum(*margins))

    both = all_of(
        link.between(min(top, needed), needed)
        for link, top in zip(groups[0] + groups[1], np.concatenate(ceilings), strict=True)
    )
    return protocol, -both + sum(
        all_below(weak, needed) * all_of(x.above(top) for x, top in zip(strong, tops, strict=True))
        for weak, strong, tops in ways
    )


def rare_fallback(net):
    """A rare strong reading switches from many good links to a poor one. Nothing hints at it."""
    links, needed = net.several(3, 6), net.needed
    usual = all_below(links, needed)
    sensor, poor = net.link(1.0), net.weak_with(np.sqrt(usual), needed)
    alarm = _strong_with(sensor, np.sqrt(usual))

    def protocol(g):
        return capacity(np.where(sensor(g) > alarm, poor(g), read(links, g).max(axis=1)))

    return protocol, sensor.below(alarm) * usual + sensor.above(alarm) * poor.below(needed)


KINDS = [
    rate_table,
    all_or_nothing,
    saturating_receiver,
    all_jammed,
    overload,
    band_in_the_bulk,
    notches_in_the_tail,
    one_link_or_ten,
    three_ways,
    all_weak_or_all_strong,
    crossed_tails,
    rare_fallback,
]
