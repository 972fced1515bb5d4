"""Judges `outage_snr_db` and `sensitivity` on the cases that judge `outage`."""

import time
import warnings

import numpy as np

import relayflow as rf

from .verdicts import Verdict, seed_of

STEP = 0.004


def by_differences(network, outage, link):
    """A link's sensitivity, from the `outage` of networks with that mean gain moved."""
    moved = np.zeros_like(network.mean_gains)
    moved[link] = STEP
    moved = np.maximum(moved, moved.T) if network.reciprocal else moved
    kept = {
        key: getattr(network, key) for key in ("fading", "link_fading", "reciprocal", "power_db")
    }
    low, high = (
        outage(rf.Network(network.mean_gains * np.exp(side * moved), **kept)) for side in (-1, 1)
    )
    return np.log(low / high) / (2 * STEP)


def _timed(estimator, case, **options):
    seed, start = seed_of(case, 0), time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.ConvergenceWarning)
        found = estimator(
            case.network,
            rate=case.rate,
            protocol=case.protocol,
            seed=seed,
            threads=1,
            progress=False,
            **options,
        )
    return found, time.process_time() - start


def judge_snr(case):
    """The verdict holds linear SNRs."""
    found, seconds = _timed(rf.outage_snr_db, case, probability=case.truth)
    snrs = 10 ** (np.array([case.snr_db, found.value, found.lower, found.upper]) / 10)
    return Verdict(case.name, "outage_snr_db", found.seed, *snrs, found.converged, seconds)


def judge_sensitivity(case):
    """Of a random link that is read. The verdict holds exponentials, so errors are absolute."""
    found, seconds = _timed(rf.sensitivity, case, snr_db=case.snr_db)
    link = tuple(np.random.default_rng(found.seed).choice(np.argwhere(found.upper > found.lower)))
    point = {"snr_db": case.snr_db, "rate": case.rate, "protocol": case.protocol}
    truth = by_differences(case.network, lambda moved: rf.exact_outage(moved, **point), link)
    values = np.exp([truth, found.value[link], found.lower[link], found.upper[link]])
    return Verdict(case.name, "sensitivity", found.seed, *values, found.converged, seconds)
