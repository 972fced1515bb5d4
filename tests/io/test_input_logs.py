"""Logs in long form."""

import numpy as np
import pytest
from file_support import DRAWS, RECIPROCAL, from_db, load_text
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("error")

NODES = [17, 4, 9]
LINKS = [(0, 1), (0, 2), (1, 2)]


def rows(form, links=LINKS):
    """Draw k has a row for each link from a to b, which is the n-th row of all."""
    return [
        form.format(k=k, a=NODES[a], b=NODES[b], n=len(links) * k + index, g=DRAWS[k, a, b])
        for k in (0, 1)
        for index, (a, b) in enumerate(links)
    ]


def load(folder, header, lines, **options):
    return load_text(folder, "\n".join([header, *lines]), **{"nodes": NODES, **options})


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("src,dst,gain", "{a},{b},{g}"),
        ("value,Receiver ID,Sender ID", "{g},{b},{a}"),
        ("# t from to snr", "{k} {a} {b} {g}"),
        ("time (s);TxNode;RxNode;x", "{n},5;0{a};{b}.0;{g}"),
        ("time,tx,rx,channel,gain,sd,pdr", "01/02/2024 9:0{n},{a},{b},{n},{g},9,1"),
        ("date,time,source,target,weight", "2024-01-0{k}1,12:00,{a},{b},{g}"),
        ("draw,link,gain", "{k},{a}->{b},{g}"),
    ],
)
def test_a_log_in_order(tmp_path, header, form):
    assert_array_equal(load(tmp_path, header, rows(form)), RECIPROCAL)


@pytest.mark.parametrize(
    ("header", "key"),
    [
        ("draw", "{k}"),
        ("seq", "{n}"),
        ("timestamp", "2024-03-01T10:0{k}:0{n}.25Z"),
        ("run,seq", "{k},7"),
        ("time,subcarrier", "0,{k}"),
        ("freq_MHz", "24{k}5"),
    ],
)
def test_a_key_matches_rows_in_any_order(tmp_path, header, key):
    lines = rows(key + ",{a},{b},{g}")
    shuffled = [lines[index] for index in (3, 1, 5, 0, 2, 4)]
    assert_array_equal(load(tmp_path, f"{header},src,dst,gain", shuffled), RECIPROCAL)


def test_directions_and_other_nodes(tmp_path):
    both = rows("{a},{b},{g}", LINKS + [(b, a) for a, b in LINKS])
    noise = ["17,5,", "5,9,lost", "4,4,nan", "src,dst,gain"]
    assert_array_equal(load(tmp_path, "src,dst,gain", both[:6] + noise + both[6:]), DRAWS)
    found = load(tmp_path, "src,dst,gain", both, nodes=np.array([9, 17]))
    assert_array_equal(found, DRAWS[:, [2, 0]][:, :, [2, 0]])
    one_way = rows("{a},{b},{g}", [(0, 1), (1, 0), (0, 2), (2, 1)])
    with pytest.warns(UserWarning, match="4-9 has no reading"):
        load(tmp_path, "src,dst,gain", one_way)
    named = ["Relay,D,2", "S,Relay,4", "S,D,0.5"]
    assert_array_equal(load(tmp_path, "src,dst,gain", named, nodes=None), RECIPROCAL[:1])


@pytest.mark.parametrize("delimiter", [",", " ", ", "])
def test_a_long_log(tmp_path, delimiter):
    gains = np.random.default_rng(1).exponential(size=(400, 4, 4))
    names = [*NODES, 5]
    lines = [f"{k},{names[a]},{names[b]},{gain}" for (k, a, b), gain in np.ndenumerate(gains)]
    header, *lines = (line.replace(",", delimiter) for line in ["t,src,dst,gain", *lines[::-1]])
    assert_array_equal(load(tmp_path, header, lines), gains[:, :3, :3] * (1 - np.eye(3)))
    lines[-2] += "x"
    with pytest.raises(ValueError, match=r"row 6400, column gain is .* not a number"):
        load(tmp_path, header, lines)


def test_the_column_of_values(tmp_path):
    lines = rows("{a},{b},9,{g}")
    assert_allclose(load(tmp_path, "tx,rx,tx_power_dbm,rssi_dbm", lines), from_db(RECIPROCAL))
    assert_allclose(load(tmp_path, "tx,rx,dist,Path loss (dB)", lines), from_db(RECIPROCAL, -1))
    assert_array_equal(load(tmp_path, "tx,rx,h_im,h_re", lines)[:, 0, 2], DRAWS[:, 0, 2] + 9j)
    found = load(tmp_path, "tx,rx,rssi,SNR (dB)", lines, variable="snr")
    assert_allclose(found, from_db(RECIPROCAL))


KEYED = rows("{k},{a},{b},{g}")


@pytest.mark.parametrize(
    ("header", "lines", "options", "message"),
    [
        ("t,src,dst,g", KEYED, {"nodes": None}, "its nodes are 17, 4, 9; pick"),
        (
            "t,src,dst,g",
            KEYED,
            {"nodes": [17, 3]},
            "names '3', which it lacks; choose from 17, 4, 9",
        ),
        ("t,src,dst,g", KEYED[:2], {}, "missing link 4-9; pick"),
        ("t,src,dst,g", KEYED[:5], {}, "4-9 has 1 and 17-4 has 2, and 4-9 has none at t 1; add"),
        ("t,src,dst,g", [*KEYED[:5], "2,4,9,8"], {}, "4-9 has no reading at t 1"),
        ("draw,src,dst,g", [*KEYED[:2], KEYED[5]], {}, "4-9 has no reading at draw 0"),
        ("t,src,dst,g", [*KEYED, "2,,4,1"], {}, "row 8, column src is ''"),
        ("t,src,dst,g", [*KEYED[:5], "1,4,9,-8"], {}, "row 7, column g is -8"),
        ("t,src,dst,g", KEYED, {"receiver_first": True}, "leave receiver_first out"),
        ("t,src,dst,rssi", KEYED, {}, "give the unit"),
        ("t,src,dst,sd", KEYED, {}, "which column"),
        ("snr,src,dst,rssi", KEYED, {}, "variable=.*'snr', 'rssi'"),
        ("metric,src,dst,value", KEYED, {}, "column metric mixes 0, 1"),
        ("tx,src,dst,g", KEYED, {}, "could all name a link's ends"),
    ],
)
def test_a_log_that_cannot_be_matched_is_refused(tmp_path, header, lines, options, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, header, lines, **options)


def test_a_slip_between_clocks_is_reported(tmp_path):
    def log(lost):
        return [
            f"{time + 0.1 * a},{NODES[a]},{NODES[b]},1"
            for time in range(9)
            for (a, b), gone in zip(LINKS, lost, strict=True)
            if time != gone
        ]

    assert len(load(tmp_path, "time,src,dst,gain", log([4, 4, 4]))) == 8
    with pytest.warns(UserWarning, match="17-4 at time 2.0 would be matched with 4-9 at time 3.1"):
        load(tmp_path, "time,src,dst,gain", log([6, 6, 2]))
