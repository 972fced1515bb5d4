"""Sample files through the command line, with rates worked out by hand."""

import re

import numpy as np
import pytest
from file_support import DRAWS, INPUTS
from numpy.testing import assert_allclose
from support import ROOT

import relayflow as rf
from relayflow._cli import main

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def run(monkeypatch, capsys):
    monkeypatch.chdir(INPUTS)

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "rates"),
    [
        ("workspace.mat --snr-db 10", [2.585, 1.585, 1, 2.322]),
        ("named_db.mat --snr-db 0", [1.583]),
        ("db_in_title.csv --snr-db 0 --unit db", [1.583]),
        ("db_in_comment.csv --snr-db 0 --unit db", [1.583]),
        ("path_loss.csv --snr-db 70 --unit loss_db", [1]),
        ("sd_column.csv --snr-db 80 --unit db --nodes 0,1,2", [1]),
        ("long_form.csv --snr-db 80 --unit dbm --nodes 0,1,2", [1, 3.459]),
        ("long_form.csv --snr-db 60 --unit dbm --nodes 1,2,0", [1, 0.706]),
        ("vector_per_link.mat --snr-db 10", [2.585, 1.585, 1]),
        ("struct_of_links.mat --snr-db 80 --unit db", [1, 2.057]),
        ("struct_of_links.mat --snr-db 80 --unit db --variable ban", [1, 2.057]),
        ("array_in_struct.mat --snr-db 10", [2.585, 1]),
        ("array_in_struct.mat --snr-db 10 --variable data.G --receiver-first", [1.807, 2]),
        ("cell_of_draws.mat --snr-db 10", [2.585, 1]),
        ("sparse.mat --snr-db 10", [2.585]),
        ("dbm_header.csv --snr-db 80", [1]),
        ("prefixed_header.csv --snr-db 10", [2.585]),
        ("units_row.csv --snr-db 0", [1]),
        ("bare_matrix.csv --snr-db 10", [2.585]),
        ("lost_packet.csv --snr-db 75 --unit dbm --lost absent", [1, 0, 0.706]),
        ("sentinel.csv --snr-db 75 --unit dbm --lost absent --lost-value 127", [1, 0, 0.706]),
        ("flat_links.txt --snr-db 75 --unit dbm --links 0-1,0-2,,1-2,,", [1, 0.586]),
        (
            "flat_links.txt --snr-db 75 --unit db --links ,S-D,,,, --lost absent --lost-value -78",
            [1, 0],
        ),
        ("octave_ascii.mat --snr-db 10", [2.585]),
        ("signed_amplitude.csv --snr-db 10 --unit amplitude", [1.807]),
    ],
)
def test_a_sample_gives_its_rates(run, line, rates):
    code, out, err = run(f"rate {line} --protocols direct")
    assert (code, err) == (0, "")
    assert_allclose([float(cell) for cell in out.split()[1:]], rates, rtol=0, atol=5e-4)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("db_in_title.csv", "title says 'dB'; give the unit"),
        ("db_in_comment.csv", "comment in row 3 says 'decibels'; give the unit"),
        ("path_loss.csv", "unit='loss_db'"),
        ("sd_column.csv", "its nodes are 0, 1, 2; pick and order them with nodes="),
        ("signed_amplitude.csv", "if signed, 'amplitude'"),
        *((f"octave_{n}.mat", "save -v7") for n in ("default", "binary", "hdf5", "zip")),
    ],
)
def test_a_sample_asks_for_what_it_leaves_open(run, name, message):
    code, out, err = run(f"rate {name} --snr-db 0")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert message in err


@pytest.mark.parametrize(
    ("flags", "channel"),
    [
        ("--mean-gains bare_matrix.csv", rf.Network(DRAWS[0])),
        ("--mean-gains bare_matrix.csv --nodes 2,0", rf.Network([[0, 0.25], [0.5, 0]])),
        ("--gains cell_of_draws.mat --nodes 2,1,0", DRAWS[:, ::-1, ::-1]),
        ("--gains cell_of_draws.mat --receiver-first", np.swapaxes(DRAWS, 1, 2)),
    ],
)
def test_outage_takes_a_files_nodes(run, tmp_path, flags, channel):
    out = tmp_path / "curves.json"
    assert run(f"outage {flags} --rate 1 --snr-db 0,3 --seed 1 --out {out}") == (0, "", "")
    assert rf.OutageCurves.load(out) == rf.outage(channel, rate=1, snr_db=[0, 3], seed=1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--snr-db 0", "exactly one of"),
        ("--snr-db 0 --nodes 3 --positions 0,1", "exactly one of"),
        ("--snr-db 0 --nodes a,b", "names need --gains"),
        ("--snr-db 0 --nodes 3 --gains sparse.mat", "takes names such as A,B,C"),
        *(
            (f"--nodes 3 --snr-db {snrs}", "10000 points")
            for snrs in ("0:1e999999:1", "1e999999:0:1", "0:1:1e-999999", "0:inf:1", "0:nan:1")
        ),
    ],
)
def test_bad_flags_are_one_line(run, flags, message):
    code, out, err = run(f"outage --rate 1 {flags}")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_the_manual_prints_the_rates_that_it_quotes(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "files.md").read_text().partition("<!-- not run -->")[0]
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*  # (.*)", code) != []
