"""Plain Monte Carlo on draws that relayflow has no part in."""

import numpy as np
from scipy import stats

import relayflow as rf

from .laws import NEPERS_PER_DB

BATCH = 10_000


def draw_gains(network, draws, rng):
    """Power gains `(draws, N, N)`."""
    means = network.mean_gains * 10 ** (network.power_db[:, None] / 10)
    fading, shape = network.fading, (draws, *means.shape)
    if isinstance(fading, rf.Rician):
        gains = rng.noncentral_chisquare(2, 2 * fading.k_factor, shape) / (2 * fading.k_factor + 2)
    elif isinstance(fading, rf.Nakagami):
        gains = rng.gamma(fading.m, 1 / fading.m, shape)
    elif isinstance(fading, rf.LogNormal):
        sigma = fading.sigma_db * NEPERS_PER_DB
        gains = rng.lognormal(-(sigma**2) / 2, sigma, shape)
    else:
        gains = rng.exponential(size=shape)
    if network.reciprocal:
        gains = np.triu(gains) + np.triu(gains, 1).transpose(0, 2, 1)
    return gains * means


def count_outages(case, draws, seed):
    rng, failures = np.random.default_rng(seed), 0
    for start in range(0, draws, BATCH):
        gains = draw_gains(case.network, min(BATCH, draws - start), rng)
        if callable(case.protocol):
            rates = case.protocol(gains * 10 ** (case.snr_db / 10))
        else:
            rates = rf.rate(gains, snr_db=case.snr_db, protocol=case.protocol, threads=1)
        failures += np.count_nonzero(rates < case.rate)
    return failures


def assert_counted(case, draws, seed):
    """A right truth fails this once in 100,000 times."""
    failures = count_outages(case, draws, seed)
    assert stats.binomtest(failures, draws, case.truth).pvalue > 1e-5, (case, failures / draws)
