"""Hands a ledger's jobs to a Dask client or a `concurrent.futures` executor."""

import concurrent.futures as futures
import contextlib
from collections.abc import Callable
from typing import Any

from .. import _core
from .cluster import Cluster
from .pool import Pool
from .study import Study
from .worker import pickled

# An interruption loses about this much of each worker's work.
JOB_SECONDS = 0.5


def check_executor(executor: object) -> None:
    if not (isinstance(executor, futures.Executor) or _is_dask(executor)):
        raise TypeError(
            f"executor is {executor!r}; give a Dask Client or a concurrent.futures.Executor"
        )


def check_protocols(executor: object, protocols: object) -> None:
    if executor is not None and not isinstance(executor, futures.ThreadPoolExecutor):
        pickled(protocols, "protocols")


def run_on(
    executor: Any, study: Study, ledger: _core.Ledger, threads: int, tick: Callable[[], None]
) -> None:
    """Keeps the workers busy until the ledger is complete."""
    if ledger.progress() == 1:
        return
    workers: Cluster | Pool = (
        Cluster(executor, study, threads, JOB_SECONDS)
        if _is_dask(executor)
        else Pool(executor, study, threads)
    )
    with contextlib.closing(workers):
        while ledger.progress() < 1:
            while workers.has_room() and (job := ledger.next_job(JOB_SECONDS, threads)):
                workers.submit(job)
            for report in workers.collect():
                ledger.accept(report)
            tick()


def _is_dask(executor: object) -> bool:
    """Whether it is a client, or what a client's `get_executor` returns."""
    return any(
        hasattr(each, "get_executor") for each in (executor, getattr(executor, "_client", 0))
    )
