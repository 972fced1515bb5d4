"""Drives a study to its end."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .. import _core
from .._arguments import naming, seed_or_fresh, thread_count
from .._channels.draws import Draws
from .._cores import usable_cores
from .._progress import Progress
from .checkpoint import Checkpoint
from .executors import JOB_SECONDS, check_protocols, run_on
from .options import RunOptions
from .preparation import prepared, record_fault, warn_of_new_faults
from .study import Call, Study

# For each label of a call, an estimate at each SNR.
Estimates = dict[str, list[_core.Estimate]]


class Results(NamedTuple):
    seed: int
    of_calls: list[Estimates]


def estimate(title: str, calls: Sequence[Call], seed: object, options: RunOptions) -> Results:
    """Runs all calls as one study. However it ends, the checkpoint has the work so far."""
    check_protocols(options.executor, [call.protocols for call in calls])
    saved = None if options.checkpoint is None else Checkpoint(options.checkpoint)
    if seed is None and saved:
        seed = saved.seed
    if seed is None and all(isinstance(call.source, Draws) for call in calls):
        seed = 0  # Counting draws nothing, so equal calls give equal results.
    seed, ready = seed_or_fresh(seed), []
    warned = {(k, f) for call in calls for k, faults in call.faults().items() for f in faults}
    for index, call in enumerate(calls):
        with naming(call.place):
            ready.append(prepared(call, saved.faults(index) if saved else {}))
    study = Study(ready, seed)
    with _naming_calls(study):
        core = study.to_core()
        ledger = _core.Ledger(core)
        if saved:
            saved.resume(study, core, ledger)
        else:
            ledger.keep_results_only()
        for call in ready:
            warn_of_new_faults(call, warned)
        try:
            with Progress(title, options.progress) as bar:
                while error := _complete(study, core, ledger, options, saved, bar):
                    curves = study.curves()
                    call, own = curves[vars(error)["_relayflow_curve"]]
                    record_fault(own, error)
                    warn_of_new_faults(call, warned)
                    core = study.to_core()
                    for number in (n for n, curve in enumerate(curves) if curve[1] is own):
                        ledger.restart(core, number)
        finally:
            if saved:
                saved.close(ledger)
    found = iter(ledger.results())
    each = ({k: [*itertools.islice(found, len(c.snr_db))] for k in c.protocols} for c in calls)
    return Results(seed, list(each))


def _complete(
    study: Study,
    core: _core.Study,
    ledger: _core.Ledger,
    options: RunOptions,
    saved: Checkpoint | None,
    bar: Progress,
) -> _core.FaultError | None:
    """Works until every point has stopped, or a search finds a fault."""

    def tick() -> None:
        bar(ledger.progress())
        if saved:
            saved.save_if_due(ledger)

    try:
        if options.executor is not None:
            run_on(options.executor, study, ledger, options.threads or 1, tick)
        # Each thread gets a task, so threads without a core would only make jobs longer.
        run = (min(thread_count(options.threads), usable_cores()), bar)
        while ledger.progress() < 1:
            ledger.advance(core, JOB_SECONDS, run)
            tick()
    except _core.FaultError as error:
        return error
    return None


@contextlib.contextmanager
def _naming_calls(study: Study) -> Iterator[None]:
    """The core marks an error with the curve in which it arose."""
    try:
        yield
    except Exception as error:
        curve = vars(error).pop("_relayflow_curve", None)
        with naming("" if curve is None else study.curves()[curve][0].place):
            raise
