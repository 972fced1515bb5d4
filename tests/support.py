"""Data and random channels that several tests share."""

import json
from pathlib import Path

import numpy as np
from scipy import stats

import relayflow as rf

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
HOSTILE_LABELS = ["=1+1", "<b>bold</b>", r"$\oops$", "_hidden", 'é, "quoted"']
FIVE_PLACES = [[0, 0], [0.3, 0.2], [0.5, -0.2], [0.7, 0.1], [1, 0]]
CASE_B = rf.Network([[0, 1.5, 0.75, 1], [1.5, 0, 3.5, 0.2], [0.75, 3.5, 0, 3], [1, 0.2, 3, 0]])
# Rounding stalls `flow_bound` on this channel. Its idle relays keep it from the stages in lanes.
UNCERTIFIED = np.zeros((7, 7))
UNCERTIFIED[0, [1, 6]] = 4.153972156735029e-14
UNCERTIFIED[[0, 1], [2, 6]] = 4.1539721567350295e-10
UNCERTIFIED[[1, 2], [2, 1]] = 4.153972156735029e-06


def _rician(k):
    return stats.ncx2(2, 2 * k, scale=0.5 / (k + 1))


def _log_normal(sigma_db):
    sigma = sigma_db * np.log(10) / 10
    return stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2))


# Each law with SciPy's distribution of its power gain.
LAWS = {
    rf.Rayleigh(): stats.expon(),
    **{rf.Rician(k): _rician(k) for k in (0.5, 5, 300)},
    **{rf.Nakagami(m): stats.gamma(m, scale=1 / m) for m in (0.5, 3, 200)},
    **{rf.LogNormal(sigma_db): _log_normal(sigma_db) for sigma_db in (0.5, 6)},
}


def reference(name):
    return [json.loads(line) for line in (DATA / f"{name}.jsonl").read_text().splitlines()]


def rayleigh(nodes, draws, seed):
    """Gains drawn without relayflow, with the two directions of a link independent."""
    return np.random.default_rng(seed).exponential(size=(draws, nodes, nodes))


def wild(nodes, draws, seed, decades=9):
    """Received SNRs from 10^-decades to 10^decades, with ties, zeros and reciprocal links."""
    rng = np.random.default_rng(seed)
    spread = rng.uniform(-1, 1, (draws, nodes, nodes))
    width = rng.choice([1, 1, 0.3, 0.05], (draws, 1, 1))
    spread = np.where(rng.random((draws, 1, 1)) < 0.4, np.round(3 * spread) / 3, spread)
    gains = 10 ** (decades * (width * spread + (1 - width) * rng.uniform(-1, 1, (draws, 1, 1))))
    gains[rng.random(gains.shape) < rng.choice([0, 0.1, 0.4], (draws, 1, 1))] = 0
    mirrored = np.triu(gains, 1) + np.triu(gains, 1).transpose(0, 2, 1)
    return np.where(rng.random((draws, 1, 1)) < 0.5, mirrored, gains)


def with_phases(gains, seed):
    return np.sqrt(gains) * np.exp(2j * np.pi * np.random.default_rng(seed).random(gains.shape))


def on_map(fading):
    return rf.Network.from_positions(FIVE_PLACES, path_loss_exponent=3, fading=fading)


def only_curve(channel, protocol, **options):
    (curve,) = rf.outage(channel, protocols=[protocol], **options).values()
    return curve


def assert_estimates(curve, truth, truth_error=0.0):
    """Each point lies within two half-widths, about four standard errors, of the truth."""
    allowed = np.hypot(curve.upper - curve.lower, 4 * truth_error * np.asarray(truth))
    assert np.all(np.abs(curve.probability - truth) <= allowed), (curve.probability, truth)
