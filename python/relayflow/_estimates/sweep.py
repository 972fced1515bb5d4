"""Any estimator on a grid of any parameters."""

import dataclasses
import inspect
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .. import _core
from .._arguments import MAX_POINTS, check_count, naming
from .._channels.source import Source, random_or_measured
from .._io.atomic import FilePath
from .._protocols import single
from .._results.sweep import Sweep
from .._runs.driver import Estimates, estimate
from .._runs.options import RunOptions
from .._runs.study import Call
from .._warnings import warn
from .estimators import ESTIMATORS, Estimator
from .grid import SHARED, Vary, checked_axes, points

_SHOWN_PLACES = 3


def sweep(
    estimator: Callable[..., Any],
    over: Mapping[str, Iterable[float | str]],
    *,
    vary: Vary | None = None,
    seed: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: bool | None = None,
    **arguments: Any,
) -> Sweep:
    """Runs an estimator at every point of a grid, as one study.

    A point equals the single call with the same seed. All arguments are checked before any work,
    and an error names its point.

    Args:
        estimator: `outage`, `error_rate`, `ergodic_rate`, `outage_rate` or `outage_snr_db`.
        over: Maps names to flat lists of numbers or labels, for up to 10,000 points in all. A name
            is an argument of the estimator, or a parameter of ``vary``.
        vary: Takes a point by name, and returns a dict of the arguments that depend on it.
        arguments: The estimator's other arguments. Each takes ``protocols`` here, or ``errors``.
        seed: With ``threads``, ``executor``, ``checkpoint`` and ``progress``, as for `outage`.

    >>> from relayflow import Network, ergodic_rate
    >>> found = sweep(ergodic_rate, {"snr_db": [0, 10]}, channel=Network.uniform(2), seed=1)
    >>> print(found.value.round(1))
    [[0.9 2.9]]
    """
    known = next((each for each in ESTIMATORS if each.function is estimator), None)
    if known is None:
        names = ", ".join(f"rf.{each.function.__name__}" for each in ESTIMATORS)
        raise TypeError(f"estimator is {estimator!r}; give one of the functions {names}")
    axes, options = checked_axes(over), RunOptions(threads, executor, checkpoint, progress)
    calls = _calls(known, points(axes, vary, arguments, _parameters(known)))
    labels = _labels(known, calls)
    used_seed, results = estimate("sweep", calls, seed, options)
    _warn_of_doubts(known, calls, results)

    def column(name: str) -> Any:
        rows = [[getattr(point, name) for (point,) in each.values()] for each in results]
        return np.transpose(rows).reshape(len(labels), *map(len, axes.values()))

    settings = {"estimator": estimator.__name__, "seed": used_seed, "relayflow": _core.VERSION}
    settings["arguments"] = {
        name: int(value) if isinstance(value, numbers.Integral) else float(value)
        for name, value in arguments.items()
        if isinstance(value, numbers.Real)
    }
    value, lower, upper = (column(name) / known.unit for name in ("value", "lower", "upper"))
    return Sweep(labels, axes, value, lower, upper, column("converged"), settings)


def _parameters(known: Estimator) -> dict[str, Any]:
    """The arguments that may differ between points, with their defaults."""
    listed = inspect.signature(known.function).parameters
    defaults = {name: each.default for name, each in listed.items() if name not in SHARED}
    if known.labelled == "errors":
        return defaults
    usual = defaults.get("protocols", defaults.get("protocol"))
    return defaults | {"protocols": usual, "protocol": None}


def _calls(known: Estimator, grid: Iterable[tuple[str, dict[str, Any]]]) -> list[Call]:
    calls, defaults = [], _parameters(known)
    # Measured draws are converted once. Each is kept beside its key, so that no key is used again.
    sources: dict[int, tuple[object, Source]] = {}
    for place, given in grid:
        with naming(place):
            if "protocol" in given and "protocols" in given:
                raise TypeError("protocol and protocols are both given; leave one out")
            if "protocol" in given:
                given["protocols"] = single(given["protocol"])
            given = {
                name: given.get(name, usual)
                for name, usual in defaults.items()
                if name != "protocol"
            }
            for name, value in given.items():
                if value is inspect.Parameter.empty:
                    raise TypeError(f"{name} is missing; give it to sweep, or in over or by vary")
                if name in ("snr_db", "rate", "probability") and np.ndim(value):
                    raise ValueError(f"{name} is a list; to make it an axis, move it into over")
            if id(channel := given["channel"]) not in sources:
                sources[id(channel)] = channel, random_or_measured(channel)
            call = known.call(**given | {"channel": sources[id(channel)][1]})
        calls.append(dataclasses.replace(call, place=place))
    return calls


def _labels(known: Estimator, calls: list[Call]) -> list[str]:
    labels, subject = list(calls[0].protocols), f"over times {known.labelled} makes {{}} points"
    check_count(len(labels) * len(calls), MAX_POINTS, subject, "split them over several sweeps")
    other = next((call for call in calls if list(call.protocols) != labels), None)
    if other is None:
        return labels
    if all(len(call.protocols) == 1 for call in calls):
        return [known.labelled.replace("protocols", "protocol")]
    raise ValueError(
        f"at {other.place}: {known.labelled} has the labels {list(other.protocols)}, but {labels} "
        f"at {calls[0].place}; give a dict with the same labels at every point"
    )


def _warn_of_doubts(known: Estimator, calls: list[Call], results: list[Estimates]) -> None:
    """Gives one warning for each kind of doubt, which its first words tell."""
    kinds: dict[str, tuple[str, dict[str, None]]] = {}
    for call, estimates in zip(calls, results, strict=True):
        for message in known.doubts(call, estimates):
            kind = re.sub(r"[\d,.]+", "", message)[:30]
            kinds.setdefault(kind, (message, {}))[1][call.place] = None
    for message, (first, *others) in kinds.values():
        listed = "; ".join(others[:_SHOWN_PLACES] + ["..."] * (len(others) > _SHOWN_PLACES))
        warn(
            f"at {first}: {message}"
            + f". The same holds at {len(others)} more: {listed}" * bool(others)
        )
