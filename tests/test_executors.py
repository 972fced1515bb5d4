"""Executors give the bits of a local run."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support import on_map, rayleigh

import relayflow as rf
from relayflow._cli import main

NETWORK = on_map(rf.Nakagami(2))
OPTIONS = {
    "snr_db": [-5, 0, 10],
    "rate": 2,
    "seed": 1,
    "protocols": {"fo": "fo", "gls": "gls", "mine": lambda snr: np.log2(1 + snr[:, 0, -1])},
}


@pytest.fixture
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize(
    "make",
    [
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ],
    ids=["threads", "processes"],
)
def test_standard_executors(make):
    with make() as executor:
        for channel in (NETWORK, rayleigh(4, 5000, seed=2)):
            assert rf.outage(channel, **OPTIONS, executor=executor) == rf.outage(channel, **OPTIONS)
        with pytest.raises(ZeroDivisionError):
            rf.outage(NETWORK, snr_db=0, rate=1, protocols=lambda snr: 1 / 0, executor=executor)


def test_a_function_that_cannot_travel_is_named():
    lock = threading.Lock()
    with ProcessPoolExecutor(1) as executor, pytest.raises(TypeError, match="cannot be sent"):
        rf.outage(NETWORK, snr_db=0, rate=1, protocols=lambda snr: lock, executor=executor)


def test_dask_from_python_and_from_the_command_line(client, tmp_path):
    options = OPTIONS | {"checkpoint": tmp_path / "run"}
    assert rf.outage(NETWORK, **options, executor=client) == rf.outage(NETWORK, **OPTIONS)
    words = (
        f"outage --nodes 4 --rate 1 --snr-db 0,20 --seed 3 --scheduler {client.scheduler.address}"
    )
    assert main([*words.split(), "--out", str(tmp_path / "c.json")]) == 0
    local = rf.outage(rf.Network.uniform(4), rate=1, snr_db=[0, 20], seed=3)
    assert rf.OutageCurves.load(tmp_path / "c.json") == local


def test_dask_survives_a_killed_worker(client):
    options = {"snr_db": [30, 35], "rate": 6, "seed": 4, "samples": 10**6, "protocols": "fo"}
    address, pid = next(iter(client.run(os.getpid).items()))
    with ThreadPoolExecutor(1) as caller:
        result = caller.submit(rf.outage, rf.Network.uniform(4), **options, executor=client)
        while len(client.processing().get(address, ())) < 2 and not result.done():
            time.sleep(0.01)
        assert not result.done()
        os.kill(pid, signal.SIGKILL)
        assert result.result() == rf.outage(rf.Network.uniform(4), **options)
