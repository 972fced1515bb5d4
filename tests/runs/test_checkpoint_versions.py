"""Checkpoints that earlier releases wrote."""

import json
import shutil

import numpy as np
import pytest
from support import DATA, assert_estimates, rayleigh

import relayflow as rf
from relayflow._io import documents

FOUR = rf.Network.uniform(4)


@pytest.fixture
def sample(tmp_path):
    return lambda name: shutil.copy(DATA / f"checkpoint_{name}.json", tmp_path)


def test_version_1_opens_whole_and_resumes(sample):
    options = {"snr_db": [0, 30], "rate": 1, "seed": 1, "checkpoint": sample("v1")}
    stored = dict(rf.OutageCurves.load(DATA / "outage_v1.json"))
    for _ in ("as version 1", "as it was written back"):
        assert dict(rf.outage(FOUR, **options)) == stored
    tighter = rf.outage(FOUR, **options, rel_error=0.01)["gls"]
    assert_estimates(tighter, rf.exact_outage(FOUR, snr_db=[0, 30], rate=1))


def test_version_1_goes_on_with_the_draws_that_it_would_have_made(sample):
    options = {"snr_db": 50, "rate": 6, "protocols": "gls", "rel_error": 0.03}
    curve = rf.outage(FOUR, **options, checkpoint=sample("v1_unfinished"))["gls"]
    assert curve.samples[0] == 15360
    assert curve.probability[0] == pytest.approx(6.819527226104217e-09, rel=1e-7, abs=0)


def best_first_hop(g):
    draw, relay = np.arange(len(g)), 1 + g[:, 0, 1:-1].argmax(axis=1)
    return np.log2(1 + np.minimum(g[draw, 0, relay], g[:, 0, -1] + g[draw, relay, -1])) / 2


def test_a_wrong_point_of_version_1_is_redone_and_a_right_one_kept(sample):
    """It stored 1.16e-8 for the first, which is a quarter of the truth."""
    options = {"snr_db": 40, "rate": 1, "protocols": [best_first_hop, "gls"]}
    options["checkpoint"] = sample("v1_faulty")
    with pytest.warns(rf.ConvergenceWarning, match=r"audit.*: 'best_first_hop' at 40 dB\. "):
        curves = rf.outage(rf.Network.uniform(6), **options)
    assert_estimates(curves["best_first_hop"], 4.499e-8)
    kept = curves["gls"]
    assert (kept.probability[0], kept.upper[0]) == (8.837134547398078e-20, 9.275189100978484e-20)
    assert rf.outage(rf.Network.uniform(6), **options) == curves


def test_correlated_draws_that_version_1_counted_are_counted_again(tmp_path):
    draws, path = rayleigh(3, 100, seed=1).repeat(30, axis=0), tmp_path / "run"
    curves = rf.outage(draws, snr_db=0, rate=1, checkpoint=path)
    content = json.loads(path.read_text()) | {"version": 1}
    points = json.loads(content["points"])
    plain = {"proposal": None, "pilot": points[0]["plan"]["pilot"]}
    content["points"] = json.dumps([{"plan": plain, "tally": each["tally"]} for each in points])
    documents.write(path, content | {"sha256": documents.digest(content)})
    with pytest.warns(rf.ConvergenceWarning, match="computed again"):
        assert rf.outage(draws, snr_db=0, rate=1, checkpoint=path) == curves


def crossed(g):
    return np.log2(1 + g[:, 0, 1] / (1 + 1e-7 * g[:, 1, 2]))


def thin(g):
    return abs(g[:, 0, 1] - g[:, 0, 2])


def test_version_2_opens_whole_and_resumes(sample):
    """The sample holds every kind of plan: plain, ways, chains, and repeated searches."""
    network, protocols = rf.Network.uniform(3), ["gls", crossed, thin]
    options = {"snr_db": [0, 70], "rate": 1, "protocols": protocols, "checkpoint": sample("v2")}
    stored = rf.OutageCurves.load(DATA / "checkpoint_v2_result.json")
    assert dict(rf.outage(network, **options, rel_error=0.1)) == dict(stored)
    tighter, snr = rf.outage(network, **options, rel_error=0.08), np.array([1, 1e7])
    assert_estimates(tighter["gls"], rf.exact_outage(network, snr_db=[0, 70], rate=1))
    assert_estimates(tighter["crossed"], 1 - np.exp(-1 / snr) / (1 + 1e-7))
    assert_estimates(tighter["thin"], -np.expm1(-1 / snr))
    assert tighter["thin"].samples[1] > stored["thin"].samples[1]


def decoded_in_turn(g):
    weak, strong = np.sort(g[:, :2, 2], axis=1).T
    return np.where(strong >= 1 + weak, np.log2(1 + weak), 0)


def two_thin_sets(g):
    return np.where(abs(g[:, 0, 1] - 3 * g[:, 1, 2]) > 1, abs(g[:, 0, 1] - 2 * g[:, 0, 2]), 0)


def test_wrong_points_of_version_2_are_redone_and_right_ones_kept(sample):
    """It stored 2.0e-10 by weighted draws for the first, and 6.4e-11 by splitting next."""
    protocols = [decoded_in_turn, two_thin_sets, crossed]
    options = {"snr_db": 100, "rate": 1, "protocols": protocols, "rel_error": 0.1}
    options["checkpoint"] = sample("v2_faulty")
    again = r"again: 'decoded_in_turn' at 100 dB; 'two_thin_sets' at 100 dB\. "
    with pytest.warns(rf.ConvergenceWarning, match=again):
        curves = rf.outage(rf.Network.uniform(3), **options)
    assert_estimates(curves["decoded_in_turn"], 3e-10)
    assert_estimates(curves["two_thin_sets"], (2 / 3 + 2 / 4) * 1e-10)
    assert curves["crossed"].probability[0] == 1.0300028999896395e-07
    assert rf.outage(rf.Network.uniform(3), **options) == curves


def line_of_sight(g, h, snr):
    return np.log2(1 + snr * abs(1 + h) ** 2)


def delayed(g):
    return np.log2(1 + np.roll(g[:, 0, 1], 1) / 1e6)


def test_version_3_opens_whole_and_resumes(sample):
    """The sample holds what this version adds: a normal mixture, stages in the SNR, and batches."""
    model = rf.Model(rf.Network.uniform(3), variables={"h": rf.ComplexNormal()})
    protocols = [line_of_sight, two_thin_sets, delayed]
    options = {"snr_db": 70, "rate": 1, "protocols": protocols, "checkpoint": sample("v3")}
    with pytest.warns(rf.ConvergenceWarning, match="'delayed' carries a state"):
        curves, tighter = (rf.outage(model, **options, rel_error=goal) for goal in (0.15, 0.1))
    assert dict(curves) == dict(rf.OutageCurves.load(DATA / "checkpoint_v3_result.json"))
    assert_estimates(tighter["line_of_sight"], 1e-7 / np.e)
    assert_estimates(tighter["two_thin_sets"], (2 / 3 + 2 / 4) * 1e-7)
    assert_estimates(tighter["delayed"], -np.expm1(-0.1))
