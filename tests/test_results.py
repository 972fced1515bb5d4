"""Results: pickling, text, files and their stored formats."""

import csv
import json
import os
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import loadmat
from support import DATA, HOSTILE_LABELS, on_map

import relayflow as rf

NETWORK = on_map(rf.Rician(2))
CURVES = rf.outage(
    NETWORK, snr_db=[0, 5.5], rate=1, protocols=dict.fromkeys(HOSTILE_LABELS, "gls"), seed=2**64 - 1
)


@pytest.mark.parametrize(
    "result",
    [
        NETWORK,
        rf.LogNormal(np.full((3, 3), 4)),
        CURVES,
        CURVES["=1+1"],
        rf.schedule(NETWORK.sample(1, seed=1)[0], snr_db=10),
        rf.ergodic_rate(NETWORK, snr_db=[0, 1], seed=1),
        rf.dmt(0.4, nodes=5),
    ],
    ids=lambda result: type(result).__name__,
)
def test_results_pickle_and_read_well(result):
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert repr(result).startswith(f"{type(result).__name__}(")
    assert len(repr(result)) < 1000


def test_curves_of_a_lambda_pickle():
    curves = rf.outage(NETWORK, snr_db=0, rate=1, protocols=lambda snr: snr[:, 0, -1], seed=1)
    assert pickle.loads(pickle.dumps(curves)) == curves


def test_json_comes_back_whole(tmp_path):
    CURVES.save(tmp_path / "curves.json")
    loaded = rf.OutageCurves.load(str(tmp_path / "curves.json"))
    assert loaded == CURVES
    assert (list(loaded), loaded.seed) == (HOSTILE_LABELS, 2**64 - 1)
    assert loaded.settings["channel"]["fading"] == {"law": "Rician", "k_factor": 2}


def test_version_1_opens_whole_and_exports_as_it_did(tmp_path):
    curves = rf.OutageCurves.load(DATA / "outage_v1.json")
    stored = json.loads((DATA / "outage_v1.json").read_text())
    assert curves.settings == stored["settings"]
    for label, arrays in ((arrays.pop("label"), arrays) for arrays in stored["curves"]):
        assert {name: getattr(curves[label], name).tolist() for name in arrays} == arrays
    curves.save(tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (DATA / "outage_v1.csv").read_text()
    curves.save(tmp_path / "again.mat")
    again, before = (
        loadmat(path, simplify_cells=True)
        for path in (tmp_path / "again.mat", DATA / "outage_v1.mat")
    )
    for name in before.keys() - {"__header__"}:
        assert_array_equal(again[name], before[name])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: "[1]", "not a relayflow result file"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2.*upgrade"),
        (lambda text: text.replace('"lower"', '"low"'), "damaged.*lower"),
        (lambda text: text.replace('"samples": [', '"samples": [1, '), "differ in length"),
    ],
)
def test_a_bad_result_file_is_named(tmp_path, change, message):
    (tmp_path / "bad.json").write_text(change((DATA / "outage_v1.json").read_text()))
    with pytest.raises(ValueError, match=f"bad.json.*{message}"):
        rf.OutageCurves.load(tmp_path / "bad.json")


def test_csv_keeps_every_digit_and_defuses_formulas(tmp_path):
    CURVES.save(tmp_path / "curves.csv")
    with (tmp_path / "curves.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["protocol"] for row in rows[::2]] == ["'=1+1", *HOSTILE_LABELS[1:]]
    assert [float(row["probability"]) for row in rows[:2]] == CURVES["=1+1"].probability.tolist()


def test_matlab_file_and_data_frame(tmp_path):
    CURVES.save(tmp_path / "curves.mat")
    stored, frame = loadmat(tmp_path / "curves.mat", simplify_cells=True), CURVES.to_pandas()
    assert list(stored["labels"]) == list(frame.protocol[::2]) == HOSTILE_LABELS
    assert_array_equal(stored["upper"], [curve.upper for curve in CURVES.values()])
    assert_array_equal(stored["upper"].ravel(), frame.upper)


def test_html_keeps_labels_as_text():
    page = CURVES._repr_html_()
    assert "<b>" not in page
    assert "&lt;b&gt;bold" in page
    assert f"{CURVES['=1+1'].probability[1]:.2e}" in page


@pytest.mark.parametrize("name", ["curves.json", "curves.csv", "curves.mat"])
def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch, name):
    def full_disk(_):
        raise OSError("no space")

    (tmp_path / name).write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        CURVES.save(tmp_path / name)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]


def test_a_bad_destination_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"\.json, \.csv, \.mat"):
        CURVES.save(tmp_path / "curves.xlsx")
    with pytest.raises(FileNotFoundError, match="no folder"):
        CURVES.save(tmp_path / "absent" / "curves.csv")
