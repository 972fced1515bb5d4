"""Threads, forks, Ctrl-C and the progress bar."""

import itertools
import multiprocessing
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import relayflow as rf
from relayflow import _core
from relayflow._functions.own import OwnProtocol
from relayflow._progress import Progress
from relayflow._runs import driver
from relayflow._runs.study import Call, Goal, Study

FOUR = rf.Network.uniform(4)
# Only a hang takes this long.
HANG_SECONDS = 120


def work(seed):
    rates = rf.rate(FOUR.sample(5000, seed=seed), snr_db=10, threads=2)
    protocols = {"fo": "fo", "mine": lambda snr: snr[:, 0, -1]}
    return rates.tolist(), rf.outage(
        FOUR, snr_db=[0, 20], rate=1, protocols=protocols, seed=seed, threads=2
    )


def test_calls_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8), timeout=HANG_SECONDS)) == [
            work(seed) for seed in range(8)
        ]


def test_calls_from_forked_children():
    expected = [work(seed) for seed in range(4)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(work, range(4)).get(HANG_SECONDS) == expected


@pytest.mark.parametrize(
    "endless",
    [
        "rf.rate(U(64).sample(1), snr_db=[20] * 10**6)",
        "rf.rate(U(64).sample(1), snr_db=[20] * 10**6, threads=1)",
        "rf.required_snr_db(U(32).sample(1), rate=[8] * 10**6)",
        "rf.outage(U(5), snr_db=40, rate=6, samples=10**14)",
        "rf.outage(U(64), snr_db=[30] * 10**3, rate=6, protocols='fo')",
        "rf.outage(U(9), snr_db=range(99), rate=9, protocols=lambda g: g[:, 0].sum(1), threads=3)",
        "rf.ergodic_rate(U(40), snr_db=20, samples=10**9)",
        "rf.exact_outage(U(5), snr_db=[20] * 10**6, rate=6)",
        "rf.outage_snr_db(U(64), rate=6, probability=1e-12, tolerance_db=1e-4)",
        "rf.sensitivity(U(64), snr_db=30, rate=6, tolerance=0.002)",
        "rf.allocate_power(U(64), snr_db=30, rate=6)",
    ],
)
def test_ctrl_c_stops_days_of_work(endless):
    """The signal comes from a Python thread, which can run only if the GIL is free.

    The call is repeated, so that no machine is done before the signal.
    """
    code = f"""
import os, signal, threading, relayflow as rf
signal.signal(signal.SIGINT, signal.default_int_handler)
U = rf.Network.uniform
try:
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    while True:
        {endless}
except KeyboardInterrupt:
    print("interrupted")
"""
    assert (
        subprocess.check_output([sys.executable, "-c", code], timeout=HANG_SECONDS)
        == b"interrupted\n"
    )


@pytest.mark.parametrize(
    ("is_long", "is_terminal", "progress", "shown"),
    [
        (False, True, None, False),
        (True, True, None, True),
        (True, False, None, False),
        (True, True, False, False),
        (False, False, True, True),
    ],
)
def test_the_bar_shows_on_long_work_in_a_terminal(
    capsys, monkeypatch, is_long, is_terminal, progress, shown
):
    clock = itertools.count(0.0, 10.0 if is_long else 0.0)
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    rf.outage(FOUR, snr_db=10, rate=1, seed=1, progress=progress)
    out, err = capsys.readouterr()
    assert (out, "outage: 100%" in err, bool(err)) == ("", shown, shown)


def test_the_bar_moves_during_a_search(monkeypatch):
    """Until it has moved, each call of the function outlasts the 50 ms between two reports."""
    shares = []
    monkeypatch.setattr(Progress, "__call__", lambda _, share: shares.append(share))

    def has_moved():
        return len({share for share in shares if 0 < share < 0.3}) > 1

    def slow(snr):
        time.sleep(0 if has_moved() else 0.06)
        return snr[:, 0, 1]

    rf.outage(FOUR, snr_db=90, rate=1, protocols=slow, seed=1)
    assert has_moved()


@pytest.mark.parametrize(
    "estimate",
    [
        lambda: rf.ergodic_rate(FOUR, snr_db=0, protocol="direct", seed=1),
        lambda: rf.outage_rate(FOUR, snr_db=10, probability=0.3, protocol="gls", seed=1),
        lambda: rf.outage_rate(FOUR, snr_db=30, probability=1e-6, protocol="gls", seed=1),
    ],
    ids=["mean", "common quantile", "rare quantile"],
)
def test_the_bar_of_a_rate_at_one_snr_rises_to_its_end(monkeypatch, estimate):
    shares = []
    monkeypatch.setattr(Progress, "__call__", lambda _, share: shares.append(share))
    # Each job then holds one task, however fast the machine is.
    monkeypatch.setattr(driver, "JOB_SECONDS", 1e-12)
    estimate()
    shown = np.maximum.accumulate(shares)
    assert any(0.3 < share < 0.7 for share in shown)
    assert shown[-1] == 1


@pytest.mark.parametrize(
    "search",
    [
        lambda: rf.outage_snr_db(FOUR, rate=1, probability=1e-3, protocol="gls", seed=1),
        lambda: rf.sensitivity(FOUR, snr_db=15, rate=1, protocol="gls", seed=1, tolerance=0.01),
        lambda: rf.allocate_power(FOUR, snr_db=15, rate=1, protocol="gls", seed=1),
    ],
    ids=["snr", "sensitivity", "design"],
)
def test_the_bar_of_a_design_moves(monkeypatch, search):
    shares = []
    monkeypatch.setattr(Progress, "__call__", lambda _, share: shares.append(share))
    monkeypatch.setattr(driver, "JOB_SECONDS", 1e-12)
    search()
    assert any(0.2 < share < 0.8 for share in shares)
    assert 0 <= min(shares) <= max(shares) <= 1


def test_a_bar_leaves_the_start_method_open():
    code = (
        "import multiprocessing, relayflow as rf;"
        "rf.outage(rf.Network.uniform(3), snr_db=0, rate=1, progress=True);"
        "multiprocessing.set_start_method('spawn')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, "outage: 100%" in done.stderr) == (0, True), done.stderr


def test_a_job_of_a_function_does_not_grow_with_the_threads():
    """A block takes at least 1 ms, so 20 ms hold at most 20, and the last task adds up to 64."""

    def slow(snr):
        time.sleep(0.001)
        blocks[-1] += 1
        return snr[:, 0, -1]

    protocols, one = {"slow": OwnProtocol("slow", slow)}, np.ones(1)
    goal = Goal("outage", 0.05, samples=400 * 1024, method="monte_carlo")
    study = Study([Call(FOUR, protocols, one, one, goal)], 1).to_core()
    ledger, blocks = _core.Ledger(study), []
    while ledger.progress() < 1:
        blocks.append(0)
        ledger.advance(study, 0.02, (32, lambda _: None))
    assert sum(blocks) == 400
    assert max(blocks) <= 20 + 64
