"""Sizes within the limits fit in memory, and those past them are refused, under a cap on memory."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

import relayflow as rf
from relayflow._cli import commands, main
from relayflow._io import documents
from relayflow._runs import driver

# Each statement may take `room` bytes of addresses beyond those in use. Every page of the inputs is
# the same one.
CAPPED = """
import json, resource, sys, numpy as np, relayflow as rf
U, hard = rf.Network.uniform, resource.getrlimit(resource.RLIMIT_AS)[1]
def repeated(value, *shape): return np.broadcast_to(value, shape)
def labels(count): return {str(number): "fo" for number in range(count)}
def model(nodes, shape):
    gains = lambda x: np.ones((len(x), nodes, nodes))
    return rf.Model(gains, variables={"x": (rf.Rayleigh(), shape)})
for statement in sys.argv[2:]:
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + int(sys.argv[1]), hard))
    try:
        exec(statement)
        print("fits", flush=True)
    except (ValueError, MemoryError) as error:
        print(f"{type(error).__name__}: {error}", flush=True)
"""
linux = pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")


def assert_outcomes(expected, room, folder=None):
    command = [sys.executable, "-c", CAPPED, str(room), *expected]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, timeout=300)
    lines = done.stdout.splitlines()
    assert (done.returncode, len(lines)) == (0, len(expected)), (lines, done.stderr[:1000])
    pairs = zip(expected.items(), lines, strict=True)
    assert {code: line for (code, pattern), line in pairs if not re.match(pattern, line)} == {}


@linux
def test_what_is_past_a_limit_is_refused_before_it_takes_memory(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(20 * 2**30)
    (tmp_path / "other.json").write_text(f"[{'[],' * 10**7}[]]")
    many = "snr_db=repeated(0, 5 * 10**6)"
    past = {
        f"rf.outage(U(4), {many}, rate=1)": "snr_db times protocols makes 10,000,000 points",
        "rf.outage(U(4), snr_db=[0] * 1000, rate=1, protocols=labels(201))": (
            "snr_db times protocols makes 201,000 points"
        ),
        "rf.outage(U(4), snr_db=0, rate=1, protocols=labels(10001))": ("protocols has 10,001"),
        f"rf.ergodic_rate(U(4), {many})": "snr_db has 5,000,000 points",
        f"rf.outage_rate(U(4), {many}, probability=0.1)": "snr_db has 5,000,000 points",
        "rf.outage_rate(U(4), snr_db=0, probability=0.1, samples=10**8 + 1)": "samples is",
        "rf.exact_outage(U(4), snr_db=range(10**30), rate=1)": "snr_db has 1,000,",
        "rf.dmt(repeated(0.5, 10**9), nodes=4)": "multiplexing_gain has",
        "rf.rate(np.ones((4, 4)), snr_db=[[0] * 10**5] * 10**5)": "snr_db has 10,000,000,000",
        "rf.required_snr_db(np.ones((4, 4)), rate=repeated(1, 10**9))": "rate has",
        "rf.rate(repeated(1.0, 10**8, 4, 4), snr_db=0)": "a copy of gains would take 11.92 GiB",
        "rf.rate([np.ones((64, 64))] * 10**6, snr_db=0)": "gains as an array",
        "rf.outage(repeated(1j, 10**8, 2, 2), snr_db=0, rate=1)": "channel as powers and phases",
        "rf.Network(repeated(1.0, 10**5, 10**5))": "mean_gains has",
        "rf.rate(np.ones((10**5, 2, 2)), snr_db=np.zeros((10**5, 1)))": "gains and snr_db broad",
        "rf.rate_gradient(np.ones((64, 64)), snr_db=np.zeros(10**6))": "the gradients would",
        "U(64).sample(10**6)": "size is 1,000,000",
        "U(64).sample_coefficients(10**5)": "size is 100,000",
        "model(64, 1).sample(10**6)": "size is 1,000,000",
        "model(2, 1000).sample(10**6)": "size is 1,000,000",
        "rf.outage(U(64), snr_db=[0] * 2000, rate=1, checkpoint='new')": "checkpoint new could",
        "rf.outage(U(4), snr_db=0, rate=1, checkpoint='huge.json')": "checkpoint huge.json is",
        "rf.OutageCurves.load('huge.json')": "result file huge.json is",
    }
    expected = {code: f"ValueError: {text}.*past the .*limit" for code, text in past.items()}
    expected["rf.OutageCurves.load('other.json')"] = "ValueError: other.json is not a relayflow"
    assert_outcomes(expected, 256 * 2**20, tmp_path)
    assert not (tmp_path / "new").exists()


@linux
def test_a_shortage_within_the_limits_is_an_error_and_no_abort():
    short = [
        "rf.outage_rate(np.ones((1_500_000, 2, 2)), snr_db=0, probability=0.1, protocol='direct')",
        "rf.outage_rate(U(64), snr_db=0, probability=1e-6)",
        "rf.ergodic_rate(U(64), snr_db=0)",
        "rf.outage(U(64), snr_db=0, rate=1)",
        "rf.outage(np.ones((2000, 2, 2)), snr_db=np.zeros(10**5), rate=1)",
    ]
    assert_outcomes(dict.fromkeys(short, r"MemoryError: out of memory: \d+ MiB .*; "), 64 * 2**20)


@linux
def test_a_hundredth_of_each_limit_fits_in_a_hundredth_of_8_gib():
    within = [
        "rf.outage_rate(U(2), snr_db=0, probability=0.1, protocol='direct', samples=10**7)",
        "rf.exact_outage(U(2), snr_db=repeated(0, 10**6), rate=1, protocol='direct')",
        "rf.dmt(repeated(0.5, 10**6), nodes=4)",
        "rf.rate(np.ones((2, 2)), snr_db=repeated(0, 10**6), protocol='direct')",
        "rf.rate(repeated(np.complex64(1), 2**28 // 1600, 4, 4), snr_db=0, protocol='direct')",
        "rf.outage(np.ones((1024, 2, 2)), snr_db=[0] * 2000, rate=1, protocols='direct')",
        "U(4).sample_coefficients(2**28 // 1600)",
        "model(4, 1).sample(2**29 // 1700)",
    ]
    assert_outcomes(dict.fromkeys(within, "fits"), 8 * 2**30 // 100)


@linux
def test_the_most_threads_on_the_most_nodes_fit():
    """Each thread takes 37 MB here, and the later rounds have work for fifty."""
    most = "snr_db=-20, threads=4096"
    within = [
        f"rf.ergodic_rate(U(64), {most}, protocol='gls', samples=150_000)",
        f"rf.outage(U(64), {most}, rate=1, protocols='gls', samples=150_000)",
        "rf.rate(U(64).sample(1), snr_db=[0] * 10**5, protocol='direct', threads=4096)",
    ]
    assert_outcomes(dict.fromkeys(within, "fits"), 2**29)


def test_stopped_points_keep_their_plans_only_for_a_checkpoint(monkeypatch, tmp_path):
    def watched(study, core, ledger, *rest):
        complete(study, core, ledger, *rest)
        plans.append([point["plan"] is not None for point in json.loads(ledger.save())])

    complete, plans = driver._complete, []
    monkeypatch.setattr(driver, "_complete", watched)
    options = {"channel": rf.Network.uniform(4), "snr_db": 30, "rate": 1, "seed": 1}
    assert rf.outage(**options) == rf.outage(**options, checkpoint=tmp_path / "run")
    assert plans == [[False, False], [True, True]]


def test_no_file_is_written_that_could_not_be_read(monkeypatch, tmp_path):
    curves = rf.outage(np.ones((9, 2, 2)), snr_db=0, rate=1, protocols="direct")
    curves.save(tmp_path / "c.json")
    monkeypatch.setattr(documents, "MAX_BYTES", (tmp_path / "c.json").stat().st_size)
    assert rf.OutageCurves.load(tmp_path / "c.json") == curves
    with pytest.raises(OSError, match="would pass the size limit"):
        rf.outage(np.ones((9, 2, 2)), snr_db=[0, 1], rate=1).save(tmp_path / "c.json")
    assert rf.OutageCurves.load(tmp_path / "c.json") == curves


def test_a_memory_error_has_a_message_on_the_command_line(monkeypatch, capsys):
    monkeypatch.setitem(commands.COMMANDS, "figures", lambda _: bytearray(2**62))
    assert main(["figures", "--out", "unused"]) == 1
    assert capsys.readouterr().err.startswith("relayflow: error: out of memory; ")
