"""Once JAX is loaded, functions get batches of a few sizes, since it compiles for each."""

import sys
from contextlib import nullcontext
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal
from support import only_curve, rayleigh

import relayflow as rf

TWO, FOUR = rf.Network.uniform(2), rf.Network.uniform(4)
JAMMED = rf.Model(FOUR, variables={"jammer": rf.Rayleigh()})
GAINS = rayleigh(4, 2500, seed=1)


@pytest.fixture
def load_jax(monkeypatch):
    """Starts without JAX, and gives a function that loads a stand-in for it."""
    monkeypatch.delitem(sys.modules, "jax", raising=False)
    # SciPy looks for this class.
    stand_in = SimpleNamespace(Array=type("Array", (), {}))
    return partial(monkeypatch.setitem, sys.modules, "jax", stand_in)


class Jit:
    """Notes the shapes and types of its arguments, for each of which JAX would compile."""

    def __init__(self, function):
        self.__wrapped__, self.compiled = function, set()

    def __call__(self, *args, **kwargs):
        given = [*args, *kwargs.values()]
        self.compiled.add(tuple((type(a), np.shape(a), np.asarray(a).dtype) for a in given))
        return self.__wrapped__(*args, **kwargs)


def direct(g):
    return np.log2(1 + g[:, 0, -1])


def best_relay(g, snr):
    return np.log2(1 + np.minimum(g[:, 0, 1:-1], g[:, 1:-1, -1]).max(axis=1) / (1 + 1 / snr)) / 2


def jammed(g, snr, jammer):
    return best_relay(g / (1 + jammer[:, None, None]), snr)


def outage(channel, snr_db, function):
    return only_curve(channel, function, snr_db=snr_db, rate=1, seed=1)


def fields(result):
    return getattr(result, "__dict__", result)


WORKS = {
    "point": lambda f: outage(FOUR, 60, f),
    "curve": lambda f: outage(FOUR, [0, 20, 40], f),
    "measured": lambda f: outage(GAINS, 5, f),
    "ergodic_rate": lambda f: rf.ergodic_rate(FOUR, snr_db=10, protocol=f, seed=1),
    "outage_rate": lambda f: rf.outage_rate(FOUR, snr_db=50, probability=1e-7, protocol=f, seed=1),
    "outage_snr_db": lambda f: rf.outage_snr_db(FOUR, rate=1, probability=1e-7, protocol=f, seed=1),
    "sensitivity": lambda f: rf.sensitivity(FOUR, snr_db=30, rate=1, protocol=f, seed=1),
    "rate": lambda f: rf.rate(GAINS, snr_db=[[0], [10]], protocol=f).tolist(),
    "one rate": lambda f: rf.rate(GAINS[0], snr_db=0, protocol=f),
    "rate_gradient": lambda f: rf.rate_gradient(GAINS, snr_db=0, protocol=f).tolist(),
    "required_snr_db": lambda f: rf.required_snr_db(GAINS[:30], rate=1, protocol=f).tolist(),
}


@pytest.mark.parametrize("work", WORKS.values(), ids=list(WORKS))
def test_few_compilations_give_the_same_result(work, load_jax):
    expected, function = work(Jit(best_relay)), Jit(best_relay)
    load_jax()
    assert_equal(fields(work(function)), fields(expected))
    assert len(function.compiled) <= 3


@pytest.mark.parametrize(
    "wrap", [lambda f: f, partial, lambda f: lambda g, snr, jammer: list(f(g, snr, jammer))]
)
def test_wrappers_and_variables_add_no_compilation(wrap, load_jax):
    expected, function = outage(JAMMED, 50, wrap(Jit(jammed))), Jit(jammed)
    load_jax()
    assert outage(JAMMED, 50, wrap(function)) == expected
    assert len(function.compiled) <= 3


@pytest.mark.parametrize("protocol", ["gls", direct])
def test_a_function_of_gains_is_padded_too(protocol, load_jax):
    def run(function):
        return outage(rf.Model(function, variables={"h": (rf.Rayleigh(), (3, 3))}), 50, protocol)

    unpadded, padded = (Jit(lambda h: 2 * h) for _ in range(2))
    expected = run(unpadded)
    load_jax()
    assert run(padded) == expected
    assert len(padded.compiled) <= 4 < len(unpadded.compiled)


@pytest.mark.parametrize("draws", [3, 700, 2500])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda g: direct(g / g[:, 0, -1].mean()), "depends on its batch"),
        (lambda g: direct(g) * np.linspace(0, 1, len(g)), "depends on its batch"),
        (lambda g: direct(g / len(g) * 1000), "depends on its batch"),
        (lambda g: (direct(g) + np.roll(direct(g), 1)) / 2, "carries a state"),
    ],
    ids=["mean", "place", "size", "memory"],
)
def test_a_function_of_its_batch_is_named_and_not_padded(function, message, draws, load_jax):
    found = []
    for prepare in (nullcontext, load_jax):
        prepare()
        with pytest.warns(rf.ConvergenceWarning) as warned:
            found.append(outage(GAINS[:draws], 3, function))
        assert message in str(warned[0].message)
        assert_array_equal(
            rf.rate(GAINS[:draws], snr_db=0, protocol=function), function(GAINS[:draws])
        )
    assert found[0] == found[1]


def test_a_function_with_a_state_gets_only_the_counted_draws(load_jax):
    sizes = []

    def every_third(g):
        start = sum(sizes)
        sizes.append(len(g))
        return 2.0 * (np.arange(start, sum(sizes)) % 3 > 0)

    load_jax()
    with pytest.warns(rf.ConvergenceWarning, match="keeps a state"):
        curve = only_curve(TWO, every_third, snr_db=0, rate=1, samples=3000, seed=1)
    assert sizes[-3:] == [1024, 1024, 952]
    assert curve.probability[0] == pytest.approx(1 / 3, rel=1e-12)


@pytest.mark.parametrize("is_padded", [False, True])
@pytest.mark.parametrize("draw", [2, 700, 2499])
def test_an_error_names_the_draw_that_was_given(draw, is_padded, load_jax):
    def broken(g, snr):
        return np.where(g[:, 0, 1] == 0, np.nan, direct(g))

    gains = GAINS.copy()
    gains[draw, 0, 1] = 0
    if is_padded:
        load_jax()
    for call in (rf.rate, rf.rate_gradient):
        with pytest.raises(ValueError, match=rf"NaN at draw {draw};.*\[\[0.0, 0.0, "):
            call(gains, snr_db=np.arange(len(gains)) % 2, protocol=broken)
