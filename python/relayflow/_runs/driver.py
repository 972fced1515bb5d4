"""Drives a study to its end."""

from .. import _core
from .._arguments import thread_count
from .._progress import Progress
from .checkpoint import Checkpoint
from .executors import run_on
from .study import Study

# An interruption loses at most about this much work.
_JOB_SECONDS = 0.5


def complete(
    study: Study,
    core: _core.Study,
    ledger: _core.Ledger,
    *,
    threads: int | None,
    executor: object,
    checkpoint: Checkpoint | None,
    progress: bool | None,
) -> None:
    """Works until every point has stopped. However it ends, the checkpoint has the work so far."""
    with Progress("outage", progress) as bar:
        share = 0.0

        def tick() -> None:
            nonlocal share
            share = ledger.progress()
            bar(share)
            if checkpoint:
                checkpoint.save_if_due(ledger)

        try:
            if executor is None:
                run = (thread_count(threads), bar)
                while share < 1:
                    ledger.advance(core, _JOB_SECONDS, run)
                    tick()
            else:
                run_on(executor, study, ledger, threads or 1, tick)
        finally:
            if checkpoint:
                checkpoint.save(ledger)
