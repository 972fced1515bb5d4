"""Outage probabilities and error rates, by sampling."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.network import Network
from .._channels.source import Source, fixed_draws, random_or_measured
from .._functions.own import Function
from .._io.atomic import FilePath
from .._protocols import Protocol, error_functions, labelled
from .._results.by_label import OutageCurves
from .._results.curve import OutageCurve, curve_from_columns
from .._runs.driver import Estimates, estimate
from .._runs.options import RunOptions
from .._runs.study import MAX_SAMPLES, Call, Goal
from .._signature import name_of
from .._traffic import Traffic
from .._warnings import Doubts, warn_of_doubts

METHODS = ("auto", "monte_carlo", "importance")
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
    call = outage_call(
        channel, protocols, snr_db, rate, multiplexing_gain, rel_error, samples, method, max_samples
    )
    return _curves(call, seed, RunOptions(threads, executor, checkpoint, progress))


def error_rate(
    channel: Network | Model | ArrayLike,
    *,
    snr_db: ArrayLike,
    errors: Function | Iterable[Function] | Mapping[str, Function],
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
    """The mean of error probabilities under fading, however small, with 95% intervals.

    ``errors`` is a function, a list of them, or a dict from labels to them. Each is written like a
    protocol of `outage`, but returns a probability for each draw, as `bit_error`, `symbol_error`
    and `block_error` do. A value outside [0, 1] or a NaN is a ``ValueError``. The other arguments
    and the result are those of `outage`, and a curve's ``probability`` is the error rate.

    >>> from relayflow import bit_error
    >>> def combined(g):
    ...     return bit_error(g[:, :-1, -1].sum(axis=1), "bpsk")
    >>> curves = error_rate(Network.uniform(5), snr_db=30, errors=combined, seed=1)
    >>> print(f"{curves['combined'].probability[0]:.0e}")
    1e-13
    """
    call = error_call(channel, errors, snr_db, rel_error, samples, method, max_samples)
    return _curves(call, seed, RunOptions(threads, executor, checkpoint, progress))


def error_call(
    channel: object,
    errors: object,
    snr_db: object,
    rel_error: object,
    samples: int | None,
    method: str,
    max_samples: int | None,
) -> Call:
    source = random_or_measured(channel)
    chosen = error_functions(errors, source)
    snrs_db = _snrs_db(snr_db, len(chosen))
    goal = _goal("error_rate", source, rel_error, samples, method, max_samples)
    demand = {"rate": None, "multiplexing_gain": None}
    return Call(source, chosen, snrs_db, np.ones(snrs_db.size), goal, demand)


def outage_call(
    channel: object,
    protocols: object,
    snr_db: object,
    rate: Any,
    multiplexing_gain: Any,
    rel_error: object,
    samples: int | None,
    method: str,
    max_samples: int | None,
) -> Call:
    source = random_or_measured(channel)
    chosen = labelled(protocols, source)
    snrs_db = _snrs_db(snr_db, len(chosen))
    arguments.refuse_lists("outage", rate=rate, multiplexing_gain=multiplexing_gain)
    rates = arguments.targets(snrs_db, rate, multiplexing_gain)
    goal = _goal("outage", source, rel_error, samples, method, max_samples)
    given = {"rate": rate, "multiplexing_gain": multiplexing_gain}
    demand = {name: None if value is None else float(value) for name, value in given.items()}
    return Call(source, chosen, snrs_db, rates, goal, demand)


def _snrs_db(snr_db: object, protocols: int) -> arguments.Floats:
    snrs_db = np.atleast_1d(arguments.decibels(snr_db))
    if snrs_db.ndim > 1 or not snrs_db.size:
        raise ValueError(f"snr_db has shape {snrs_db.shape}; give one SNR or a flat list of them")
    remedy = "split them over several calls"
    arguments.check_count(protocols, _MAX_PROTOCOLS, "protocols has {} entries", remedy)
    subject = "snr_db times protocols makes {} points"
    arguments.check_count(protocols * snrs_db.size, arguments.MAX_POINTS, subject, remedy)
    return snrs_db


def _goal(
    name: str,
    source: Source,
    rel_error: object,
    samples: int | None,
    method: str,
    max_samples: int | None,
) -> Goal:
    tolerance, fixed = arguments.fraction(rel_error, "rel_error"), fixed_draws(source, samples)
    if fixed is not None and max_samples is not None:
        raise ValueError("max_samples has no use with samples or measured draws; leave it out")
    most = None if max_samples is None else arguments.whole(max_samples, "max_samples", 1)
    if method not in METHODS:
        raise ValueError(f"method is {method!r}; choose from {', '.join(METHODS)}")
    if method == "importance" and isinstance(source, Draws):
        raise ValueError(
            "method='importance' needs a Network to draw from; measured draws are simply counted, "
            "so leave method out"
        )
    return Goal(name, tolerance, fixed, MAX_SAMPLES if most is None else (most,) * 3, method=method)


def _curves(call: Call, seed: object, options: RunOptions) -> OutageCurves:
    goal = call.goal
    used_seed, (estimates,) = estimate(goal.statistic.replace("_", " "), [call], seed, options)
    names = {label: _name(getattr(p, "function", p)) for label, p in call.protocols.items()}
    settings = call.settings(used_seed) | {
        "protocols": names,
        "rel_error": goal.tolerance,
        "relayflow": _core.VERSION,
        "max_samples": None if goal.cap == MAX_SAMPLES else goal.cap[0],
    }
    if goal.statistic == "error_rate":
        settings["quantity"] = "error rate"
    warn_of_doubts(outage_doubts(call, estimates))
    return OutageCurves({label: _curve(call, each) for label, each in estimates.items()}, settings)


def _name(protocol: object) -> str:
    return repr(protocol) if isinstance(protocol, Traffic) else name_of(protocol)


def _curve(call: Call, points: list[_core.Estimate]) -> OutageCurve:
    names = ("value", "lower", "upper", "samples", "converged", "trusted", "method")
    *columns, methods = ([getattr(point, name) for point in points] for name in names)
    is_measured = isinstance(call.source, Draws)
    return curve_from_columns(
        call.snr_db, *columns, ["measured"] * len(points) if is_measured else methods
    )


def outage_doubts(call: Call, estimates: Estimates) -> Doubts:
    def where(is_meant: Callable[[_core.Estimate], bool]) -> str:
        snrs = {label: call.snr_db[[*map(is_meant, each)]] for label, each in estimates.items()}
        listed = {label: ", ".join(f"{snr:g}" for snr in each) for label, each in snrs.items()}
        return "; ".join(f"{label!r} at {each} dB" for label, each in listed.items() if each)

    goal = call.goal
    if points := where(lambda point: point.redone):
        yield (
            "stored points of the checkpoint failed their audit and were computed again: "
            f"{points}. Replace the earlier results for them"
        )
    if goal.samples is None and (points := where(lambda point: not point.converged)):
        yield (
            f"{goal.statistic} did not converge to rel_error={goal.tolerance:g} within the cap "
            f"on draws: {points}. Raise max_samples, loosen rel_error"
            + (", or use method='auto'" if goal.method == "monte_carlo" else "")
        )
    if points := where(lambda point: not point.trusted):
        yield (
            "the importance weights are too uneven to trust, the audit found failures that the "
            f"draws do not reach, or a rate was not certified: {points}. See .trusted, and take "
            "more draws"
        )
