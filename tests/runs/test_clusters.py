"""Dask clusters that grow, that are empty, and that are lost."""

import json
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import relayflow as rf
from relayflow._runs import cluster as cluster_module

FOUR = rf.Network.uniform(4)
ENDLESS = {"snr_db": 10, "rate": 1, "protocols": "gls", "samples": 10**13, "method": "monte_carlo"}
IN_ONE_PROCESS = {
    "processes": False,
    "threads_per_worker": 1,
    "protocol": "tcp://",
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
}
# Only a hang takes this long.
HANG_SECONDS = 120


def wait_until(is_so):
    deadline = time.monotonic() + HANG_SECONDS
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("through", [lambda client: client, Client.get_executor])
def test_an_adaptive_cluster_grows_from_nothing(through):
    with LocalCluster(n_workers=0, **IN_ONE_PROCESS) as cluster, ThreadPoolExecutor(1) as caller:
        cluster.adapt(maximum=2, interval="50ms")
        with Client(cluster, set_as_default=False) as client:
            run = caller.submit(rf.outage, FOUR, **ENDLESS, executor=through(client))
            wait_until(lambda: len(cluster.scheduler.workers) == 2 or run.done())
            assert not run.done()
        with pytest.raises(BrokenExecutor, match="cluster was lost"):
            run.result(HANG_SECONDS)


@pytest.mark.filterwarnings("error:executor")
def test_a_cluster_without_workers_is_not_waited_for_in_silence(monkeypatch):
    monkeypatch.setattr(cluster_module, "_WARNING_SECONDS", 0)
    with (
        LocalCluster(n_workers=0, **IN_ONE_PROCESS) as cluster,
        Client(cluster, set_as_default=False) as client,
        pytest.raises(UserWarning, match="has no workers"),
    ):
        rf.outage(FOUR, **ENDLESS, executor=client)


def test_a_lost_cluster_is_one_line_that_names_the_checkpoint(tmp_path):
    def draws():
        points = json.loads(json.loads(path.read_text())["points"]) if path.exists() else []
        return sum(point["tally"]["draws"] for point in points)

    path = tmp_path / "run.json"
    serve = (
        "from distributed import LocalCluster;"
        f"cluster = LocalCluster(n_workers=1, **{IN_ONE_PROCESS});"
        "print(cluster.scheduler_address, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    words = "-m relayflow outage --nodes 4 --snr-db 10 --rate 1 --protocols gls --samples 1e13"
    with subprocess.Popen([sys.executable, "-c", serve], **pipes) as server:
        flags = ["--checkpoint", path, "--scheduler", server.stdout.readline().strip()]
        command = [sys.executable, *words.split(), *flags]
        with subprocess.Popen(command, stderr=subprocess.PIPE, **pipes) as run:
            try:
                wait_until(lambda: draws() or run.poll() is not None)
                server.kill()
                out, err = run.communicate(timeout=HANG_SECONDS)
            finally:
                run.kill()
    assert (run.returncode, out, err.count("\n")) == (1, "", 1), err
    assert "cluster was lost" in err
    assert f"is in {path}, and the same command resumes" in err
    assert draws() > 0
