"""A later release continues a checkpoint's tallies, so it must make the same draws.

A change to the plain values is a change of format. A better search may move the weighted ones, so
long as the stored plans of `test_checkpoint_versions` still give their draws.
"""

import numpy as np
import pytest
from support import only_curve

import relayflow as rf

THREE, FOUR = rf.Network.uniform(3), rf.Network.uniform(4)
MODEL = rf.Model(THREE, variables={"gain": rf.Rayleigh()})


def crossed(g):
    return np.log2(1 + g[:, 0, 1] / (1 + 1e-7 * g[:, 1, 2]))


def faded(g, gain):
    return np.log2(1 + g[:, 0, 2] * gain)


PINNED = {
    "plain": (FOUR, "gls", 10, "monte_carlo", 36864, 0.004119994596750449),
    "weighted": (FOUR, "gls", 30, "importance", 7168, 2.8945775208069216e-09),
    "a function, plain": (THREE, crossed, 10, "monte_carlo", 15360, 1444 / 15360),
    "a function, weighted": (THREE, crossed, 70, "importance", 3072, 2.0086159488263258e-07),
    "a model's variable": (MODEL, faded, 10, "monte_carlo", 6144, 1377 / 6144),
}


@pytest.mark.parametrize("name", PINNED)
def test_a_fresh_outage_makes_the_pinned_draws(name):
    channel, protocol, snr_db, method, samples, probability = PINNED[name]
    curve = only_curve(channel, protocol, snr_db=snr_db, rate=1, seed=1, method=method)
    assert curve.samples[0] == samples
    assert curve.probability[0] == pytest.approx(probability, rel=1e-9, abs=0)
