"""Drives a study to its end."""

from .. import _core
from .._arguments import thread_count
from .._cores import usable_cores
from .._progress import Progress
from .checkpoint import Checkpoint
from .executors import JOB_SECONDS, run_on
from .study import Study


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
    if checkpoint is None:
        ledger.keep_results_only()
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
                # Each thread gets a task, so threads without a core would only make jobs longer.
                run = (min(thread_count(threads), usable_cores()), bar)
                while share < 1:
                    ledger.advance(core, JOB_SECONDS, run)
                    tick()
            else:
                run_on(executor, study, ledger, threads or 1, tick)
        finally:
            if checkpoint:
                checkpoint.close(ledger)
