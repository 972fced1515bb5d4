"""Columns without headings, and layouts that are not read."""

import numpy as np
import pandas as pd
import pytest
from file_support import DRAWS, INPUTS, RECIPROCAL, load_text
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import relayflow as rf

pytestmark = pytest.mark.filterwarnings("error")

LINKS = [(0, 1), (1, 2), (0, 2)]
FLAT = RECIPROCAL[:, [0, 1, 0], [1, 2, 2]]
ROWS = "4,2,0.5\n1,8,0.1\n"


def test_the_sample():
    links = [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)]
    found = rf.load_gains(INPUTS / "flat_links.txt", unit="dbm", links=links)
    assert_allclose(found[:, 0, 2], [10**-7.5, 10**-7.8])
    with pytest.raises(ValueError, match="links="):
        rf.load_gains(INPUTS / "flat_links.txt", unit="dbm")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ROWS, {}),
        (ROWS.replace(",", ";").replace(".", ","), {}),
        (ROWS.replace("\n", ",\n"), {}),
        ("Run 3\n# a b c\n" + ROWS.replace(",", " "), {}),
        ("first,second,third\n" + ROWS, {}),
        (ROWS, {"links": ["S-R1", "R1->D", ("S", "D")]}),
        (ROWS, {"links": np.array(LINKS) + 1}),
        (ROWS, {"links": ["hip-arm", "arm-ear", "hip-ear"], "nodes": ["hip", "arm", "ear"]}),
        ("a,4,2,9,0.5\nb,1,8,9,0.1\n", {"links": [None, *LINKS[:2], None, LINKS[2]]}),
    ],
)
def test_a_table(tmp_path, text, options):
    assert_array_equal(load_text(tmp_path, text, **{"links": LINKS, **options}), RECIPROCAL)


def test_arrays_frames_and_sheets(tmp_path):
    frame = pd.DataFrame(FLAT)
    frame.to_excel(tmp_path / "flat.xlsx", header=False, index=False, startrow=1, startcol=2)
    savemat(tmp_path / "flat.mat", {"G": FLAT, "snr_db": 10})
    np.save(tmp_path / "flat.npy", FLAT)
    for source in (FLAT, frame, frame.set_axis([7, 9]), *tmp_path.iterdir()):
        assert_array_equal(rf.load_gains(source, links=LINKS), RECIPROCAL)
    assert_array_equal(rf.load_gains(FLAT.T, links=LINKS, draws_axis=2), RECIPROCAL)
    assert_array_equal(rf.load_gains(FLAT[[0, 1, 0]], links=LINKS), RECIPROCAL[[0, 1, 0]])
    every = [(a, b) for a in range(3) for b in range(3) if a != b]
    directed = DRAWS[(slice(None), *zip(*every, strict=True))]
    assert_array_equal(rf.load_gains(directed, links=every), DRAWS)


def test_a_first_row_is_never_dropped(tmp_path):
    for row, gains in [(",2,", [0, 2, 0]), ("nan,nan,nan", [0, 0, 0])]:
        found = load_text(tmp_path, f"{row}\n{ROWS}", links=LINKS, lost="absent")
        assert_array_equal(found[:, [0, 1, 0], [1, 2, 2]], [gains, *FLAT])
    with pytest.warns(UserWarning, match="row 1 is read as a draw"):
        assert len(load_text(tmp_path, "0,1,2\n" + ROWS, links=LINKS)) == 3
    with pytest.raises(ValueError, match="row 1, column 2 is '2x'"):
        load_text(tmp_path, "4,2x,1\n" + ROWS, links=LINKS)


@pytest.mark.parametrize(
    ("text", "links", "message"),
    [
        (ROWS, LINKS[:2], "links names 2 columns, but it has 3"),
        (ROWS, [*LINKS, None], "links names 4 columns, but it has 3"),
        (ROWS, [(0, 1), (1, 2), (1, 0)], "missing link 0-2"),
        (ROWS, [(0, 1), (0, 1), (1, 0)], "0-1 in links repeats a link"),
        (ROWS, [(0, 1), (1, 1), (1, 0)], "joins a node to itself"),
        (ROWS, ["a-b", "b-c", "a-c"], "order them with nodes="),
        (ROWS, "S-D", "give a list"),
        (ROWS, [0, 1, 2], "links holds 0"),
        (ROWS, [], "links names no link"),
        ("In dB\n" + ROWS, LINKS, "give the unit"),
        ("S-D,R-D,S-R\n" + ROWS, LINKS, "leave links out"),
        ("no numbers\n", LINKS, "no row of numbers"),
    ],
)
def test_links_that_do_not_fit(tmp_path, text, links, message):
    with pytest.raises((TypeError, ValueError), match=message):
        load_text(tmp_path, text, links=links)


def test_an_array_that_does_not_fit():
    with pytest.raises(ValueError, match=r"links names 3 columns.*shape \(3, 2\).*draws_axis=2"):
        rf.load_gains(FLAT.T, links=LINKS)
    with pytest.raises(ValueError, match="its rows are draws"):
        rf.load_gains(pd.DataFrame(DRAWS[0]), links=LINKS, draws_axis=2)


def test_the_refusal_of_a_layout_shows_two_lines_that_read_it(tmp_path):
    frame = pd.read_csv(INPUTS / "no_header.txt", sep=" ", header=None)
    frame.to_excel(tmp_path / "log.xlsx", header=False, index=False)
    for source in (INPUTS / "no_header.txt", tmp_path / "log.xlsx", frame):
        with pytest.raises(ValueError, match="no header of links") as refusal:
            rf.load_gains(source, unit="db")
        names = {"pandas": pd, "relayflow": rf, "frame": frame}
        exec("\n".join(str(refusal.value).splitlines()[-2:]), names)
        assert_allclose(names["draws"][0, 0], [0, 10**-6.15, 10**-7.9])
    with pytest.raises(ValueError, match=r"frame = pandas\.read_csv"):
        rf.load_gains(INPUTS / "loss_map.txt", unit="loss_db")
