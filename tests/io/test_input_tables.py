"""Tables with a column for each link, and tables that are one matrix."""

import gzip
import re

import numpy as np
import pytest
from file_support import DRAWS, RECIPROCAL, from_db, load_text
from numpy.testing import assert_allclose, assert_array_equal

import relayflow as rf
from relayflow import _progress

pytestmark = pytest.mark.filterwarnings("error")

ROWS = "\n4,2,0.5\n1,8,0.1\n"
PLAIN = "S-R1,R1-D,S-D"
MATRIX = "0,4,0.5\n1,0,2\n0.25,3,0\n"
LABELLED = ",S,R1,D\nS,0,4,0.5\nR1,1,0,2\nD,0.25,3,0\n"


def headed(form):
    return ",".join(form.replace("@", link) for link in ("sr", "rd", "sd"))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        *((headed(form), RECIPROCAL) for form in ("h_@", "g@", "h_{@}", "|h_@|^2", "@ gain (mW)")),
        ("SNR_SR,SNR_RD,SNR_SD", RECIPROCAL),
        ("f_sr,g_rd,h_sd", RECIPROCAL),
        ("Packet loss 3%, path loss exponent 4\n" + PLAIN, RECIPROCAL),
        (PLAIN + "\nlinear,linear,linear", RECIPROCAL),
        *((headed(form), from_db(RECIPROCAL)) for form in ("snr_@_dB", "@db", "@ [dBm]", "@ / dB")),
        (PLAIN + "\n[dBm],[dBm],[dBm]", from_db(RECIPROCAL)),
        ("With path loss\n" + headed("gain @ (dB)"), from_db(RECIPROCAL)),
        (headed("PL_@ (dB)"), from_db(RECIPROCAL, -1)),
        (headed("pathloss_@") + "\ndB,dB,dB", from_db(RECIPROCAL, -1)),
    ],
)
def test_a_heading_names_its_link_and_may_set_the_unit(tmp_path, header, expected):
    assert_allclose(load_text(tmp_path, header + ROWS), expected, rtol=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        *(f"{title}\n{PLAIN}{ROWS}" for title in ("SNRdB", "gains_db", "dBm", "PathLoss", "RSSI")),
        f"Attenuation\n{headed('@ (dB)')}{ROWS}",
        f"{PLAIN}\n% magnitudes{ROWS}",
        f"{PLAIN}{ROWS * 300}# in dB\n",
        f"{PLAIN},unit\n4,2,0.5,dB\n",
        f"{PLAIN},all in dB{ROWS}",
        f"{PLAIN}\n4 dB,2 dB,0.5 dB\n",
        *(headed(form) + ROWS for form in ("rssi_@", "loss_@", "|h_@|", "abs(h_@)")),
        "# SNR in dB\n" + MATRIX,
        "Distance (m)" + LABELLED,
    ],
    ids=lambda text: text[:30],
)
def test_a_sign_elsewhere_asks_for_the_unit(tmp_path, text):
    with pytest.raises(ValueError, match="give the unit"):
        load_text(tmp_path, text)


def test_a_given_unit_is_checked_against_the_signs(tmp_path):
    assert_array_equal(load_text(tmp_path, f"At 10 dB\n{PLAIN}{ROWS}", unit="power"), RECIPROCAL)
    assert_allclose(load_text(tmp_path, "S-D loss\n-10\n", unit="db")[0, 0, 1], 0.1)
    # The last bit of a power depends on the version of NumPy.
    losses = load_text(tmp_path, "S-D\ninf\n10\n", unit="loss_db")
    assert_array_equal(losses[:, 0, 1], 10 ** np.array([-np.inf, -1]))
    for form, unit in [("@ (dB)", "power"), ("@ (dBm)", "loss_db"), ("PL_@ (dB)", "db")]:
        with pytest.raises(ValueError, match=f"but unit is '{unit}'"):
            load_text(tmp_path, headed(form) + ROWS, unit=unit)
    with pytest.warns(UserWarning, match="if the values are losses"):
        load_text(tmp_path, f"Path loss\n{PLAIN}{ROWS}", unit="db")
    with pytest.warns(UserWarning, match="row 3, column S-D is 0, which in dbm is a gain of 1"):
        load_text(tmp_path, "S-D\n-70\n0\n", unit="dbm")
    with pytest.warns(UserWarning, match="snr_db.csv hints at a unit"):
        load_text(tmp_path, PLAIN + ROWS, "snr_db.csv")


@pytest.mark.parametrize("header", [",S-D", "# ,S-D", "#,SD", "tx,rx\n1,2\nt,S-D"])
def test_an_index_beside_one_link_is_no_decimal_comma(tmp_path, header):
    assert_array_equal(load_text(tmp_path, f"{header}\n0,1\n1,5\n")[:, 0, 1], [1, 5])


def test_columns_are_chosen_by_quantity_and_by_node(tmp_path):
    two = f"{headed('d_@')},{headed('h_@')}\n9,9,9,4,2,0.5\n"
    with pytest.warns(UserWarning, match="'d_sr', 'd_rd', 'd_sd'"):
        assert_array_equal(load_text(tmp_path, two), RECIPROCAL[:1])
    with pytest.raises(ValueError, match=r"'snr', 'h'.*variable="):
        load_text(tmp_path, two.replace("d_", "snr_"))
    assert_array_equal(load_text(tmp_path, two.replace("d_", "snr_"), variable="h"), RECIPROCAL[:1])
    with pytest.warns(UserWarning, match="'sd'"):
        assert_array_equal(load_text(tmp_path, f"{headed('h_@')},sd\n4,2,0.5,9\n"), RECIPROCAL[:1])
    assert_array_equal(load_text(tmp_path, "h_sd_im,h_sd_re\n1,2\n")[0, 0, 1], 2 + 1j)
    for header, nodes in [
        ("hip-arm,arm->ear,ear_hip", ["Hip", "arm", "ear"]),
        ("h12,h23,h13", [1, 2, 3]),
        ("AD,DB,AB", ["A", "D", "B"]),
    ]:
        assert_array_equal(load_text(tmp_path, header + ROWS, nodes=nodes), RECIPROCAL)
    assert_array_equal(load_text(tmp_path, PLAIN + ROWS, nodes=["R1", "D"])[:, 0, 1], [2, 8])
    assert_array_equal(
        load_text(tmp_path, "S-D,D-S\n1,2\n", receiver_first=True), [[[0, 2], [1, 0]]]
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (MATRIX, {}),
        ("Gains from source to destination,,\n" + MATRIX, {}),
        (MATRIX.replace(",", ";").replace(".", ","), {}),
        (MATRIX.replace(",", "  "), {}),
        (",4,0.5\n1,,2\n0.25,3,\n", {}),
        ("0,1,0.25\n4,0,3\n0.5,2,0\n", {"receiver_first": True}),
        ("0,3,0.25\n2,0,1\n0.5,4,0\n", {"nodes": [2, 1, 0]}),
        ("0,1,2\n" + MATRIX, {}),
        ("Source,Relay,Destination\n" + MATRIX, {}),
        (LABELLED, {}),
        ("source/destination" + LABELLED, {}),
        (LABELLED[1:].replace(",", " "), {}),
        (LABELLED.partition("\n")[2], {}),
        (",D,R1,S\nR1,2,-,1\nS,0.5,4,-\nD,-,3,0.25\n", {}),
        ("rx\\tx,S,R,D\nS,0,1,0.25\nR,4,0,3\nD,0.5,2,0\n", {}),
        (",1,2,3\n1,0,4,0.5\n2,1,0,2\n3,0.25,3,0\n", {}),
        (",7,4,9,5\n7,,4,0.5,\n4,1,,2,\n9,0.25,3,,\n5,1,1,1,\n", {"nodes": [7, 4, 9]}),
    ],
)
def test_a_matrix(tmp_path, text, options):
    assert_array_equal(load_text(tmp_path, text, **options), DRAWS[:1])


def test_half_a_matrix_is_reciprocal(tmp_path):
    for text in (
        ",S,R,D\nS,,4,0.5\nR,,,2\nD,,,\n",
        "src,D,R\nR,2,\nS,0.5,4\n",
        "0\n4,0\n0.5,2,0\n",
    ):
        assert_array_equal(load_text(tmp_path, text), RECIPROCAL[:1])


def test_a_link_that_is_given_both_ways_in_part_of_a_matrix(tmp_path):
    found = load_text(tmp_path, "src,R,D\nD,3,0\nR,0,2\nS,4,0.5\n")
    assert_array_equal(found, [[[0, 4, 0.5], [4, 0, 2], [0.5, 3, 0]]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",,draw,S-D\n" + ",,1,2\n" * 300 + ",,Mean,2\n", "row 302 is a summary"),
        ("node,rssi,sd\n1,2,3\n", "could be a standard deviation"),
        ("S-R1,R1-D,mean,sd\n1,2,3,4\n", "could be a standard deviation"),
        (headed("d_@") + ROWS, "given as 'd'.*variable="),
        ("h_sr,h_rd,S-D\n1,2,3\n", "missing link S-D"),
        ("2,1,0.5\n1,3,0.2\n4,2,0.1\n", "rows could be draws"),
        ("0,1,-60\n1,2,-55\n0,2,-80\n", "rows could be draws"),
        (MATRIX * 2, "no square matrix"),
        (LABELLED.replace("R1", "A"), "its nodes are S, A, D.*nodes="),
        ("node" + LABELLED.replace("\n", "\n,-,-,-\n", 1), "row 2 has no label"),
        (LABELLED.replace("0.5", ""), "row 2, column D is an empty cell"),
        (",11,12\n11,,4\n12,4,\n", "labels or values"),
        ("0,1,2,3\n1,0,4,0.5\n2,1,0,2\n3,0.25,3,0\n", "labels or values"),
        ('draw,S-D,note\n1,2,"open\n2,3,\n3,4,shut"\n', "row 2 opens a quote"),
        ("# Created by Octave 7.3.0\n# name: G\n 0 1\n 1 0\n", "save -v7"),
    ],
    ids=lambda text: text[:30],
)
def test_what_could_be_misread_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        load_text(tmp_path, text)


LONG = np.random.default_rng(1).exponential(size=(5000, 3))
LONG_TEXT = f"draw,{PLAIN}\n" + "".join(
    f"{draw},{a!r},{b!r},{c!r}\n" for draw, (a, b, c) in enumerate(LONG.tolist())
)
LONG_FORMS = {
    "points": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "quotes": lambda text: re.sub(r"(\d+)\.([^,\n]+)", r'"\1,\2"', text),
    "spaces": lambda text: text.replace(",", " "),
}


@pytest.mark.parametrize("form", LONG_FORMS)
def test_a_long_table_is_read_exactly_and_its_last_rows_are_checked(tmp_path, form):
    write = LONG_FORMS[form]
    found = load_text(tmp_path, write(LONG_TEXT.replace("\n3000,", "\n\n3000,")))
    assert_array_equal(found[:, [0, 1, 0], [1, 2, 2]], LONG)
    for row, message in [
        ("1,-2,1,1", "row 5003, column S-R1 is -2"),
        ("1,1,1,1,1", "row 5003 has 5 cells"),
        ("1,1,1", "row 5003, column S-D is an empty cell"),
        ("Mean,1,1,1", "row 5003 is a summary"),
    ]:
        with pytest.raises(ValueError, match=message):
            load_text(tmp_path, write(f"{LONG_TEXT}\n{row}\n"))


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("1,5;2", "1.234;2", "one decimal mark"),
        ("1;2", "1.234;2", "decimals or thousands"),
        ("1.5;2", "1,5;2", "one decimal mark"),
    ],
)
def test_the_decimal_mark_is_that_of_the_whole_table(tmp_path, first, last, message):
    with pytest.raises(ValueError, match=f"row 402, column S-D.*{message}"):
        load_text(tmp_path, f"S-D;D-S\n{first}\n" + "1;2\n" * 399 + last)


def test_complex_values_may_begin_late(tmp_path):
    found = load_text(tmp_path, "S-D\n" + "1.5\n" * 300 + "1-2.5i\n" * 300)
    assert_array_equal(found[:, 0, 1], [1.5] * 300 + [1 - 2.5j] * 300)
    found = load_text(tmp_path, "S-D\n" + "1-2.5i\n" * 300 + "1.5\n" * 300)
    assert_array_equal(found[:, 0, 1], [1 - 2.5j] * 300 + [1.5] * 300)


def test_a_gzipped_table(tmp_path):
    path, packed = tmp_path / "links.CSV.gz", gzip.compress((PLAIN + ROWS).encode("utf-16"))
    path.write_bytes(packed)
    assert_array_equal(rf.load_gains(path), RECIPROCAL)
    path.write_bytes(packed[:-9])
    with pytest.raises(ValueError, match="damaged"):
        rf.load_gains(path)


def test_a_long_table_shows_a_bar(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(_progress, "_is_watched", lambda: True)
    load_text(tmp_path, LONG_TEXT)
    assert "load_gains: 100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        "D,R1,S,\n0.5,4.5,0,S\n2.5,0,1.5,R1\n0,3.5,0.25,D\n",
        ",S,R1,D\n,-,-,-\nS,0,4.5,0.5\nR1,1.5,0,2.5\nD,0.25,3.5,0\n",
    ],
    ids=["labels on the right", "a row of units"],
)
def test_misplaced_labels_of_a_matrix_are_named_as_the_cause(text, tmp_path):
    (tmp_path / "matrix.csv").write_text(text)
    with pytest.raises(ValueError, match="put any labels directly above and left"):
        rf.load_gains(tmp_path / "matrix.csv", unit="db")
