"""Sampled outage: stopping, reproducibility, plain draws and measured ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats
from support import assert_estimates, only_curve, rayleigh, with_phases

import relayflow as rf
from relayflow import _core

FOUR = rf.Network.uniform(4)


@pytest.mark.parametrize("method", ["monte_carlo", "importance", "auto"])
def test_destination_cut_meets_its_closed_form(method):
    snr_db = np.array([-20, 0, 5, 10])
    curve = only_curve(
        FOUR, "destination_cut", snr_db=snr_db, rate=1, method=method, seed=1, rel_error=0.02
    )
    assert_estimates(curve, special.gammainc(3, 10 ** (-snr_db / 10)))
    assert curve.converged.all()
    assert np.all(curve.upper - curve.lower <= 0.04 * curve.probability)
    assert np.all(
        (curve.lower <= curve.probability) & (curve.probability <= curve.upper) & (curve.upper <= 1)
    )


@pytest.mark.parametrize("method", ["monte_carlo", "importance"])
@pytest.mark.parametrize("protocol", _core.protocol_names())
def test_every_protocol_agrees_with_counting_rates(protocol, method):
    """That count uses no conditioning, screening, early stop or random stream of the core."""
    means = np.array([[0, 2, 0.5, 1], [1, 0, 3, 0.7], [1, 0.2, 0, 2], [1, 1, 1, 0]])
    received = rayleigh(4, 40_000, seed=2) * means * [[1], [2], [0.5], [1]]
    expected = np.mean(rf.rate(with_phases(received, seed=3), snr_db=8, protocol=protocol) < 2)
    network = rf.Network(means, power_db=10 * np.log10([1, 2, 0.5, 1]))
    curve = only_curve(network, protocol, snr_db=8, rate=2, method=method, seed=4, rel_error=0.02)
    assert_estimates(curve, expected, np.sqrt((1 - expected) / (40_000 * expected)))


def test_a_seed_gives_the_same_bits_on_any_threads_and_beside_any_other_points():
    options = {"snr_db": [0, 10, 30], "rate": 1, "seed": 5, "rel_error": 0.02}
    curves = rf.outage(FOUR, **options, threads=1)
    assert curves == rf.outage(FOUR, **options, threads=5)
    assert curves != rf.outage(FOUR, **options | {"seed": 6})
    alone = only_curve(FOUR, "gls", **options | {"snr_db": 30})
    assert alone.probability[0] == curves["gls"].probability[2]


def test_a_fresh_seed_is_recorded():
    curves = rf.outage(FOUR, snr_db=10, rate=1)
    assert curves == rf.outage(FOUR, snr_db=10, rate=1, seed=curves.seed)


def test_plain_draws_are_shared_between_protocols():
    names = ["direct", "gls", "fo", "flow_bound"]
    curves = rf.outage(
        FOUR, snr_db=range(8), rate=1, protocols=names, samples=333, method="monte_carlo", seed=7
    )
    assert np.all(np.diff([curves[name].probability for name in names], axis=0) <= 0)
    assert np.all(curves["fo"].samples == 333)


def test_the_cap_warns_and_an_unseen_outage_has_an_upper_limit():
    with pytest.warns(rf.ConvergenceWarning, match="'gls' at 60 dB.*max_samples") as caught:
        curve = only_curve(
            FOUR, "gls", snr_db=[0, 60], rate=1, method="monte_carlo", max_samples=5000, seed=8
        )
    assert caught[0].filename.endswith("support.py")
    assert curve.converged.tolist() == [True, False]
    assert (curve.samples[1], curve.probability[1], curve.lower[1]) == (5000, 0, 0)
    assert curve.upper[1] == pytest.approx(1e-6 * (1 - 0.025 ** (1 / 5000)), rel=1e-5)


def test_networks_with_absent_links():
    no_direct = rf.Network([[0, 1, 0], [1, 0, 2], [0, 2, 0]])
    curve = only_curve(no_direct, "fo", snr_db=[10, 80], rate=1, seed=9)
    assert_estimates(curve, rf.exact_outage(no_direct, snr_db=[10, 80], rate=1))
    for method in ("auto", "importance"):
        cut_off = only_curve(
            rf.Network(np.zeros((4, 4))), "fo", snr_db=10, rate=1, method=method, seed=9
        )
        assert_allclose(cut_off.probability, 1)


@pytest.mark.parametrize("protocol", _core.protocol_names())
def test_measured_draws_are_counted(protocol):
    draws, snr_db = with_phases(rayleigh(5, 2500, seed=10), seed=11), np.array([0, 6, 12])
    counts = np.sum(rf.rate(draws, snr_db=snr_db[:, None], protocol=protocol) < 2, axis=1)
    curve = only_curve(draws, protocol, snr_db=snr_db, rate=2)
    assert_array_equal(curve.probability, counts / 2500)
    assert set(curve.method) == {"measured"}
    assert rf.outage(draws[:9], snr_db=0, rate=2) == rf.outage(draws[:9], snr_db=0, rate=2)
    for count, lower, upper in zip(counts, curve.lower, curve.upper, strict=True):
        method = "wilsoncc" if 0 < count < 2500 else "exact"
        assert_allclose(
            [lower, upper], stats.binomtest(count, 2500).proportion_ci(method=method), rtol=1e-6
        )


def test_snr_db_at_interpolates_and_never_extrapolates():
    curve = only_curve(FOUR, "direct", snr_db=[50, 30, 40], rate=1, seed=12)
    assert curve.snr_db_at(10**-3.5) == pytest.approx(35, abs=0.01)
    assert curve.snr_db_at(curve.probability[0]) == pytest.approx(50)
    for outside in (1e-2, 1e-6):
        with pytest.raises(ValueError, match="extrapolate"):
            curve.snr_db_at(outside)
    rough = only_curve(
        FOUR, "gls", snr_db=[0, 10], rate=1, samples=500, method="monte_carlo", seed=12
    )
    with pytest.warns(rf.ConvergenceWarning, match="did not converge"):
        rough.snr_db_at(0.05)
