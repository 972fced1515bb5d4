"""Executors give the bits of a local run."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import types
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support import on_map, rayleigh

import relayflow as rf
from relayflow import _core
from relayflow._cli import main

NETWORK = on_map(rf.Nakagami(2))
OPTIONS = {
    "snr_db": [-5, 0, 10],
    "rate": 2,
    "seed": 1,
    "protocols": {"fo": "fo", "gls": "gls", "mine": lambda snr: np.log2(1 + snr[:, 0, -1])},
}
# Work of unknown cost goes out in many small jobs.
MEASURED = {"channel": rayleigh(4, 20_000, seed=3), "snr_db": range(30), "rate": 2}


@pytest.fixture(scope="module")
def running_client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def client(running_client):
    running_client.wait_for_workers(2)
    return running_client


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def one_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_standard_executors(kind, request):
    executor = request.getfixturevalue(kind)
    for channel in (NETWORK, rayleigh(4, 5000, seed=2)):
        assert rf.outage(channel, **OPTIONS, executor=executor) == rf.outage(channel, **OPTIONS)
    with pytest.raises(ZeroDivisionError):
        rf.outage(NETWORK, snr_db=0, rate=1, protocols=lambda snr: 1 / 0, executor=executor)


def test_a_function_that_cannot_travel_is_named():
    lock = threading.Lock()
    with ProcessPoolExecutor(1) as executor, pytest.raises(TypeError, match="cannot be sent"):
        rf.outage(NETWORK, snr_db=0, rate=1, protocols=lambda snr: lock, executor=executor)


@pytest.mark.parametrize("kind", ["client", "processes"])
def test_what_fails_on_a_worker_reaches_the_caller_and_spares_the_worker(
    kind, request, monkeypatch
):
    executor, caller = request.getfixturevalue(kind), os.getpid()
    workers = executor.run(os.getpid) if kind == "client" else None
    module = types.ModuleType("only_here")
    exec("def mine(snr): return snr[:, 0, -1]", vars(module))
    monkeypatch.setitem(sys.modules, "only_here", module)

    def run(protocol):
        return rf.outage(NETWORK, snr_db=0, rate=1, seed=1, protocols=protocol, executor=executor)

    def refused_elsewhere(snr):
        if os.getpid() != caller:
            raise ConnectionError("its own error")
        return snr[:, 0, -1]

    with pytest.raises(ModuleNotFoundError, match=r"worker cannot import.*only_here.*install"):
        run(module.mine)
    with pytest.raises(ConnectionError, match="its own error"):
        run(refused_elsewhere)
    with monkeypatch.context() as patch:
        patch.setattr(_core, "VERSION", "9.9")
        with pytest.raises(RuntimeError, match=r"a worker has relayflow .* the caller 9\.9"):
            run("gls")
    assert run("gls") == rf.outage(NETWORK, snr_db=0, rate=1, seed=1, protocols="gls")
    assert workers is None or executor.run(os.getpid) == workers


@pytest.mark.parametrize("kind", ["client", "one_process"])
def test_measured_draws_do_not_travel_with_every_job(kind, request, monkeypatch):
    """In a larger pool, a worker asks for them as often as others happen to take the answer."""
    executor, sizes = request.getfixturevalue(kind), []
    submit = executor.submit

    def weighed(function, *arguments, **options):
        sizes.append(len(pickle.dumps(arguments)))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(executor, "submit", weighed)
    assert rf.outage(**MEASURED, executor=executor) == rf.outage(**MEASURED)
    assert len(sizes) > 15
    assert sum(sizes) // MEASURED["channel"].nbytes == 1


def test_a_new_worker_of_a_pool_is_sent_the_draws():
    class Forgetful(Executor):
        """Gives the first jobs to one process and the rest to another."""

        _max_workers, count = 1, 0

        def submit(self, *arguments):
            self.count += 1
            return (first if self.count < 4 else second).submit(*arguments)

    fork = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(1, fork) as first, ProcessPoolExecutor(1, fork) as second:
        assert rf.outage(**MEASURED, executor=Forgetful()) == rf.outage(**MEASURED)


def test_a_pool_that_drops_its_jobs_is_an_error():
    class Dropping(ThreadPoolExecutor):
        def submit(self, *arguments):
            future = Future()
            future.cancel()
            return future

    with Dropping(1) as executor, pytest.raises(BrokenExecutor, match="shut down"):
        rf.outage(NETWORK, snr_db=0, rate=1, executor=executor)


def test_traffics_travel_to_dask(client):
    options = OPTIONS | {"protocols": rf.Traffic({"S-D": 1, "D-S": 2})}
    assert rf.outage(NETWORK, **options, executor=client) == rf.outage(NETWORK, **options)


def test_dask_from_python_and_from_the_command_line(client, tmp_path):
    options = OPTIONS | {"checkpoint": tmp_path / "run"}
    assert rf.outage(NETWORK, **options, executor=client) == rf.outage(NETWORK, **OPTIONS)
    words = (
        f"outage --nodes 4 --rate 1 --snr-db 0,20 --seed 3 --scheduler {client.scheduler.address}"
    )
    assert main([*words.split(), "--out", str(tmp_path / "c.json")]) == 0
    local = rf.outage(rf.Network.uniform(4), rate=1, snr_db=[0, 20], seed=3)
    assert rf.OutageCurves.load(tmp_path / "c.json") == local


def test_the_executor_of_a_client_keeps_its_choice_of_workers(client):
    (chosen, pid), caller = next(iter(client.run(os.getpid).items())), os.getpid()

    def only_there(snr):
        assert os.getpid() in (pid, caller)
        return snr[:, 0, -1]

    options = MEASURED | {"protocols": only_there}
    executor = client.get_executor(workers=[chosen])
    assert rf.outage(**options, executor=executor) == rf.outage(**options)


def test_dask_survives_a_killed_worker(client, tmp_path):
    """The first worker to run it dies in mid-job, and may hold the only copy of the draws."""
    caller, victim = os.getpid(), tmp_path / "victim"

    def fatal_once(snr):
        if os.getpid() != caller:
            with contextlib.suppress(FileExistsError):
                victim.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
        return snr[:, 0, -1]

    options = MEASURED | {"snr_db": [0, 10], "protocols": ["fo", fatal_once]}
    assert rf.outage(**options, executor=client) == rf.outage(**options)
    assert victim.exists()


def test_the_threads_of_a_pool_take_turns_at_a_function_that_keeps_a_buffer():
    buffer, inside = np.empty(2048), threading.Lock()

    def buffered(snr):
        assert inside.acquire(blocking=False)
        out = np.log2(1 + snr[:, 0, -1], out=buffer[: len(snr)])
        time.sleep(1e-4)
        inside.release()
        return out

    options = {"snr_db": [0, 5, 10, 15], "rate": 1, "samples": 10**6, "method": "monte_carlo"}
    options |= {"protocols": buffered, "seed": 1}
    with ThreadPoolExecutor(3) as pool:
        found = rf.outage(rf.Network.uniform(3), **options, executor=pool)
    assert found["buffered"] == rf.outage(rf.Network.uniform(3), **options)["buffered"]
