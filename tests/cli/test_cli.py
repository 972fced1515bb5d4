"""The command line."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import relayflow as rf
from relayflow._cli import main
from relayflow._paper.scenarios import case

TABLE = "S-R1,R1-D,S-D\n10,10,-10\n0,3,-3\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text(TABLE)

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def frame(text):
    return pd.read_csv(io.StringIO(text))


def test_help_and_version(run):
    assert run("--version") == (0, f"relayflow {rf.__version__}\n", "")
    for command in ("", "figures", "rate", "outage", "snr"):
        code, out, _ = run(f"{command} --help")
        assert (code, out[:16]) == (0, "usage: relayflow")


def test_rate_prints_a_row_for_each_draw(run):
    code, out, err = run("rate links.csv --snr-db -1e1 --protocols fo,direct --unit db")
    assert (code, err, list(frame(out))) == (0, "", ["fo", "direct"])
    printed = [float(line.split(",")[0]) for line in out.splitlines()[1:]]
    assert_array_equal(printed, rf.rate(rf.load_gains("links.csv", unit="db"), snr_db=-10))
    assert_allclose(frame(out).direct, np.log2([1.01, 1 + 10**-1.3]))


def test_outage_gives_the_numbers_of_the_function(run, tmp_path):
    assert run("outage --nodes 4 --rate 1 --snr-db -5:20:5 --seed 1 --out c.json --plot c.png") == (
        0,
        "",
        "",
    )
    expected = rf.outage(rf.Network.uniform(4), rate=1, snr_db=range(-5, 21, 5), seed=1)
    assert rf.OutageCurves.load("c.json") == expected
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")


def test_outage_of_files(run):
    np.save("means.npy", case("B").mean_gains)
    out = run(
        "outage --mean-gains means.npy --multiplexing-gain 0.3 --snr-db 20,30 --protocols gls "
        "--seed 1"
    )[1]
    exact = rf.exact_outage(case("B"), multiplexing_gain=0.3, snr_db=[20, 30])
    assert_allclose(frame(out).probability, exact, rtol=0.1)
    table = frame(
        run("outage --gains links.csv --unit db --rate 1.5 --snr-db 0:0.3:0.1 --protocols fo")[1]
    )
    assert (table.snr_db.tolist(), table.probability.tolist()) == ([0, 0.1, 0.2, 0.3], [0.5] * 4)


@pytest.mark.filterwarnings("default")
def test_a_warning_is_one_line(run):
    code, _, err = run(
        "outage --nodes 4 --rate 1 --snr-db 30 --method monte_carlo --max-samples 1e3"
    )
    assert (code, err.count("\n")) == (0, 1)
    assert err.startswith("relayflow: warning: outage did not converge")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("", 2, "required"),
        ("outage --nodes 4 --snr-db 0", 2, "--rate"),
        ("outage --nodes 4 --rate 1 --snr-db 0:20:0", 2, "'0:20:0' is not"),
        ("outage --nodes 4 --rate 1 --snr-db 0:1e9:1", 2, "10000 points"),
        ("outage --nodes 1 --rate 1 --snr-db 0", 1, "fewer than two nodes"),
        ("outage --nodes 4 --rate 1 --snr-db 0 --out no/c.csv", 1, "no folder"),
        ("outage --nodes 4 --rate 1 --snr-db 0 --plot c.doc", 1, "unknown ending"),
        ("outage --gains links.csv --rate 1 --snr-db 0 --out links.csv", 1, "overwritten"),
        ("outage --mean-gains links.csv --unit db --rate 1 --snr-db 0", 1, "holds 2 draws"),
        ("rate links.csv --snr-db 0", 1, "row 2, column S-D is -10"),
        ("rate links.csv --snr-db 0 --unit db --protocols fo,best", 1, "unknown protocol"),
        ("rate absent.npy --snr-db 0", 1, "no file absent.npy"),
        ("figures --out links.csv", 1, "is a file"),
    ],
)
def test_an_error_is_one_line(run, tmp_path, line, code, message):
    found, out, err = run(line)
    assert (found, out, err.count("\n")) == (code, "", 1)
    assert message in err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("links.csv", TABLE)]


def test_snr_prints_a_row_for_each_protocol(run):
    code, out, err = run("snr --nodes 4 --rate 1 --probability 1e-4 --seed 1")
    table = pd.read_csv(io.StringIO(out)).set_index("protocol")
    assert (code, err, list(table.index), list(table.seed)) == (0, "", ["fo", "gls"], [1, 1])
    assert_allclose(table.snr_db, [14.20, 15.29], rtol=0, atol=0.1)
    assert all(table.converged & (table.lower < table.snr_db) & (table.snr_db < table.upper))


@pytest.mark.parametrize(
    ("flags", "places", "fading"),
    [
        ("--positions -1,0,2 --fading rician:5", [-1, 0, 2], rf.Rician(5)),
        (
            "--positions 0,0;1,1;3,0 --fading Shadowed-Rician(3,2)",
            [[0, 0], [1, 1], [3, 0]],
            rf.ShadowedRician(3, 2),
        ),
        (
            "--positions 0,1 --fading rayleigh*lognormal:8,median",
            [0, 1],
            rf.Rayleigh() * rf.LogNormal(8, centre="median"),
        ),
    ],
)
def test_outage_takes_a_law_and_positions(run, flags, places, fading):
    assert (
        run(f"outage {flags} --path-loss-exponent 3 --rate 1 --snr-db 20 --seed 1 --out c.json")[0]
        == 0
    )
    network = rf.Network.from_positions(places, path_loss_exponent=3, fading=fading)
    assert rf.OutageCurves.load("c.json") == rf.outage(network, rate=1, snr_db=20, seed=1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--nodes 3 --fading weibull:2", "'weibull:2' is not rayleigh"),
        ("--nodes 3 --fading rician", "'rician' is not rayleigh"),
        ("--nodes 3 --fading nakagami:0", "m is 0"),
        ("--positions 0,1;2 --path-loss-exponent 3", "is not a list"),
        ("--positions 0,1", "go together"),
        ("--gains links.csv --fading rayleigh", "no use"),
    ],
)
def test_a_bad_law_or_position_is_one_line(run, flags, message):
    code, out, err = run(f"outage {flags} --rate 1 --snr-db 0")
    assert (code in (1, 2), out, err.count("\n"), message in err) == (True, "", 1, True)


def test_a_list_or_a_range_of_rates_is_swept(run, tmp_path):
    code, out, err = run("outage --nodes 3 --rate 1:2:0.5 --snr-db 10,20 --protocols gls --seed 1")
    rows, network = frame(out), rf.Network.uniform(3)
    assert (code, err, list(rows)[:3], len(rows)) == (0, "", ["label", "snr_db", "rate"], 6)
    exact = [
        rf.exact_outage(network, snr_db=row.snr_db, rate=row.rate) for row in rows.itertuples()
    ]
    assert_allclose(rows.value, exact, rtol=0.1)
    line = "snr --nodes 3 --rate 1 --probability 1e-2,1e-6 --protocols gls --seed 1"
    assert run(f"{line} --out snrs.json --plot snrs.png --checkpoint run") == (0, "", "")
    found = rf.Sweep.load(tmp_path / "snrs.json")
    assert_allclose(
        rf.exact_outage(network, snr_db=found.value[0], rate=1), [1e-2, 1e-6], rtol=0.05
    )
    assert (tmp_path / "snrs.png").stat().st_size > 0


def test_traffic_is_carried_by_each_protocol(run):
    flags = "--traffic 0-1,D-S=0.5 --protocols fo,no_relaying,direct"
    options = [{}, {"relaying": False}, {"protocol": "direct"}]
    traffics = [rf.Traffic({(0, 1): 1, (2, 0): 0.5}, **each) for each in options]
    gains = rf.load_gains("links.csv", unit="db")
    code, out, err = run(f"rate links.csv --unit db --snr-db 5 {flags}")
    assert (code, err, list(frame(out))) == (0, "", ["fo", "no_relaying", "direct"])
    assert_allclose(frame(out).T, [rf.rate(gains, snr_db=5, protocol=each) for each in traffics])
    _, out, _ = run(f"outage --nodes 3 --rate 1 --snr-db 20 --seed 1 {flags}")
    curves = rf.outage(rf.Network.uniform(3), rate=1, snr_db=20, protocols=traffics, seed=1)
    assert_allclose(frame(out).probability, [curve.probability[0] for curve in curves.values()])
    for bad, status, words in [("0-1=x", 2, "no message"), ("0-5", 1, "unknown node")]:
        code, _, err = run(f"snr --nodes 3 --rate 1 --probability 0.01 --traffic {bad}")
        assert (code, words in err) == (status, True)


def test_traffic_takes_the_names_of_a_files_nodes_and_adds_up(run, tmp_path):
    (tmp_path / "log.csv").write_text("src,dst,gain\n1,2,1\n1,3,3\n2,3,15\n")
    start = "rate log.csv --nodes 3,1,2 --snr-db 0 --protocols direct"
    code, out, _ = run(f"{start} --traffic 1-2 --traffic 1-3")
    assert (code, frame(out).direct[0]) == (0, pytest.approx(1 / (1 + 1 / 2)))
    code, _, err = run(f"{start} --traffic 0-1")
    assert (code, "unknown node 0" in err) == (1, True)
