"""Warnings, which point at the caller's line."""

import inspect
import warnings
from collections.abc import Iterator

from . import _core

# The messages that a result's user should see.
Doubts = Iterator[str]


class ConvergenceWarning(UserWarning):
    """An answer is less precise than was asked, is not certified, or may not be what was meant."""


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
