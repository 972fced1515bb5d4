"""Rates that a strong link lowers. The interferers keep their means as the SNR rises."""

import numpy as np

from ..laws import all_below, all_of, any_of, gamma_sum
from ..sketch import capacity, read


def drowned(signal, interferer, needed):
    return interferer.expect(lambda snr: signal.below(needed * (1 + snr)))


def one_interferer(net):
    signal, interferer = net.link(), net.link(net.spread(0.1, 100))
    truth = drowned(signal, interferer, net.needed)
    return lambda g: capacity(signal(g) / (1 + interferer(g))), truth


def shadowed_interferer(net):
    """The interferer is far below the noise in all but the rarest draws."""
    net.use("LogNormal")
    signal = net.link(parameter=net.spread(2, 4))
    interferer = net.link(net.spread(1e-4, 1e-2), net.spread(9, 14))
    truth = drowned(signal, interferer, net.needed)
    return lambda g: capacity(signal(g) / (1 + interferer(g))), truth


def many_interferers(net):
    net.use("Nakagami", (0.5, 3))
    signal = net.link(parameter=net.spread(2, 50))
    interferers = net.addable(net.count(3, 20), net.spread(0.1, 10))
    truth = drowned(signal, gamma_sum(interferers), net.needed)
    return lambda g: capacity(signal(g) / (1 + read(interferers, g).sum(axis=1))), truth


def strongest_interferer(net):
    net.use("LogNormal", (6, 10))
    signal, interferers = net.link(parameter=net.spread(2, 4)), net.several(3, 12, 0.3)

    def beaten(snr):
        return any_of(link.above(snr / net.needed - 1) for link in interferers)

    truth = signal.below(net.needed) + signal.expect(beaten, low=net.needed)
    return lambda g: capacity(signal(g) / (1 + read(interferers, g).max(axis=1))), truth


def best_of_interfered_links(net):
    signals = net.several(2, 6)
    interferers = [net.link(net.spread(0.3, 30)) for _ in signals]
    truth = all_of(drowned(*pair, net.needed) for pair in zip(signals, interferers, strict=True))
    return lambda g: capacity((read(signals, g) / (1 + read(interferers, g))).max(axis=1)), truth


def secrecy(net):
    """The best of some antennas against one eavesdropper. The rate is flat at zero."""
    antennas, overheard = net.several(1, 5), net.link(net.spread(0.3, 30))

    def protocol(g):
        return np.maximum(capacity(read(antennas, g).max(axis=1)) - capacity(overheard(g)), 0)

    return protocol, overheard.expect(
        lambda snr: all_below(antennas, net.needed + (1 + net.needed) * snr)
    )


def full_duplex_relay(net):
    heard, forwarded, echo = net.link(), net.link(), net.link(net.spread(0.1, 10))
    truth = any_of([drowned(heard, echo, net.needed), forwarded.below(net.needed)])
    return lambda g: capacity(np.minimum(heard(g) / (1 + echo(g)), forwarded(g))), truth


def underlay(net):
    """The sender backs off to keep its leak at a primary receiver below 1."""
    antennas, leak = net.several(1, 4), net.link(net.spread(0.05, 2))
    truth = leak.below(1) * all_below(antennas, net.needed) + leak.expect(
        lambda snr: all_below(antennas, net.needed * snr), low=1
    )
    return lambda g: capacity(read(antennas, g).max(axis=1) / np.maximum(leak(g), 1)), truth


def multiple_access(net):
    """The rate that two users can both have."""
    (one, other), alone, together = net.several(2, 2), net.needed, net.needed_twice

    def protocol(g):
        return np.minimum(capacity(np.minimum(one(g), other(g))), capacity(one(g) + other(g)) / 2)

    corner = one.expect(lambda snr: other.between(alone, together - snr), alone, together - alone)
    return protocol, any_of([one.below(alone), other.below(alone)]) + corner


def collision(net):
    """Two packets of nearly equal power are both lost, and then some backups must serve."""
    parameter, margin = net.law().parameter, net.spread(1.05, 1.5)
    one, other = net.link(1.0, parameter), net.link(net.spread(0.7, 1.4), parameter)
    backups, ample = net.several(1, 4), 2 * net.rate

    def protocol(g):
        collide = (one(g) < margin * other(g)) & (other(g) < margin * one(g))
        return np.where(collide, capacity(read(backups, g).max(axis=1)), ample)

    collides = one.expect(lambda snr: other.between(snr / margin, snr * margin))
    return protocol, collides * all_below(backups, net.needed)


KINDS = [
    one_interferer,
    shadowed_interferer,
    many_interferers,
    strongest_interferer,
    best_of_interfered_links,
    secrecy,
    full_duplex_relay,
    underlay,
    multiple_access,
    collision,
]
