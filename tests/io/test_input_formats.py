"""What means the same in every format: content, words, characters and labelled axes."""

import gzip
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from file_support import DRAWS, INPUTS, RECIPROCAL, from_db, load_text
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import relayflow as rf

pytestmark = pytest.mark.filterwarnings("error")

TABLE = "S-R,R-D,S-D\n4,2,0.5\n1,8,0.1\n"
NODES = ["S", "R1", "D"]


@pytest.mark.parametrize(
    "name", ["table", "table.out", "t.xls", "t.xlsx", "t.mat", "t.npy", "t.gz"]
)
def test_text_is_known_by_its_content(tmp_path, name):
    for data in (TABLE.encode(), TABLE.encode("utf-16-le"), gzip.compress(TABLE.encode("utf-16"))):
        (tmp_path / name).write_bytes(data)
        assert_array_equal(rf.load_gains(tmp_path / name), RECIPROCAL)


def test_a_gzipped_log_with_its_own_ending():
    assert_allclose(rf.load_gains(INPUTS / "log.k7.gz", unit="dbm")[:, 0, 2], [10**-7.5])


def test_what_is_not_text_is_named_so(tmp_path):
    workbook = (INPUTS / "strict.xlsx").read_bytes()
    for data in (workbook, pickle.dumps(DRAWS), gzip.compress(workbook), DRAWS.tobytes()):
        (tmp_path / "table.csv").write_bytes(data)
        with pytest.raises(ValueError, match="it is not text"):
            rf.load_gains(tmp_path / "table.csv")


@pytest.mark.parametrize(("a", "b"), [("i", "q"), ("I", "Q"), ("re", "im"), ("real", "imaginary")])
def test_the_parts_of_a_coefficient(tmp_path, a, b):
    real, imaginary = np.array([[0, 3], [3, 0]]), np.array([[0, 4], [4, 0]])
    np.savez(tmp_path / "vectors.npz", **{f"h_sd_{a}": [3], f"h_sd_{b}": [4]})
    savemat(tmp_path / "arrays.mat", {f"H_{a}": real, f"H_{b}": imaginary})
    labelled = xr.DataArray([imaginary, real], {"part": [b, a]}, ["part", "tx", "rx"])
    found = [rf.load_gains(source) for source in (labelled, *tmp_path.iterdir())]
    for text in (
        f"h_sd_{a},h_sd_{b}\n3,4",
        f"src,dst,h_{b},h_{a}\nS,D,4,3",
        f"src,dst,{a},{b}\nS,D,3,4",
    ):
        found.append(load_text(tmp_path, text))
    assert_array_equal(found, [[real + 1j * imaginary]] * 6)
    with pytest.raises(ValueError, match="a column each"):
        load_text(tmp_path, f"link,value\nh_sd_{a},3\nh_sd_{b},4\n")


def test_a_log_of_i_and_q(tmp_path):
    for variable in (None, "h", "h_i"):
        assert rf.load_gains(INPUTS / "log_iq.csv", variable=variable)[0, 0, 2] == 3 + 4j
    assert load_text(tmp_path, "src,dst,I,Q,gain\nS,D,3,4,7\n")[0, 0, 1] == 7
    with pytest.warns(UserWarning, match="one part of a coefficient"):
        load_text(tmp_path, "src,dst,h_i\nS,D,3\n")
    with pytest.raises(ValueError, match="which column"):
        load_text(tmp_path, "i,src,dst,q\n0,S,D,7\n")


@pytest.mark.parametrize(
    ("tx", "rx"),
    [
        ("tx", "rx"),
        ("from", "to"),
        ("origin", "listener"),
        ("Transmitters", "Receivers"),
        ("sending node", "receiving node"),
        ("src_id", "dst_id"),
    ],
)
def test_the_words_for_the_ends(tmp_path, tx, rx):
    rows = "S,0,2\nD,1,0\n"
    found = [
        load_text(tmp_path, f"{rx},{tx},gain\nD,S,1\nS,D,2\n"),
        load_text(tmp_path, f"{rx}\\{tx},S,D\n{rows}"),
        load_text(tmp_path, f",{tx}\n,S,D\n{rows}"),
        rf.load_gains(xr.DataArray([[0, 2], [1, 0]], dims=[rx, tx])),
    ]
    assert_array_equal(found, [[[[0, 1], [2, 0]]]] * 4)


def labelled(values, **options):
    """With the receivers first, and the destination first among the nodes."""
    coords = {"rx": NODES[::-1], "tx": NODES[::-1]}
    return xr.DataArray(values[:, ::-1, ::-1].swapaxes(1, 2), coords, ["draw", *coords], **options)


def test_a_data_array():
    for options in ({"name": "gain_db"}, {"attrs": {"units": "dB"}}):
        assert_allclose(rf.load_gains(labelled(DRAWS, **options)), from_db(DRAWS))
    loss = labelled(DRAWS, name="path_loss", attrs={"units": "dB"})
    assert_allclose(rf.load_gains(loss), from_db(DRAWS, -1))
    plain = labelled(DRAWS)
    for same in (plain.transpose("tx", "draw", "rx"), plain.isel(rx=[1, 2, 0])):
        assert_array_equal(rf.load_gains(same), DRAWS)
    assert_array_equal(rf.load_gains(plain, nodes=["D", "S"]), DRAWS[:, ::-2, ::-2])
    cube = xr.DataArray(DRAWS[[0, 1, 0]].transpose(1, 2, 0), dims=["a", "b", "draw"])
    assert_array_equal(rf.load_gains(cube), DRAWS[[0, 1, 0]])
    by_link = xr.DataArray(
        [[4, 1], [2, 8], [0.5, 0.1]], {"link": ["S-R", "R-D", "S-D"]}, ["link", "t"]
    )
    assert_array_equal(rf.load_gains(by_link), RECIPROCAL)


def test_what_a_data_array_leaves_open():
    for options in (
        {"name": "rssi"},
        {"attrs": {"description": "in dB"}},
        {"attrs": {"long_name": "path loss"}},
    ):
        with pytest.raises(ValueError, match="give the unit"):
            rf.load_gains(labelled(DRAWS, **options))
    with pytest.raises(ValueError, match="leave receiver_first out"):
        rf.load_gains(labelled(DRAWS).transpose("draw", "tx", "rx"), receiver_first=True)
    own = labelled(DRAWS).assign_coords(rx=["ear", "arm", "hip"], tx=["ear", "arm", "hip"])
    with pytest.warns(UserWarning, match="may label the nodes"):
        rf.load_gains(own)
    assert_array_equal(rf.load_gains(own, nodes=["hip", "arm", "ear"]), DRAWS)


def test_text_in_a_mat_file_keeps_its_characters(tmp_path):
    with pytest.raises(ValueError, match="give the unit"):
        rf.load_gains(INPUTS / "unit_in_cyrillic.mat")
    savemat(tmp_path / "saved.mat", {"G": DRAWS, "nodes": ["Süd", "北京", "Ost"]})
    with pytest.warns(UserWarning, match="Süd, 北京, Ost"):
        rf.load_gains(tmp_path / "saved.mat")


def test_formulas_that_were_never_computed(tmp_path):
    book = openpyxl.Workbook()
    for row in [["draw", "S-D"], [1, 0], ["=A2+1", 4]]:
        book.active.append(row)
    book.save(tmp_path / "index.xlsx")
    assert_array_equal(rf.load_gains(tmp_path / "index.xlsx")[:, 0, 1], [0, 4])
    pd.DataFrame([[0, "=1+1"], ["=2+2", 0]]).to_excel(tmp_path / "matrix.xlsx", engine="openpyxl")
    for path in (INPUTS / "formulas_never_computed.xlsx", tmp_path / "matrix.xlsx"):
        for lost in ("refuse", "absent"):
            with pytest.raises(ValueError, match=r"row 2.*never computed; recalculate.*save"):
                rf.load_gains(path, lost=lost)


def test_a_strict_workbook_is_named():
    with pytest.raises(ValueError, match="Strict Open XML workbook; save it as an ordinary one"):
        rf.load_gains(INPUTS / "strict.xlsx")
