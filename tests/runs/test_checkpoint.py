"""Checkpoints, with real interrupted and killed processes."""

import contextlib
import errno
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import DATA

import relayflow as rf
from relayflow._cli import main
from relayflow._functions import padding
from relayflow._runs import checkpoint, driver

FOUR = rf.Network.uniform(4)
SHORT = {"snr_db": [0, 30], "rate": 1, "seed": 1}
LONG = {"snr_db": [30, 35, 40], "rate": 6, "seed": 2, "rel_error": 0.01, "protocols": "fo"}
COMMAND = "outage --nodes 4 --snr-db 30:40:5 --rate 6 --seed 2 --rel-error 0.01 --protocols fo"


def draws_in(points):
    return sum(point["tally"]["draws"] for point in json.loads(points))


def stored_draws(path):
    return draws_in(json.loads(path.read_text())["points"]) if path.exists() else 0


@contextlib.contextmanager
def running(*words):
    with subprocess.Popen(
        [sys.executable, *map(str, words)],
        cwd=Path(__file__).parents[1],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def run_and_stall():
    """The command line, which waits for a signal after the first job that passes a count of draws.

    Its last write is of the job before, so a kill loses some work.
    """
    draws, *words = sys.argv[1:]
    save_if_due = checkpoint.Checkpoint.save_if_due

    def stall_or_save(self, ledger):
        if draws_in(ledger.save()) > int(draws):
            print("stalled", flush=True)
            while True:
                time.sleep(0.01)
        self._due = 0
        save_if_due(self, ledger)

    # No job then holds more than one task of a point, however little time that takes.
    driver.JOB_SECONDS = 1e-12
    checkpoint.Checkpoint.save_if_due = stall_or_save
    sys.exit(main(words))


def test_a_killed_run_resumes_to_the_same_bits(tmp_path):
    path, draws, unbroken = tmp_path / "run.json", 0, rf.outage(FOUR, **LONG)
    total, code = (
        unbroken["fo"].samples.sum(),
        "import runs.test_checkpoint as t; t.run_and_stall()",
    )
    stops = [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGKILL, -9)]
    for quarter, (stop, status) in enumerate(stops, 1):
        mark = total * quarter // 4
        with running(
            "-c", code, mark, *COMMAND.split(), "--threads=1", "--checkpoint", path
        ) as run:
            assert run.stdout.readline() == "stalled\n", run.stderr.read()
            run.send_signal(stop)
            assert run.wait() == status
        before, draws = draws, stored_draws(path)
        assert before < draws < total
        assert (draws > mark) == (stop == signal.SIGINT)
    assert rf.outage(FOUR, **LONG, checkpoint=path) == unbroken


def test_ctrl_c_in_the_middle_of_endless_work_keeps_it(tmp_path):
    path, words = tmp_path / "run", "-m relayflow outage --nodes 4 --snr-db 10 --rate 1"
    with running(*words.split(), "--samples=1e14", "--threads=1", "--checkpoint", path) as run:
        while not (draws := stored_draws(path)):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.02)
        run.send_signal(signal.SIGINT)
        assert run.communicate() == ("", "relayflow: interrupted: the same command resumes\n")
    assert run.returncode == 130
    assert stored_draws(path) >= draws


def test_ctrl_c_while_the_flags_are_read(monkeypatch, capsys):
    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("relayflow._cli.parse", interrupted)
    assert main([]) == 130
    assert capsys.readouterr().err == "relayflow: interrupted: the work is not done\n"


@pytest.fixture
def unpadded(monkeypatch):
    """Another test may have loaded JAX, and a function would then see copies of its draws."""
    monkeypatch.setattr(padding, "is_worthwhile", lambda: False)


@pytest.mark.usefixtures("unpadded")
def test_a_tighter_goal_reuses_the_work(tmp_path):
    def counted(snr):
        calls.append(len(snr))
        return np.log2(1 + snr[:, 0, -1])

    def run(**options):
        calls.clear()
        return rf.outage(FOUR, **SHORT, protocols=[counted], **options), sum(calls)

    calls = []
    loose, first_work = run(rel_error=0.02, checkpoint=tmp_path / "run")
    tight, more_work = run(rel_error=0.015, checkpoint=tmp_path / "run")
    fresh, all_work = run(rel_error=0.015)
    assert tight == fresh != loose
    assert more_work < all_work - 0.8 * first_work
    assert run(rel_error=0.015, checkpoint=tmp_path / "run") == (fresh, 64)


@pytest.mark.usefixtures("unpadded")
def test_a_higher_cap_goes_on_from_the_middle_of_a_block(tmp_path):
    def counted(snr):
        calls.append(len(snr))
        return np.log2(1 + snr[:, 0, -1])

    def run(**more):
        calls.clear()
        return rf.outage(FOUR, **options, **more), sum(calls)

    calls, path = [], tmp_path / "run"
    options = {"snr_db": 15, "rate": 1, "seed": 3, "method": "monte_carlo", "threads": 1}
    options["protocols"] = ["fo", "gls", counted]
    with pytest.warns(rf.ConvergenceWarning):
        run(max_samples=1500, checkpoint=path)
    assert stored_draws(path) == 3 * 1500
    copy = shutil.copy(path, tmp_path / "copy")
    assert run(checkpoint=path)[0] == run()[0]
    # Beside 64 draws that identify it, the function sees all but the first, whole block.
    with pytest.warns(rf.ConvergenceWarning):
        curves, work = run(max_samples=3000, checkpoint=copy)
    assert (curves["counted"].samples[0], work) == (3000, 64 + 3000 - 1024)


def test_a_failed_write_is_tried_again(tmp_path, monkeypatch):
    """Every write meets a file that is held for longer than one write waits."""
    replace, tries = os.replace, itertools.count(1)

    def held(source, target):
        if next(tries) % 6:
            raise PermissionError("another process has it open")
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    monkeypatch.setattr(checkpoint, "_INTERVAL_SECONDS", 0)
    curves = rf.outage(FOUR, **SHORT, checkpoint=tmp_path / "run")
    assert curves == rf.outage(FOUR, **SHORT)
    assert stored_draws(tmp_path / "run") == sum(curve.samples.sum() for curve in curves.values())
    assert os.listdir(tmp_path) == ["run"]


def test_a_full_disk_costs_neither_the_result_nor_the_last_checkpoint(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "run"
    rf.outage(FOUR, **SHORT, rel_error=0.2, checkpoint=path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    monkeypatch.setattr(checkpoint, "_INTERVAL_SECONDS", 0)
    monkeypatch.setattr(checkpoint, "_FAILURES_TO_WARN", 1)
    with pytest.warns(UserWarning, match="run cannot be written .*No space") as warned:
        assert rf.outage(FOUR, **SHORT, checkpoint=path) == rf.outage(FOUR, **SHORT)
    assert ["keeps trying" in str(each.message) for each in warned] == [True, False]
    assert (path.read_bytes(), os.listdir(tmp_path)) == (before, ["run"])
    with pytest.raises(OSError, match="No space"):
        rf.outage(FOUR, **SHORT, checkpoint=tmp_path / "new")


def test_a_fresh_seed_comes_back_from_the_checkpoint(tmp_path):
    first, second = (rf.outage(FOUR, snr_db=10, rate=1, checkpoint=tmp_path / "run") for _ in "12")
    assert first == second


def scaled(factor):
    return {"mine": lambda snr: factor * np.log2(1 + snr[:, 0, -1]), "gls": "gls"}


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 9},
        {"rate": 2},
        {"snr_db": [0, 31]},
        {"method": "importance"},
        {"samples": 5000},
        {"protocols": ["gls"]},
        {"protocols": scaled(0.5)},
        {"channel": rf.Network.uniform(4, fading=rf.Rician(1))},
        {"channel": np.ones((9, 4, 4))},
    ],
)
def test_other_settings_are_refused_by_name(tmp_path, change):
    options = {"channel": FOUR, **SHORT, "protocols": scaled(1), "checkpoint": tmp_path / "run"}
    rf.outage(**options)
    before = (tmp_path / "run").read_bytes()
    with pytest.raises(
        ValueError, match=rf"checkpoint .*run .*other settings \({next(iter(change))}"
    ):
        rf.outage(**options | change)
    assert (tmp_path / "run").read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "", "damaged"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('hits\\":', 'hits\\":1', 1), "checksum"),
        (lambda text: text.replace('"version": 1', '"version": 7'), "version 7"),
        (lambda text: (DATA / "outage_v1.json").read_text(), "not a relayflow checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_kept(tmp_path, change, message):
    damaged = change((DATA / "checkpoint_v1.json").read_text())
    (tmp_path / "run").write_text(damaged)
    with pytest.raises(ValueError, match=f"run .*{message}.*left untouched"):
        rf.outage(FOUR, **SHORT, checkpoint=tmp_path / "run")
    assert (tmp_path / "run").read_text() == damaged
