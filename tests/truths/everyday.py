"""Set-ups as a researcher would write them, with a thin failure mode or with many variables.

Each gives its channel, its protocol, and its true outage as a function of the linear SNR.
"""

from functools import partial

import numpy as np
from scipy import integrate, special, stats

import relayflow as rf

from .case import Case, Model
from .laws import Law, any_of
from .sketch import capacity

TWO, THREE = rf.Network.uniform(2), rf.Network.uniform(3)
NORMAL = rf.ComplexNormal()
RAYLEIGH, RICIAN = Law("Rayleigh", 1, 1), Law("Rician", 1, 1)
LOG_DET_RATE = 12


def rician_gain(h):
    """A line of sight as strong as the scatter."""
    return np.abs(1 + h) ** 2 / 2


def aged_gain(h):
    """An old coefficient and its innovation, which mix to a Rayleigh one."""
    return np.abs(0.9 * h[:, 0] + np.sqrt(1 - 0.9**2) * h[:, 1]) ** 2


def zero_forcing_gain(h):
    """That of the first of two streams. Its law is gamma, with a shape of the antennas less one."""
    own, other = h[:, :, 0], h[:, :, 1]
    lost = np.abs((own * other.conj()).sum(axis=1)) ** 2 / (np.abs(other) ** 2).sum(axis=1)
    return np.maximum((np.abs(own) ** 2).sum(axis=1) - lost, 0)


def ceiling():
    """Two hops, of which the first is Rician, with hardware that distorts 1% of the power."""

    def protocol(g, h, snr):
        weaker = np.minimum(snr * rician_gain(h), g[:, 1, 2])
        return capacity(weaker / (1 + 0.01 * weaker)) / 2

    def outage(snr):
        return any_of(law.below(3 / 0.97 / snr) for law in (RICIAN, RAYLEIGH))

    return Model(THREE, h=NORMAL), protocol, outage


def downlink():
    """NOMA with 80% of the power for the far user, whose message the near one decodes first."""

    def protocol(g, h, snr):
        near, far = snr * rician_gain(h), g[:, 0, 1]
        far_message = [capacity(0.8 * user / (1 + 0.2 * user)) for user in (near, far)]
        return np.min([*far_message, capacity(0.2 * near)], axis=0)

    def outage(snr):
        return any_of([RICIAN.below(5 / snr), RAYLEIGH.below(1 / 0.6 / snr)])

    return Model(TWO, h=NORMAL), protocol, outage


def uplink():
    """NOMA's weaker user, who is lost also when the two arrive about equally strong."""

    def protocol(g):
        weak, strong = g[:, :2, 2].min(axis=1), g[:, :2, 2].max(axis=1)
        return np.where(capacity(strong / (1 + weak)) >= 1, capacity(weak), 0)

    return THREE, protocol, lambda snr: RAYLEIGH.below(3 / snr)


def forwarded_if_decoded(first_hop, shape):
    """Two hops, of which the first is a Rayleigh gain made from several coefficients."""

    def protocol(g, h, snr):
        return np.where(snr * first_hop(h) >= 3, capacity(g[:, 1, 2]) / 2, 0)

    return Model(THREE, h=(NORMAL, shape)), protocol, lambda snr: RAYLEIGH.below(6 / snr)


def direct_or_aged():
    def protocol(g, h, snr):
        relayed = np.minimum(snr * aged_gain(h), g[:, 1, 2])
        return capacity(np.maximum(g[:, 0, 2], relayed)) / 2

    def outage(snr):
        return RAYLEIGH.below(3 / snr) * RAYLEIGH.below(6 / snr)

    return Model(THREE, h=(NORMAL, 2)), protocol, outage


def decoding_relays():
    """Of two relays that decode, the one with the better line of sight joins the direct link."""

    def protocol(g, h, snr):
        second_hops = snr * np.abs(np.sqrt(3) + h) ** 2 / 4
        relayed = np.where(g[:, 0, 1:-1] > 3, second_hops, 0).max(axis=1)
        return capacity(g[:, 0, -1] + relayed) / 2

    def outage(snr):
        def density(direct):
            fades = stats.ncx2.cdf(8 * (3 - direct) / snr, 2, 6)
            return np.exp(-direct / snr) / snr * any_of([RAYLEIGH.below(3 / snr), fades]) ** 2

        return integrate.quad(density, 0, 3, epsabs=0)[0]

    return Model(rf.Network.uniform(4), h=(NORMAL, 2)), protocol, outage


def interferers(side=1e4, count=10):
    """Faded interferers in a square around the receiver, as strong as the source at distance 1."""

    def protocol(g, x, y, fading, snr):
        return capacity(g[:, 0, 1] / (1 + snr * (fading / (x**2 + y**2) ** 2).sum(axis=1)))

    # The mean of 1 / (1 + r^4): its integral over the plane, less that of r^-4 outside the square.
    drowns = (np.pi**2 / 2 - (2 * np.pi + 4) / side**2) / side**2

    def outage(snr):
        return any_of([RAYLEIGH.below(1 / snr), *[drowns] * count])

    place = (stats.uniform(-side / 2, side), count)
    return Model(TWO, x=place, y=place, fading=(rf.Rayleigh(), count)), protocol, outage


def everyone(users):
    """The source broadcasts, all who decode repeat, and every user must be reached."""

    def protocol(g):
        heard = g[:, 0, 1:]
        repeated = np.minimum(heard[:, :, None], g[:, 1:, 1:]).max(axis=1)
        return capacity(np.maximum(heard, repeated).min(axis=1))

    def outage(snr):
        fade, deaf = RAYLEIGH.below(1 / snr), np.arange(1, users + 1)
        one_is_missed = [any_of([fade ** (users - count)] * count) for count in deaf]
        return stats.binom.pmf(deaf, users, fade) @ one_is_missed

    return rf.Network.uniform(users + 1), protocol, outage


def zero_forcing_4x2():
    def protocol(g, h, snr):
        return capacity(snr * zero_forcing_gain(h))

    return Model(TWO, h=(NORMAL, (4, 2))), protocol, lambda snr: special.gammainc(3, 1 / snr)


def log_det():
    """The capacity of two antennas at each end."""

    def protocol(g, h, snr):
        determinant = h[:, 0, 0] * h[:, 1, 1] - h[:, 0, 1] * h[:, 1, 0]
        power = (np.abs(h) ** 2).sum(axis=(1, 2))
        return capacity(snr / 2 * power + (snr / 2) ** 2 * np.abs(determinant) ** 2)

    def outage(snr):
        """The two eigenvalues have the density `(a - b)^2 exp(-a - b) / 2`."""

        def over_b(a):
            most = (2**LOG_DET_RATE / (1 + snr / 2 * a) - 1) / (snr / 2)
            first, second, third = (special.gammainc(shape, most) for shape in (1, 2, 3))
            return a**2 * first / 2 - a * second + third

        return RAYLEIGH.expect(over_b, high=(2**LOG_DET_RATE - 1) / (snr / 2))

    return Model(TWO, h=(NORMAL, (2, 2))), protocol, outage


def ports(count=10, correlation=0.99):
    """A fluid antenna takes the best of its ports, which share most of their coefficient."""
    apart = 1 - correlation**2

    def protocol(g, common, own, snr):
        h = correlation * common[:, None] + np.sqrt(apart) * own
        return capacity(snr * (np.abs(h) ** 2).max(axis=1))

    def outage(snr):
        def all_fail(common):
            return special.chndtr(2 / snr / apart, 2, 2 * correlation**2 * common / apart) ** count

        return RAYLEIGH.expect(all_fail)

    return Model(TWO, common=NORMAL, own=(NORMAL, count)), protocol, outage


def sum_of(count):
    def protocol(g, branches, snr):
        return capacity(snr * branches.sum(axis=1))

    channel = Model(TWO, branches=(rf.Rayleigh(), count))
    return channel, protocol, lambda snr: special.gammainc(count, 1 / snr)


# Each set-up with its SNR in dB. In a thin one, an ordinary fade hides another failure mode.
THIN = {
    "ceiling": (ceiling, 70),
    "downlink": (downlink, 70),
    "uplink": (uplink, 70),
    "aged": (partial(forwarded_if_decoded, aged_gain, 2), 70),
    "zero_forcing": (partial(forwarded_if_decoded, zero_forcing_gain, (2, 2)), 70),
    "direct_or_aged": (direct_or_aged, 45),
    "decoding_relays": (decoding_relays, 45),
    "interferers": (interferers, 63),
}
SLOW = {
    "everyone_10": (partial(everyone, 10), 12),
    "everyone_30": (partial(everyone, 30), 5),
    "zero_forcing_4x2": (zero_forcing_4x2, 27),
    "log_det": (log_det, 52),
    "ports": (ports, 22),
    "sum_of_256": (partial(sum_of, 256), -22.3),
}
SET_UPS = THIN | SLOW
SETTINGS = {"everyone_30": {"rel_error": 0.2}, "log_det": {"rate": LOG_DET_RATE}}


def case(name, snr_db=None):
    """At its listed SNR, unless another is given."""
    set_up, listed = SET_UPS[name]
    snr_db, slow = listed if snr_db is None else snr_db, name in SLOW
    channel, protocol, outage = set_up()
    settings = {"rate": 1, "truth": float(outage(10 ** (snr_db / 10)))} | SETTINGS.get(name, {})
    return Case(name, "slow" if slow else "thin", channel, protocol, snr_db, slow=slow, **settings)


CASES = [case(name) for name in SET_UPS]
