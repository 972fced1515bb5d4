"""Jobs on a `concurrent.futures` executor."""

import concurrent.futures as futures
import pickle
from typing import Any

from .._cores import usable_cores
from .study import Study
from .worker import PickledStudy, pickled, portable_runner, run_job

_POLL_SECONDS = 0.1
# A study of up to this size costs less to send with every job than to ask for.
_SMALL_BYTES = 2**16


class Pool:
    """Keeps two jobs queued for each worker.

    No job can be aimed at a worker. So the first ones carry the study, and a later one is sent
    again with it if its worker turns out to have none.
    """

    def __init__(self, executor: futures.Executor, study: Study, threads: int) -> None:
        self._executor, self._threads = executor, threads
        # No public attribute gives an executor's size.
        self._workers: int = getattr(executor, "_max_workers", 0) or usable_cores()
        is_here = isinstance(executor, futures.ThreadPoolExecutor)
        self._study = study.to_core() if is_here else PickledStudy(study)
        self._runner = _ByValue(portable_runner())
        self._running: dict[futures.Future[Any], str] = {}
        self._sent = 0

    def has_room(self) -> bool:
        return len(self._running) < 2 * self._workers

    def submit(self, job: str, was_missed: bool = False) -> None:
        study, submit = self._study, self._executor.submit
        if isinstance(study, PickledStudy):
            carries = was_missed or self._sent < self._workers or len(study.content) <= _SMALL_BYTES
            content = study.content if carries else None
            future = submit(self._runner, study.name, content, job, self._threads)
        else:
            future = submit(run_job, study, job, self._threads)
        self._running[future] = job
        self._sent += 1

    def collect(self) -> list[str]:
        reports = []
        futures.wait(self._running, _POLL_SECONDS, futures.FIRST_COMPLETED)
        # Unlike wait(), done() also sees a job that the executor dropped as it shut down.
        for future in [future for future in self._running if future.done()]:
            job = self._running.pop(future)
            if future.cancelled():
                raise futures.BrokenExecutor("executor was shut down during the run")
            if (report := future.result()) is None:
                self.submit(job, was_missed=True)
            else:
                reports.append(report)
        return reports

    def close(self) -> None:
        for future in self._running:
            future.cancel()


class _ByValue:
    """A nested function that an executor can send with the standard pickle."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (pickled(self._function, "a job"),)
