"""Fading laws and networks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import LAWS

import relayflow as rf


@pytest.mark.parametrize(("fading", "law"), LAWS.items(), ids=[repr(law) for law in LAWS])
def test_laws_have_unit_mean_and_follow_scipy(fading, law):
    network = rf.Network.uniform(2, fading=fading)
    gains = network.sample(200_000, seed=1)[:, 0, 1]
    assert law.mean() == pytest.approx(1)
    assert abs(gains.mean() - 1) < 4 * law.std() / np.sqrt(len(gains))
    assert stats.kstest(gains, law.cdf).pvalue > 1e-4
    quantiles = np.array([1e-12, 1e-6, 0.01, 0.5, 0.99])
    snr_db = -10 * np.log10(law.ppf(quantiles))
    found = rf.exact_outage(network, snr_db=snr_db, rate=1, protocol="direct")
    assert_allclose(found, law.cdf(10 ** (-snr_db / 10)), rtol=1e-9)


def test_means_parameters_and_powers_apply_link_by_link():
    means = np.array([[0, 2, 0], [5, 0, 1], [3, 4, 0]])
    shapes = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    network = rf.Network(means, fading=rf.Nakagami(shapes), power_db=[0, 10, -10])
    gains, links = network.sample(200_000, seed=2), means > 0
    assert not network.reciprocal
    assert_allclose(gains.mean(axis=0), means * [[1], [10], [0.1]], rtol=0.01)
    assert_allclose(
        gains.mean(axis=0)[links] ** 2 / gains.var(axis=0)[links], shapes[links], rtol=0.03
    )


def test_reciprocal_links_share_a_draw_and_all_others_are_independent():
    shared = rf.Network.uniform(3, power_db=[10, 0, 0]).sample(10, seed=3)
    assert_allclose(shared[:, 0, 1], 10 * shared[:, 1, 0])
    gains = rf.Network.uniform(3, reciprocal=False).sample(100_000, seed=3)[
        :, ~np.eye(3, dtype=bool)
    ]
    later = np.roll(gains, 1024, axis=0)
    assert_allclose(np.corrcoef(np.hstack([gains, later]).T), np.eye(12), atol=0.015)


def test_coefficients_add_uniform_phases_to_the_same_gains():
    network = rf.Network.uniform(3, fading=rf.Rician(3))
    h = network.sample_coefficients(20_000, seed=4)
    assert_allclose(np.abs(h) ** 2, network.sample(20_000, seed=4), rtol=1e-12)
    assert_array_equal(h, h.transpose(0, 2, 1))
    assert stats.kstest(np.angle(h[:, 0, 1]), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-4


def test_a_seed_fixes_the_draws():
    network = rf.Network.uniform(3)
    assert_array_equal(network.sample(3000, seed=5)[:1500], network.sample(1500, seed=5))
    assert not np.array_equal(network.sample(1), network.sample(1))
    assert network.sample(0).shape == (0, 3, 3)


def test_drawn_values_are_pinned():
    """A new release of a random-number crate must not change seeded results unnoticed."""
    laws = [rf.Rayleigh(), rf.Rician(3), rf.Nakagami(2), rf.LogNormal(6)]
    drawn = [rf.Network.uniform(2, fading=law).sample(2000, seed=1)[-1, 0, 1] for law in laws]
    pinned = [1.6377312695827266, 0.24642184759708569, 0.4603616394864029, 2.202554927975681]
    assert_allclose(drawn, pinned, rtol=1e-12)


def test_mean_gains_follow_distance():
    network = rf.Network.from_positions([[0, 0, 0], [0, 30, 40], [100, 0, 0]], path_loss_exponent=4)
    assert_allclose(network.mean_gains, [[0, 16, 1], [16, 0, 0.64], [1, 0.64, 0]])
    assert network.reciprocal


def test_a_network_keeps_its_own_copy():
    means = np.ones((3, 3))
    network = rf.Network(means)
    assert means.all()
    means[0, 1] = 9
    assert network == rf.Network.uniform(3)
