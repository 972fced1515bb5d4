"""Jobs on a Dask cluster."""

import contextlib
import itertools
import math
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

import numpy as np

from .._warnings import warn
from .study import Study
from .worker import PickledStudy, portable_runner

_POLL_SECONDS = 0.01
_COUNT_SECONDS = 1.0
_WARNING_SECONDS = 60.0
# An adaptive cluster asks for the threads that would clear its queue within its target duration.
# A queue this many times as long makes it grow by that factor, for as long as there is work.
_GROWTH = 2.5
# The most jobs for the scheduler to hold, unless the cluster needs more to stay busy.
_MAX_QUEUE = 5000


class Cluster:
    """Sends the study once, as a task that all jobs depend on. Workers fetch it from each other.

    Unlike scattered data, that task needs no worker yet, and outlives the loss of all of them.
    """

    def __init__(self, executor: Any, study: Study, threads: int, job_seconds: float) -> None:
        import dask.config
        import dask.utils

        # What `get_executor` returns has no public way to its client, or to its choice of workers.
        self._client = executor if hasattr(executor, "get_executor") else executor._client
        self._options = {**getattr(executor, "_kwargs", {}), "pure": False}
        target = dask.utils.parse_timedelta(dask.config.get("distributed.adaptive.target-duration"))
        self._jobs_per_thread = math.ceil(_GROWTH * target / job_seconds)
        self._threads, self._runner, self._numbers = threads, portable_runner(), itertools.count()
        self._running: list[Any] = []
        self._room, self._count_due = 0, 0.0
        self._warning_due = time.monotonic() + _WARNING_SECONDS
        pickled_study = PickledStudy(study)
        # Dask passes an array's memory on as it is, and would copy bytes at each stop.
        self._name, content = pickled_study.name, np.frombuffer(pickled_study.content, np.uint8)
        with self._connected(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph|Large object of size")
            self._content = self._client.submit(np.asarray, content, **self._options)

    def has_room(self) -> bool:
        if time.monotonic() >= self._count_due:
            self._count_threads()
        return len(self._running) < self._room

    def submit(self, job: str) -> None:
        # Dask spreads the tasks of one group evenly, and not by where their input lies.
        key = (f"relayflow-{self._name}", next(self._numbers))
        arguments = (self._name, self._content, job, self._threads)
        with self._connected():
            future = self._client.submit(self._runner, *arguments, key=key, **self._options)
        self._running.append(future)

    def collect(self) -> list[str]:
        from distributed import KilledWorker

        time.sleep(_POLL_SECONDS)
        done, running = list[Any](), list[Any]()
        for future in self._running:
            (done if future.done() else running).append(future)
        with self._connected():
            failed = next((future for future in done if future.status == "error"), None)
            if failed is None:
                self._running = running
                return list(self._client.gather(done)) if done else []
            error = failed.exception().with_traceback(failed.traceback())
        if isinstance(error, KilledWorker):
            raise BrokenExecutor(
                "executor: the cluster lost every worker that took one of the jobs; look in their "
                "logs for a crash or a lack of memory"
            ) from error
        raise error

    def close(self) -> None:
        # Unlike cancel(), this does not wait for a scheduler that may be gone.
        for future in (*self._running, self._content):
            future.release()

    def _count_threads(self) -> None:
        with self._connected():
            threads = sum(self._client.nthreads().values())
        self._room = max(2 * threads, min(self._jobs_per_thread * max(threads, 1), _MAX_QUEUE))
        now = time.monotonic()
        self._count_due = now + _COUNT_SECONDS
        if threads:
            self._warning_due = now + _WARNING_SECONDS
        elif now >= self._warning_due:
            self._warning_due = math.inf
            warn("executor: the cluster has no workers; the run waits until one joins", UserWarning)

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """Dask reports a lost scheduler by errors of many kinds, or by waiting for it to return."""
        lost = "executor: the connection to the cluster was lost; check that its scheduler runs"
        if self._client.status != "running":
            raise BrokenExecutor(lost)
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise BrokenExecutor(lost) from error
