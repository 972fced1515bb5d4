"""The outage rate and the ergodic rate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from support import UNCERTIFIED, rayleigh
from truths import hard

import relayflow as rf

FOUR = rf.Network.uniform(4)


def assert_near(estimate, truth):
    assert np.all(np.abs(estimate.value - truth) <= estimate.upper - estimate.lower)
    assert np.all(estimate.upper - estimate.lower <= 0.01 * estimate.value)
    assert np.all(estimate.converged)


def test_ergodic_rate_of_one_link():
    snr = np.array([0.1, 1, 100])
    found = rf.ergodic_rate(FOUR, snr_db=10 * np.log10(snr), protocol="direct", seed=1)
    assert_near(found, np.exp(1 / snr) * special.exp1(1 / snr) / np.log(2))


@pytest.mark.parametrize("probability", [0.9, 0.1, 1e-3, 1e-12])
def test_outage_rate_of_the_destination_cut(probability):
    snr_db = np.array([0, 50])
    found = rf.outage_rate(
        FOUR, snr_db=snr_db, probability=probability, protocol="destination_cut", seed=2
    )
    assert_near(found, np.log2(1 + 10 ** (snr_db / 10) * special.gammaincinv(3, probability)))


@pytest.mark.parametrize("probability", [0.2, 1e-8])
def test_outage_rate_intervals_cover(probability):
    truth = np.log2(1 + 1e4 * special.gammaincinv(3, probability))
    options = {
        "snr_db": 40,
        "probability": probability,
        "protocol": "destination_cut",
        "rel_error": 0.02,
    }
    found = [rf.outage_rate(FOUR, **options, seed=seed) for seed in range(150)]
    assert np.mean([each.lower <= truth <= each.upper for each in found]) >= 0.9


def test_measured_draws():
    draws = rayleigh(4, 1500, seed=3)
    rates = np.sort(rf.rate(draws, snr_db=10))
    mean = rf.ergodic_rate(draws, snr_db=10)
    assert_allclose(
        [mean.lower, mean.upper], stats.t.interval(0.95, 1499, rates.mean(), stats.sem(rates))
    )
    quantile = rf.outage_rate(draws, snr_db=10, probability=0.1)
    assert quantile.value == rates[150]
    assert rates[120] < quantile.lower < rates[130] < rates[170] < quantile.upper < rates[180]


def test_too_few_draws_leave_an_end_open():
    with pytest.warns(rf.ConvergenceWarning, match="too few"):
        assert rf.outage_rate(rayleigh(4, 50, seed=4), snr_db=10, probability=1e-3).lower == 0
    with pytest.warns(rf.ConvergenceWarning, match="too few"):
        assert rf.ergodic_rate(np.ones((4, 4)), snr_db=10).upper == np.inf


def test_an_unreachable_destination_has_rate_zero():
    network = rf.Network(np.zeros((4, 4)))
    assert rf.ergodic_rate(network, snr_db=10).upper == 0
    assert rf.outage_rate(network, snr_db=10, probability=1e-6).upper == 0


def test_threads_do_not_change_the_bits():
    one, many = (
        rf.outage_rate(FOUR, snr_db=20, probability=1e-4, seed=5, threads=n) for n in (1, 3)
    )
    assert (one.value, one.lower, one.upper) == (many.value, many.lower, many.upper)


@pytest.mark.parametrize("name", ["best first hop, 6 nodes, 40 dB", "shadowed interferer"])
def test_the_outage_rate_inverts_a_hard_outage(name):
    (case,) = (case for case in hard.CASES if case.name == name)
    options = {"snr_db": case.snr_db, "probability": case.truth, "protocol": case.protocol}
    assert_near(rf.outage_rate(case.network, **options, seed=6), case.rate)


def test_the_outage_rate_of_a_thin_set():
    def thin(g):
        return abs(g[:, 0, 1] - g[:, 0, 2])

    options = {"snr_db": 70, "probability": 1e-7, "protocol": thin, "rel_error": 0.1}
    found = rf.outage_rate(rf.Network.uniform(3), **options, seed=7)
    assert abs(found.value - 1) < found.upper - found.lower < 0.25


@pytest.mark.parametrize("options", [{}, {"probability": 0.1}])
def test_uncertified_rates_warn(options):
    draws, call = (
        [UNCERTIFIED, *rayleigh(7, 999, seed=8)],
        rf.outage_rate if options else rf.ergodic_rate,
    )
    with pytest.warns(rf.ConvergenceWarning, match="1 of 1000 flow_bound rates could not be cert"):
        assert not call(draws, snr_db=0, **options, protocol="flow_bound", rel_error=0.5).converged
