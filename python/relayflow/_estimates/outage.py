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
from .._docstrings import with_shared_text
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


@with_shared_text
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
    r"""Estimate the outage probability of each protocol at each SNR.

    A channel is in outage if its rate is strictly below the required rate :math:`R`. With
    :math:`I(g)` the protocol's rate at the received SNRs :math:`g`, the outage probability is

    .. math:: P_\mathrm{out} = P\bigl(I(g) < R\bigr).

    Each estimate comes with a 95% confidence interval. Where outage is rare, importance sampling
    takes the place of plain draws, so probabilities of 1e-12 and below are within reach.

    Parameters
    ----------
    $channel
    $snr_db_of_curve
    $rate_or_multiplexing_gain
    protocols : str, Traffic, callable, list or dict, default ("fo", "gls")
        One protocol, a list of them, or a dict from labels to them. Without a dict, each is
        labelled by its name. A protocol is the name of a built-in one (see :func:`rate`), a
        :class:`Traffic`, or your own function.

        A function takes the linear received SNRs, of shape ``(draws, N, N)``, and returns the rates
        in bit/s/Hz, of shape ``(draws,)``. Its further parameters without defaults are filled by
        name: ``snr`` is the linear transmit SNR, and any other is a variable of the :class:`Model`.
        A negative rate counts as 0.
    $seed
    $precision_of_curve
    $threads
    $executor
    $checkpoint
    $progress
    $max_samples

    Returns
    -------
    OutageCurves
        An :class:`OutageCurve` for each label, with one point for each SNR.

    Raises
    ------
    ValueError
        If not exactly one of ``rate`` and ``multiplexing_gain`` is given. If a protocol is unknown
        or does not suit the channel, or two have the same label.

        $bad_values_of_run
    $type_error
    $errors_of_run

    Warns
    -----
    ConvergenceWarning
        If a point reached the cap on draws before it met ``rel_error``, or is not ``trusted``. If a
        point from the checkpoint of an earlier release had to be computed again.

        $doubtful_function
    $warnings_of_run

    See Also
    --------
    exact_outage : The same probability by quadrature, for most built-in protocols.
    outage_snr_db : The SNR at which the outage has a given probability.
    sweep : The outage against any other parameter.

    Notes
    -----
    All points of a call share their random numbers, so the errors of neighbouring points are not
    independent.

    Importance sampling first searches for the kinds of channel that cause outage. A kind that no
    search finds is missing from both the estimate and its interval. Plain draws at a lower SNR,
    with ``method="monte_carlo"``, are an independent check of your own function.

    Examples
    --------
    The direct link in Rayleigh fading has
    :math:`P_\mathrm{out} = 1 - e^{-(2^R - 1) / \mathrm{snr}}`.

    >>> import numpy as np
    >>> import relayflow as rf
    >>> network, snr_db = rf.Network.uniform(4), np.array([10, 20, 30])
    >>> curves = rf.outage(network, snr_db=snr_db, rate=1, protocols=["direct", "fo"], seed=1)
    >>> exact = 1 - np.exp(-1 / 10 ** (snr_db / 10))
    >>> np.allclose(curves["direct"].probability, exact, rtol=0.1, atol=0)
    True

    In this protocol of our own, the best of the three links into the destination carries the
    message. It fails only if all three fail, which has a probability near 1e-9 at 30 dB.

    >>> def best_link(g):
    ...     return np.log2(1 + g[:, :-1, -1].max(axis=1))
    >>> curves = rf.outage(network, snr_db=30, rate=1, protocols=best_link, seed=1)
    >>> np.allclose(curves["best_link"].probability, exact[-1] ** 3, rtol=0.1, atol=0)
    True
    """
    call = outage_call(
        channel, protocols, snr_db, rate, multiplexing_gain, rel_error, samples, method, max_samples
    )
    return _curves(call, seed, RunOptions(threads, executor, checkpoint, progress))


@with_shared_text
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
    r"""Estimate a bit, symbol or block error rate under fading, at each SNR.

    If :math:`e(g)` is the probability of an error at the received SNRs :math:`g`, the error rate is
    its mean over the fading,

    .. math:: \bar{P}_e = \mathbb{E}[e(g)].

    Each estimate comes with a 95% confidence interval. The method is that of :func:`outage`, so
    error rates of 1e-12 and below are within reach.

    Parameters
    ----------
    $channel
    $snr_db_of_curve
    errors : callable, list or dict
        One function, a list of them, or a dict from labels to them. Without a dict, each is
        labelled by its name. A function takes the linear received SNRs, of shape ``(draws, N, N)``,
        and returns probabilities from 0 to 1, of shape ``(draws,)``. It may call :func:`bit_error`,
        :func:`symbol_error` or :func:`block_error`.

        Its further parameters without defaults are filled by name: ``snr`` is the linear transmit
        SNR, and any other is a variable of the :class:`Model`.
    $seed
    $precision_of_curve
    $threads
    $executor
    $checkpoint
    $progress
    $max_samples

    Returns
    -------
    OutageCurves
        An :class:`OutageCurve` for each label, whose ``probability`` is the error rate.

    Raises
    ------
    ValueError
        If a function returns NaN or a value outside [0, 1], or two have the same label. Clip a
        union bound with ``np.minimum(bound, 1)``.

        $bad_values_of_run
    $type_error
    $errors_of_run

    Warns
    -----
    ConvergenceWarning
        If a point reached the cap on draws before it met ``rel_error``, or is not ``trusted``.

        $doubtful_function
    $warnings_of_run

    Notes
    -----
    Combine small probabilities so that they do not cancel. If either of two hops can lose a block,
    write ``a + b - a * b``. The form ``1 - (1 - a) * (1 - b)`` rounds to 0 below 1e-16.

    Examples
    --------
    BPSK in Rayleigh fading has the bit error rate
    :math:`(1 - \sqrt{\mathrm{snr} / (1 + \mathrm{snr})}) / 2`.

    >>> import math
    >>> import relayflow as rf
    >>> def bpsk(g):
    ...     return rf.bit_error(g[:, 0, -1], "bpsk")
    >>> curves = rf.error_rate(rf.Network.uniform(2), snr_db=40, errors=bpsk, seed=1)
    >>> exact = (1 - math.sqrt(1e4 / (1 + 1e4))) / 2
    >>> math.isclose(curves["bpsk"].probability[0], exact, rel_tol=0.1)
    True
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
    names = {
        label: _recorded_name(getattr(p, "function", p)) for label, p in call.protocols.items()
    }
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


def _recorded_name(protocol: object) -> str:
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
