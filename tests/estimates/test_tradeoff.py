"""The diversity-multiplexing tradeoffs, against measured slopes of outage curves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import only_curve
from truths.networks import PROTOCOLS, THREE_NODES

import relayflow as rf
from relayflow import _core


def slope(nodes, gain, protocol):
    ends = rf.exact_outage(
        rf.Network.uniform(nodes), snr_db=[400, 420], multiplexing_gain=gain, protocol=protocol
    )
    return np.log10(ends[0] / ends[1]) / 2


@pytest.mark.parametrize("protocol", [p for p in PROTOCOLS if p not in THREE_NODES])
@pytest.mark.parametrize("nodes", [2, 3, 4, 5, 8])
def test_the_tradeoff_is_the_slope_of_exact_outage(protocol, nodes):
    gains = [0.08, 0.4, 0.6, 0.75]
    lower, upper = rf.dmt(gains, nodes=nodes, protocol=protocol)
    assert_array_equal(lower, upper)
    assert_allclose(lower, [slope(nodes, gain, protocol) for gain in gains], atol=0.03)


def sampled_slope(nodes, gain, protocol):
    curve = only_curve(
        rf.Network.uniform(nodes),
        protocol,
        snr_db=[200, 300],
        multiplexing_gain=gain,
        seed=1,
        rel_error=0.2,
    )
    return -np.diff(np.log10(curve.probability))[0] / 10


@pytest.mark.parametrize("protocol", _core.protocol_names())
def test_the_tradeoff_is_the_slope_of_sampled_outage(protocol):
    gains = [0.15, 0.42, 0.75]
    measured = [sampled_slope(4, gain, protocol) for gain in gains]
    assert_allclose(measured, rf.dmt(gains, nodes=4, protocol=protocol).upper, atol=0.06)


@pytest.mark.parametrize("gain", [0.35, 0.45])
def test_fo_falls_with_gls_in_the_middle_range_and_the_bounds_do_not(gain):
    deep_fade, whole_cut = 1 + 3 * (1 - 2 * gain) / (1 - gain), 4 * (1 - gain)
    measured = [sampled_slope(5, gain, protocol) for protocol in ("fo", "flow_bound", "cutset")]
    assert_allclose(measured, [deep_fade, whole_cut, whole_cut], atol=0.06)


def test_the_papers_claim_fails_beyond_three_nodes():
    assert rf.dmt(0.75, nodes=5, protocol="destination_cut") == (1, 1)
    assert rf.dmt(0.75, nodes=5, protocol="fo") == rf.dmt(0.75, nodes=5) == (0.5, 0.5)
    assert_allclose(rf.dmt(0.4, nodes=5, protocol="fo"), (2, 2))
    assert_allclose(rf.dmt(0.2, nodes=5, protocol="fo"), (3.2, 3.2))
