"""Every estimator gives the same bits on any threads and executor, and from a checkpoint."""

import json
import multiprocessing
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pytest
from support import DATA

import relayflow as rf
from relayflow._runs import checkpoint, driver

LINE = rf.Network.from_positions([0, 0.3, 1], path_loss_exponent=3)
GLS = {"protocol": "gls", "seed": 1}
# Each with the argument that sets its precision, and a loose value of that.
ESTIMATORS = {
    "error_rate": (
        partial(
            rf.error_rate,
            LINE,
            snr_db=60,
            errors={"bits": lambda g: rf.bit_error(g[:, 0, 2], "bpsk")},
            seed=1,
        ),
        ("rel_error", 0.03),
    ),
    "ergodic_rate": (partial(rf.ergodic_rate, LINE, snr_db=[0, 10], **GLS), ("rel_error", 0.01)),
    "outage_rate": (
        partial(rf.outage_rate, LINE, snr_db=40, probability=1e-4, **GLS),
        ("rel_error", 0.01),
    ),
    "outage_snr_db": (
        partial(rf.outage_snr_db, LINE, rate=1, probability=1e-4, **GLS),
        ("tolerance_db", 0.2),
    ),
    "sensitivity": (partial(rf.sensitivity, LINE, snr_db=20, rate=1, **GLS), ("tolerance", 0.03)),
    "sweep": (
        partial(rf.sweep, rf.outage, {"rate": [1, 2]}, channel=LINE, snr_db=20, **GLS),
        ("rel_error", 0.05),
    ),
}
each_estimator = pytest.mark.parametrize("name", ESTIMATORS)


def run(name, tightening=1, **options):
    """The values and the ends of their intervals."""
    estimator, (precision, loose) = ESTIMATORS[name]
    found = estimator(**{precision: loose / tightening}, **options)
    found = found["bits"] if name == "error_rate" else found
    value = found.probability if name == "error_rate" else found.value
    return np.ravel([value, found.lower, found.upper]).tolist()


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@each_estimator
def test_threads_and_executors_change_no_bit(name, processes):
    assert run(name, threads=1) == run(name, threads=3) == run(name, executor=processes)


@each_estimator
def test_a_run_that_is_interrupted_again_and_again_ends_on_the_same_bits(
    name, tmp_path, monkeypatch
):
    def interrupt_each_third_job(*_):
        jobs.append(None)
        if len(jobs) % 3 == 0:
            raise KeyboardInterrupt

    unbroken, jobs, found = run(name, 2), [], None
    monkeypatch.setattr(driver, "JOB_SECONDS", 1e-12)
    monkeypatch.setattr(checkpoint.Checkpoint, "save_if_due", interrupt_each_third_job)
    while found is None:
        try:
            found = run(name, 2, checkpoint=tmp_path / "run")
        except KeyboardInterrupt:
            assert len(jobs) < 3000
    assert len(jobs) >= 3
    assert found == unbroken


@each_estimator
def test_a_tighter_goal_goes_on_to_the_bits_of_a_fresh_run(name, tmp_path):
    loose = run(name, checkpoint=tmp_path / "run")
    assert loose != run(name, 3, checkpoint=tmp_path / "run") == run(name, 3)


@each_estimator
def test_a_stored_checkpoint_opens_whole(name, tmp_path, monkeypatch):
    path = shutil.copy(DATA / f"checkpoint_v3_{name}.json", tmp_path)
    stored = json.loads((DATA / "checkpoint_v3_estimators_result.json").read_text())[name]
    monkeypatch.setattr(checkpoint.Checkpoint, "save_if_due", pytest.fail)
    assert run(name, checkpoint=path) == pytest.approx(stored, rel=1e-12, abs=0)


@each_estimator
def test_progress_shows_one_bar(name, capsys):
    run(name, progress=True)
    assert capsys.readouterr().err.count("\n") == 1
