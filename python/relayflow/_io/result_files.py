"""What the files of all results share: their formats, their endings and their text."""

import contextlib
import csv
import io
import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import documents
from .atomic import FilePath, as_path, replacing, writable

OUTAGE = documents.Format("relayflow.outage", version=1, noun="result file")
ERROR_RATE = documents.Format("relayflow.error_rate", version=1, noun="result file")
SWEEP = documents.Format("relayflow.sweep", version=1, noun="result file")
# What each format holds, and the class that opens it.
_HOLDS = {
    OUTAGE: ("outage curves", "OutageCurves"),
    ERROR_RATE: ("curves of error rates", "OutageCurves"),
    SWEEP: ("a sweep", "Sweep"),
}
_ENDINGS = (".json", ".csv", ".mat")


def destination(path: FilePath, name: str) -> Path:
    """The path, if a result can be saved there."""
    target = writable(path, name)
    if target.suffix.lower() not in _ENDINGS:
        raise ValueError(f"{name} {target} has an unknown ending; use {', '.join(_ENDINGS)}")
    return target


def save(
    path: FilePath,
    stored: documents.Format,
    settings: dict[str, Any],
    *,
    document: Callable[[], dict[str, Any]],
    text: Callable[[], str],
    variables: Callable[[], dict[str, Any]],
) -> None:
    """Writes the JSON `document`, the CSV `text` or MATLAB's `variables`, as the ending asks."""
    target = destination(path, "path")
    if (ending := target.suffix.lower()) == ".json":
        documents.write(target, stored.stamp({"settings": settings, **document()}))
        return
    with replacing(target) as file:
        if ending == ".csv":
            file.write(text().encode())
        else:
            from scipy.io import savemat

            extra = {"seed": np.uint64(settings["seed"]), "settings": json.dumps(settings)}
            savemat(file, stored.stamp(variables() | extra))


@contextlib.contextmanager
def opened(path: FilePath, *wanted: documents.Format) -> Iterator[dict[str, Any]]:
    """The content of a file of a `wanted` format. An error in the block means damage."""
    source = as_path(path, "path")
    if source.suffix.lower() in (".csv", ".mat"):
        raise ValueError(f"path {source} is an export; load reads results saved as .json")
    content = wanted[0].read(source, *_HOLDS)
    for stored, (holds, reader) in _HOLDS.items():
        if content["format"] == stored.name and stored not in wanted:
            raise ValueError(f"path {source} holds {holds}; open it with {reader}.load")
    try:
        yield content
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise ValueError(f"result file {source} is damaged ({error!r}); save it again") from None


def inert(cell: Any) -> Any:
    """The cell, with an apostrophe before a text that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and (
        cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    )
    return f"'{cell}" if is_formula else cell


def as_csv(head: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(inert, row) for row in itertools.chain([head], rows))
    return text.getvalue()


def cells(items: Sequence[Any]) -> NDArray[np.object_]:
    """A column that becomes a cell array in MATLAB."""
    return np.fromiter(items, object, len(items))[:, None]
