"""Random uneven networks under the built-in protocols, with truths by quadrature."""

import numpy as np
from scipy import stats

import relayflow as rf

from .case import DEPTHS, Case, snr_db_for
from .sketch import fading_of, log_uniform

# `fo` has a quadrature on three nodes only, and so has `flow_bound`.
THREE_NODES = ("fo", "flow_bound")
PROTOCOLS = (
    "gls",
    "space_time",
    "selection_cooperation",
    "dynamic_df",
    "amplify_forward",
    "compress_forward",
    "harmonic_mean",
    "max_min",
    "destination_cut",
    "direct",
    *THREE_NODES,
)
# Each family with a range for the parameters of a network's links.
LAWS = (
    ("Rayleigh", 1, 1),
    ("Rician", 0.3, 10),
    ("Rician", 5, 100),
    ("Nakagami", 0.5, 4),
    ("Nakagami", 3, 200),
    ("LogNormal", 2, 12),
    ("LogNormal", 0.5, 3),
)
SHADOWED_STAR = "gls, shadowed star"
MIXED = "any protocol, mixed laws"
LAYOUTS = ("star", "full", "map")


def mirrored(matrix):
    return np.triu(matrix) + np.triu(matrix, 1).T


def mean_gains(rng, nodes, layout):
    if layout == "map":
        places = np.vstack([[0, 0], rng.uniform([-0.1, -0.5], [1.1, 0.5], (nodes - 2, 2)), [1, 0]])
        return rf.Network.from_positions(places, path_loss_exponent=rng.uniform(2, 4)).mean_gains
    means = log_uniform(rng, 0.2, rng.choice([5, 1000]), (nodes, nodes))
    if layout == "star":
        means[1:, :-1] = 0
    return mirrored(means) if layout == "full" and rng.random() < 0.5 else means


def random_network(rng, nodes, law, needs_direct_link=False):
    """A network, and some words on it."""
    layout, (family, low, high) = rng.choice(LAYOUTS), law
    means, words = mean_gains(rng, nodes, layout).copy(), [f"{nodes}-node {layout}", family]
    if rng.random() < 0.3 and not needs_direct_link:
        means[0, -1] = means[-1, 0] = 0
        words.append("no direct link")
    shared = rng.random() < 0.25
    parameters = log_uniform(rng, low, high, None if shared else (nodes, nodes))
    fading = fading_of(family, parameters if shared else mirrored(parameters))
    power_db = rng.uniform(-6, 6, nodes) if rng.random() < 0.3 else None
    return rf.Network(means, fading=fading, power_db=power_db), ", ".join(words)


def log_normal_star(first, second, direct=(0, 1)):
    """Each argument holds means, and then sigmas in dB."""
    means, sigmas = np.zeros((len(first[0]) + 2,) * 2), np.ones((len(first[0]) + 2,) * 2)
    for place, values in ((np.s_[0, 1:-1], first), (np.s_[1:-1, -1], second), ((0, -1), direct)):
        means[place], sigmas[place] = values
    return rf.Network(means, fading=rf.LogNormal(sigmas))


def solved(name, kind, network, protocol, rate, target):
    """The case at an SNR whose outage is within a factor of 2 of `target`."""
    known = {}

    def outage(snr_db):
        known[snr_db] = rf.exact_outage(network, snr_db=snr_db, rate=rate, protocol=protocol)
        return known[snr_db]

    snr_db = snr_db_for(outage, target, slack=np.log(2))
    return Case(name, kind, network, protocol, snr_db, rate, float(known[snr_db]))


def case(index, seed=0, target=None):
    """Any 84 indices in a row pair every protocol with every law."""
    rng = np.random.default_rng([seed, index])
    protocol, law = PROTOCOLS[index % len(PROTOCOLS)], LAWS[index % len(LAWS)]
    nodes = 3 if protocol in THREE_NODES else int(rng.integers(3, 10))
    network, words = random_network(rng, nodes, law, needs_direct_link=protocol == "direct")
    rate, depth = float(log_uniform(rng, 0.1, 6)), 10 ** rng.uniform(*DEPTHS)
    name = f"{protocol} {seed}.{index} ({words})"
    return solved(name, protocol, network, protocol, rate, target or depth)


def shadowed_star(index, seed=0):
    """GLS where links of very unlike means and spreads give it unlike ways to fail."""
    rng = np.random.default_rng([seed, index, 1])
    relays = rng.integers(2, 7)
    links = [
        (log_uniform(rng, 0.2, 1000, n), rng.uniform(2, 12, n)) for n in (relays, relays, None)
    ]
    network = log_normal_star(*links[: rng.integers(2, 4)])
    rate, depth = float(log_uniform(rng, 0.1, 6)), 10 ** rng.uniform(*DEPTHS)
    return solved(f"shadowed star {seed}.{index}", SHADOWED_STAR, network, "gls", rate, depth)


def any_law(rng):
    """A law of a random kind, with random parameters."""

    def size(low, high):
        return float(log_uniform(rng, low, high, None))

    kinds = [
        lambda: rf.Rician(size(0.3, 30)),
        lambda: rf.LogNormal(size(1, 10), centre="median"),
        lambda: rf.ShadowedRician(size(0.1, 30), size(0.5, 20)),
        lambda: rf.Rayleigh() * rf.LogNormal(size(2, 10)),
        lambda: rf.Nakagami(size(1, 12)) * rf.Nakagami(size(1, 12)),
        lambda: rf.Distribution(stats.weibull_min(size(1, 6)), unit="amplitude"),
        lambda: rf.Distribution(stats.f(2 * size(1, 5), 2 * size(2, 20))),
        lambda: rf.Distribution(stats.logistic(scale=size(0.5, 3)), unit="db"),
        lambda: rf.Distribution(stats.powerlaw(size(0.7, 6))) * rf.Nakagami(size(1, 5)),
    ]
    return kinds[rng.integers(len(kinds))]()


def mixed(index, seed=0):
    """Three laws over the links of a network."""
    rng = np.random.default_rng([seed, index, 2])
    protocol = PROTOCOLS[index % len(PROTOCOLS)]
    nodes = 3 if protocol in THREE_NODES else int(rng.integers(3, 7))
    means, laws = (
        np.triu(mean_gains(rng, nodes, rng.choice(LAYOUTS)), 1),
        [any_law(rng) for _ in "123"],
    )
    others = {tuple(link): laws[rng.integers(3)] for link in np.argwhere(means)}
    network = rf.Network(means, link_fading=others)
    rate, depth = float(log_uniform(rng, 0.1, 6)), 10 ** rng.uniform(*DEPTHS)
    return solved(f"{protocol} {seed}.{index} ({laws})", MIXED, network, protocol, rate, depth)


def cases(count, seed=0):
    return [case(index, seed) for index in range(count)]
