"""Fixed problems with a failure mode that is easy to overlook, or that is slow to sample."""

import numpy as np
from scipy import special

import relayflow as rf

from .case import Case, snr_db_for
from .kinds.interference import drowned
from .laws import Law, any_of, at_least
from .networks import log_normal_star
from .sketch import capacity

FIVE_PLACES = [[0, 0], [0.3, 0.2], [0.5, -0.2], [0.7, 0.1], [1, 0]]


def fades(snr_db, needed):
    """The probability that a unit-mean Rayleigh link is below `needed`."""
    return -np.expm1(-needed * 10 ** (-snr_db / 10))


def best_first_hop(nodes, snr_db, direct=True):
    def protocol(g):
        draw, relay = np.arange(len(g)), 1 + g[:, 0, 1:-1].argmax(axis=1)
        return capacity(np.minimum(g[draw, 0, relay], g[:, 0, -1] + g[draw, relay, -1])) / 2

    means = np.ones((nodes, nodes))
    means[0, -1] = means[-1, 0] = direct
    short = special.gammainc(1 + direct, 3 * 10 ** (-snr_db / 10))
    truth = any_of([fades(snr_db, 3) ** (nodes - 2), short])
    name = f"best first hop, {nodes} nodes{'' if direct else ', no direct link'}, {snr_db} dB"
    return Case(name, "best first hop", rf.Network(means), protocol, snr_db, 1, truth)


def second_best(relays, snr_db):
    def protocol(g):
        return capacity(np.sort(np.minimum(g[:, 0, 1:-1], g[:, 1:-1, -1]))[:, -2]) / 2

    truth = at_least(relays - 1, [fades(snr_db, 6)] * relays)
    name, network = f"second best of {relays} relays", rf.Network.uniform(relays + 2)
    return Case(name, "second best", network, protocol, snr_db, 1, truth)


def two_way():
    def protocol(g):
        hops = [g[:, 0, 1:-1], g[:, 1:-1, 0], g[:, -1, 1:-1], g[:, 1:-1, -1]]
        return capacity(np.min(hops, axis=0).max(axis=1)) / 2

    network = rf.Network.uniform(5, reciprocal=False)
    return Case("two-way relays", "two-way", network, protocol, 51, 1, fades(51, 12) ** 3)


def two_layers():
    def protocol(g):
        draw, near = np.arange(len(g)), 1 + g[:, 0, 1:4].argmax(axis=1)
        far = 4 + g[draw, near, 4:7].argmax(axis=1)
        return capacity(np.min([g[draw, 0, near], g[draw, near, far], g[draw, far, 7]], axis=0))

    truth = any_of(fades(120, 1) ** np.array([3, 3, 1]))
    return Case("two layers of three", "layers", rf.Network.uniform(8), protocol, 120, 1, truth)


def shadowed_interferer():
    def protocol(g):
        return capacity(g[:, 0, 2] / (1 + g[:, 1, 2]))

    snr = 10**2.4
    network = log_normal_star(([0], [1]), ([1e-3 / snr], [12]), (1, 3))
    truth = drowned(Law("LogNormal", 3, snr), Law("LogNormal", 12, 1e-3), 1)
    return Case("shadowed interferer", "interference", network, protocol, 24, 1, truth)


def thin_set_outage(width):
    """Two Rayleigh amplitudes of unit power differ by a variable of density sqrt(pi / 8) at 0."""
    return any_of([2 * width * np.sqrt(np.pi / 8), fades(0, width)])


def thin_set():
    def protocol(g):
        return np.minimum(np.abs(np.sqrt(g[:, 0, 1]) - np.sqrt(g[:, 0, 2])), g[:, 1, 2] / 1e8)

    network, truth = rf.Network.uniform(3), thin_set_outage(1e-8)
    return Case("thin set beside a tail", "thin set", network, protocol, 160, 1, truth, slow=True)


def built_in(protocol, where, network, snr_db, rate):
    truth = rf.exact_outage(network, snr_db=snr_db, rate=rate, protocol=protocol)
    return Case(f"{protocol}, {where}", protocol, network, protocol, snr_db, rate, float(truth))


def steady_destination_cut():
    network = rf.Network.from_positions(FIVE_PLACES, path_loss_exponent=3, fading=rf.LogNormal(1.2))
    snr_db = snr_db_for(
        lambda snr_db: rf.exact_outage(network, snr_db=snr_db, rate=1, protocol="destination_cut"),
        1e-13,
    )
    return built_in("destination_cut", "steady links", network, snr_db, 1)


NO_DIRECT_LINK = log_normal_star(
    ([0.4, 1.4, 1000, 46], [8, 4, 2, 8]), ([17, 630, 0.38, 2.5], [4, 8, 4, 12])
)
CLUSTER = rf.Network.from_positions(
    [[0, 0], [0.3, -0.1], [0.3, 0], [0.3, 0.1], [1, 0]], path_loss_exponent=4
)
WIDE_STAR = log_normal_star(([24, 14, 7.6], [12, 4, 2]), ([5.3, 0.7, 3.2], [2, 12, 2]), (0.265, 12))
NARROW_STAR = log_normal_star(([8.7, 4.5, 0.29], [2, 2, 4]), ([1.8, 16, 138], [2, 2, 8]), (6.2, 2))

CASES = [
    best_first_hop(4, 40),
    best_first_hop(6, 40),
    best_first_hop(8, 125, direct=False),
    second_best(3, 71),
    two_way(),
    two_layers(),
    shadowed_interferer(),
    built_in("gls", "log-normal star", NO_DIRECT_LINK, 18, 1),
    built_in("dynamic_df", "log-normal star", NO_DIRECT_LINK, 18, 1),
    built_in("space_time", "clustered relays", CLUSTER, 48, 6),
    built_in("space_time", "log-normal star", WIDE_STAR, 38, 6),
    built_in("selection_cooperation", "log-normal star", NARROW_STAR, -7, 0.1),
    second_best(5, 40),
    second_best(6, 33),
    best_first_hop(5, 28),
    best_first_hop(6, 28),
    built_in("gls", "20 nodes", rf.Network.uniform(20), 8.7, 1),
    built_in("gls", "32 nodes", rf.Network.uniform(32), 6.7, 1),
    thin_set(),
    steady_destination_cut(),
]
