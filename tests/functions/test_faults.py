"""Faults that would give a wrong number: each ends in the right one or a warning."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, special, stats
from support import assert_estimates, only_curve

import relayflow as rf

TWO, THREE = rf.Network.uniform(2), rf.Network.uniform(3)


def direct(g):
    return np.log2(1 + g[:, 0, -1])


def random_relay(g):
    draw, relay = np.arange(len(g)), np.random.default_rng().integers(1, 5, len(g))
    return np.log2(1 + np.minimum(g[draw, 0, relay], g[draw, relay, -1])) / 2


def test_a_random_function_is_sampled_plainly():
    with pytest.warns(rf.ConvergenceWarning, match="'random_relay' is random.*plainly"):
        curve = only_curve(rf.Network.uniform(6), random_relay, snr_db=30, rate=1, rel_error=0.1)
    assert curve.method[0] == "monte_carlo"
    assert curve.probability[0] == pytest.approx(-np.expm1(-6e-3), rel=0.35)


def test_a_rare_random_effect_is_found_by_the_state_of_its_generator():
    rng = np.random.default_rng(1)
    with pytest.warns(rf.ConvergenceWarning, match="is random"):
        only_curve(TWO, lambda g: direct(g) * (rng.random(len(g)) > 1e-9), snr_db=0, rate=1)


class Link:
    """Loses one packet in 1e5, by a generator that no look at a function would find."""

    def __init__(self):
        self._parts = {"rng": np.random.default_rng(2)}

    def delivered(self, count):
        return self._parts["rng"].random(count) > 1e-5


def lossy(g, *, link, is_flat=False):
    rates = 2.0 * (direct(g) >= 1) if is_flat else direct(g)
    return rates * link.delivered(len(g))


@pytest.mark.parametrize("is_flat", [False, True])
def test_a_failure_that_does_not_repeat_proves_a_function_random(is_flat, tmp_path):
    protocols = {"direct": "direct", "lossy": partial(lossy, link=Link(), is_flat=is_flat)}
    options = {
        "snr_db": 110,
        "rate": 1,
        "rel_error": 0.5,
        "seed": 1,
        "checkpoint": tmp_path / "run",
    }
    with (
        pytest.warns(rf.ConvergenceWarning, match="'lossy' is random"),
        ThreadPoolExecutor(1) as pool,
    ):
        first, again = (rf.outage(TWO, protocols=protocols, **options, executor=pool) for _ in "12")
    assert first == again
    assert first["lossy"].method[0] == "monte_carlo"
    assert_estimates(first["lossy"], 1e-5)
    assert_estimates(first["direct"], 1e-11)


def test_the_other_estimators_notice_a_seldom_random_function():
    options = {"protocol": partial(lossy, link=Link()), "seed": 1}
    with pytest.warns(rf.ConvergenceWarning, match="is random|missed rel_error") as warned:
        found = rf.outage_rate(TWO, snr_db=110, probability=1e-6, samples=10**6, **options)
    assert "is random" in str(warned[0].message)
    assert found.value == 0
    with (
        pytest.warns(rf.ConvergenceWarning, match="is random"),
        pytest.raises(ValueError, match="can only be sampled plainly"),
    ):
        rf.outage_snr_db(TWO, rate=1, probability=1e-11, **options)


def buffered(g):
    """A relay with room for 4 packets, which sends whenever its second hop is the stronger."""
    steps, stored, rates = np.where(g[:, 1, 2] > g[:, 0, 1], -1, 1).tolist(), 2, []
    for step in steps:
        rates.append(2.0 * (stored > 0))
        stored = min(max(stored + step, 0), 4)
    return rates


def test_a_buffer_is_named_and_its_intervals_allow_for_it():
    """The buffer is as often at each of its five levels, and so is empty a fifth of the time."""
    options, held = {"snr_db": 10, "protocol": buffered, "rel_error": 0.05}, []
    with pytest.warns(rf.ConvergenceWarning, match="carries a state from one draw to the next"):
        runs = [
            (
                only_curve(THREE, buffered, snr_db=10, rate=1, seed=seed),
                rf.ergodic_rate(THREE, **options, seed=seed),
            )
            for seed in range(60)
        ]
    for curve, mean in runs:
        held.append([curve.lower[0] <= 0.2 <= curve.upper[0], mean.lower <= 1.6 <= mean.upper])
    assert np.all(np.mean(held, axis=0) >= 0.87)


def test_a_random_function_resumes_from_its_checkpoint(tmp_path):
    options = {"snr_db": 10, "rate": 1, "method": "monte_carlo", "checkpoint": tmp_path / "run"}
    first, again = (only_curve(rf.Network.uniform(6), random_relay, **options) for _ in "12")
    assert first == again


def test_a_mean_over_the_batch_is_sampled_plainly():
    def fixed_gain(g):
        first, second = g[:, 0, 1], g[:, 1, 2]
        return np.log2(1 + first * second / (1 + first.mean() + second))

    with pytest.warns(rf.ConvergenceWarning, match="depends on its batch"):
        curve = only_curve(THREE, fixed_gain, snr_db=35, rate=1, seed=1)
    snr = 10**3.5
    root = 2 * np.sqrt(1 + snr) / snr
    assert_estimates(curve, 1 - root * special.k1(root) * np.exp(-1 / snr))


def test_a_function_of_the_place_in_its_batch_is_noticed():
    def reseeded(g):
        return direct(g) * np.random.default_rng(0).random(len(g))

    with pytest.warns(rf.ConvergenceWarning, match="depends on its batch"):
        rf.outage_rate(TWO, snr_db=20, probability=0.2, protocol=reseeded, rel_error=0.05)


@pytest.mark.parametrize("dtype", [bool, float])
def test_a_flag_for_outage_is_named(dtype):
    with pytest.warns(rf.ConvergenceWarning, match="booleans.*return the rate"):
        only_curve(TWO, lambda g: (direct(g) < 1).astype(dtype), snr_db=20, rate=1)


@pytest.mark.parametrize(
    "table",
    [
        np.array([0, 0.7, 2], np.float32),
        np.array([0, 0.7, 2], np.float32).astype(float),
        np.array([0, 0.7, 2], np.float16),
        np.array([0, np.nextafter(0.7, 0), 2]),
    ],
)
def test_a_table_meets_the_rate_that_it_was_rounded_from(table):
    def looked_up(g):
        return table[np.digitize(g[:, 0, 1], [1, 3.3])]

    assert_estimates(only_curve(TWO, looked_up, snr_db=70, rate=0.7, seed=2), 1e-7)


def test_reading_the_diagonal_is_named_unless_it_is_harmless():
    def full_duplex(g):
        return np.log2(1 + np.minimum(g[:, 0, 1] / (1 + g[:, 1, 1]), g[:, 1, 2]))

    network = rf.Network([[0, 1, 0], [0, 0.01, 1], [0, 0, 0]])
    for channel in (network, THREE, np.ones((9, 3, 3))):
        with pytest.warns(rf.ConvergenceWarning, match="'full_duplex' reads the diagonal"):
            only_curve(channel, full_duplex, snr_db=10, rate=1)
    only_curve(rf.Network(np.ones((3, 3))), lambda g: g[:, :, -1].sum(1), snr_db=0, rate=1)


@pytest.mark.parametrize("fault", ["nan", "error"])
def test_a_function_may_break_on_absurd_draws_but_not_on_those_that_matter(fault):
    def broken_below(limit):
        def protocol(g):
            if fault == "error" and g[:, 0, 1].min() < limit:
                raise IndexError("outside the table")
            return np.log2(1 + g[:, 0, 1]) + 0 * np.sqrt(g[:, 0, 1] - limit)

        return protocol

    assert_estimates(only_curve(TWO, broken_below(1e-12), snr_db=90, rate=1, seed=3), 1e-9)
    with (
        np.errstate(invalid="ignore"),
        pytest.raises((ValueError, IndexError), match=r"is NaN at draw|outside the table"),
    ):
        only_curve(TWO, broken_below(0.1), snr_db=90, rate=1, seed=3)


@pytest.mark.parametrize("floor", [0, 1e-3])
def test_a_mean_that_rests_on_rare_draws_has_a_wide_interval(floor):
    def rare(g):
        return 2.0 * (g[:, 0, 1] > 3) + floor * g[:, 0, 1]

    truth = 2 * np.exp(-3 * 10**0.5) + floor * 10**-0.5
    for seed in range(20):
        with pytest.warns(rf.ConvergenceWarning, match="rare draws may carry"):
            found = rf.ergodic_rate(TWO, snr_db=-5, protocol=rare, samples=4096, seed=seed)
        assert found.lower <= truth <= found.upper
        assert not found.converged


def test_a_constant_rate_still_has_an_interval():
    found = rf.ergodic_rate(TWO, snr_db=60, protocol=lambda g: 2.0 * (g[:, 0, 1] > 3), seed=4)
    assert found.converged
    assert found.lower < 2 * np.exp(-3e-6) < found.upper


def correlated(lag_one, draws, seed):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(draws + 2000, 2, 2, 2)).view(complex)[..., 0] / np.sqrt(2)
    return signal.lfilter([np.sqrt(1 - lag_one**2)], [1, -lag_one], noise, axis=0)[2000:]


@pytest.mark.filterwarnings("ignore:30,000 draws are too few")
@pytest.mark.parametrize("lag_one", [0.9, 0.99])
def test_correlated_draws_get_intervals_from_their_effective_number(lag_one):
    snr_db = np.array([5, 25])
    truths = [
        *-np.expm1(-(10 ** (-snr_db / 10))),
        np.exp(0.1) * special.exp1(0.1) / np.log(2),
        np.log2(1 - 10 * np.log(0.9)),
    ]
    found = []
    for seed in range(80):
        draws, options = correlated(lag_one, 30_000, seed), {"snr_db": 10, "protocol": "direct"}
        curve = only_curve(draws, "direct", snr_db=snr_db, rate=1)
        rates = rf.ergodic_rate(draws, **options), rf.outage_rate(draws, **options, probability=0.1)
        ends = [[each.value, each.lower, each.upper] for each in rates]
        found.append([*np.transpose([curve.probability, curve.lower, curve.upper]), *ends])
    value, lower, upper = np.moveaxis(found, -1, 0)
    assert np.all(np.mean((lower <= truths) & (truths <= upper), axis=0) >= 0.87)
    # They are honest without being needlessly wide.
    assert np.median((upper - lower) / value.std(axis=0) / 3.92) < 1.3


def test_bursts_that_only_the_outages_show_widen_the_interval():
    held = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        blocked = np.repeat(rng.random(2000) < 0.02, 20)
        draws = rng.exponential(size=(40_000, 2, 2)) * np.where(blocked, 1e-3, 1)[:, None, None]
        curve = only_curve(draws, "direct", snr_db=30, rate=1)
        truth = -0.98 * np.expm1(-1e-3) - 0.02 * np.expm1(-1)
        held.append(curve.lower[0] <= truth <= curve.upper[0])
    assert np.mean(held) >= 0.87


@pytest.mark.parametrize(
    ("fading", "law"),
    [
        (rf.Rayleigh(), stats.expon()),
        (rf.Nakagami(20), stats.gamma(20, scale=1 / 20)),
        (rf.Rician(10), stats.ncx2(2, 20, scale=1 / 22)),
        (rf.LogNormal(2), stats.lognorm(0.2 * np.log(10), scale=10 ** (-0.02 * np.log(10)))),
    ],
    ids=["Rayleigh", "Nakagami", "Rician", "LogNormal"],
)
@pytest.mark.parametrize("step", [1, 5])
def test_snr_db_at_is_right_or_says_that_the_grid_is_too_coarse(fading, law, step, recwarn):
    network = rf.Network.uniform(2, fading=fading)
    snr_db = np.arange(-5, 2 * step - 10 * np.log10(law.ppf(1e-8)), step)
    curve = only_curve(network, "direct", snr_db=snr_db, rate=1)
    for wanted in np.logspace(-1, -8, 30):
        error = curve.snr_db_at(wanted) + 10 * np.log10(law.ppf(wanted))
        if recwarn:
            assert step == 5
            assert "too coarse" in str(recwarn.pop().message)
        else:
            assert abs(error) < 0.15


def test_rate_and_required_snr_db_take_functions():
    gains = np.random.default_rng(5).exponential(size=(50, 4, 4))

    def copy(g):
        return rf.rate(g, snr_db=0, protocol="gls")

    for call, options in [
        (rf.rate, {"snr_db": [[0], [20]]}),
        (rf.required_snr_db, {"rate": [[0.01], [9]]}),
    ]:
        expected = call(gains, **options, protocol="gls")
        assert_allclose(call(gains, **options, protocol=copy), expected, atol=1e-6)
    assert rf.rate(np.full((2, 2), 0.7), snr_db=10, protocol=direct) == pytest.approx(3)
    with pytest.raises(ValueError, match=r"gains\[0, 1\] is negative"):
        rf.rate(-np.ones((2, 2)), snr_db=0, protocol=direct)


def test_the_required_snr_of_a_function_is_its_first_that_carries():
    def limited(g):
        return np.log2(1 + g[:, 0, 1] / (1 + 0.01 * g[:, 0, 1])) * (g[:, 0, 1] < 1e5)

    found = rf.required_snr_db(np.ones((2, 2)), rate=[1, 7], protocol=limited)
    assert_allclose(found, [-10 * np.log10(0.99), np.inf], atol=1e-8)


def test_the_outage_rate_of_a_table_is_one_of_its_entries():
    def stepped(g):
        return np.digitize(g[:, 0, 1], [1e-6, 1, 1e3]) * 0.5

    for probability, entry in [(1e-13, 0), (1e-9, 0.5), (1e-5, 1)]:
        found = rf.outage_rate(TWO, snr_db=60, probability=probability, protocol=stepped, seed=6)
        assert_allclose([found.lower, found.value, found.upper], entry, rtol=2e-4)
