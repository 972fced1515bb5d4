"""More threads, more draws, more processes."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from measure import duration, race, row, timed

import relayflow as rf

NETWORK = rf.Network.uniform(5)
POINT = partial(rf.outage, NETWORK, rate=6, snr_db=40, protocols="fo", seed=1, progress=False)


def threads() -> None:
    rates = partial(rf.rate, NETWORK.sample(100_000, seed=1), snr_db=20)
    for name, work in [("FO rates", rates), ("FO outage", partial(POINT, samples=400_000))]:
        alone = partial(work, threads=1)
        one, two, pair = race(
            alone, partial(work, threads=2), partial(_twice_at_once, alone), rounds=15
        )
        detail = (
            f"{duration(one)} against {duration(two)}; two separate one-thread calls at once, "
            f"which is all that the machine allows, reach {2 * one / pair:.3g}"
        )
        row(f"{name}: one thread's time over two's", one / two, detail, at_least=1.8)


def _twice_at_once(work: Callable[[], object]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: work(), range(2)))


def draws() -> None:
    gains = NETWORK.sample(200_000, seed=1)
    rates = partial(rf.rate, snr_db=20, threads=1)
    for name, works in {
        "FO rates": [partial(rates, gains[:20_000]), partial(rates, gains)],
        "FO outage": [partial(POINT, samples=count, threads=1) for count in (50_000, 500_000)],
    }.items():
        few, many = race(*works, rounds=9)
        detail = f"{duration(many)} against {duration(few)}"
        row(f"{name}: time for ten times the draws", many / few, detail, at_most=11)

    tracemalloc.start()
    result = rates(gains, protocol="gls")
    extra = tracemalloc.get_traced_memory()[1] - result.nbytes
    tracemalloc.stop()
    name = "Memory that rate allocates beside its result, over the input's size"
    row(name, extra / gains.nbytes, f"{extra:,} bytes", at_most=0.01)
    few, many = _peak_memory(10**6), _peak_memory(10**8)
    detail = f"{many / 1024:.0f} MiB against {few / 1024:.0f} MiB"
    row("Peak memory of outage with 1e8 draws over that with 1e6", many / few, detail, at_most=1.1)


def _peak_memory(samples: int) -> int:
    """In KiB, from Linux's own record: getrusage would include the parent's."""
    code = (
        "import relayflow as rf;"
        f"rf.outage(rf.Network.uniform(4), rate=1, snr_db=10, protocols='gls', samples={samples});"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return int(subprocess.check_output([sys.executable, "-c", code]))


def interrupt() -> None:
    large, bound = rf.Network.uniform(64), rf.Network.uniform(12)
    delays = []
    for work in [
        partial(rf.rate, large.sample(1000, seed=1), snr_db=20),
        partial(rf.outage, bound, rate=6, snr_db=18, protocols="cutset"),
        partial(POINT, samples=10**9),
    ]:
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        started = time.perf_counter()
        with contextlib.suppress(KeyboardInterrupt):
            work()
        delays.append(time.perf_counter() - started - 1)
    detail = "FO rates at N = 64, cutset outage at N = 12, FO outage at N = 5"
    row("Seconds to answer Ctrl-C, at worst", max(delays), detail, at_most=1)


def cluster() -> None:
    from distributed import Client, LocalCluster

    study = partial(POINT, snr_db=range(30, 50, 2), threads=None)
    trial = timed(partial(study, samples=100_000))[0]
    study = partial(study, samples=round(100_000 * 60 / trial))
    draws = NETWORK.sample(500_000, seed=1)
    counting = partial(rf.outage, draws, rate=6, progress=False)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(**options) as workers, Client(workers) as client:
        _against_local("A one-minute study", study, client, at_most=1.15)
        # Sending the draws is most of the short study, and little of the long one.
        for count in (16, 256):
            name = f"{draws.nbytes / 1e6:.0f} MB of measured draws at {count} SNRs"
            _against_local(name, partial(counting, snr_db=np.linspace(20, 35, count)), client)


def _against_local(
    name: str, study: Callable[..., object], client: object, at_most: float | None = None
) -> None:
    # The local run goes before and after, so that a drift in speed cancels.
    (before, local), (remote, result), (after, _) = (
        timed(partial(study, executor=executor)) for executor in (None, client, None)
    )
    if result != local:
        raise SystemExit("Dask and the local run differ")
    here = (before + after) / 2
    detail = f"{duration(remote)} against {duration(here)}, with the same bits"
    row(f"{name}: time on a Dask LocalCluster over local", remote / here, detail, at_most=at_most)
