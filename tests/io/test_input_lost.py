"""Lost readings: missing rows, empty cells and codes, in every layout."""

import numpy as np
import pandas as pd
import pytest
from file_support import DRAWS, INPUTS, RECIPROCAL, load_text
from numpy.testing import assert_allclose, assert_array_equal

import relayflow as rf

pytestmark = pytest.mark.filterwarnings("error")

LINKS = ["S,R", "R,D", "S,D"]
PLAIN = "S-R,R-D,S-D\n"
# The S-D link of the first draw is lost.
ABSENT = RECIPROCAL.copy()
ABSENT[0, [0, 2], [2, 0]] = 0


def forward(channel):
    return channel[:, [0, 1, 0], [1, 2, 2]]


@pytest.mark.parametrize(
    ("name", "code"), [("lost_packet.csv", {}), ("sentinel.csv", {"lost_value": 127})]
)
def test_a_packet_log(name, code):
    def load(**options):
        return rf.load_gains(INPUTS / name, unit="dbm", **code, **options)[:, 0, 2]

    with pytest.raises(ValueError, match=r"lost='absent'.*lost='drop'"):
        load()
    assert_allclose(load(lost="absent"), [10**-7.5, 0, 10**-7.7])
    with pytest.warns(UserWarning, match="left out: 1 of 3; this hides outages"):
        assert_allclose(load(lost="drop"), [10**-7.5, 10**-7.7])


def test_a_code_that_is_not_stated_warns(tmp_path):
    with pytest.warns(UserWarning, match="row 7, column rssi is 127.*lost_value"):
        rf.load_gains(INPUTS / "sentinel.csv", unit="dbm")
    for unit, usual, code in [("db", 12, -999), ("loss_db", 70, 255), ("power", 1e-3, 9999)]:
        with pytest.warns(UserWarning, match=f"row 3, column S-D is {code}.*lost_value"):
            load_text(tmp_path, f"S-D\n{usual}\n{code}\n{usual * 1.1}\n", unit=unit)
    # A deep fade is far from its neighbours, and a large SNR from 1.
    assert len(load_text(tmp_path, "S-D\n-50\n-110\n-52\n", unit="dbm")) == 3
    assert len(load_text(tmp_path, "S-D\n127\n30\n1e-9\n")) == 3


def log_rows(value):
    cells = [4, 2, value, 1, 8, 0.1]
    return [(k // 3, *LINKS[k % 3].split(","), cell) for k, cell in enumerate(cells)]


def in_every_layout(folder, value):
    """Sources of the two draws, in which `value` stands for the first of S-D."""
    array = RECIPROCAL.copy()
    array[0, [0, 2], [2, 0]] = value
    wide = pd.DataFrame(forward(array), columns=["S-R", "R-D", "S-D"])
    log = pd.DataFrame(log_rows(value), columns=["seq", "src", "dst", "gain"])
    wide.to_csv(folder / "wide.csv", index=False, float_format="%g")
    wide.to_excel(folder / "wide.xlsx")
    log.to_csv(folder / "log.csv", sep=";", decimal=",")
    np.savez(folder / "vectors.npz", **{f"h_{name[::2]}": wide[name] for name in wide})
    return [
        array,
        array.astype(np.float32),
        wide,
        wide.convert_dtypes(),
        log,
        *sorted(folder.iterdir()),
    ]


@pytest.mark.parametrize("value", [np.nan, 127, -99.9])
def test_every_layout(tmp_path, value):
    code = {} if np.isnan(value) else {"lost_value": value}
    for source in in_every_layout(tmp_path, value):
        with pytest.raises(ValueError, match=r"lost='absent'.*lost='drop'"):
            rf.load_gains(source, **code)
        assert_allclose(rf.load_gains(source, lost="absent", **code), ABSENT)
        with pytest.warns(UserWarning, match="left out: 1 of 2"):
            assert_allclose(rf.load_gains(source, lost="drop", **code), RECIPROCAL[1:])


@pytest.mark.parametrize("cell", ["", "nan", "NA", "#N/A", "-", "null"])
def test_what_a_cell_says_for_no_value(tmp_path, cell):
    assert_array_equal(load_text(tmp_path, f"{PLAIN}4,2,{cell}\n1,8,0.1", lost="absent"), ABSENT)
    full = f",S,R,D\nS,0,4,{cell}\nR,4,0,2\nD,0,2,0\n"
    half = f",S,R,D\nS,,4,{cell}\nR,,,2\nD,,,\n"
    for matrix in (full, half):
        assert_array_equal(load_text(tmp_path, matrix, lost="absent"), ABSENT[:1])
        with pytest.raises(ValueError, match=r"(row 2, column D|row 4, column S).*lost='absent'"):
            load_text(tmp_path, matrix)


@pytest.mark.parametrize("unit", ["power", "amplitude", "db", "dbm", "loss_db"])
def test_a_lost_reading_is_absent_in_every_unit(tmp_path, unit):
    found = load_text(tmp_path, "S-D\n1\n0\n", unit=unit, lost="absent", lost_value=0)
    assert found[1, 0, 1] == 0 < found[0, 0, 1]


def test_a_header_is_found_above_a_lost_reading(tmp_path):
    log = "src,dst,gain\nS,D,\nS,R,4\nR,D,2\n"
    assert_array_equal(load_text(tmp_path, log, lost="absent"), ABSENT[:1])
    assert_array_equal(load_text(tmp_path, "h_sd\nNA\n3\n", lost="absent")[:, 0, 1], [0, 3])


def test_a_lost_coefficient(tmp_path):
    text = "h_sd_i,h_sd_q\n3,4\n,4\n127,127\n127,1\n"
    found = load_text(tmp_path, text, lost="absent", lost_value=127)
    assert_array_equal(found[:, 0, 1], [3 + 4j, 0, 0, 127 + 1j])


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"index": False}])
def test_a_long_table_with_empty_cells(tmp_path, style):
    values = np.random.default_rng(1).exponential(size=(3000, 3))
    values[(values > 1) & (values != values.min(axis=1, keepdims=True))] = np.nan
    text = pd.DataFrame(values, columns=["S-R", "R-D", "S-D"]).to_csv(float_format="%.17g", **style)
    found = load_text(tmp_path, text, lost="absent")
    assert_array_equal(forward(found), np.nan_to_num(values))


def test_a_row_of_empty_cells_is_a_lost_draw(tmp_path):
    text = PLAIN + "4,2,0.5\n" * 900 + ",,\n1,8,0.1\n"
    with pytest.warns(UserWarning, match="row 902 has only empty cells.*a lost draw"):
        found = load_text(tmp_path, text, lost="absent")
    assert_array_equal(forward(found)[899:], [[4, 2, 0.5], [0, 0, 0], [1, 8, 0.1]])
    # Spreadsheets also write such rows above and below a table.
    for text, links in [(PLAIN + "4,2,1\n,,\n", None), (",,\n4,2,1\n", ["S-R", "R-D", "S-D"])]:
        with pytest.warns(UserWarning, match="has no value and is left out; write nan"):
            assert len(load_text(tmp_path, text, lost="absent", links=links)) == 1


@pytest.mark.parametrize("form", ["{},{},{}", "{},{},{},", "{};{};{}", "{}\t{}\t{}"])
def test_gaps_and_empty_rows_anywhere_in_a_long_table(tmp_path, form):
    rng = np.random.default_rng(1)
    gains = rng.integers(1, 9, (3000, 3)) * (rng.random((3000, 3)) > 0.5)
    gains[[0, -1]] = 1
    rows = [form.format(*(gain or "" for gain in draw)) for draw in gains]
    rows.insert(2000, "")
    text = "\n".join([form.format("S-R", "R-D", "S-D"), *rows])
    with pytest.warns(UserWarning, match=f"like {np.sum(~gains.any(axis=1)) - 1} more"):
        assert_array_equal(forward(load_text(tmp_path, text, lost="absent")), gains)


def test_a_last_cell_may_be_empty_and_a_row_of_nan_is_no_empty_row(tmp_path):
    found = load_text(tmp_path, PLAIN + "4,2,1\n" * 900 + "nan,nan,nan\n4,2,", lost="absent")
    assert_array_equal(forward(found)[-2:], [[0, 0, 0], [4, 2, 0]])


def test_an_empty_cell_leaves_a_fixed_format_fixed(tmp_path):
    found = load_text(tmp_path, "S-D;D-S\n1.234;\n2.345;3.456\n", lost="absent")
    assert_array_equal(found[:, 0, 1], [1.234, 2.345])


def test_a_signalling_nan_is_lost_too():
    array = RECIPROCAL.copy()
    array.view(np.uint64)[0, [0, 2], [2, 0]] = 0x7FF00000000007A2  # R's NA
    assert_array_equal(rf.load_gains(array, lost="absent"), ABSENT)


def test_what_is_not_surely_a_lost_reading(tmp_path):
    for text, message in [
        ("S-R R-D S-D\n4 2 1\n4 1\n", "row 3.*spaces cannot show; write nan"),
        (PLAIN + "-,-,-\n4,2,1\n", "row 2 could be units or a lost draw"),
        (PLAIN + "NA,NA,NA\n", "every reading in it is lost"),
        (PLAIN + "4,2,1x\n", "not a number"),
        (PLAIN + "4,2,-1\n", "negative.*lost_value"),
    ]:
        with pytest.raises(ValueError, match=message):
            load_text(tmp_path, text, lost="absent")
    with pytest.warns(UserWarning, match="row 3 has no value"):
        assert len(load_text(tmp_path, "S-D\n4\n\n2\n", lost="absent")) == 2
    with pytest.raises(ValueError, match="every draw has a lost reading"):
        load_text(tmp_path, PLAIN + "4,2,\n", lost="drop")


def lossy_log(heading, key, count=300):
    """The text, and the gains with 0 for what it lacks. Each draw keeps a reading."""
    rng = np.random.default_rng(1)
    gains = rng.uniform(1, 2, (count, 3)) * (rng.random((count, 3)) > 0.3)
    gains[~gains.any(axis=1), 0] = 1
    rows = [f"{key(k, link)},{LINKS[link]},{g}" for (k, link), g in np.ndenumerate(gains) if g]
    return "\n".join([f"{heading},src,dst,gain", *rows]), gains


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("draw", lambda k, _: k),
        ("seq", lambda k, _: (k + 100) % 256),
        ("asn", lambda k, _: 7 * k),
        ("time", lambda k, _: k / 10),
        ("time", lambda k, _: f"2024-03-01 10:{k // 60:02}:{k % 60:02}"),
        ("time,seq", lambda k, link: f"{k + link / 10},{k % 32}"),
        ("run,seq", lambda k, _: f"{k // 100},{k % 100}"),
        ("seq,channel", lambda k, _: f"{k // 4},{k % 4}"),
        ("seq,channel", lambda k, link: f"{k},{(k + link) % 4}"),
        ("subcarrier", lambda k, _: k),
    ],
)
def test_missing_rows_are_found_by_the_keys(tmp_path, heading, key):
    text, gains = lossy_log(heading, key)
    assert_array_equal(forward(load_text(tmp_path, text, lost="absent")), gains)
    whole = gains[gains.all(axis=1)]
    with pytest.warns(UserWarning, match=f"left out: {300 - len(whole)} of 300"):
        assert_array_equal(forward(load_text(tmp_path, text, lost="drop")), whole)


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        pytest.param("note", lambda k, _: "roof", id="no key"),
        pytest.param("time", lambda k, link: k + link / 10, id="own clocks"),
        pytest.param("time", lambda k, link: 10 * k + (link == 1 and k % 2), id="split draws"),
        pytest.param("time", lambda k, _: k // 3, id="a slow clock"),
        pytest.param("seq", lambda k, link: k + 1000 * (link == 1), id="own counters"),
        pytest.param("seq", lambda k, link: 3 * k + link, id="row numbers"),
    ],
)
def test_missing_rows_are_not_guessed(tmp_path, heading, key):
    with pytest.raises(ValueError, match="nothing in it shows which draws lost a reading"):
        load_text(tmp_path, lossy_log(heading, key)[0], lost="absent")


@pytest.mark.parametrize("label", ["", "nan", "inf", "about 0", "#DIV/0!"])
def test_a_faulty_key_makes_no_draw(tmp_path, label):
    text = (INPUTS / "lost_packet.csv").read_text().replace("0,S,R1", f"{label},S,R1")
    with pytest.raises(ValueError, match=f"row 2, column seq is '{label}'"):
        load_text(tmp_path, text, unit="dbm", lost="absent")


def test_a_link_that_is_silent_across_a_wrap_is_refused(tmp_path):
    rows = [
        f"{k % 256},{link},1" for k in range(250, 400) for link in LINKS if k > 260 or "R" in link
    ]
    with pytest.raises(ValueError, match="add a column 'draw'"):
        load_text(tmp_path, "\n".join(["seq,src,dst,gain", *rows]), lost="absent")


def test_what_no_row_shows_warns(tmp_path):
    with pytest.warns(UserWarning, match="no link has a reading between seq 1 and seq 3"):
        load_text(tmp_path, "seq,src,dst,gain\n0,S,D,1\n1,S,D,2\n3,S,D,4\n", lost="absent")
    unheard = "src,dst,gain\nS,R,4\nR,D,2\n"
    with pytest.raises(ValueError, match=r"missing link S-D.*lost='absent'"):
        load_text(tmp_path, unheard)
    with pytest.warns(UserWarning, match="S-D has no reading, and is absent in every draw"):
        assert_array_equal(load_text(tmp_path, unheard, lost="absent"), ABSENT[:1])


def test_a_lost_direction_does_not_take_the_other(tmp_path):
    text = "seq,src,dst,gain\n0,S,D,1\n0,D,S,2\n1,D,S,3\n"
    assert_array_equal(load_text(tmp_path, text, lost="absent")[1], [[0, 0], [3, 0]])


def test_a_diagonal_and_other_nodes_lose_nothing():
    array = DRAWS.copy()
    array[:, [0, 1, 2, 0], [0, 1, 2, 1]] = np.nan
    assert_array_equal(rf.load_gains(array, nodes=[0, 2]), DRAWS[:, ::2, ::2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lost": "fill"}, "lost is 'fill'; choose from refuse, absent, drop"),
        ({"lost": None}, "lost is None"),
        ({"lost_value": "127"}, "give one real number"),
        ({"lost_value": [1, 2]}, "give one real number"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rf.load_gains(DRAWS, **options)
