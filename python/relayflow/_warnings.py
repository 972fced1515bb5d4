"""Warnings, which point at the caller's line."""

import inspect
import warnings
from collections.abc import Iterator

from . import _core

# The messages that a result's user should see.
Doubts = Iterator[str]


class ConvergenceWarning(UserWarning):
    """A warning that an answer may not be what you asked for.

    It is given when an estimate is less precise than you asked, when a rate could not be certified,
    or when your own function behaves in a way that makes the result doubtful. The call still
    returns its result, and the message says what to do. This is a subclass of ``UserWarning``. To
    stop at every such warning, call ``warnings.simplefilter("error", rf.ConvergenceWarning)``.

    Examples
    --------
    A hundred plain draws cannot give an outage probability to 1%.

    >>> import warnings
    >>> import relayflow as rf
    >>> options = {"rel_error": 0.01, "max_samples": 100, "method": "monte_carlo", "seed": 1}
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     curves = rf.outage(rf.Network.uniform(4), snr_db=10, rate=1, **options)
    >>> caught[0].category is rf.ConvergenceWarning
    True
    >>> print(curves["fo"].converged)
    [False]
    """


def warn(message: str, category: type[Warning] = ConvergenceWarning) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("relayflow."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_of_doubts(doubts: Doubts) -> None:
    for message in doubts:
        warn(message)


def uncertified(count: int, total: int, protocol: str) -> Doubts:
    if count:
        yield (
            f"{count} of {total} {protocol} rates could not be certified to a relative "
            f"{_core.CERTIFIED_GAP:g}; a protocol's rate is then achievable but may be low, and a "
            "bound holds but may be loose"
        )


def warn_uncertified(count: int, total: int, protocol: str) -> None:
    warn_of_doubts(uncertified(count, total, protocol))
