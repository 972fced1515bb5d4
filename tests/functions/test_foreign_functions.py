"""Functions that other libraries wrap, that take one draw, or that have single precision."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import rayleigh

import relayflow as rf

GAINS = rayleigh(3, 50, seed=1)


def one_draw(g, snr):
    return math.log2(1 + g[0, -1] / (1 + 1 / snr))


class Module:
    """Passes its arguments on, as PyTorch's do."""

    def __call__(self, *args, **kwargs):
        return self.forward(*args, **kwargs)

    def forward(self, g, snr):
        return np.log2(1 + g[:, 0, -1] / (1 + 1 / snr))


class ModuleWithWeights(Module):
    """Its result has to be detached before NumPy can read it."""

    def forward(self, g, snr):
        return SimpleNamespace(requires_grad=True, detach=lambda: Module()(g, snr))


class Gufunc:
    """Has the attributes of Numba's, and takes no names."""

    nin, gufunc_builder = 2, SimpleNamespace(py_func=lambda g, snr, out: None)

    def __call__(self, *args):
        return Module()(*args)


@pytest.mark.parametrize(
    "function",
    [
        Module(),
        ModuleWithWeights(),
        Gufunc(),
        np.vectorize(one_draw, signature="(n,n),()->()"),
        np.vectorize(lambda g, snr, *more, **named: one_draw(g, snr), signature="(n,n),()->()"),
        np.vectorize(one_draw, signature="(n,n)->()", excluded={"snr"}),
    ],
)
def test_wrapped_functions_get_the_snr(function):
    found = rf.rate(GAINS, snr_db=10, protocol=function)
    assert_allclose(found, np.log2(1 + 10 * GAINS[:, 0, -1] / 1.1))


@pytest.mark.parametrize("draws", [3, 50])
@pytest.mark.parametrize(
    "function", [one_draw, lambda g: np.log2(1 + g[0, 2]), lambda g: max(g[0][2], g[0][1])]
)
def test_a_function_of_one_draw_gets_advice_that_works(function, draws):
    with pytest.raises(ValueError, match=r"works on one draw.*np\.vectorize") as caught:
        rf.rate(GAINS[:draws], snr_db=0, protocol=function)
    wrapped = np.vectorize(function, signature=re.search('"(.*)"', str(caught.value))[1])
    expected = [function(g, 1) if function is one_draw else function(g) for g in GAINS]
    assert_allclose(rf.rate(GAINS, snr_db=0, protocol=wrapped), expected)


@pytest.mark.parametrize("result", [np.float32, float])
@pytest.mark.parametrize("snr_db", [-10, 20, 60])
def test_gradients_in_single_precision(result, snr_db):
    def combined(g):
        return np.log2(1 + g[:, 0, 1:].astype(np.float32).sum(axis=1)).astype(result)

    heard = GAINS[:, 0, 1:] * 10 ** (snr_db / 10)
    exact = np.log2(10) / 10 * heard / (1 + heard.sum(axis=1, keepdims=True))
    found = rf.rate_gradient(GAINS, snr_db=snr_db, protocol=combined)[:, 0, 1:]
    assert np.all(np.abs(found - exact) < 1e-3 * exact.sum(axis=1, keepdims=True))


def test_a_function_that_takes_draws_and_batches_keeps_its_own_error():
    with pytest.raises(ValueError, match="is NaN at draw 0"):
        rf.rate(GAINS, snr_db=0, protocol=lambda g: g[..., 0, 1] * np.nan)


def test_an_overflow_in_single_precision_carries_no_rate():
    def amplified(g):
        first, second = g[:, 0, 1].astype(np.float32), g[:, 1, 2].astype(np.float32)
        return np.log2(1 + first * second / (1 + first + second))

    found = rf.required_snr_db(np.ones((3, 3)), rate=[1, 100], protocol=amplified)
    assert_allclose(found, [10 * np.log10(1 + np.sqrt(2)), np.inf], rtol=1e-6)
