"""Outage by quadrature, against closed forms and SciPy's quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats
from support import LAWS

import relayflow as rf

PROMISED = 1e-5


def quad(function, low, high, **options):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-7, limit=200, **options)[0]


def into_destination(means, **options):
    matrix = np.zeros((len(means) + 1,) * 2)
    matrix[:-1, -1] = means
    return rf.Network(matrix, **options)


@pytest.mark.parametrize(
    ("nodes", "m"), [(2, 1), (3, 0.5), (4, 1), (5, 3), (8, 0.5), (20, 1), (40, 1)]
)
def test_destination_cut_of_gamma_laws(nodes, m):
    snr_db = np.array([-30, -15, -5, 0, 10, 25])
    network = rf.Network.uniform(nodes, fading=rf.Nakagami(m))
    found = rf.exact_outage(network, snr_db=snr_db, rate=1, protocol="destination_cut")
    assert_allclose(
        found, special.gammainc(m * (nodes - 1), m * 10 ** (-snr_db / 10)), rtol=PROMISED
    )


@pytest.mark.parametrize("means", [[1, 2, 0.3], [1, 1e-5, 0.01], [1e-9, 3e-9, 0.5]])
def test_destination_cut_of_unequal_means(means):
    expected = sum(
        -np.expm1(-1 / a) * np.prod([a / (a - b) for b in means if b != a]) for a in means
    )
    found = rf.exact_outage(into_destination(means), snr_db=0, rate=1, protocol="destination_cut")
    assert_allclose(found, expected, rtol=PROMISED)


@pytest.mark.parametrize("k", [0.5, 5, 40])
def test_destination_cut_of_rician_laws(k):
    snr_db = np.array([-6, -4, 0])
    network = rf.Network.uniform(4, fading=rf.Rician(k))
    found = rf.exact_outage(network, snr_db=snr_db, rate=1, protocol="destination_cut")
    assert_allclose(
        found, stats.ncx2.cdf(2 * (k + 1) * 10 ** (-snr_db / 10), 6, 6 * k), rtol=PROMISED
    )


@pytest.mark.parametrize(("fading", "law"), LAWS.items(), ids=[repr(law) for law in LAWS])
def test_max_min_with_one_relay(fading, law):
    sd, sr, rd, threshold = 2.5, 4, 1.5, 3
    network = rf.Network([[0, sr, sd], [sr, 0, rd], [sd, rd, 0]], fading=fading)
    together = quad(
        lambda u: law.cdf((threshold - sd * law.ppf(u)) / rd), 0, law.cdf(threshold / sd)
    )
    expected = law.cdf(threshold / sd) * law.cdf(threshold / sr) + law.sf(threshold / sr) * together
    assert_allclose(
        rf.exact_outage(network, snr_db=0, rate=1, protocol="max_min"), expected, rtol=PROMISED
    )


@pytest.mark.parametrize("snr_db", [0, 20, 60])
def test_max_min_without_a_direct_link(snr_db):
    means = np.array(
        [[0, 1, 2, 0.1, 0], [0, 0, 0, 0, 3], [0, 0, 0, 0, 0.5], [0, 0, 0, 0, 9], [0] * 5]
    )
    expected = np.prod(
        -np.expm1(-3 * 10 ** (-snr_db / 10) * (1 / means[0, 1:4] + 1 / means[1:4, 4]))
    )
    found = rf.exact_outage(rf.Network(means), snr_db=snr_db, rate=1, protocol="max_min")
    assert_allclose(found, expected, rtol=PROMISED)


@pytest.mark.parametrize(("rate", "snr_db"), [(1, 10), (6, 45)])
def test_gls_against_quadrature_in_the_other_order(rate, snr_db):
    """Here the threshold is on the first hop, by a root search over the public rate."""
    sd, hops, threshold = 10 ** (snr_db / 10), [(2, 0.5), (0.3, 4)], 2**rate - 1
    nodes, weights = np.polynomial.legendre.leggauss(12)

    def rule(breaks):
        half = np.diff(breaks)[:, None] / 2
        return (np.array(breaks)[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()

    near_ends = np.logspace(-4, -0.5, 6)
    direct, direct_weights = rule(threshold * np.r_[0, near_ends, 1 - near_ends[::-1], 1])
    log_excess, excess_weights = rule(np.linspace(-18, np.log(200 * sd), 16))
    x, excess = np.meshgrid(direct, np.exp(log_excess), indexing="ij")
    gains = np.zeros((*x.shape, 3, 3))
    gains[..., 0, 2], gains[..., 1, 2] = x, threshold - x + excess
    low, high = np.full(x.shape, np.log(threshold)), np.full(x.shape, np.log(1e3 * sd))
    for _ in range(40):
        gains[..., 0, 1] = np.exp((low + high) / 2)
        fails = rf.rate(gains, snr_db=0, protocol="gls") < rate
        low, high = np.where(fails, (low + high) / 2, low), np.where(fails, high, (low + high) / 2)
    all_fail = np.exp(-direct / sd) / sd
    for sr, rd in sd * np.array(hops):
        density = np.exp(-gains[..., 1, 2] / rd) * excess / rd
        all_fail *= (
            -np.expm1((direct - threshold) / rd)
            - density * np.expm1(-np.exp(low) / sr) @ excess_weights
        )
    means = np.zeros((4, 4))
    means[0, 3], (means[0, 1:3], means[1:3, 3]) = 1, np.transpose(hops)
    found = rf.exact_outage(rf.Network(means), snr_db=snr_db, rate=rate)
    assert_allclose(found, all_fail @ direct_weights, rtol=PROMISED)


def test_small_and_broken_networks():
    for protocol in ("direct", "destination_cut", "gls", "fo"):
        found = rf.exact_outage(rf.Network.uniform(2), snr_db=[[10]], rate=1, protocol=protocol)
        assert_allclose(found, [[-np.expm1(-0.1)]], rtol=PROMISED)
        assert (
            rf.exact_outage(rf.Network(np.zeros((3, 3))), snr_db=10, rate=1, protocol=protocol) == 1
        )
