"""Refusals and warnings."""

import contextlib
import importlib
from collections.abc import Iterable, Iterator
from typing import Any

from ... import _warnings

OCTAVE = "it is in one of Octave's own formats; load it there, and write a .mat file with save -v7"
CHOOSE = "name the one that holds the gains with variable= (--variable)"


class Refusal(ValueError):
    """The file is readable, but what it holds cannot be used."""


def warn(message: str) -> None:
    _warnings.warn(f"load_gains: {message}", UserWarning)


def listed(names: Iterable[object], most: int = 12) -> str:
    shown = [str(name)[:80] for name in names]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def required(package: str, cause: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError:
        raise ImportError(f"{cause}, which needs {package}; run: pip install {package}") from None


@contextlib.contextmanager
def reporting_damage(ending: str) -> Iterator[None]:
    """The parsers raise a dozen kinds of error on bytes that they cannot read."""
    try:
        yield
    except (Refusal, ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise Refusal(f"it is damaged or is not a {ending} file ({cause}); save it again") from None
