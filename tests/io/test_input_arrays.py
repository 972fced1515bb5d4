"""Workspaces, and arrays with any axes."""

import re

import numpy as np
import pytest
from file_support import DRAWS, INPUTS, RECIPROCAL, from_db
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.io import savemat
from support import ROOT, rayleigh, with_phases

import relayflow as rf

pytestmark = pytest.mark.filterwarnings("error")

MATLAB = DRAWS.transpose(1, 2, 0)
VECTORS = {"h_sr": DRAWS[:, 0, 1], "h_rd": DRAWS[:, 1, 2], "h_sd": DRAWS[:, 0, 2]}
DISTANCES = 40 * RECIPROCAL[0]


@pytest.fixture(params=[".mat", ".npz"])
def load(request, tmp_path):
    def load(arrays, **options):
        path = tmp_path / f"saved{request.param}"
        if request.param == ".mat":
            savemat(path, arrays, do_compression=True)
        else:
            np.savez(path, **arrays)
        return rf.load_gains(path, **options)

    return load


@pytest.mark.parametrize("version", ["v7", "v73"])
def test_matlabs_containers(version):
    forms = INPUTS / f"forms_{version}.mat"
    for variable, expected in {
        "cells": DRAWS,
        "draws.H": DRAWS * (1 + 1j),
        "draws": DRAWS * (1 + 1j),
        "by_link": DRAWS,
        "sparse": DRAWS[:1],
        "ban": RECIPROCAL,
        "ban.h": RECIPROCAL,
    }.items():
        assert_array_equal(rf.load_gains(forms, variable=variable), expected)
    with pytest.raises(ValueError, match=r"several arrays.*draws\.H.*variable="):
        rf.load_gains(forms)
    assert_array_equal(rf.load_gains(INPUTS / f"objects_{version}.mat"), DRAWS)
    with pytest.raises(ValueError, match=r"nodes \(table\) is not a numeric array.*writetable"):
        rf.load_gains(INPUTS / f"objects_{version}.mat", variable="nodes")


def test_octaves_containers():
    for name, expected in {
        "struct_array": DRAWS,
        "cell_of_links": DRAWS,
        "nested": DRAWS * (1 + 1j),
        "sparse_v4": DRAWS[:1],
    }.items():
        assert_array_equal(rf.load_gains(INPUTS / f"{name}.mat"), expected)


@pytest.mark.parametrize(
    ("arrays", "expected"),
    [
        ({**VECTORS, "dist": DISTANCES, "d_sr": 1, "d_rd": 1, "d_sd": 2, "sd": 3}, RECIPROCAL),
        ({f"{name}_dB": value for name, value in VECTORS.items()}, from_db(RECIPROCAL)),
        ({"G": MATLAB, "positions": np.ones((3, 3)), "snr_db": np.arange(5), "sd": 2}, DRAWS),
        ({"M": DRAWS[0], "snr_db": np.arange(5), "xlabel": "SNR (dB)"}, DRAWS[:1]),
        ({"pathLoss_dB": MATLAB}, from_db(DRAWS, -1)),
        ({"RSSIdBm": -MATLAB}, from_db(-DRAWS)),
        *(({name: MATLAB}, from_db(DRAWS)) for name in ("SNRdb", "Hdb", "dBGain", "G_DB")),
        *(({name: MATLAB}, DRAWS) for name in ("var1", "snr_per_link", "H_abs2", "feedback")),
    ],
)
def test_a_workspace(load, arrays, expected):
    assert_allclose(load(arrays), expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({**VECTORS, "D": DISTANCES}, "several arrays"),
        ({**VECTORS, "G": DISTANCES}, "several arrays"),
        ({"D": DISTANCES, "h1": [1, 2], "h2": [1, 2]}, "several arrays"),
        ({"D": DISTANCES, "data": np.ones((9, 3))}, "several arrays"),
        ({"dist": DISTANCES, "n": 3}, "may not hold gains.*variable='dist'"),
        *(({name: MATLAB}, "give the unit") for name in ("PLmatrix", "pathlossmap", "absH")),
        ({"G": MATLAB, "units": "dB"}, "its text units says 'dB'"),
        ({**VECTORS, "h_sd": [1, 2, 3]}, "differ in length"),
        ({**VECTORS, "h_sr": np.ones((2, 2))}, "not a vector of draws"),
        ({"h_sr": [1], "h_sd": [1], "D": 2}, "missing link R1-D"),
        ({"h_sr_db": [1], "h_rd": [1], "h_sd": [1]}, "only some of its variables are marked dB"),
    ],
)
def test_a_doubtful_workspace_is_refused(load, arrays, message):
    with pytest.raises(ValueError, match=message):
        load(arrays)


def test_full_draws_outrank_what_was_derived_from_them(load):
    with pytest.warns(UserWarning, match="G .* is read, and not h"):
        assert_array_equal(load({**VECTORS, "G": MATLAB}), DRAWS)
    assert_array_equal(load({**VECTORS, "G": MATLAB}, variable="h"), RECIPROCAL)


def test_numpys_structs_and_sparse_matrices(tmp_path):
    records = np.rec.fromarrays(list(VECTORS.values()), names=list(VECTORS))
    np.savez(tmp_path / "records.npz", run=records)
    for source in (records, tmp_path / "records.npz"):
        assert_array_equal(rf.load_gains(source), RECIPROCAL)
    for form in (sparse.csr_matrix, sparse.coo_matrix):
        sparse.save_npz(tmp_path / "sparse.npz", form(DRAWS[0]))
        for source in (form(DRAWS[0]), tmp_path / "sparse.npz"):
            assert_array_equal(rf.load_gains(source), DRAWS[:1])
    with pytest.raises(ValueError, match="absent or 0 dB"):
        rf.load_gains(sparse.csr_matrix(np.triu(DRAWS[0])), unit="db")


def test_unlike_cells_are_refused(tmp_path):
    for second in (np.eye(4), np.empty((0, 0)), "text"):
        cells = np.array([None, None])
        cells[:] = DRAWS[0], second
        savemat(tmp_path / "cells.mat", {"C": cells})
        with pytest.raises(ValueError, match=r"element 2 of C is not an array of shape \(3, 3\)"):
            rf.load_gains(tmp_path / "cells.mat")


def test_a_changed_byte_in_a_packed_file_is_noticed_or_harmless(tmp_path):
    data = (INPUTS / "struct_array.mat").read_bytes()
    for index in range(128, len(data), 3):
        (tmp_path / "bad.mat").write_bytes(
            data[:index] + bytes([data[index] ^ 8]) + data[index + 1 :]
        )
        try:
            found = rf.load_gains(tmp_path / "bad.mat")
        except ValueError:
            continue
        assert_array_equal(found, DRAWS)


def test_axes(load):
    gains = rayleigh(3, 20, seed=1) * (1 - np.eye(3))
    grid = gains.reshape(4, 5, 3, 3)
    for stored in (
        grid,
        grid.transpose(2, 3, 0, 1),
        grid.transpose(0, 2, 3, 1),
        gains[:, None, :, :, None],
        gains.transpose(1, 2, 0)[:, None],
    ):
        assert_array_equal(load({"G": stored}), gains)
    picked = load({"G": grid}, nodes=[2, 0], receiver_first=True)
    assert_array_equal(picked[:, 0, 1], gains[:, 0, 2])
    square = gains[:16].reshape(4, 4, 3, 3)
    assert_array_equal(load({"G": square}, draws_axis=0), gains[:16])
    assert_array_equal(load({"G": square.transpose(2, 3, 0, 1)}, draws_axis=2), gains[:16])


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ((4, 4, 3, 3), "ambiguous.*draws_axis"),
        ((3, 1, 3, 3), "ambiguous.*draws_axis"),
        ((3, 2, 3, 2, 14, 14), "ambiguous"),
        ((2, 1, 3, 1, 14, 14), "2 receivers and 3 senders"),
        ((5, 3), "must be"),
        ((0, 3, 3), "at least one draw"),
        ((65, 65), "past the limit of 64"),
    ],
)
def test_doubtful_axes_are_refused(shape, message):
    with pytest.raises(ValueError, match=message):
        rf.load_gains(np.ones(shape))


def test_an_array_in_memory_is_left_as_it_was():
    given = DRAWS + 7 * np.eye(3)
    assert_allclose(rf.load_gains(given, unit="db"), from_db(DRAWS))
    assert_array_equal(given, DRAWS + 7 * np.eye(3))
    assert rf.load_gains(np.ones((100, 100)), nodes=range(0, 100, 33)).shape == (1, 4, 4)


def test_the_manuals_steps_for_sionna():
    page = (ROOT / "docs" / "files.md").read_text()
    steps = re.search(r'out_type="numpy"\)\n(.*?)```', page, re.DOTALL)[1]
    sent = with_phases(1e-9 * rayleigh(4, 640, seed=1), seed=2).astype(np.complex64)
    cfr = sent.reshape(10, 64, 4, 4).transpose(3, 2, 0, 1)[:, None, :, None]
    names = {"cfr": cfr, "rf": rf}
    exec(steps, names)
    assert_array_equal(names["rates"].ravel(), rf.rate(sent, snr_db=90, protocol="fo"))
    # As many times as subcarriers, and as nodes.
    cube = rf.load_gains(cfr[..., :4, :4], receiver_first=True)
    assert_array_equal(cube[:4, 0, 3], sent[:4, 0, 3])
    with pytest.warns(UserWarning, match="receiver_first=True"):
        rf.load_gains(cfr)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": None}, "path must be a file name"),
        ({"path": 3}, "path must be a file name"),
        ({"nodes": 3}, "nodes is 3; give a list"),
        ({"nodes": "012"}, "give a list"),
        ({"nodes": {0, 1}}, "give a list"),
        ({"nodes": [0]}, "fewer than two nodes"),
        ({"nodes": [0, "0"]}, "repeated"),
        ({"nodes": [0, 3]}, "names '3', which it lacks; choose from 0, 1, 2"),
        ({"receiver_first": "no"}, "True or False"),
        ({"variable": 1}, "variable must be a name"),
        ({"variable": "G"}, "no variable 'G'"),
        ({"draws_axis": 2}, "where draws_axis puts the nodes"),
        ({"unit": "watt"}, "choose from"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rf.load_gains(**{"path": DRAWS, **options})
