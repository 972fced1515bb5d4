"""Tables with rows that are no draws, unclear units, and labels that turn a matrix."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from file_support import DRAWS, RECIPROCAL, from_db, load_text
from numpy.testing import assert_allclose, assert_array_equal

import relayflow as rf

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = "S-R,R-D,S-D\n"
TURNED = "S,0,1,0.25\nR,4,0,3\nD,0.5,2,0\n"
STRAIGHT = "S,0,4,0.5\nR,1,0,2\nD,0.25,3,0\n"
LOSSES = np.array([[[0, 60, 80], [60, 0, 55], [80, 55, 0]]])


def numbered(form, count):
    return "".join(f"{form.format(k)},4,2,0.5\n" for k in range(count))


def log(heading):
    return f"src,dst,{heading}\nS,R,60\nR,D,55\nS,D,80\n"


@pytest.mark.parametrize(
    ("form", "label", "count"),
    [
        *(("{}", label, 2) for label in ("Mean (dBm)", "平均", "")),
        *(("{}", label, 210) for label in ("", "95%", "90th")),
        ("10:00.{}", "Mittelwert", 210),
        ("walk {}", "Std Dev", 2),
    ],
)
def test_a_summary_is_no_draw(tmp_path, form, label, count):
    text = f",{PLAIN}{numbered(form, count)}"
    assert_array_equal(load_text(tmp_path, text), RECIPROCAL[[0] * count])
    with pytest.raises(ValueError, match=f"row {count + 2} .*summary"):
        load_text(tmp_path, f"{text}{label},4,2,0.5\n")


@pytest.mark.parametrize("label", ["All", None])
def test_a_summary_in_a_frame(label):
    frame = pd.DataFrame({"S-D": np.ones(301)}, [*range(300), label])
    with pytest.raises(ValueError, match=r"row 300 .*summary"):
        rf.load_gains(frame)


@pytest.mark.parametrize(
    "labels", [["1", "", "2", ""], ["sit", "2", "", "walk"], ["-1", "1e-3", "#2", "3"]]
)
def test_other_labels_are_draws(tmp_path, labels):
    text = f"id,{PLAIN}" + "".join(f"{label},4,2,0.5\n" for label in labels * 55)
    assert_array_equal(load_text(tmp_path, text), RECIPROCAL[[0] * 55 * len(labels)])


@pytest.mark.parametrize(
    ("header", "row", "empty"),
    [(PLAIN, "4,2,4\n", ",,\n"), ("S-D\n", "4\n", '""\n'), ("S-D\tD-S\n", "4\t4\n", "\t\n")],
)
def test_a_lost_draw_warns(tmp_path, header, row, empty):
    with pytest.warns(UserWarning, match="row 302 has only empty cells.*1 more"):
        found = load_text(tmp_path, header + row * 300 + empty * 2 + row)
    assert_array_equal(found[:, 0, -1], [4] * 301)
    assert len(load_text(tmp_path, header + empty + row + "\n  \n" + row + empty)) == 2


def load_sheet(folder, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(folder / "book.xlsx")
    return rf.load_gains(folder / "book.xlsx")


def test_a_cleared_row_of_a_sheet_warns(tmp_path):
    with pytest.warns(UserWarning, match="row 3 has only empty cells"):
        assert_array_equal(load_sheet(tmp_path, [["S-D"], [4], [], [2]])[:, 0, 1], [4, 2])


@pytest.mark.parametrize("heading", ["L (dB)", "LdB", "MCL_dB", "IL [dB]", "CL_dB", "Dämpfung"])
def test_a_short_name_of_a_loss_asks_for_the_unit(tmp_path, heading):
    with pytest.raises(ValueError, match="give the unit"):
        load_text(tmp_path, log(heading))
    assert_allclose(load_text(tmp_path, log(heading), unit="loss_db"), from_db(LOSSES, -1))


def test_large_values_in_db_may_be_losses(tmp_path):
    with pytest.warns(UserWarning, match="no value is below 25 dB"):
        assert_allclose(load_text(tmp_path, log("perte (dB)")), from_db(LOSSES))
    assert_allclose(load_text(tmp_path, log("perte (dB)"), unit="db"), from_db(LOSSES))
    assert_allclose(load_text(tmp_path, log("SNR (dB)")), from_db(LOSSES))
    assert_allclose(load_text(tmp_path, log("Dämpfung (dB)")), from_db(LOSSES, -1))
    assert_allclose(load_text(tmp_path, "src,dst,L (dB)\nS,D,-10\n")[0, 0, 1], 0.1)


@pytest.mark.parametrize("heading", ["Habs", "habs", "Hmag", "voltage", "rms", "U (mV)"])
def test_a_name_of_an_amplitude_asks_for_the_unit(tmp_path, heading):
    with pytest.raises(ValueError, match="give the unit"):
        load_text(tmp_path, log(heading))
    assert_array_equal(load_text(tmp_path, log(heading), unit="amplitude"), LOSSES**2)
    beside = f"src,dst,gain,{heading}\nS,D,4,3.3\n"
    assert_array_equal(load_text(tmp_path, beside)[:, 0, 1], [4])


@pytest.mark.parametrize("heading", ["Habs2", "Hmag^2", "rms power", "G_V", "G_V2V"])
def test_what_only_looks_like_an_amplitude_is_a_power(tmp_path, heading):
    assert_array_equal(load_text(tmp_path, log(heading)), LOSSES)


@pytest.mark.parametrize(
    "header",
    [
        *(PLAIN + units for units in ("mW,mW,uW", "[W],[W],[mW]", "nW,nW,µW", "dBW,dBW,dBV")),
        "S-R (mW),R-D (mW),S-D (uW)",
    ],
)
def test_mixed_units_are_refused(tmp_path, header):
    with pytest.raises(ValueError, match=r"mix \w+ and \w+; give all links in one unit"):
        load_text(tmp_path, header + "\n4,2,0.5\n")


def test_one_unit_in_two_spellings(tmp_path):
    assert_array_equal(load_text(tmp_path, PLAIN + "uW,µW,microwatts\n4,2,0.5\n"), RECIPROCAL[:1])


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{corner},S,R,D\n{TURNED}"
            for corner in ("Tx (columns) / Rx (rows)", "Tx → / Rx ↓", "cols: tx", "node\\sender")
        ),
        ",Transmitter,,\n,S,R,D\n" + TURNED,
        ",gain,gain,gain\nsrc,S,R,D\ndst,,,\n" + TURNED,
        ("src,S,R,D\ndst\n" + TURNED).replace(",", "  "),
        ",,Transmitter,,\n,,S,R,D\n,S,0,1,0.25\nReceiver,R,4,0,3\n,D,0.5,2,0\n",
        ",,S,R,D\nReceiver,S,0,1,0.25\n,R,4,0,3\n,D,0.5,2,0\n",
        ",from S,from R,from D\n" + "".join(f"to {row}\n" for row in TURNED.split()),
        ",tx_S,tx_R,tx_D\n" + "".join(f"rx_{row}\n" for row in TURNED.split()),
        ",Tx1,Tx2,Tx3\nRx1,0,1,0.25\nRx2,4,0,3\nRx3,0.5,2,0\n",
        "".join(
            f"| {row.replace(',', ' | ')} |\n"
            for row in ["dst,S,R,D", "---,--:,--:,--:", *TURNED.split()]
        ),
    ],
    ids=lambda text: text[:30],
)
def test_labels_say_that_the_columns_send(tmp_path, text):
    for receiver_first in (False, True):
        assert_array_equal(load_text(tmp_path, text, receiver_first=receiver_first), DRAWS[:1])


@pytest.mark.parametrize(
    "top",
    ["Tx → Rx,S,R,D", "Rx → / Tx ↓,S,R,D", ",Receiver\n,S,R,D", "dst,S,R,D\nsrc,,,"],
)
def test_labels_say_that_the_rows_send(tmp_path, top):
    assert_array_equal(load_text(tmp_path, f"{top}\n{STRAIGHT}"), DRAWS[:1])
    with pytest.raises(ValueError, match="leave receiver_first out"):
        load_text(tmp_path, f"{top}\n{STRAIGHT}", receiver_first=True)


@pytest.mark.parametrize(
    "top", ["Columns are transmitters\n", "Transmitter\n", ",Transmitting antenna\n", "Tx →"]
)
def test_an_unsure_sign_of_the_direction_warns(tmp_path, top):
    with pytest.warns(UserWarning, match="receiver_first=True"):
        assert_array_equal(load_text(tmp_path, f"{top},S,R,D\n{STRAIGHT}"), DRAWS[:1])
    found = load_text(tmp_path, f"{top},S,R,D\n{TURNED}", receiver_first=True)
    assert_array_equal(found, DRAWS[:1])


def test_a_pivot_table_with_its_quantity_above_the_senders():
    names = pd.MultiIndex.from_product([["gain"], ["S", "R", "D"]], names=[None, "src"])
    frame = pd.DataFrame(DRAWS[0].T, pd.Index(["S", "R", "D"], name="dst"), names)
    assert_array_equal(rf.load_gains(frame.iloc[::-1]), DRAWS[:1])


def test_labels_that_leave_a_matrix_in_doubt(tmp_path):
    with pytest.warns(UserWarning, match="row 1 is read as a title"):
        assert_array_equal(load_text(tmp_path, f"node,a,b,c\n{STRAIGHT}"), DRAWS[:1])
    with pytest.raises(ValueError, match="could be senders or receivers"):
        load_text(tmp_path, f",Tx\nTx,S,R,D\n{STRAIGHT}")
    with pytest.warns(UserWarning, match="read as one node"):
        load_text(tmp_path, ",Rx1,Rx2\nTx1,9,4\nTx2,1,8\n")
    with pytest.warns(UserWarning, match="'hip' is read as the name of the rows"):
        load_text(tmp_path, f"src,S,R,D\nhip,,,\n{STRAIGHT}")


def test_numbers_as_labels_with_a_number_in_the_corner(tmp_path):
    text = "0,11,12,15\n11,0,4,0.5\n12,1,0,2\n15,0.25,3,0\n"
    with pytest.raises(ValueError, match="labels or values"):
        load_text(tmp_path, text)
    assert_array_equal(load_text(tmp_path, text[1:], nodes=[11, 12, 15]), DRAWS[:1])
    whole = "0,11,12,15\n11,0,60,80\n12,60,0,55\n15,80,55,0\n"
    with pytest.warns(UserWarning, match="labels or values"):
        assert_array_equal(load_text(tmp_path, whole)[:, 1:, 1:], LOSSES)
    assert_array_equal(load_text(tmp_path, whole.replace("11", "11.0"))[:, 1:, 1:], LOSSES)


def test_row_numbers_without_a_heading(tmp_path):
    text = '"S.R" "R.D" "S.D"\n"1" 4 2 0.5\n"2" 1 8 0.1\n"3" 4 2 0.5\n'
    assert_array_equal(load_text(tmp_path, text), RECIPROCAL[[0, 1, 0]])
    with pytest.raises(ValueError, match="has 4 cells, and the header 3"):
        load_text(tmp_path, "S-R R-D S-D\n4 2 0.5 1\n1 8 0.1 2\n4 2 0.5 3\n")


def test_a_markdown_table(tmp_path):
    text = "| S-R | R-D | S-D |\n|---|---|--:|\n| 4 | 2 | 0.5 |\n| 1 | 8 | 0.1 |\n"
    assert_array_equal(load_text(tmp_path, text), RECIPROCAL)
