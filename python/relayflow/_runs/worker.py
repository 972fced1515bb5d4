"""A study on its way to the workers, and what a worker does with it.

It travels as bytes and is unpickled inside the job. An error there reaches the caller, while one in
an executor's own unpickling would take the worker down.
"""

import pickle
import secrets
import threading
from collections.abc import Callable
from typing import Any

from .. import _core
from .._cores import usable_cores
from .study import Study

# A worker keeps its last study, and with it the measured draws and the tables of the fading laws.
_cached: dict[str, _core.Study] = {}
_unpickling = threading.Lock()


class PickledStudy:
    """`name` stands for `content` on a worker that has had it."""

    def __init__(self, study: Study) -> None:
        self.name = secrets.token_hex(16)
        self.content = pickled(study, "channel")


def pickled(value: object, argument: str) -> bytes:
    """By cloudpickle, which also takes lambdas and notebook functions."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError) as error:
        raise TypeError(
            f"{argument} cannot be sent to the executor's workers ({error}); use a function that "
            "holds no locks, files or connections"
        ) from None


def run_job(study: _core.Study, job: str, threads: int) -> str:
    return study.run(job, (min(threads, usable_cores()), lambda _: None))


def run_pickled(name: str, content: bytes | None, job: str, threads: int) -> str | None:
    """The job's report, or None if the worker needs the content."""
    with _unpickling:
        if name not in _cached:
            if content is None:
                return None
            _cached.clear()
            _cached[name] = _unpickled(content).to_core()
        study = _cached[name]
    return run_job(study, job, threads)


def _unpickled(content: bytes) -> Study:
    try:
        study: Study = pickle.loads(content)
    # The worker's copy of a module may lack the function, and a script may exit as it is imported.
    except (ImportError, AttributeError, SystemExit) as error:
        kind = ModuleNotFoundError if isinstance(error, ModuleNotFoundError) else ImportError
        raise kind(
            f"executor: a worker cannot import a protocol or a model ({error!r}); install the same "
            "module on every worker, or send it along with "
            "cloudpickle.register_pickle_by_value(module)",
            name=getattr(error, "name", None),
        ) from error
    return study


def portable_runner() -> Callable[..., Any]:
    """`run_pickled` for other machines, which may have another relayflow or none.

    A nested function is pickled by value, so a worker imports nothing until it runs.
    """
    version = _core.VERSION

    def run(*arguments: Any) -> Any:
        try:
            from relayflow import __version__ as found
        except ImportError as error:
            raise ImportError(
                f"executor: a worker cannot import relayflow ({error}); install {version} on all"
            ) from error
        if found != version:
            raise RuntimeError(
                f"executor: a worker has relayflow {found} and the caller {version}; "
                "install the same version on both"
            )
        from relayflow._runs.worker import run_pickled

        return run_pickled(*arguments)

    return run
