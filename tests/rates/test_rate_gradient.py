"""Gradients against central differences of the rates, and against invariants."""

import numpy as np
import pytest
from support import rayleigh, wild, with_phases

import relayflow as rf
from relayflow import _core

STEP_DB = 0.004


def differences(gains, snr_db, protocol):
    """The slopes below and above each link, by three points of the rate on that side."""
    nodes = gains.shape[-1]
    unit = np.eye(nodes * nodes).reshape(nodes, nodes, 1, nodes, nodes)
    per_db = 20 if np.iscomplexobj(gains) else 10
    at = {
        steps: rf.rate(
            gains * 10 ** (unit * steps * STEP_DB / per_db), snr_db=snr_db, protocol=protocol
        )
        for steps in range(-2, 3)
    }
    sides = [side * (4 * at[side] - 3 * at[0] - at[2 * side]) / (2 * STEP_DB) for side in (-1, 1)]
    return np.moveaxis(sides, -1, 1)


def channels(kind, nodes, draws, protocol):
    rng = np.random.default_rng(nodes)
    if kind == "faded":
        gains = rayleigh(nodes, draws, nodes) * 10 ** rng.uniform(-1, 1, (draws, nodes, nodes))
        gains *= 10 ** rng.uniform(-3, 4, (draws, 1, 1))
    else:
        gains = wild(nodes, draws, nodes, decades=6) * rng.uniform(0.5, 2, (draws, nodes, nodes))
    return with_phases(gains, 1) if protocol == "cutset" else gains


CASES = [(name, nodes) for name in _core.protocol_names() for nodes in (2, 3, 4, 6)]


@pytest.mark.parametrize("kind", ["faded", "wild"])
@pytest.mark.parametrize(("protocol", "nodes"), [*CASES, ("fo", 5), ("fo", 10), ("flow_bound", 7)])
def test_gradients_agree_with_central_differences_away_from_kinks(protocol, nodes, kind):
    is_slow = protocol in ("fo", "flow_bound", "cutset") and nodes > 5
    gains = channels(kind, nodes, 12 if is_slow else 150, protocol)
    found = rf.rate_gradient(gains, snr_db=3, protocol=protocol)
    below, above = differences(gains, 3, protocol)
    # A rate rises by at most 23% in one dB, and its own error of 4e-9 is amplified by the step.
    allowed = 2e-5 * rf.rate(gains, snr_db=3, protocol=protocol)[:, None, None]
    is_smooth = np.all(np.abs(above - below) <= allowed, axis=(1, 2))
    assert is_smooth.mean() > 0.8
    assert np.all((np.abs(found - (above + below) / 2) <= allowed)[is_smooth])


@pytest.mark.parametrize("protocol", ["fo", "gls", "flow_bound", "space_time", "dynamic_df"])
@pytest.mark.parametrize("nodes", [4, 5, 8])
def test_slopes_sum_to_that_in_the_snr_even_where_links_tie(protocol, nodes):
    gains = wild(nodes, 40 if (protocol, nodes) == ("flow_bound", 8) else 2000, seed=2)
    found = rf.rate_gradient(gains, snr_db=0, protocol=protocol)
    low, middle, high = rf.rate(gains, snr_db=[[-STEP_DB], [0], [STEP_DB]], protocol=protocol)
    sides, allowed = np.array([middle - low, high - middle]) / STEP_DB, 2e-5 * middle
    total = found.sum(axis=(1, 2))
    assert np.all((total >= sides.min(axis=0) - allowed) & (total <= sides.max(axis=0) + allowed))
    assert np.all(found >= -1e-12 * middle[:, None, None])
    assert not found[gains == 0].any()
    assert not found[:, :, 0].any()
    assert not found[:, -1].any()


def test_twin_relays_get_a_slope_between_those_of_the_two_sides():
    gains = np.full((1, 4, 4), 8.0)
    gains[0, 0, 3] = 1
    for protocol in ("fo", "gls"):
        found, sides = (
            rf.rate_gradient(gains, snr_db=3, protocol=protocol),
            differences(gains, 3, protocol),
        )
        assert np.ptp(sides, axis=0).max() > 0.01
        assert np.all((found >= sides.min(axis=0) - 1e-4) & (found <= sides.max(axis=0) + 1e-4))


def test_gradients_broadcast_and_ignore_their_batch():
    gains = rayleigh(5, 300, seed=1)
    table = rf.rate_gradient(gains, snr_db=[[0], [20]], threads=2)
    assert table.shape == (2, 300, 5, 5)
    assert np.array_equal(table[1], rf.rate_gradient(gains, snr_db=20, threads=1))
    assert np.array_equal(table[0, 7], rf.rate_gradient(gains[7], snr_db=0))
    assert rf.rate_gradient(gains[:0], snr_db=0).shape == (0, 5, 5)


def test_a_function_gets_the_gradient_of_its_formula():
    def two_way(g, snr):
        return np.log2(1 + g[:, 0, 1] / (1 + g[:, 2, 1] + 0.1 * snr))

    gains = rayleigh(3, 50, seed=1)
    signal, noise = 10 * gains[:, 0, 1], 2 + 10 * gains[:, 2, 1]
    truth = np.zeros_like(gains)
    truth[:, 0, 1] = signal / (signal + noise) * np.log2(10) / 10
    truth[:, 2, 1] = -truth[:, 0, 1] * (noise - 2) / noise
    assert rf.rate_gradient(gains, snr_db=10, protocol=two_way) == pytest.approx(truth, rel=1e-6)


def test_a_step_of_a_rate_table_is_no_slope():
    def table(g):
        return np.floor(np.log2(1 + g[:, 0, 1]))

    assert not rf.rate_gradient([[0, 3], [3, 0]], snr_db=0, protocol=table).any()


def test_a_random_function_has_no_gradient():
    rng = np.random.default_rng(0)
    with pytest.raises(ValueError, match="is random"):
        rf.rate_gradient(rayleigh(3, 9, 1), snr_db=0, protocol=lambda g: rng.random(len(g)))
