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
from relayflow._results.curve import curve_from_columns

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


def test_a_lone_point_is_not_shown_as_a_range():
    curve = rf.outage(NETWORK, snr_db=3, rate=1, protocols="gls", seed=1)["gls"]
    shown = f"OutageCurve(1 point, snr_db 3, probability {curve.probability[0]:.3g}, converged)"
    assert repr(curve) == shown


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


def error_rates(probability=(0.1, 1e-3), converged=(True, False)):
    value = np.array(probability)
    columns = (value, value / 2, value * 2 + 1e-6, [99, 999], converged, [True] * 2)
    curve = curve_from_columns([0, 20], *columns, ["monte_carlo", "importance"])
    settings = {"channel": {"nodes": 4}, "rate": None, "multiplexing_gain": None, "seed": 1}
    return rf.OutageCurves({"bpsk": curve}, settings | {"quantity": "error rate"})


def test_error_rates_never_speak_of_outage(tmp_path):
    curves = pickle.loads(pickle.dumps(error_rates()))
    ax = curves.plot()
    said = [repr(curves), repr(curves["bpsk"]), curves._repr_html_(), ax.get_title()]
    said += [ax.get_ylabel(), curves.to_pandas().to_string()]
    for name in ("e.json", "e.csv", "e.mat"):
        curves.save(tmp_path / name)
        said.append((tmp_path / name).read_text("latin-1"))
    with pytest.raises(ValueError, match="saw no error") as unseen:
        error_rates((0, 0))["bpsk"].snr_db_at(0.01)
    with pytest.warns(rf.ConvergenceWarning) as warned:
        curves["bpsk"].snr_db_at(0.01)
    for text in map(str.lower, [*said, str(unseen.value), str(warned[0].message)]):
        assert "error rate" in text
        assert "outage" not in text


def test_error_rates_have_a_format_of_their_own(tmp_path):
    sample = DATA / "error_rate_v1.json"
    assert rf.OutageCurves.load(sample) == error_rates()
    for name in ("e.json", "e.mat"):
        error_rates().save(tmp_path / name)
    assert (tmp_path / "e.json").read_text() == sample.read_text()
    assert loadmat(tmp_path / "e.mat")["format"].item() == "relayflow.error_rate"
    for old, new, message in [
        ('"version": 1', '"version": 2', "upgrade"),
        ("quantity", "q", "damaged"),
    ]:
        (tmp_path / "e.json").write_text(sample.read_text().replace(old, new))
        with pytest.raises(ValueError, match=message):
            rf.OutageCurves.load(tmp_path / "e.json")


def test_outage_curves_are_written_as_they_were_released(tmp_path):
    rf.OutageCurves.load(DATA / "outage_v1.json").save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (DATA / "outage_v1.json").read_text()
