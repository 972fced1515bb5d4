"""Warnings, which point at the caller's line."""

import inspect
import warnings


class ConvergenceWarning(UserWarning):
    """An answer is less precise than was asked, or could not be certified."""


def warn(message: str, category: type[Warning] = ConvergenceWarning) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("relayflow."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
