"""The SNR of an outage against roots of exact outages, closed forms and order statistics."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import CASE_B, on_map

import relayflow as rf


def root(outage, probability, low=-60, high=160):
    return optimize.brentq(
        lambda x: np.log(max(outage(x), 1e-300) / probability), low, high, xtol=1e-4
    )


def assert_near(found, truth, tolerance_db=0.05):
    assert found.converged
    assert found.lower <= found.value <= found.upper <= found.lower + 2 * tolerance_db
    assert abs(found.value - truth) <= found.upper - found.lower, (found, truth)


@pytest.mark.parametrize(
    ("network", "protocol", "rate", "probability"),
    [
        (CASE_B, "gls", 6, 1e-12),
        (CASE_B, "max_min", 1, 0.5),
        (CASE_B, "direct", 2, 0.999),
        (rf.Network(1e-9 * CASE_B.mean_gains[1:, 1:]), "fo", 0.01, 1e-5),
        (on_map(rf.LogNormal(1.5)), "gls", 3, 1e-8),
        (on_map(rf.Nakagami(0.5)), "space_time", 1, 1e-6),
        (rf.Network.uniform(3, fading=rf.Distribution(stats.uniform(1, 1))), "gls", 1, 1e-7),
    ],
    ids=["deep", "median", "near one", "weak", "steep", "shallow", "bounded"],
)
def test_it_is_the_root_of_the_exact_outage(network, protocol, rate, probability):
    point = {"rate": rate, "protocol": protocol}
    found = rf.outage_snr_db(network, probability=probability, seed=1, **point)
    exact = lambda x: rf.exact_outage(network, snr_db=x, **point)  # noqa: E731
    assert_near(found, root(exact, probability, found.value - 3, found.value + 3))


def test_intervals_hold_the_truth_for_nine_seeds_in_ten():
    point = {"rate": 1, "protocol": "gls"}
    truth = root(lambda x: rf.exact_outage(CASE_B, snr_db=x, **point), 1e-6, 15, 30)
    runs = [
        rf.outage_snr_db(CASE_B, probability=1e-6, seed=seed, threads=1, **point)
        for seed in range(60)
    ]
    assert all(run.converged for run in runs)
    assert np.mean([run.lower <= truth <= run.upper for run in runs]) >= 0.9


def test_the_direct_link_alone_lies_inside_its_interval():
    network = rf.Network.uniform(2, fading=rf.Nakagami(3))
    for probability in 10.0 ** -np.arange(1, 13):
        found = rf.outage_snr_db(network, rate=1, probability=probability, seed=1)
        assert (
            found.lower < -10 * np.log10(stats.gamma(3, scale=1 / 3).ppf(probability)) < found.upper
        )


def jammed(g, echo, snr):
    return np.log2(1 + g[:, 0, 1] / (1 + 1e-3 * snr * echo))


def jammed_outage(snr_db):
    return 1 - np.exp(-(10 ** (-snr_db / 10))) / (1 + 1e-3)


ECHO = rf.Model(rf.Network.uniform(2), variables={"echo": rf.Rayleigh()})


def test_a_target_just_above_a_floor_is_found():
    found = rf.outage_snr_db(
        ECHO, rate=1, probability=1.5e-3, protocol=jammed, seed=1, tolerance_db=0.2
    )
    assert_near(found, root(jammed_outage, 1.5e-3), 0.2)


@pytest.mark.parametrize("probability", [1e-6, 9.3e-4])
def test_a_floor_above_the_target_is_reported(probability):
    with pytest.warns(rf.ConvergenceWarning, match=r"floor.*about 0.00(1|09\d)"):
        found = rf.outage_snr_db(ECHO, rate=1, probability=probability, protocol=jammed, seed=1)
    assert (found.value, found.upper, found.converged) == (np.inf, np.inf, False)


def test_a_dip_between_the_steps_is_found():
    def distorted(g, snr):
        return np.log2(1 + g[:, 0, 1] / (1 + (snr / 3000) ** 4))

    truth = root(
        lambda x: -np.expm1(-(1 + (10 ** (x / 10) / 3000) ** 4) / 10 ** (x / 10)), 7e-4, 0, 33.5
    )
    found = rf.outage_snr_db(
        rf.Network.uniform(2), rate=1, probability=7e-4, protocol=distorted, seed=1
    )
    assert_near(found, truth)


def test_a_crossing_near_the_bottom_of_a_dip_is_not_taken_for_a_line():
    def outage(snr_db):
        snr = 10 ** (snr_db / 10)
        return 1 - np.exp(-1 / snr) / (1 + 1e-3 * snr)

    def loud(g, echo, snr):
        return np.log2(1 + g[:, 0, 1] / (1 + 1e-3 * snr**2 * echo))

    for seed in range(3):
        found = rf.outage_snr_db(
            ECHO, rate=1, probability=0.066, protocol=loud, seed=seed, tolerance_db=0.1
        )
        assert_near(found, root(outage, 0.066, 0, 15), 0.1)


def test_a_curve_that_falls_slowly_has_no_floor():
    network, point = rf.Network.uniform(2, fading=rf.Nakagami(0.5)), {"rate": 1, "seed": 1}
    found = rf.outage_snr_db(network, probability=1e-15, **point)
    assert_near(found, -10 * np.log10(stats.gamma(0.5, scale=2).ppf(1e-15)))
    with pytest.raises(ValueError, match=r"still .* at 500 dB"):
        rf.outage_snr_db(network, probability=1e-30, **point)


def test_a_curve_that_is_a_step_gives_its_place():
    def rigid(g, snr):
        return np.full(len(g), np.log2(1 + snr / 7))

    found = rf.outage_snr_db(
        rf.Network.uniform(2), rate=1, probability=1e-3, protocol=rigid, seed=1
    )
    assert_near(found, 10 * np.log10(7))


def test_measured_draws_give_their_order_statistic():
    draws = CASE_B.sample(4000, seed=1) * 1e-8
    needed = np.sort(rf.required_snr_db(draws, rate=2))
    found = rf.outage_snr_db(draws, rate=2, probability=0.01)
    assert found.value == pytest.approx(needed[-41], abs=2e-5)
    counts = [np.count_nonzero(needed > end) for end in (found.upper, found.lower)]
    assert counts == pytest.approx(stats.binom(4000, 0.01).interval(0.95), abs=2)
    assert not found.converged
    assert rf.outage_snr_db(draws, rate=2, probability=0.01, tolerance_db=1).converged


def test_too_few_draws_and_dead_ones_say_so():
    draws = CASE_B.sample(200, seed=1)
    with pytest.warns(rf.ConvergenceWarning, match="200 draws are too few"):
        assert rf.outage_snr_db(draws, rate=1, probability=1e-4).upper == np.inf
    draws[::10] = 0
    with pytest.warns(rf.ConvergenceWarning, match="floor.*about 0.1,"):
        assert rf.outage_snr_db(draws, rate=1, probability=0.01).value == np.inf


def test_a_seed_fixes_the_result_on_any_threads():
    one, three = (
        rf.outage_snr_db(CASE_B, rate=1, probability=1e-3, seed=2, threads=n) for n in (1, 3)
    )
    assert one == three


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"channel": rf.Network(np.zeros((3, 3)))}, "outage is 1 at every SNR"),
        ({"protocol": lambda g: np.full(len(g), 5.0)}, "outage is 0 even at"),
        ({"probability": 0}, "probability is 0"),
        ({"tolerance_db": 0}, "tolerance_db is 0"),
        ({"rate": [1, 2]}, "rate has shape"),
        ({"protocol": "fow"}, "unknown protocol"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        rf.outage_snr_db(
            **{"channel": CASE_B, "rate": 1, "probability": 1e-3, "seed": 1, **changes}
        )
