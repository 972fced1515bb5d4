"""Plain Monte Carlo on draws that relayflow has no part in."""

import inspect

import numpy as np
from scipy import stats

import relayflow as rf

from .laws import NEPERS_PER_DB

BATCH = 10_000


def draw_fading(fading, shape, rng):
    """Power gains of unit mean."""
    if isinstance(fading, rf.Rician):
        return rng.noncentral_chisquare(2, 2 * fading.k_factor, shape) / (2 * fading.k_factor + 2)
    if isinstance(fading, rf.Nakagami):
        return rng.gamma(fading.m, 1 / fading.m, shape)
    if isinstance(fading, rf.LogNormal):
        sigma = fading.sigma_db * NEPERS_PER_DB
        return rng.lognormal(-(sigma**2) / 2, sigma, shape)
    return rng.exponential(size=shape)


def draw_gains(network, draws, rng):
    """Power gains `(draws, N, N)`."""
    means = network.mean_gains * 10 ** (network.power_db[:, None] / 10)
    gains = draw_fading(network.fading, (draws, *means.shape), rng)
    if network.reciprocal:
        gains = np.triu(gains) + np.triu(gains, 1).transpose(0, 2, 1)
    return gains * means


def draw_variable(declared, draws, rng):
    law, shape = declared if isinstance(declared, tuple) else (declared, ())
    shape = (draws, *np.atleast_1d(shape).astype(int))
    if isinstance(law, rf.ComplexNormal):
        return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)
    return (
        law.rvs(size=shape, random_state=rng)
        if hasattr(law, "rvs")
        else draw_fading(law, shape, rng)
    )


def call_by_name(function, values, *leading):
    names = list(inspect.signature(function).parameters)[len(leading) :]
    return function(*leading, **{name: values[name] for name in names if name in values})


def draw_rates(case, draws, rng):
    source, variables = getattr(case.network, "declared", (case.network, {}))
    values = {name: draw_variable(each, draws, rng) for name, each in variables.items()}
    gains = call_by_name(source, values) if callable(source) else draw_gains(source, draws, rng)
    if not callable(case.protocol):
        return rf.rate(gains, snr_db=case.snr_db, protocol=case.protocol, threads=1)
    snr = 10 ** (case.snr_db / 10)
    return call_by_name(case.protocol, {"snr": snr, **values}, gains * snr)


def count_outages(case, draws, seed):
    rng = np.random.default_rng(seed)
    return sum(
        np.count_nonzero(draw_rates(case, min(BATCH, draws - start), rng) < case.rate)
        for start in range(0, draws, BATCH)
    )


def assert_counted(case, draws, seed):
    """A right truth fails this once in 100,000 times."""
    failures = count_outages(case, draws, seed)
    assert stats.binomtest(failures, draws, case.truth).pvalue > 1e-5, (case, failures / draws)
