"""Failure modes that a likelier one would crowd out of a search."""

import numpy as np
import pytest
from scipy import special, stats
from support import assert_estimates, only_curve
from truths import everyday

import relayflow as rf


def test_a_cancelling_pair_beside_a_hop_that_is_weaker_at_every_higher_rate():
    def protocol(g):
        return np.minimum(g[:, 0, 1] + g[:, 0, 2], abs(g[:, 1, 3] - g[:, 2, 3]))

    means = np.ones((4, 4))
    means[0, 1:3] = means[1:3, 0] = 1e-3
    curve = only_curve(rf.Network(means), protocol, snr_db=60, rate=1, seed=1, rel_error=0.1)
    assert_estimates(curve, 1e-6 + special.gammainc(2, 1e-3))


def test_a_rare_mode_that_shares_a_link_with_a_common_one():
    def protocol(g):
        is_rare = np.all(np.diff(g[:, 0, 1:-1]) > 0, axis=1)
        return g[:, 0, -1] + np.where(is_rare, 0, g[:, 1, -1])

    curve = only_curve(rf.Network.uniform(8), protocol, snr_db=80, rate=1, seed=2)
    assert_estimates(curve, 1e-8 / 720)


def test_three_ways_of_unlike_sizes_under_a_flat_rate():
    rows, columns = np.triu_indices(6, 1)

    def protocol(g):
        links = g[:, rows, columns]
        fails = (links[:, 0] < 1e-30) | (links[:, 1:5].sum(axis=1) < 7e-8)
        return 2.0 * ~(fails | (links[:, 5:13].min(axis=1) > 8.7))

    curve = only_curve(rf.Network.uniform(6), protocol, snr_db=0, rate=1, seed=3)
    assert_estimates(curve, 1e-30 + special.gammainc(4, 7e-8) + np.exp(-8 * 8.7))


def pointing_loss(offsets):
    """At most 1, and below `x` with the probability `x ** 3`."""
    return np.exp(-(offsets**2).sum(axis=1) / 6)


def beside_pointing_loss(margin, snr_db):
    def protocol(g, h, offsets, snr):
        return snr * np.minimum(margin * abs(1 + h) ** 2, pointing_loss(offsets))

    variables = {"h": rf.ComplexNormal(), "offsets": (stats.norm(), 2)}
    model = rf.Model(rf.Network.uniform(2), variables=variables)
    return only_curve(model, protocol, snr_db=snr_db, rate=1, seed=4, rel_error=0.1)


def test_a_thin_fade_that_a_bounded_gain_hides_at_every_lower_snr():
    assert_estimates(beside_pointing_loss(1e5, 30), 1e-9 + 1e-8 / np.e)


def test_a_variable_that_a_bounded_gain_always_hides_is_named():
    with pytest.warns(rf.ConvergenceWarning, match="takes 'h', which changed its rate in none"):
        beside_pointing_loss(1e12, 60)


def test_a_lucky_plain_draw_does_not_take_over_the_splitting():
    """With this seed one of 16,384 plain draws fails, a hundred times too many."""
    (case,) = (each for each in everyday.CASES if each.name == "zero_forcing")
    options = {"snr_db": case.snr_db, "rate": 1, "seed": 260301647753996, "rel_error": 0.2}
    assert_estimates(only_curve(case.network, case.protocol, **options), case.truth)


def test_thin_modes_that_share_all_but_one_variable_with_the_main_one():
    """Each is 8% of the outage, and one search loses it about every other time."""
    case = everyday.case("decoding_relays")
    for seed in range(8):
        curve = only_curve(case.network, case.protocol, snr_db=case.snr_db, rate=1, seed=seed)
        assert_estimates(curve, case.truth)
