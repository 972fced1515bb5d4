"""Means of error probabilities, by `error_rate` and by `ergodic_rate`."""

import numpy as np
import pytest
from scipy import integrate, special, stats
from support import assert_estimates, rayleigh

import relayflow as rf

TWO, FIVE = rf.Network.uniform(2), rf.Network.uniform(5)


def bpsk(snr, branches=1):
    """Over combined Rayleigh branches."""
    m = np.sqrt(snr / (1 + snr))
    return special.betainc(branches, branches, 0.5 / (1 + snr) / (1 + m))


def direct(g):
    return rf.bit_error(g[:, 0, -1], "bpsk")


def combined(g):
    return rf.bit_error(g[:, :-1, -1].sum(axis=1), "bpsk")


def curve_of(channel, function, **options):
    (curve,) = rf.error_rate(channel, errors=function, **options).values()
    return curve


def test_a_curve_from_common_errors_to_the_far_tail():
    snr_db = np.array([-20, 0, 10, 30])
    curves = rf.error_rate(FIVE, snr_db=snr_db, errors={"four": combined, "one": direct}, seed=1)
    assert_estimates(curves["four"], bpsk(10 ** (snr_db / 10), 4))
    assert_estimates(curves["one"], bpsk(10 ** (snr_db / 10)))
    assert curves["four"].method.tolist() == ["monte_carlo"] + ["importance"] * 3
    assert curves.plot().get_ylabel() == "Error rate"
    alone = curve_of(FIVE, combined, snr_db=30, seed=1)
    assert alone.probability[0] == curves["four"].probability[-1]


@pytest.mark.parametrize(
    ("function", "truth"),
    [
        (lambda g: np.full(len(g), 1e-9), 1e-9),
        (lambda g: np.ones(len(g)), 1),
        (lambda g: g[:, 0, 1] < 1, 1e-9),
        (lambda g: np.exp(-g[:, 0, 1].astype(np.float32)) / 2, 0.5e-9),
        (lambda g: 1e-3 * np.exp(-g[:, 0, 1]), 1e-12),
        (lambda g: np.maximum(1e-9, g[:, 0, 1] < 1), 2e-9),
    ],
    ids=["constant", "certain", "boolean", "single precision", "never common", "over a floor"],
)
def test_error_probabilities_of_any_shape(function, truth):
    assert_estimates(curve_of(TWO, function, snr_db=90, seed=2), truth)


def test_models_of_variables_and_of_gains():
    def blocked(g, lost):
        return np.where(lost == 1, 0.5, direct(g))

    model = rf.Model(TWO, variables={"lost": stats.bernoulli(1e-10)})
    assert_estimates(curve_of(model, blocked, snr_db=100, seed=3), 0.5e-10 + bpsk(1e10))
    model = rf.Model(lambda h: h, variables={"h": (rf.ComplexNormal(), (2, 2))})
    assert_estimates(curve_of(model, direct, snr_db=100, seed=3), bpsk(1e10))


def interferer_anywhere():
    """Errors round to 0 in most channels, but not near the interferer."""
    side, snr = 5000, 1e3

    def error(g, x, y, snr):
        return rf.bit_error(g[:, :-1, -1].sum(axis=1) / (1 + snr / (x * x + y * y) ** 2), "bpsk")

    def added(log_share):
        """By an interferer on the circle that holds this share of the square."""
        squared = np.exp(log_share) * side**2 / np.pi
        return np.exp(log_share) * (bpsk(snr / (1 + snr / squared**2), 4) - bpsk(snr, 4))

    truth = bpsk(snr, 4) + integrate.quad(added, -35, -1, epsabs=0, limit=200)[0]
    place = stats.uniform(-side / 2, side)
    return rf.Model(FIVE, variables={"x": place, "y": place}), error, 30, truth


def propagated_errors():
    """The relay forwards above a threshold, where its errors are tiny but not its channel rare."""
    threshold, snr = 11.5, 1e7

    def error(g):
        wrong = rf.bit_error(g[:, 0, 1], "bpsk")
        return np.where(g[:, 0, 1] > threshold, wrong / 2 + (1 - wrong) * combined(g), direct(g))

    wrong = integrate.quad(lambda x: special.erfc(np.sqrt(x)) / 2, threshold, 60, epsabs=0)[0] / snr
    truth = threshold / snr * bpsk(snr) + wrong / 2 + bpsk(snr, 2)
    return rf.Network.uniform(3), error, 70, truth


@pytest.mark.parametrize("case", [interferer_anywhere, propagated_errors])
def test_modes_that_only_error_probabilities_have(case):
    channel, function, snr_db, truth = case()
    assert_estimates(curve_of(channel, function, snr_db=snr_db, seed=9), truth)


def test_measured_draws_give_their_mean_and_allow_for_fades_not_seen():
    draws = rayleigh(2, 4000, seed=4)
    curve = curve_of(draws, direct, snr_db=[0, 70])
    means = [direct(snr * draws).mean() for snr in (1, 1e7)]
    assert curve.probability == pytest.approx(means, rel=1e-12, abs=1e-300)
    assert curve.method.tolist() == ["measured"] * 2
    half_width = (curve.upper - curve.lower)[0] / 2
    assert half_width == pytest.approx(1.96 * stats.sem(direct(draws)), rel=0.1)
    assert curve.probability[1] < bpsk(1e7) < curve.upper[1]
    assert curve.converged.tolist() == [True, False]


@pytest.mark.parametrize("repeats", [1, 20])
def test_intervals_of_measured_draws_hold(repeats):
    traces = (rayleigh(2, 500, seed).repeat(repeats, axis=0) for seed in range(100))
    curves = [curve_of(trace, direct, snr_db=10) for trace in traces]
    assert np.mean([each.lower[0] <= bpsk(10) <= each.upper[0] for each in curves]) >= 0.9


@pytest.mark.parametrize(
    ("function", "shown"),
    [
        (lambda g: 4 * direct(g), r"1\.\d+"),
        (lambda g: np.where(g[:, 0, 1] < 1, -0.25, 0), "-0.25"),
        (lambda g: np.where(g[:, 0, 1] < 1, np.nan, 0), "NaN"),
    ],
    ids=["a union bound", "negative", "NaN"],
)
def test_a_value_that_is_no_probability_names_its_function_even_in_a_rare_fade(function, shown):
    with pytest.raises(ValueError, match=f"error function 'mine' is {shown} at .*from 0 to 1"):
        rf.error_rate(TWO, snr_db=90, errors={"mine": function}, seed=5)


def test_a_protocols_name_is_no_error_function():
    with pytest.raises(TypeError, match="errors has 'fo'; give a function"):
        rf.error_rate(TWO, snr_db=0, errors="fo")


def test_a_checkpoint_tells_a_floor_and_an_outage_apart(tmp_path):
    options = {"snr_db": 0, "checkpoint": tmp_path / "run"}
    rf.error_rate(TWO, errors=lambda g: direct(g) + 1e-13, **options)
    with pytest.raises(ValueError, match=r"other settings \(errors\)"):
        rf.error_rate(TWO, errors=lambda g: direct(g) + 1e-14, **options)
    with pytest.raises(ValueError, match=r"other settings \(by error_rate\)"):
        rf.outage(TWO, rate=1, **options)


def thin_fade_over_a_floor(g, h, snr):
    return 1e-9 + (snr * abs(1 + h) ** 2 < 1) / 2


@pytest.mark.parametrize(
    ("channel", "function", "snr_db", "truth"),
    [
        (FIVE, combined, 30, bpsk(1e3, 4)),
        (TWO, lambda g: 1e-9 + (g[:, 0, 1] < 1) / 2, 90, 1.5e-9),
        (rf.Model(TWO, variables={"h": rf.ComplexNormal()}), thin_fade_over_a_floor, 80, 2.84e-9),
    ],
    ids=["four fades", "a floor", "a thin fade"],
)
def test_an_ergodic_rate_that_rare_draws_carry_points_to_error_rate(
    channel, function, snr_db, truth
):
    with pytest.warns(rf.ConvergenceWarning, match="rare draws.*use error_rate"):
        found = rf.ergodic_rate(channel, snr_db=snr_db, protocol=function, samples=10**5, seed=6)
    assert found.lower <= truth <= found.upper
    assert not found.converged


def test_an_ergodic_rate_allows_for_a_thin_smooth_peak():
    place = stats.uniform(-2500, 5000)
    model = rf.Model(TWO, variables={"x": place, "y": place})

    def harvested(g, x, y):
        return 1e-7 + g[:, 0, 1] / (1 + (x * x + y * y) ** 2)

    with pytest.warns(rf.ConvergenceWarning, match="rare draws"):
        found = rf.ergodic_rate(model, snr_db=0, protocol=harvested, samples=10**5, seed=6)
    assert found.lower <= 1e-7 + np.pi**2 / 2 / 5000**2 <= found.upper


def test_rare_draws_that_carry_little_leave_the_interval_narrow():
    def delay(g):
        return 1 / np.log2(1 + g[:, 0, -1] + g[:, 1, -1])

    truth = integrate.quad(lambda x: stats.gamma.pdf(x, 2) / np.log2(1 + 100 * x), 0, 50)[0]
    found = rf.ergodic_rate(FIVE, snr_db=20, protocol=delay, rel_error=0.02, seed=6)
    assert found.converged
    assert abs(found.value - truth) < found.upper - found.lower


def test_an_ergodic_rate_that_falls_with_the_snr_still_converges():
    def efficiency(g, snr):
        return np.log2(1 + g[:, 0, 1]) / snr

    found = rf.ergodic_rate(TWO, snr_db=60, protocol=efficiency, seed=7)
    truth = np.exp(1e-6) * special.exp1(1e-6) / np.log(2) / 1e6
    assert abs(found.value - truth) < found.upper - found.lower
    assert found.samples < 10**5


def test_an_ergodic_rate_warns_of_negative_rates_that_matter():
    def secrecy(g):
        return np.log2(1 + g[:, 0, -1]) - np.log2(1 + g[:, 0, 1])

    def far_eavesdropper(g):
        return np.log2(1 + g[:, 0, -1]) - np.log2(1 + g[:, 0, 1] / 1000)

    with pytest.warns(rf.ConvergenceWarning, match=r"negative rates.*raise its mean by (1|0\.99),"):
        found = rf.ergodic_rate(FIVE, snr_db=60, protocol=secrecy, seed=8)
    assert abs(found.value - 1) < found.upper - found.lower
    assert rf.ergodic_rate(FIVE, snr_db=60, protocol=far_eavesdropper, seed=8).converged
