"""A log's numbers, times and other labels as positions to sort by."""

import contextlib
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .log_readings import Labels

_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?)?)(Z|\+00:?00)?")


def positions(labels: Labels, dates: Labels | None = None) -> NDArray[Any]:
    """Numbers or ISO times as they are, and any other text in the order of first appearance."""
    if dates is not None and len(dates.names) > 1:
        pairs = dates.codes.astype(np.int64) * len(labels.names) + labels.codes
        _, firsts, codes = np.unique(pairs, return_index=True, return_inverse=True)
        return np.asarray(np.argsort(np.argsort(firsts))[codes], np.float64)
    with contextlib.suppress(ValueError):
        numbers = np.fromiter((float(name.replace(",", ".")) for name in labels.names), np.float64)
        if np.isfinite(numbers).all():
            return np.asarray(numbers[labels.codes])
    with contextlib.suppress(ValueError):
        moments = np.fromiter(map(_moment, labels.names), "datetime64[us]")
        return np.asarray((moments - moments[0]).astype(np.float64)[labels.codes])
    return labels.codes.astype(np.float64)


def _moment(text: str) -> np.datetime64:
    match = _ISO_TIME.fullmatch(text)
    if match is None:
        raise ValueError(text)
    return np.datetime64(match[1].replace(",", ".")[:26], "us")
