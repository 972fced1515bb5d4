"""Hands a ledger's jobs to a Dask client or a `concurrent.futures` executor."""

import concurrent.futures as futures
import functools
import pickle
from collections.abc import Callable
from typing import Any

from .. import _core
from .._arguments import thread_count
from .study import Study

_JOB_SECONDS = 0.5
_POLL_SECONDS = 0.1


class _Parcel:
    """A study on its way to the workers.

    It is pickled at most once and by cloudpickle, which also takes lambdas and notebook functions.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._pickled: bytes | None = None
        self._core: _core.Study | None = None

    def run(self, job: str, threads: int) -> str:
        self._core = self._core or self._study.to_core()
        return self._core.run(job, (threads, lambda _: None))

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        self._pickled = self._pickled or cloudpickle.dumps(self._study)
        return _unpack, (_core.VERSION, self._pickled)


# A worker keeps its last study, and with it the tables of the fading laws.
@functools.lru_cache(maxsize=1)
def _unpack(version: str, pickled: bytes) -> "_Parcel | _Mismatch":
    return _Parcel(pickle.loads(pickled)) if version == _core.VERSION else _Mismatch(version)


class _Mismatch:
    """Fails in the job, since an error while unpickling would take the worker down."""

    def __init__(self, version: str) -> None:
        self._version = version

    def run(self, job: str, threads: int) -> str:
        raise RuntimeError(
            f"executor: a worker has relayflow {_core.VERSION} and the caller {self._version}; "
            "install the same version on both"
        )


def _run_job(parcel: _Parcel, job: str, threads: int) -> str:
    return parcel.run(job, threads)


def check_executor(executor: object, protocols: object) -> None:
    if not (isinstance(executor, futures.Executor) or hasattr(executor, "get_executor")):
        raise TypeError(
            f"executor is {executor!r}; give a Dask Client or a concurrent.futures.Executor"
        )
    if not isinstance(executor, futures.ThreadPoolExecutor):
        _require_pickles(protocols)


def run_on(
    executor: Any, study: Study, ledger: _core.Ledger, threads: int, tick: Callable[[], None]
) -> None:
    """Keeps two jobs queued for each worker until the ledger is complete."""
    is_dask = not isinstance(executor, futures.Executor)
    parcel: Any = _Parcel(study)
    pool = executor.get_executor(pure=False) if is_dask else executor
    running: set[futures.Future[str]] = set()
    try:
        while ledger.progress() < 1:
            # A cluster may grow or shrink. No public attribute gives another executor's size.
            size = (
                sum(executor.nthreads().values()) if is_dask else getattr(pool, "_max_workers", 0)
            )
            while len(running) < 2 * (size or thread_count(None)):
                job = ledger.next_job(_JOB_SECONDS, threads)
                if job is None:
                    break
                running.add(pool.submit(_run_job, parcel, job, threads))
            done, running = futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED)
            for future in done:
                ledger.accept(future.result())
            tick()
    finally:
        for future in running:
            future.cancel()


def _require_pickles(protocols: object) -> None:
    import cloudpickle

    try:
        cloudpickle.dumps(protocols)
    except (pickle.PicklingError, TypeError) as error:
        raise TypeError(
            f"protocols cannot be sent to the executor's workers ({error}); use a function that "
            "holds no locks, files or connections"
        ) from None
