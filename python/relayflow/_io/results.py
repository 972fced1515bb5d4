"""Curves of outage or of error rates as JSON, CSV and MATLAB files."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._results.curve import COLUMNS, OutageCurve, curve_from_columns
from .._results.quantities import is_error_rate
from . import documents, result_files
from .atomic import FilePath
from .result_files import ERROR_RATE, OUTAGE
from .result_files import destination as destination

Curves = Mapping[str, OutageCurve]


def save(path: FilePath, curves: Curves, settings: dict[str, Any]) -> None:
    result_files.save(
        path,
        _format(settings),
        settings,
        document=lambda: _document(curves),
        text=lambda: csv_text(curves, settings),
        variables=lambda: _variables(curves, settings),
    )


def load(path: FilePath) -> tuple[Curves, dict[str, Any]]:
    with result_files.opened(path, OUTAGE, ERROR_RATE) as content:
        settings = content["settings"]
        curves = {
            curve["label"]: curve_from_columns(*(curve[name] for name in COLUMNS))
            for curve in content["curves"]
        }
        if not curves or not {"seed", "rate", "multiplexing_gain", "channel"} <= settings.keys():
            raise ValueError("it lacks curves or settings")
        if content["format"] != _format(settings).name:
            raise ValueError("its format and its settings name different quantities")
        if not all(np.isfinite([c.probability, c.lower, c.upper]).all() for c in curves.values()):
            raise ValueError("a probability is not a number")
    return curves, settings


def csv_text(curves: Curves, settings: dict[str, Any]) -> str:
    names = ["quantity"] if is_error_rate(settings) else ["rate", "multiplexing_gain"]
    extra = {name: settings[name] for name in (*names, "seed")}
    extra["format_version"] = _format(settings).version
    rows = ([label, *row, *extra.values()] for label, c in curves.items() for row in c._rows())
    return result_files.as_csv(["protocol", *COLUMNS, *extra], rows)


def _format(settings: dict[str, Any]) -> documents.Format:
    return ERROR_RATE if is_error_rate(settings) else OUTAGE


def _document(curves: Curves) -> dict[str, Any]:
    listed = [
        {"label": label, **{name: getattr(curve, name).tolist() for name in COLUMNS}}
        for label, curve in curves.items()
    ]
    return {"curves": listed}


def _variables(curves: Curves, settings: dict[str, Any]) -> dict[str, Any]:
    arrays = {name: np.array([getattr(c, name) for c in curves.values()]) for name in COLUMNS}
    arrays["snr_db"] = arrays["snr_db"][0]
    # Object arrays become cell arrays of text.
    arrays["method"] = arrays["method"].astype(object)
    arrays["labels"] = result_files.cells(list(curves))
    return arrays | ({"quantity": settings["quantity"]} if is_error_rate(settings) else {})
