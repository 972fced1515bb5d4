"""Logs whose settings could pass for gains, and whose counters could hide a lost packet."""

import numpy as np
import pytest
from file_support import RECIPROCAL, load_text
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("error")

LINKS = ["S,R", "R,D", "S,D"]


def log(heading, counts):
    """A link's gain is its count, so that a draw shows what it was matched from."""
    rows = [f"{k},{link},{k}" for link, own in zip(LINKS, counts, strict=True) for k in own]
    return "\n".join([f"{heading},src,dst,gain", *rows])


def forward(channel):
    return channel[:, [0, 1, 0], [1, 2, 2]].T


@pytest.mark.parametrize("setting", ["Power (dBm)", "gain"])
def test_a_constant_column_is_not_taken_for_the_gains(tmp_path, setting):
    text = f"src,dst,S21,{setting}\nS,R,4,10\nR,D,2,10\nS,D,0.5,10\n"
    with pytest.raises(ValueError, match=r"is constant.*variable=.*'S21'"):
        load_text(tmp_path, text)
    assert_array_equal(load_text(tmp_path, text, variable="S21", unit="power"), RECIPROCAL[:1])
    assert_allclose(forward(load_text(tmp_path, text, variable=setting, unit="dbm")), 10)
    with pytest.warns(UserWarning, match="constant for each sender"):
        load_text(tmp_path, text.replace("2,10", "2,5"))


@pytest.mark.parametrize("other", ["dist", "tx_power", "index", ""])
def test_equal_gains_beside_a_known_column_are_read(tmp_path, other):
    found = load_text(tmp_path, f"{other},src,dst,gain\n1,S,R,3\n2,R,D,3\n3,S,D,3\n")
    assert_array_equal(forward(found), 3)


@pytest.mark.parametrize("heading", ["counter", "idx", "msg_id", "asn", "No."])
def test_a_counter_shows_lost_packets_and_orders_the_rest(tmp_path, heading):
    with pytest.raises(ValueError, match=f"S-D has no reading at {heading} 1"):
        load_text(tmp_path, log(heading, [[1, 3], [1, 2], [2, 3]]))
    found = load_text(tmp_path, log(heading, [[3, 1, 2], [1, 2, 3], [2, 3, 1]]))
    assert_array_equal(forward(found), [[1, 2, 3]] * 3)


def test_a_counter_under_any_heading_warns(tmp_path):
    counts = [[k for k in range(210) if k != lost][::-1] for lost in (3, 7, 7)]
    with pytest.warns(UserWarning, match="at Zeit 6.*head it 'draw'"):
        assert_array_equal(forward(load_text(tmp_path, log("Zeit", counts))), counts)


@pytest.mark.parametrize(
    "counts",
    [
        pytest.param([[1, 2], [3, 4], [5, 6]], id="row numbers"),
        pytest.param([[1, 2, 3], [71, 72, 73], [1, 2, 3]], id="each sender's own"),
        pytest.param([[2, 1, 3]] * 3, id="in agreement"),
        pytest.param([[99, 98, 99], [97, 99, 99], [99, 99, 96]], id="packets in an average"),
    ],
)
def test_what_hides_nothing_leaves_the_order_of_the_file(tmp_path, counts):
    assert_array_equal(forward(load_text(tmp_path, log("count", counts))), counts)


@pytest.mark.parametrize(("clock", "lap", "step"), [("time", 16, -1), ("note", 256, 1)])
def test_a_packet_number_may_wrap(tmp_path, clock, lap, step):
    def text(lost):
        rows = [
            f"{k},{k % lap},{link},{k}"
            for k in range(lap + 9)
            for link, gone in zip(LINKS, lost, strict=True)
            if k != gone
        ]
        return "\n".join([f"{clock},seq,src,dst,gain", *rows[::step]])

    assert_array_equal(forward(load_text(tmp_path, text([-1] * 3))), [np.arange(lap + 9)] * 3)
    with pytest.raises(ValueError, match="S-R has no reading at seq 5"):
        load_text(tmp_path, text([5, lap + 5, lap + 5]))


def test_a_number_that_starts_again_in_each_band_has_not_wrapped(tmp_path):
    rows = [f"{k},{band},S,D,{2 * k + band}" for band in (0, 1) for k in range(256)]
    found = load_text(tmp_path, "\n".join(["seq,channel,src,dst,gain", *rows]))
    assert_array_equal(found[:, 0, 1], np.arange(512))
