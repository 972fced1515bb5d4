"""Workbooks and DataFrames."""

import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from file_support import DRAWS, RECIPROCAL, from_db
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl.comments import Comment

import relayflow as rf

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["S", "R1", "D"]
WIDE = pd.DataFrame({"S-R1": [4, 1], "R1-D": [2, 8], "S-D": [0.5, 0.1]})
LOG = pd.DataFrame(
    [(k, NAMES[a], NAMES[b], DRAWS[k, a, b]) for k in (0, 1) for a, b in [(0, 1), (0, 2), (1, 2)]],
    columns=["draw", "src", "dst", "gain"],
)
FRAMES = {
    "links": (WIDE, RECIPROCAL),
    "dates": (WIDE.set_axis(pd.date_range("2024", periods=2)), RECIPROCAL),
    "text": (WIDE.astype(str).replace(r"\.", ",", regex=True), RECIPROCAL),
    "units": (pd.concat([pd.DataFrame("dB", [0], WIDE.columns), WIDE]), from_db(RECIPROCAL)),
    "log": (LOG[::-1], RECIPROCAL),
    "matrix": (pd.DataFrame(DRAWS[0]), DRAWS[:1]),
    "labelled": (pd.DataFrame(DRAWS[0], NAMES, NAMES).iloc[::-1], DRAWS[:1]),
    "pivot": (LOG[:3].pivot(index="src", columns="dst", values="gain"), RECIPROCAL[:1]),
    "turned": (pd.DataFrame(DRAWS[0].T, pd.Index(NAMES, name="rx"), NAMES), DRAWS[:1]),
}


@pytest.mark.parametrize("form", FRAMES)
def test_a_frame_and_its_sheet(tmp_path, form):
    frame, expected = FRAMES[form]
    assert_allclose(rf.load_gains(frame), expected, rtol=1e-15)
    frame.to_excel(tmp_path / "book.xlsx", startrow=2, startcol=1)
    assert_allclose(rf.load_gains(tmp_path / "book.xlsx"), expected, rtol=1e-15)


def test_a_frame_with_levels():
    assert_array_equal(rf.load_gains(LOG.set_index(["draw", "src", "dst"])), RECIPROCAL)
    both = pd.DataFrame({"draw": 0, "src": ["S", "D"], "dst": ["D", "S"], "gain": [1, 2]})
    for levels in (["src", "dst"], ["dst", "src"]):
        pivot = both.pivot(index="draw", columns=levels, values="gain")
        assert_array_equal(rf.load_gains(pivot), [[[0, 1], [2, 0]]])


def test_a_long_frame_is_exact_and_names_its_faults():
    values = np.random.default_rng(1).exponential(size=(50_000, 3)).astype(np.float32)
    frame = pd.DataFrame(values, columns=WIDE.columns)
    assert_array_equal(rf.load_gains(frame)[:, [0, 1, 0], [1, 2, 2]], values)
    frame.iloc[49_000] = np.nan
    with pytest.raises(ValueError, match=r"a DataFrame.*row 49000, column S-R1 is an empty cell"):
        rf.load_gains(frame)
    with pytest.raises(ValueError, match="row 0 is a summary"):
        rf.load_gains(WIDE.describe())
    with pytest.raises(ValueError, match="give the unit"):
        rf.load_gains(WIDE.rename_axis(columns="dB"))


def save_book(path, sheets, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(sheet)
    book.save(path)
    return path


def rows_of(frame):
    return [list(frame.columns), *frame.to_numpy(object).tolist()]


def test_sheets_are_chosen_by_name(tmp_path):
    path = tmp_path / "book.xlsx"
    save_book(path, {"About": [["Roof"], ["GHz", 2.4]], "Run": rows_of(WIDE)})
    assert_array_equal(rf.load_gains(path), RECIPROCAL)
    save_book(path, {"Map": DRAWS[0].tolist(), "Day 1.5": rows_of(LOG.assign(snr=9))})
    with pytest.raises(ValueError, match=r"sheets are 'Map', 'Day 1\.5'.*variable="):
        rf.load_gains(path)
    assert_array_equal(rf.load_gains(path, variable="Map"), DRAWS[:1])
    assert_array_equal(rf.load_gains(path, variable="Day 1.5.gain"), RECIPROCAL)


@pytest.mark.parametrize(
    ("sheets", "change", "message"),
    [
        ({"SNR (dB)": rows_of(WIDE)}, lambda sheet: None, "name of its sheet says 'dB'"),
        ({"About": [["In dBm"]], "Run": rows_of(WIDE)}, lambda sheet: None, "'About' says 'dBm'"),
        (None, lambda sheet: setattr(sheet["A2"], "number_format", '0.0 "dB"'), "format.*'dB'"),
        (None, lambda sheet: setattr(sheet["A1"], "comment", Comment("loss", "")), "comment"),
        (None, lambda sheet: sheet.cell(3, 2, "=A3*2"), "row 3, column R1-D is an empty cell"),
    ],
)
def test_what_a_workbook_leaves_open(tmp_path, sheets, change, message):
    with pytest.raises(ValueError, match=message):
        rf.load_gains(save_book(tmp_path / "book.xlsx", sheets or {"Run": rows_of(WIDE)}, change))


def test_a_workbook_names_its_extra(tmp_path, monkeypatch):
    (tmp_path / "book.xlsx").write_bytes(b"PK\3\4 cut short")
    with pytest.raises(ValueError, match=r"damaged or is not a \.xlsx file"):
        rf.load_gains(tmp_path / "book.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="pip install openpyxl"):
        rf.load_gains(tmp_path / "book.xlsx")
