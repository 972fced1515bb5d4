"""Models, and functions that take their variables or the SNR."""

import functools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats
from support import assert_estimates, only_curve

import relayflow as rf

THREE = rf.Network.uniform(3)


def symmetric(links):
    gains = np.zeros((len(links), 4, 4), links.dtype)
    rows, columns = np.triu_indices(4, 1)
    gains[:, rows, columns] = links
    return gains + gains.transpose(0, 2, 1)


def jammed(g, jammer, snr):
    return np.log2(1 + g[:, 0, 2] / (1 + 1e-9 * snr * jammer))


JAMMED = rf.Model(THREE, variables={"jammer": stats.gamma(2, scale=3)})


@pytest.mark.parametrize(
    ("protocol", "law"), [("fo", rf.Rayleigh()), ("cutset", rf.ComplexNormal())]
)
def test_a_built_in_protocol_on_a_function_of_gains_meets_the_equal_network(protocol, law):
    model, point = rf.Model(symmetric, variables={"links": (law, 6)}), {"snr_db": 25, "rate": 1}
    expected = only_curve(rf.Network.uniform(4), protocol, **point, seed=1, rel_error=0.02)
    assert_estimates(only_curve(model, protocol, **point, seed=2), expected.probability, 0.01)


def test_variables_are_independent_and_a_scipy_law_is_taken_as_it_is():
    seen = []

    def gains(level, h, fading):
        seen[:] = [level, h, fading]
        return np.ones((len(h), 2, 2))

    variables = {
        "level": (stats.norm(-3, 2), (2, 1)),
        "h": rf.ComplexNormal(),
        "fading": rf.Nakagami(3),
    }
    model = rf.Model(gains, variables=variables)
    assert_array_equal(model.sample(16_000, seed=3)[0], [[0, 1], [1, 0]])
    level, h, fading = seen
    assert (level.shape, h.shape, model.nodes, model.sample(0).shape) == (
        (16_000, 2, 1),
        (16_000,),
        2,
        (0, 2, 2),
    )
    columns = [*level[..., 0].T, h.real, h.imag, fading]
    laws = [stats.norm(-3, 2)] * 2 + [stats.norm(0, 0.5**0.5)] * 2 + [stats.gamma(3, scale=1 / 3)]
    assert min(stats.kstest(x, law.cdf).pvalue for x, law in zip(columns, laws, strict=True)) > 1e-4
    assert_allclose(np.corrcoef(columns), np.eye(5), atol=0.035)


def test_variables_that_a_protocol_does_not_name_are_never_drawn():
    crowded = rf.Model(
        THREE, variables={"jammer": stats.gamma(2, scale=3), "idle": (rf.Rician(1), 1000)}
    )
    options = {"snr_db": 100, "rate": 1, "seed": 4, "protocols": [jammed, "fo"]}
    curves = rf.outage(crowded, **options)
    assert dict(curves) == dict(rf.outage(JAMMED, **options))
    assert curves["fo"] == only_curve(THREE, "fo", snr_db=100, rate=1, seed=4)
    assert_estimates(curves["jammed"], 1e-10 + 6e-9)


def test_a_variable_stays_within_its_range():
    model = rf.Model(THREE, variables={"v": stats.gamma(0.5, loc=1)})
    curve = only_curve(model, lambda g, v: np.sqrt(v - 1), snr_db=0, rate=3e-6, seed=1)
    assert_estimates(curve, special.gammainc(0.5, 9e-12))


def test_a_sum_of_many_variables():
    model = rf.Model(rf.Network.uniform(2), variables={"taps": (rf.Rayleigh(), (4, 8))})
    curve = only_curve(model, lambda g, taps: taps.sum(axis=(1, 2)), snr_db=0, rate=9, seed=5)
    assert_estimates(curve, special.gammainc(32, 9))


def test_the_two_rates_take_a_model():
    model = rf.Model(THREE, variables={"level": stats.norm(9, 1)})
    options = {"snr_db": 0, "protocol": lambda g, *, level: level, "seed": 6}
    for found, truth in [
        (rf.ergodic_rate(model, **options), 9),
        (rf.outage_rate(model, **options, probability=1e-9), 9 + stats.norm.ppf(1e-9)),
    ]:
        assert abs(found.value - truth) < found.upper - found.lower < 0.011 * truth


def test_a_model_gives_the_same_bits_on_an_executor_and_from_a_checkpoint(tmp_path):
    options = {"snr_db": [0, 100], "rate": 1, "seed": 7, "protocols": jammed}
    curves = rf.outage(JAMMED, **options, rel_error=0.02)
    rf.outage(JAMMED, **options, checkpoint=tmp_path / "run")
    assert rf.outage(JAMMED, **options, rel_error=0.02, checkpoint=tmp_path / "run") == curves
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert rf.outage(JAMMED, **options, rel_error=0.02, executor=executor) == curves
    curves.save(tmp_path / "curves.json")
    assert rf.OutageCurves.load(tmp_path / "curves.json") == curves
    other = rf.Model(THREE, variables={"jammer": stats.gamma(2, scale=4)})
    with pytest.raises(ValueError, match=r"other settings \(channel"):
        rf.outage(other, **options, checkpoint=tmp_path / "run")


def test_a_checkpoint_notices_another_function_of_gains(tmp_path):
    def run(scale):
        model = rf.Model(
            lambda links: scale * symmetric(links), variables={"links": (rf.Rayleigh(), 6)}
        )
        rf.outage(model, snr_db=0, rate=1, checkpoint=tmp_path / "run")

    run(1)
    with pytest.raises(ValueError, match="other settings"):
        run(2)


def test_a_random_function_of_gains_is_sampled_plainly():
    def noisy(links):
        return symmetric(links) * np.random.default_rng().random((len(links), 1, 1))

    with pytest.warns(rf.ConvergenceWarning, match="or the gains function, is random"):
        only_curve(
            rf.Model(noisy, variables={"links": (rf.Rayleigh(), 6)}), "gls", snr_db=0, rate=1
        )


def test_the_snr_is_filled_by_name_and_defaults_are_left_alone():
    def per_unit(g, snr, /, jammer=2.0):
        return jammer * (g / snr)[:, 0, 1] + np.log10(snr)

    def passing_on(function):
        return functools.wraps(function)(lambda *given, **named: function(*given, 3.0, **named))

    gains = np.ones((2, 3, 3))
    assert_allclose(rf.rate(gains, snr_db=[10, 30], protocol=per_unit), [3, 5])
    assert_allclose(rf.required_snr_db(gains, rate=[3, 5], protocol=per_unit), [10, 30], atol=1e-8)
    assert_allclose(rf.rate(gains, snr_db=0, protocol=passing_on(lambda g, x: x * g[:, 0, 1])), 3)
    assert rf.ergodic_rate(JAMMED, snr_db=10, protocol=per_unit, seed=8).value == pytest.approx(
        3, 0.015
    )


def with_gains(function, law=stats.norm):
    return rf.Model(function, variables={"links": (law(), 6)})


def run(protocol, model=JAMMED):
    return rf.outage(model, snr_db=60, rate=1, protocols={"mine": protocol})


REFUSALS = {
    "'mine' takes 'jamer'.*did you mean 'jammer'": lambda: run(lambda g, jamer: jamer),
    "'mine' takes 'jammer'.*variable of a Model": lambda: run(jammed, THREE),
    "'mine' is NaN at draw.*jammer=": lambda: run(
        lambda g, jammer: np.where(jammer > 9, np.nan, 1)
    ),
    r"'mine' has shape \(\d+, 1\)": lambda: run(lambda g, jammer: jammer[:, None]),
    "gains function '<lambda>' takes 'link'": lambda: with_gains(lambda link: link),
    "takes no variable": lambda: with_gains(lambda: np.ones((1, 2, 2))),
    r"gains function '<lambda>' has shape \(\d+, 6\)": lambda: with_gains(lambda links: links),
    r"gains function 'symmetric', at \[.*is -": lambda: with_gains(symmetric),
    r"gains function '<lambda>', at \[.*is NaN": lambda: run(
        "direct",
        with_gains(lambda links: symmetric(np.where(links < 1e-7, np.nan, links)), rf.Rayleigh),
    ),
    "cutset needs complex": lambda: run("cutset", with_gains(symmetric, rf.Rayleigh)),
    "gains is a list": lambda: rf.Model([[0, 1], [1, 0]], variables={}),
    "key 'snr'": lambda: rf.Model(THREE, variables={"snr": rf.Rayleigh()}),
    "key 'two words'": lambda: rf.Model(THREE, variables={"two words": rf.Rayleigh()}),
    r"variables\['x'\] is 3": lambda: rf.Model(THREE, variables={"x": 3}),
    r"shape of variables\['x'\] is 0": lambda: rf.Model(THREE, variables={"x": (rf.Rayleigh(), 0)}),
    "1,026, past the limit of 1,024": lambda: rf.Model(
        THREE, variables={"x": (rf.ComplexNormal(), 513)}
    ),
    "for a model or for draws": lambda: rf.exact_outage(JAMMED, snr_db=0, rate=1),
}


@pytest.mark.parametrize(("message", "call"), REFUSALS.items(), ids=REFUSALS)
def test_a_fault_is_named(message, call):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
