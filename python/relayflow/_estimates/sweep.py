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
from .._docstrings import with_shared_text
from .._io.atomic import FilePath
from .._protocols import as_protocols
from .._results.sweep import Sweep
from .._runs.driver import Estimates, estimate
from .._runs.options import RunOptions
from .._runs.study import Call
from .._warnings import warn
from .estimators import ESTIMATORS, Estimator
from .grid import SHARED, Vary, checked_axes, points

_SHOWN_PLACES = 3


@with_shared_text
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
    """Run an estimator at every point of a grid of parameters.

    Each point equals the single call with the same seed, so all points share their random numbers.
    The whole grid has one progress bar and one checkpoint, and shares its threads. The arguments
    of all points are checked before any work.

    Parameters
    ----------
    estimator : callable
        One of :func:`outage`, :func:`error_rate`, :func:`ergodic_rate`, :func:`outage_rate` and
        :func:`outage_snr_db`.
    over : dict
        Maps the name of each axis to a flat list of numbers or strings. The grid holds all their
        combinations, up to 10,000 points. A name is an argument of the estimator, or a parameter of
        ``vary``.
    vary : callable, optional
        A function for parameters that the estimator does not have, such as a relay's position. It
        takes the values of a point by name, and returns a dict of the estimator's arguments that
        depend on them, such as ``{"channel": network}``.
    $seed
    $threads
    $executor
    $checkpoint
    $progress
    **arguments
        The other arguments of the estimator, which are the same at every point. Give the first one
        by its name, ``channel``. Every estimator takes ``protocols`` here, as :func:`outage` does,
        except that :func:`error_rate` takes ``errors``. Each point has one SNR, so a list of SNRs
        belongs in ``over``.

    Returns
    -------
    Sweep
        An estimate with its 95% interval for each label and each point of the grid.

    Raises
    ------
    ValueError
        If an axis is empty or not flat, the grid is too large, or the labels differ between points.
        The message of an error at one point names that point.

        $bad_values_of_run
    TypeError
        If ``estimator`` is not one of the five. If an argument is unknown, missing, given twice or
        of the wrong type, or ``vary`` does not return a dict.
    $errors_of_run

    Warns
    -----
    ConvergenceWarning
        Where the estimator would warn. Points with the same kind of warning share one, which names
        the first few. Where :func:`outage_snr_db` would raise an error because no SNR has the
        wanted outage, a sweep warns instead, and the value is infinite.
    $warnings_of_run

    Examples
    --------
    This estimates the outage against the position of a relay, and compares it with quadrature.

    >>> import numpy as np
    >>> import relayflow as rf
    >>> def line(place):
    ...     return {"channel": rf.Network.from_positions([0, place, 1], path_loss_exponent=3)}
    >>> places = [0.25, 0.5, 0.75]
    >>> found = rf.sweep(
    ...     rf.outage, {"place": places}, vary=line, snr_db=20, rate=1, protocols="gls", seed=1
    ... )
    >>> exact = [rf.exact_outage(line(x)["channel"], snr_db=20, rate=1) for x in places]
    >>> np.allclose(found.value[0], exact, rtol=0.1, atol=0)
    True
    """
    known = next((each for each in ESTIMATORS if each.function is estimator), None)
    if known is None:
        names = ", ".join(f"rf.{each.function.__name__}" for each in ESTIMATORS)
        raise TypeError(f"estimator is {estimator!r}; give one of the functions {names}")
    axes, options = checked_axes(over), RunOptions(threads, executor, checkpoint, progress)
    calls = _calls(known, points(axes, vary, arguments, _point_defaults(known)))
    labels = _labels(known, calls)
    used_seed, results = estimate("sweep", calls, seed, options)
    _warn_once_for_each_kind(known, calls, results)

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


def _point_defaults(known: Estimator) -> dict[str, Any]:
    """The arguments that may differ between points, with their defaults."""
    listed = inspect.signature(known.function).parameters
    defaults = {name: each.default for name, each in listed.items() if name not in SHARED}
    if known.labelled == "errors":
        return defaults
    usual = defaults.get("protocols", defaults.get("protocol"))
    return defaults | {"protocols": usual, "protocol": None}


def _calls(known: Estimator, grid: Iterable[tuple[str, dict[str, Any]]]) -> list[Call]:
    calls, defaults = [], _point_defaults(known)
    # Measured draws are converted once. Each is kept beside its key, so that no key is used again.
    sources: dict[int, tuple[object, Source]] = {}
    for place, given in grid:
        with naming(place):
            if "protocol" in given and "protocols" in given:
                raise TypeError("protocol and protocols are both given; leave one out")
            if "protocol" in given:
                given["protocols"] = as_protocols(given["protocol"])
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


def _warn_once_for_each_kind(known: Estimator, calls: list[Call], results: list[Estimates]) -> None:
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
