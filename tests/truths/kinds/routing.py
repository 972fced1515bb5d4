"""Paths of several hops, each as good as its weakest."""

import itertools

import numpy as np

from ..laws import all_below, all_of, any_below, any_of
from ..sketch import capacity, read
from .selection import chosen


def chain(net):
    hops = [net.link(ends=(node, node + 1)) for node in range(net.count(2, 24))]
    return lambda g: capacity(read(hops, g).min(axis=1)), any_below(hops, net.needed)


def parallel_chains(net):
    paths = [net.several(1, 5) for _ in range(net.count(2, 5))]

    def protocol(g):
        return capacity(np.max([read(hops, g).min(axis=1) for hops in paths], axis=0))

    return protocol, all_of(any_below(hops, net.needed) for hops in paths)


def chain_of_bundles(net):
    width = net.count(2, 4)
    bundles = [net.several(width, width) for _ in range(net.count(3, 7))]

    def protocol(g):
        return capacity(np.min([read(links, g).max(axis=1) for links in bundles], axis=0))

    return protocol, any_of(all_below(links, net.needed) for links in bundles)


def greedy_layers(net):
    """Each node takes its strongest link into the next layer."""
    width, depth, needed = net.count(2, 3), net.count(2, 3), net.needed
    inner = [range(1 + layer * width, 1 + (layer + 1) * width) for layer in range(depth)]
    layers = [range(1), *inner, range(1 + depth * width, 2 + depth * width)]

    def protocol(g):
        draws, node, weakest = np.arange(len(g)), 0, np.inf
        for layer in layers[1:]:
            onwards = g[draws, node, layer.start : layer.stop]
            node = layer.start + onwards.argmax(axis=1)
            weakest = np.minimum(weakest, onwards.max(axis=1))
        return capacity(weakest)

    fails_from = {layers[-1][0]: 0.0}
    for senders, receivers in reversed(list(itertools.pairwise(layers))):
        for sender in senders:
            links = [net.link(ends=(sender, receiver)) for receiver in receivers]
            fails_from[sender] = all_below(links, needed) + sum(
                chosen(link, links, np.ones_like, low=needed) * fails_from[link.ends[1]]
                for link in links
            )
    return protocol, fails_from[0]


def widest_path(net):
    """The best route through a mesh, against a sum over the sets of nodes that can be reached."""
    nodes = net.count(4, 7)
    into = [[net.link(ends=(a, b)) for a in range(max(0, b - 3), b)] for b in range(1, nodes)]

    def protocol(g):
        widths = [np.full(len(g), np.inf)]
        for links in into:
            widths.append(np.max([np.minimum(widths[x.ends[0]], x(g)) for x in links], axis=0))
        return capacity(widths[-1])

    reached = {(0,): 1.0}
    for node, links in enumerate(into, 1):
        weak = {link.ends[0]: link.below(net.needed) for link in links}
        for senders, chance in list(reached.items()):
            missed = all_of(weak.get(sender, 1.0) for sender in senders)
            reached[senders], reached[(*senders, node)] = chance * missed, chance * (1 - missed)
    return protocol, sum(chance for found, chance in reached.items() if nodes - 1 not in found)


def multicast_with_a_shared_relay(net):
    heard, needed = net.link(), net.needed
    direct = net.several(2, 10)
    relayed = [net.link() for _ in direct]

    def protocol(g):
        through = np.minimum(heard(g)[:, None], read(relayed, g))
        return capacity(np.maximum(read(direct, g), through).min(axis=1))

    helped = any_of(all_below(pair, needed) for pair in zip(direct, relayed, strict=True))
    return protocol, heard.below(needed) * any_below(direct, needed) + heard.above(needed) * helped


KINDS = [
    chain,
    parallel_chains,
    chain_of_bundles,
    greedy_layers,
    widest_path,
    multicast_with_a_shared_relay,
]
