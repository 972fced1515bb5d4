"""The searches in the SNR: what the points of a curve share, and who else gains by them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special, stats
from support import assert_estimates, only_curve
from truths import everyday

import relayflow as rf

TWO, FIVE = rf.Network.uniform(2), rf.Network.uniform(5)


def best_relay(g):
    return np.minimum(g[:, 0, 1:-1], g[:, 1:-1, -1]).max(axis=1)


def in_a_band(g):
    """Its outage rises and falls with the SNR."""
    return np.minimum(g[:, 0, 1], abs(np.log(g[:, 0, 2] + 1e-99) - 5))


@pytest.mark.parametrize("name", ["best relay", "aged", "not monotone"])
def test_a_point_has_the_same_bits_whatever_other_points_there_are(name):
    aged = everyday.case("aged")
    channel, protocol = {
        "best relay": (FIVE, best_relay),
        "aged": (aged.network, aged.protocol),
        "not monotone": (FIVE, in_a_band),
    }[name]

    def rows(snr_db, **options):
        return only_curve(channel, protocol, snr_db=snr_db, rate=1, seed=1, **options)._rows()

    rising = rows([20, 33, 47.5])
    assert rows(33) == rising[1:2]
    with ThreadPoolExecutor(2) as executor:
        assert rows([47.5, 40, 20], executor=executor)[::-2] == rising[::2]


def test_the_points_of_a_curve_share_their_searches():
    def evaluations(snr_db):
        counts = []
        curve = only_curve(
            FIVE, lambda g: counts.append(len(g)) or best_relay(g), snr_db=snr_db, rate=1, seed=2
        )
        assert_estimates(curve, (-np.expm1(-2 * 10 ** (-curve.snr_db / 10))) ** 3)
        return sum(counts)

    assert evaluations(np.linspace(25, 43, 10)) < 3 * evaluations(43)


def test_only_the_order_of_the_rates_matters():
    def stretched(g):
        return best_relay(g) ** 0.25

    first, second = (
        only_curve(FIVE, f, snr_db=40, rate=1, seed=3) for f in (best_relay, stretched)
    )
    assert first == second


@pytest.mark.parametrize(
    ("combine", "needed", "truth"),
    [(np.sum, 290, special.gammainc(400, 290)), (np.max, 3, (-np.expm1(-3)) ** 400)],
    ids=["sum", "max"],
)
def test_hundreds_of_like_variables_share_one_tilt(combine, needed, truth):
    def protocol(g, taps, snr):
        return snr * combine(taps, axis=1) / needed

    model = rf.Model(TWO, variables={"taps": (rf.Rayleigh(), 400)})
    curve = only_curve(model, protocol, snr_db=0, rate=1, seed=4)
    assert curve.method[0] == "importance"
    assert_estimates(curve, truth)


def test_a_floor_under_a_cap_is_found_from_plain_draws():
    def protocol(g, x, y, snr):
        return np.minimum(np.log2(1 + g[:, 0, 1] / (1 + 1e-8 * snr / (x * x + y * y))), 14)

    model = rf.Model(TWO, variables={"x": stats.norm(), "y": stats.norm()})
    floor = 0.5e-8 * (np.log(2e8) + 1 - 2 * np.euler_gamma)
    assert_estimates(only_curve(model, protocol, snr_db=70, rate=1, seed=5), 1e-7 + floor)


def test_the_other_estimators_find_a_thin_set_too():
    """Two hops fail alike, and the first is written as two terms that cancel."""
    aged = everyday.case("aged")
    model, options = aged.network, {"protocol": aged.protocol, "seed": 6}
    snr = rf.outage_snr_db(model, rate=1, probability=6e-7, tolerance_db=0.2, **options)
    assert abs(snr.value - 70) < snr.upper - snr.lower
    # The first hop's rate drops to 0 with the probability 3e-7.
    rate = rf.outage_rate(model, snr_db=70, probability=4e-7, rel_error=0.05, **options)
    assert abs(rate.value - 0.5) < rate.upper - rate.lower
    slopes = rf.sensitivity(model, snr_db=70, rate=1, **options)
    assert abs(slopes.value[1, 2] - 0.5) < slopes.upper[1, 2] - slopes.lower[1, 2]
