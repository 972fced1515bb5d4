"""Importance sampling in the far tail."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from interval_coverage import NETWORKS, trial
from support import LAWS, assert_estimates, on_map, only_curve, reference, wild

import relayflow as rf
from relayflow import _core


@pytest.mark.parametrize(
    "case", reference("gls_outage"), ids=lambda c: "{nodes}-{rate}-{snr_db}".format(**c)
)
def test_reference_outage(case):
    network, point = (
        rf.Network.uniform(case["nodes"]),
        {"snr_db": case["snr_db"], "rate": case["rate"]},
    )
    assert_estimates(only_curve(network, "gls", **point, seed=1, rel_error=0.03), case["gls"])
    last_digit = 10 ** (np.floor(np.log10(case["gls"])) - 3)
    assert (
        abs(rf.exact_outage(network, **point) - case["gls"])
        <= 0.5 * last_digit + 1e-5 * case["gls"]
    )


@pytest.mark.parametrize(("rate", "snr_db", "known"), [(1, 40, 1.31e-12), (6, 60, 9.7e-13)])
def test_four_node_fo_near_1e_minus_12(rate, snr_db, known):
    curve = only_curve(
        rf.Network.uniform(4), "fo", snr_db=snr_db, rate=rate, seed=2, rel_error=0.01
    )
    assert_estimates(curve, known, truth_error=0.01)


def test_intervals_cover_and_estimates_are_centred():
    trials = [
        trial(NETWORKS[name], rate, range(50)) for name in ("5 nodes", "case B") for rate in (1, 6)
    ]
    covered, errors = np.concatenate(trials, axis=1)
    assert covered.mean() >= 0.9
    assert abs(errors.mean()) < 0.01


# Finding these takes several times as long as testing at them.
DEEP_SNRS = {(c["fading"], c["protocol"], c["rate"]): c["snr_db"] for c in reference("deep_snrs")}


@pytest.mark.parametrize("rate", [1, 6])
@pytest.mark.parametrize("protocol", ["gls", "max_min", "destination_cut"])
@pytest.mark.parametrize("fading", LAWS, ids=repr)
def test_every_law_agrees_with_quadrature(fading, protocol, rate):
    network = on_map(fading)
    point = {"snr_db": DEEP_SNRS[repr(fading), protocol, rate], "rate": rate}
    exact = rf.exact_outage(network, **point, protocol=protocol)
    assert 0.5e-10 < exact < 2e-10
    assert_estimates(only_curve(network, protocol, **point, seed=3), exact)


@pytest.mark.parametrize("gain", [0.2, 0.4, 0.75])
def test_multiplexing_gain(gain):
    options = {"snr_db": [20, 60, 140], "multiplexing_gain": gain}
    network = rf.Network.uniform(5)
    assert_estimates(
        only_curve(network, "gls", **options, seed=4), rf.exact_outage(network, **options)
    )


@pytest.mark.parametrize("protocol", _core.protocol_names())
def test_eight_nodes_converge_far_down(protocol):
    curve = only_curve(rf.Network.uniform(8), protocol, snr_db=25, rate=1, seed=5, rel_error=0.1)
    floor = rf.exact_outage(rf.Network.uniform(8), snr_db=25, rate=1, protocol="destination_cut")
    assert curve.converged[0]
    assert floor <= curve.upper[0] < (4e-3 if protocol == "direct" else 1e-11)


def test_fo_finds_a_weak_cut_between_two_clusters():
    """Strong links within the clusters leave the nine across as the likeliest way to fail."""
    means = np.ones((6, 6))
    means[:3, :3] = means[3:, 3:] = 1e9
    network = rf.Network(means)
    options = {"snr_db": -4, "rate": 0.5, "seed": 6}
    plain = only_curve(network, "fo", **options, method="monte_carlo", rel_error=0.1)
    weighted = only_curve(network, "fo", **options, method="importance")
    assert_estimates(weighted, plain.probability, truth_error=0.05)
    # Each further 10 dB then costs the nine links across a decade each.
    deep = only_curve(network, "fo", snr_db=[16, 26], rate=0.5, seed=6)
    assert np.log10(deep.probability[0] / deep.probability[1]) == pytest.approx(9, abs=0.1)


@pytest.mark.parametrize("first_hops", [0.5, 20])
def test_fo_on_many_relays_agrees_with_plain_draws(first_hops):
    """At a high rate it fails by any balance of weak first hops and weak second ones."""
    means = np.ones((12, 12))
    means[0, 1:-1] = means[1:-1, 0] = first_hops
    options = {"snr_db": 29 if first_hops < 1 else 21.5, "rate": 6, "seed": 6}
    plain = only_curve(rf.Network(means), "fo", **options, method="monte_carlo", rel_error=0.1)
    weighted = only_curve(rf.Network(means), "fo", **options, method="importance")
    assert plain.upper[0] < 0.01
    assert_estimates(weighted, plain.probability, truth_error=0.05)


@pytest.mark.parametrize("nodes", [6, 16])
def test_fo_finds_every_hop_of_a_chain(nodes):
    """At a low rate the other hops take next to no time, so each fails as a lone link would."""
    network = rf.Network(np.diag(np.ones(nodes - 1), 1))
    curve = only_curve(network, "fo", snr_db=60, rate=1e-4, seed=6)
    assert_estimates(curve, (nodes - 1) * (2**1e-4 - 1) / 1e6)


def test_auto_samples_plainly_only_where_outage_is_common():
    curve = only_curve(rf.Network.uniform(4), "fo", snr_db=[-5, 30], rate=1, seed=7)
    assert curve.method.tolist() == ["monte_carlo", "importance"]


def test_too_few_weighted_draws_are_not_trusted():
    with pytest.warns(rf.ConvergenceWarning, match="too uneven"):
        curve = only_curve(rf.Network.uniform(8), "gls", snr_db=25, rate=1, samples=200, seed=8)
    assert not curve.trusted[0]
    assert not curve.converged[0]
    assert curve.upper[0] > 1e3 * 1.686e-16 > 1e4 * curve.lower[0]


@pytest.mark.parametrize("protocol", ["gls", "max_min"])
def test_a_large_network_converges(protocol):
    network, point = rf.Network.uniform(40), {"snr_db": 9, "rate": 1}
    curve = only_curve(network, protocol, **point, seed=9)
    assert_estimates(curve, rf.exact_outage(network, **point, protocol=protocol))


def thin(g):
    return np.minimum(abs(g[:, 0, 1] - 3 * g[:, 0, 2]), g[:, 1, 2])


def test_a_thin_curved_set_beside_a_tail_is_split_and_repeats_its_bits(tmp_path):
    run = partial(only_curve, rf.Network.uniform(3), thin, snr_db=60, rate=1, seed=10)
    with pytest.warns(rf.ConvergenceWarning):
        run(max_samples=4096, checkpoint=tmp_path / "run")
    curve = run(rel_error=0.1, checkpoint=tmp_path / "run")
    assert curve.method[0] == "splitting"
    assert_estimates(curve, -np.expm1(-1.5e-6))
    with ThreadPoolExecutor(2) as executor:
        assert run(rel_error=0.1, executor=executor) == curve


def test_a_window_on_a_flat_rate_is_found_by_plain_draws():
    def windowed(g):
        return 2.0 * (g[:, 0, 1] > 1) * (abs(g[:, 0, 1] / 1e9 - 1) > 3e-4)

    curve = only_curve(rf.Network.uniform(2), windowed, snr_db=90, rate=1, seed=11)
    assert_estimates(curve, 6e-4 / np.e)


def test_a_tight_goal_brings_more_audits_and_the_bits_of_an_unbroken_run(tmp_path):
    run = partial(only_curve, rf.Network.uniform(4), "gls", snr_db=50, rate=6, seed=12)
    rounds = []
    for rel_error in (0.05, 0.004):
        curve = run(rel_error=rel_error, checkpoint=tmp_path / "run")
        (point,) = json.loads(json.loads((tmp_path / "run").read_text())["points"])
        rounds.append(point["plan"]["audit"]["rounds"])
    assert rounds[0] == 1 < rounds[1]
    assert curve == run(rel_error=0.004, threads=1)
    assert_estimates(curve, rf.exact_outage(rf.Network.uniform(4), snr_db=50, rate=6))


@pytest.mark.parametrize(
    "protocol",
    [
        *("fo", "gls", "flow_bound", "destination_cut", "selection_cooperation"),
        *("space_time", "amplify_forward", "dynamic_df"),
    ],
)
def test_a_monotone_protocol_never_loses_by_a_stronger_link(protocol):
    """Their searches rest on it."""
    gains = wild(5, 4000, seed=13, decades=4)
    raised = np.random.default_rng(14).random(gains.shape) < 0.1
    before, after = rf.rate([gains, gains * (1 + raised)], snr_db=0, protocol=protocol)
    assert np.all(after >= before * (1 - 2e-8))
