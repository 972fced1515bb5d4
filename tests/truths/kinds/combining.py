"""Sums and products of SNRs."""

import itertools

import numpy as np
from scipy import special

from ..laws import NEPERS_PER_DB, all_below, all_of, gamma_sum, sum_below
from ..sketch import capacity, read


def _ratio_combining(links):
    return lambda g: capacity(read(links, g).sum(axis=1))


def sum_of_two(net):
    links = net.several(2, 2)
    return _ratio_combining(links), sum_below(*links, net.needed)


def nakagami_sum(net):
    net.use("Nakagami", (0.5, 3))
    links = net.addable(net.count(3, 24), net.snr)
    return _ratio_combining(links), gamma_sum(links).below(net.needed)


def rician_sum(net):
    """With one scattered power, the sum is a noncentral chi-square variable."""
    net.use("Rician")
    factors = [net.spread(0.3, 20) for _ in range(net.count(2, 8))]
    links = [net.link(net.snr * (1 + factor), factor) for factor in factors]
    truth = special.chndtr(2 * net.needed / net.snr, 2 * len(links), 2 * sum(factors))
    return _ratio_combining(links), truth


def steady_nakagami_sum(net):
    net.use("Nakagami", (100, 1000))
    links = net.addable(net.count(3, 10), net.snr / 300)
    return _ratio_combining(links), gamma_sum(links).below(net.needed)


def steady_log_normal_sum(net):
    net.use("LogNormal", (0.3, 1.5))
    links = net.several(2, 2, net.snr)
    return _ratio_combining(links), sum_below(*links, net.needed)


def best_two_of_many(net):
    links, needed = net.several(3, 6), net.needed

    def ranked(best, second):
        rest = [link for link in links if link not in (best, second)]
        return second.expect(
            lambda snr: best.between(snr, needed - snr) * all_below(rest, snr), high=needed / 2
        )

    truth = sum(itertools.starmap(ranked, itertools.permutations(links, 2)))
    return lambda g: capacity(np.sort(read(links, g))[:, -2:].sum(axis=1)), truth


def antenna_selection(net):
    net.use("Nakagami", (0.5, 2))
    receivers = net.count(2, 4)
    rows = [net.addable(receivers, net.snr * net.spread(0.3, 3)) for _ in range(net.count(2, 4))]
    truth = all_of(gamma_sum(row).below(net.needed) for row in rows)
    return lambda g: capacity(np.max([read(row, g).sum(axis=1) for row in rows], axis=0)), truth


def decoding_set(net):
    """The relays that decode at the required rate add their SNRs to the direct link's."""
    net.use("Nakagami", (0.5, 3))
    first, needed = net.several(2, 6), net.needed_twice
    direct, *second = net.addable(len(first) + 1, net.snr)

    def protocol(g):
        return capacity(direct(g) + (read(second, g) * (read(first, g) >= needed)).sum(axis=1)) / 2

    states = [(link.below(needed), link.above(needed)) for link in first]
    return protocol, sum(
        all_of(state[decodes] for state, decodes in zip(states, pattern, strict=True))
        * gamma_sum([direct, *itertools.compress(second, pattern)]).below(needed)
        for pattern in itertools.product((0, 1), repeat=len(first))
    )


def equal_gain_combining(net):
    one, other = net.several(2, 2)
    reach = np.sqrt(2 * net.needed)
    truth = one.expect(lambda snr: other.below((reach - np.sqrt(snr)) ** 2), high=reach**2)
    return lambda g: capacity((np.sqrt(one(g)) + np.sqrt(other(g))) ** 2 / 2), truth


def two_parallel_channels(net):
    (one, other), needed = net.several(2, 2), net.needed_twice
    truth = one.expect(lambda snr: other.below((needed - snr) / (1 + snr)), high=needed)
    return lambda g: (capacity(one(g)) + capacity(other(g))) / 2, truth


def keyhole(net):
    into, out = net.link(), net.link(1.0)
    truth = out.expect(lambda snr: into.below(net.needed / snr))
    return lambda g: capacity(into(g) * out(g)), truth


def log_normal_product(net):
    net.use("LogNormal", (1, 6))
    links = [net.link(), *net.several(2, 11, 1.0)]
    variances = np.array([(link.parameter * NEPERS_PER_DB) ** 2 for link in links])
    centre = sum(np.log(link.mean) for link in links) - variances.sum() / 2
    truth = special.ndtr((np.log(net.needed) - centre) / np.sqrt(variances.sum()))
    return lambda g: capacity(np.exp(np.log(read(links, g) + 1e-300).sum(axis=1))), truth


def best_amplifier(net):
    (first, second), needed = net.star(1, 5), net.needed_twice

    def protocol(g):
        heard, forwarded = read(first, g), read(second, g)
        return capacity((heard * forwarded / (heard + forwarded + 1)).max(axis=1)) / 2

    def fails(heard, forwarded):
        # One hop is below the point at which two equal hops just carry the rate.
        equal = needed + np.sqrt(needed * (needed + 1))

        def with_weaker(one, other):
            return one.below(needed) * other.above(equal) + one.expect(
                lambda snr: other.between(equal, needed * (snr + 1) / (snr - needed + 1e-200)),
                needed * (1 + 1e-15),
                equal,
            )

        both = all_below([heard, forwarded], equal)
        return both + with_weaker(heard, forwarded) + with_weaker(forwarded, heard)

    return protocol, all_of(map(fails, first, second))


def fixed_gain_amplifier(net):
    (heard, forwarded), needed = net.several(2, 2), net.needed_twice
    noise = 1 + heard.mean
    truth = forwarded.expect(lambda snr: heard.below(needed * (1 + noise / snr)))
    return lambda g: capacity(heard(g) * forwarded(g) / (forwarded(g) + noise)) / 2, truth


KINDS = [
    sum_of_two,
    nakagami_sum,
    rician_sum,
    steady_nakagami_sum,
    steady_log_normal_sum,
    best_two_of_many,
    antenna_selection,
    decoding_set,
    equal_gain_combining,
    two_parallel_channels,
    keyhole,
    log_normal_product,
    best_amplifier,
    fixed_gain_amplifier,
]
