"""Rules that choose one link or one relay."""

import numpy as np

from ..laws import all_below, all_of, any_below, at_least, sum_below
from ..sketch import capacity, read


def chosen(link, links, function, low=0.0, high=np.inf):
    """The mean of `function` of a link's SNR, over the draws in which that is the strongest."""
    others = [other for other in links if other is not link]
    return link.expect(lambda snr: all_below(others, snr) * function(snr), low, high)


def single_link(net):
    link = net.link()
    return lambda g: capacity(link(g)), link.below(net.needed)


def best_of_many(net):
    links = net.several(3, 30)
    return lambda g: capacity(read(links, g).max(axis=1)), all_below(links, net.needed)


def kth_best_relay(net):
    first, second = net.star(3, 8)
    rank = net.count(2, len(first) - 1)

    def protocol(g):
        return capacity(np.sort(np.minimum(read(first, g), read(second, g)))[:, -rank]) / 2

    failures = [any_below(hops, net.needed_twice) for hops in zip(first, second, strict=True)]
    return protocol, at_least(len(first) - rank + 1, failures)


def median_of_many(net):
    links = net.several(9, 25)
    middle = len(links) // 2
    truth = at_least(middle + 1, [link.below(net.needed) for link in links])
    return lambda g: capacity(np.sort(read(links, g))[:, middle]), truth


def best_first_hop(net):
    (first, second), needed = net.star(2, 7), net.needed_twice

    def protocol(g):
        heard = read(first, g)
        forwarded = read(second, g)[np.arange(len(g)), heard.argmax(axis=1)]
        return capacity(np.minimum(heard.max(axis=1), forwarded)) / 2

    return protocol, all_below(first, needed) + sum(
        chosen(heard, first, np.ones_like, low=needed) * forwarded.below(needed)
        for heard, forwarded in zip(first, second, strict=True)
    )


def best_second_hop_with_direct_link(net):
    (first, second), needed = net.star(2, 6), net.needed_twice
    direct = net.link(ends=(0, len(first) + 1))

    def protocol(g):
        forwarded = read(second, g)
        heard = read(first, g)[np.arange(len(g)), forwarded.argmax(axis=1)]
        relayed = np.minimum(heard, direct(g) + forwarded.max(axis=1))
        return capacity(np.maximum(direct(g), relayed)) / 2

    return protocol, sum(
        heard.below(needed) * direct.below(needed) * chosen(forwarded, second, np.ones_like)
        + heard.above(needed)
        * chosen(forwarded, second, lambda snr: direct.below(needed - snr), high=needed)
        for heard, forwarded in zip(first, second, strict=True)
    )


def switch_and_examine(net):
    """Takes the first link that passes a bar, which is set too low, or else the first of all."""
    links, bar = net.several(2, 8), net.needed * net.spread(0.3, 0.95)

    def protocol(g):
        snrs = read(links, g)
        return capacity(snrs[np.arange(len(g)), (snrs > bar).argmax(axis=1)])

    return protocol, all_below(links, bar) + sum(
        all_below(links[:place], bar) * link.between(bar, net.needed)
        for place, link in enumerate(links)
    )


def two_way_relay(net):
    first, second = net.star(2, 6)
    back = [[net.link(ends=hop.ends[::-1]) for hop in hops] for hops in (first, second)]
    relays = list(zip(first, second, *back, strict=True))

    def protocol(g):
        return capacity(np.max([read(links, g).min(axis=1) for links in relays], axis=0)) / 2

    return protocol, all_of(any_below(links, net.needed_twice) for links in relays)


def three_links_of_twenty_nodes(net):
    relay, needed = net.count(1, 18), net.needed_twice
    direct, heard, forwarded = (net.link(ends=ends) for ends in [(0, 19), (0, relay), (relay, 19)])
    net.keeps_idle_links = True

    def protocol(g):
        return capacity(np.maximum(direct(g), np.minimum(heard(g), direct(g) + forwarded(g)))) / 2

    unheard = all_below([direct, heard], needed)
    return protocol, unheard + heard.above(needed) * sum_below(direct, forwarded, needed)


KINDS = [
    single_link,
    best_of_many,
    kth_best_relay,
    median_of_many,
    best_first_hop,
    best_second_hop_with_direct_link,
    switch_and_examine,
    two_way_relay,
    three_links_of_twenty_nodes,
]
