"""Triangles of zeros, axes of I and Q, and the metadata beside an array."""

import h5py
import numpy as np
import pytest
from file_support import DRAWS, RECIPROCAL, from_db, load_text
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import relayflow as rf

pytestmark = pytest.mark.filterwarnings("error")

UPPER, LOWER = np.triu(RECIPROCAL), np.tril(RECIPROCAL)


@pytest.fixture(params=[".mat", ".npz"])
def load(request, tmp_path):
    def load(arrays, **options):
        path = tmp_path / f"saved{request.param}"
        savemat(path, arrays) if request.param == ".mat" else np.savez(path, **arrays)
        return rf.load_gains(path, **options)

    return load


@pytest.mark.parametrize("unit", ["power", "db"])
@pytest.mark.parametrize(
    ("half", "options"),
    [
        (LOWER, {}),
        (UPPER, {"nodes": [2, 1, 0]}),
        (UPPER, {"nodes": [1, 0, 2]}),
        (UPPER, {"receiver_first": True}),
    ],
)
def test_zeros_on_the_used_links_warn(half, options, unit):
    with pytest.warns(UserWarning, match="one triangle of the matrix is all 0"):
        rf.load_gains(half, unit=unit, **options)


def test_forward_links_alone_are_a_channel(tmp_path):
    assert_array_equal(rf.load_gains(UPPER), UPPER)
    assert_array_equal(rf.load_gains(LOWER, receiver_first=True), UPPER)
    # A traffic would use the backward links, at a gain of 1.
    with pytest.warns(UserWarning, match="0 dB is a gain of 1"):
        assert_allclose(rf.load_gains(UPPER, unit="db"), from_db(UPPER))
    assert_array_equal(rf.load_gains([LOWER[0], DRAWS[0]]), [LOWER[0], DRAWS[0]])
    four = np.triu(np.full((4, 4), 3.0), 1)
    assert_array_equal(rf.load_gains(four)[0], four)
    with pytest.warns(UserWarning, match="0 dB is a gain of 1"):
        rf.load_gains(four, unit="db")
    with pytest.warns(UserWarning, match="links from the source .* are absent"):
        load_text(tmp_path, ",S,R,D\nS,0,0,0\nR,4,0,0\nD,0.5,2,0\n")


def test_an_axis_of_i_and_q_warns():
    for parts in (np.stack([DRAWS, DRAWS], -1), np.stack([DRAWS[0], -DRAWS[0]], -1)):
        with pytest.warns(UserWarning, match="I and Q"):
            rf.load_gains(parts, unit="amplitude")
    assert_array_equal(rf.load_gains(-DRAWS, unit="amplitude"), DRAWS**2)


@pytest.mark.parametrize(
    "beside", [{"isdB": True}, {"in_db": 1}, {"is_linear": False}, {"u": "dB"}]
)
def test_a_flag_asks_for_the_unit(load, beside):
    with pytest.raises(ValueError, match="says 'dB'; give the unit"):
        load({"G": DRAWS, **beside})
    assert_allclose(load({"G": DRAWS, **beside}, unit="db"), from_db(DRAWS))


def test_a_flag_in_version_7_3(tmp_path):
    with h5py.File(tmp_path / "saved.mat", "w") as file:
        file["G"], file["isdB"] = DRAWS.T, np.ones((1, 1), np.uint8)
        file["isdB"].attrs["MATLAB_class"] = "logical"
    with pytest.raises(ValueError, match="its flag isdB"):
        rf.load_gains(tmp_path / "saved.mat")


def test_metadata_that_changes_nothing(load):
    beside = {"isdB": False, "snr_db": 1, "use_path_loss": True, "dims": "time x tx x rx"}
    assert_array_equal(
        load({"G": DRAWS, "nodes": ["S", "R", "D"], "ids": [1, 2, 3], **beside}), DRAWS
    )


@pytest.mark.parametrize(
    "beside", [{"nodes": ["D", "R", "S"]}, {"who": ["ear", "arm", "hip"]}, {"node_ids": [9, 4, 17]}]
)
def test_stored_labels_warn_until_the_nodes_are_ordered(load, beside):
    arrays = {"G": DRAWS[:, ::-1, ::-1], **beside}
    shown = ", ".join(map(str, *beside.values()))
    with pytest.warns(UserWarning, match=rf"may label the nodes \({shown}\)"):
        load(arrays)
    assert_array_equal(load(arrays, nodes=[2, 1, 0]), DRAWS)


def test_labels_in_a_cell_array(tmp_path):
    savemat(tmp_path / "saved.mat", {"G": DRAWS, "nodes": np.array(["S", "D", "R1"], object)})
    with pytest.warns(UserWarning, match=r"\(S, D, R1\)"):
        rf.load_gains(tmp_path / "saved.mat")


@pytest.mark.parametrize(
    ("name", "beside"),
    [("H_rx_tx", {}), ("H", {"dims": "time x rx x tx"}), ("H", {"info": "draws x Nrx x Ntx"})],
)
def test_a_stated_order_of_axes_warns(load, name, beside):
    arrays = {name: DRAWS.transpose(0, 2, 1), **beside}
    with pytest.warns(UserWarning, match="puts the receiver first.*give receiver_first=True"):
        load(arrays)
    assert_array_equal(load(arrays, receiver_first=True), DRAWS)


def test_a_name_may_contradict_receiver_first(load):
    with pytest.warns(UserWarning, match="leave out receiver_first"):
        load({"H_tx_rx": DRAWS}, receiver_first=True)
