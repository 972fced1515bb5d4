"""Outage probability by sampling."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import Flags, Floats
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import Source, fixed_draws, random_or_measured
from .._functions.habits import Trial, habit_of, warn_of
from .._functions.own import OwnProtocol
from .._io.atomic import FilePath
from .._protocols import Protocol, labelled
from .._results.by_label import OutageCurves
from .._results.curve import OutageCurve, curve_from_columns
from .._runs.checkpoint import Checkpoint
from .._runs.driver import complete
from .._runs.executors import check_executor
from .._runs.study import Study
from .._signature import name_of
from .._warnings import warn

METHODS = ("auto", "monte_carlo", "importance")
# For a point of plain draws, of weighted draws, and of repeated searches.
MAX_SAMPLES = (10**8, 2 * 10**7, 2 * 10**6)
_MAX_PROTOCOLS = 10_000


def outage(
    channel: Network | Model | ArrayLike,
    *,
    snr_db: ArrayLike,
    rate: float | None = None,
    multiplexing_gain: float | None = None,
    protocols: Protocol | Iterable[Protocol] | Mapping[str, Protocol] = ("fo", "gls"),
    seed: int | None = None,
    rel_error: float = 0.05,
    samples: int | None = None,
    method: Literal["auto", "monte_carlo", "importance"] = "auto",
    threads: int | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: bool | None = None,
    max_samples: int | None = None,
) -> OutageCurves:
    """The probability that each protocol's rate falls below the required one, with 95% intervals.

    Args:
        channel: A `Network`, a `Model`, or measured draws ``(draws, N, N)``, which are all counted.
        snr_db: One transmit SNR, or a list of them.
        rate: The required rate in bit/s/Hz.
        multiplexing_gain: In place of ``rate``: ``r`` in the required rate ``r log2(snr)``.
        protocols: Names, or functions from received SNRs ``(draws, N, N)`` to rates ``(draws,)``;
            as a list, or as a dict from labels. A function's later parameters without defaults are
            filled by name: ``snr``, the linear transmit SNR, and the variables of a `Model`.
        seed: Gives the same result on any threads or executor. The result records a fresh one.
        rel_error: Each point stops once its interval's half-width over its estimate is this small.
        samples: Takes exactly this many draws at each point instead.
        method: ``"auto"`` takes the cheaper of the other two at each point.
        threads: By default all usable cores, or one for each job on an executor.
        executor: A Dask ``Client`` or a ``concurrent.futures.Executor`` to do the work.
        checkpoint: A file that keeps the progress. The same call resumes from it.
        progress: Whether to show a bar. By default, on long work in a terminal or Jupyter.
        max_samples: The cap on a point's draws: by default 1e8 plain ones, 2e7 weighted ones or
            2e6 by splitting. A point that reaches it has ``converged`` false, and warns.

    >>> curves = outage(Network.uniform(4), rate=1, snr_db=[10, 15, 20], seed=1)
    >>> print(f"{curves['fo'].snr_db_at(1e-4):.0f} dB")
    14 dB
    """
    source = random_or_measured(channel)
    chosen = labelled(protocols, source)
    snrs_db = np.atleast_1d(arguments.decibels(snr_db))
    if snrs_db.ndim > 1 or not snrs_db.size:
        raise ValueError(f"snr_db has shape {snrs_db.shape}; give one SNR or a flat list of them")
    _check_size(len(chosen), snrs_db.size)
    rates = arguments.targets(snrs_db, rate, multiplexing_gain)
    rel_error, fixed = arguments.fraction(rel_error, "rel_error"), fixed_draws(source, samples)
    most_draws = _most_draws(fixed, max_samples)
    _check_method(method, source)
    threads = None if threads is None else arguments.thread_count(threads)
    if executor is not None:
        check_executor(executor, chosen)
    saved = None if checkpoint is None else Checkpoint(checkpoint)
    if seed is None and isinstance(source, Draws):
        seed = 0  # Counting draws nothing, so equal calls give equal results.
    seed = arguments.seed_or_fresh(saved.seed if saved and seed is None else seed)

    chosen, habits = _vetted(chosen, source, snrs_db, saved.habits if saved else {})
    settings: dict[str, Any] = {
        "channel": source._describe(),
        "rate": None if rate is None else float(rate),
        "multiplexing_gain": None if multiplexing_gain is None else float(multiplexing_gain),
        "seed": seed,
        "method": method,
        "samples": fixed,
    }
    is_plain = method == "monte_carlo" or isinstance(source, Draws)
    unwarned = dict(habits)
    while True:
        study = Study(source, chosen, snrs_db, rates, seed, method)
        core = study.to_core()
        ledger = _core.Ledger(core, rel_error, fixed is not None, most_draws)
        if saved:
            saved.resume(study.identity(settings, habits), habits, core, ledger)
        for label, protocol in chosen.items():
            if isinstance(protocol, OwnProtocol):
                warn_of(protocol, unwarned.pop(label, []), harmless=["random"] * is_plain)
        try:
            complete(
                study,
                core,
                ledger,
                threads=threads,
                executor=executor,
                checkpoint=saved,
                progress=progress,
            )
            break
        except _core.HabitError as error:
            label, own = list(chosen.items())[error.args[0]]
            unwarned[label] = [habit_of(error, cast(OwnProtocol, own))]
            habits[label] = habits[label] + unwarned[label]
            chosen, habits = _vetted(chosen, source, snrs_db, habits)
            saved = None if checkpoint is None else Checkpoint(checkpoint)

    names = {label: name_of(getattr(p, "function", p)) for label, p in chosen.items()}
    settings |= {"protocols": names, "rel_error": rel_error, "relayflow": _core.VERSION}
    settings["max_samples"] = None if max_samples is None else most_draws[0]
    collected, redone = _collect(study, ledger)
    curves = OutageCurves(collected, settings)
    _warn_of_doubts(curves, redone, stopped_by_cap=fixed is None)
    return curves


def _vetted(
    protocols: dict[str, str | OwnProtocol],
    source: Source,
    snrs_db: Floats,
    known: dict[str, list[str]],
) -> tuple[dict[str, str | OwnProtocol], dict[str, list[str]]]:
    """The protocols ready to be sampled, and the habits of those that are functions."""
    functions = {label: p for label, p in protocols.items() if isinstance(p, OwnProtocol)}
    if not functions:
        return protocols, {}
    trial = Trial(source, float(arguments.linear(snrs_db).max()))
    habits = {
        label: known[label] if label in known else trial.habits(own)
        for label, own in functions.items()
    }
    vouched = {label: trial.vouch(own, habits[label]) for label, own in functions.items()}
    return {**protocols, **vouched}, habits


def _most_draws(fixed: int | None, max_samples: int | None) -> tuple[int, int, int]:
    if fixed is not None and max_samples is not None:
        raise ValueError("max_samples has no use with samples or measured draws; leave it out")
    most = fixed if max_samples is None else arguments.whole(max_samples, "max_samples", 1)
    return MAX_SAMPLES if most is None else (most, most, most)


def _check_size(protocols: int, snrs: int) -> None:
    remedy = "split them over several calls"
    arguments.check_count(protocols, _MAX_PROTOCOLS, "protocols has {} entries", remedy)
    subject = "snr_db times protocols makes {} points"
    arguments.check_count(protocols * snrs, arguments.MAX_POINTS, subject, remedy)


def _check_method(method: str, source: Source) -> None:
    if method not in METHODS:
        raise ValueError(f"method is {method!r}; choose from {', '.join(METHODS)}")
    if method == "importance" and isinstance(source, Draws):
        raise ValueError(
            "method='importance' needs a Network to draw from; measured draws are simply counted, "
            "so leave method out"
        )


def _collect(study: Study, ledger: _core.Ledger) -> tuple[dict[str, OutageCurve], dict[str, Flags]]:
    """The curves, and which of their points replace stored ones."""
    results, count = ledger.results(), len(study.snr_db)
    plain = "measured" if isinstance(study.source, Draws) else "monte_carlo"
    methods = np.array([plain, "importance", "splitting"])
    curves, redone = {}, {}
    for index, label in enumerate(study.protocols):
        *columns, kinds, flags = zip(*results[index * count : (index + 1) * count], strict=True)
        curves[label] = curve_from_columns(study.snr_db, *columns, methods[list(kinds)])
        redone[label] = np.array(flags)
    return curves, redone


def _warn_of_doubts(curves: OutageCurves, redone: dict[str, Flags], stopped_by_cap: bool) -> None:
    def where(flags: dict[str, Flags]) -> str:
        snrs = {label: curve.snr_db[flags[label]] for label, curve in curves.items()}
        listed = {label: ", ".join(f"{snr:g}" for snr in each) for label, each in snrs.items()}
        return "; ".join(f"{label!r} at {each} dB" for label, each in listed.items() if each)

    if points := where(redone):
        warn(
            "stored points of the checkpoint failed their audit and were computed again: "
            f"{points}. Replace the earlier results for them"
        )
    if stopped_by_cap and (points := where({label: ~c.converged for label, c in curves.items()})):
        warn(
            f"outage did not converge to rel_error={curves.settings['rel_error']:g} within the cap "
            f"on draws: {points}. Raise max_samples, loosen rel_error"
            + (", or use method='auto'" if curves.settings["method"] == "monte_carlo" else "")
        )
    if points := where({label: ~curve.trusted for label, curve in curves.items()}):
        warn(
            "the importance weights are too uneven to trust, the audit found failures that the "
            f"draws do not reach, or a rate was not certified: {points}. See .trusted, and take "
            "more draws"
        )
