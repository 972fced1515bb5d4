"""Outage curves as JSON, CSV and MATLAB files."""

import csv
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._results.curve import COLUMNS, OutageCurve, curve_from_columns
from . import documents
from .atomic import FilePath, as_path, replacing, writable

Curves = Mapping[str, OutageCurve]

_FORMAT = documents.Format("relayflow.outage", version=1, noun="result file")


def destination(path: FilePath, name: str) -> Path:
    """The path, if curves can be saved there."""
    target = writable(path, name)
    if target.suffix.lower() not in _WRITERS:
        raise ValueError(f"{name} {target} has an unknown ending; use {', '.join(_WRITERS)}")
    return target


def save(path: FilePath, curves: Curves, settings: dict[str, Any]) -> None:
    target = destination(path, "path")
    _WRITERS[target.suffix.lower()](target, curves, settings)


def load(path: FilePath) -> tuple[Curves, dict[str, Any]]:
    source = as_path(path, "path")
    if source.suffix.lower() in (".csv", ".mat"):
        raise ValueError(f"path {source} is an export; load reads curves saved as .json")
    content = _FORMAT.read(source)
    try:
        settings = content["settings"]
        curves = {
            curve["label"]: curve_from_columns(*(curve[name] for name in COLUMNS))
            for curve in content["curves"]
        }
        if not curves or not {"seed", "rate", "multiplexing_gain", "channel"} <= settings.keys():
            raise ValueError("it lacks curves or settings")
        if not all(np.isfinite([c.probability, c.lower, c.upper]).all() for c in curves.values()):
            raise ValueError("a probability is not a number")
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise ValueError(f"result file {source} is damaged ({error!r}); save it again") from None
    return curves, settings


def csv_text(curves: Curves, settings: dict[str, Any]) -> str:
    extra = {name: settings[name] for name in ("rate", "multiplexing_gain", "seed")}
    extra["format_version"] = _FORMAT.version
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["protocol", *COLUMNS, *extra])
    for label, curve in curves.items():
        # A spreadsheet would run such a cell as a formula; the apostrophe marks it as text.
        is_formula = label.lstrip().startswith(("=", "+", "-", "@")) or label.startswith(
            ("\t", "\r")
        )
        cell = f"'{label}" if is_formula else label
        writer.writerows([cell, *row, *extra.values()] for row in curve._rows())
    return text.getvalue()


def _write_json(path: Path, curves: Curves, settings: dict[str, Any]) -> None:
    listed = [
        {"label": label, **{name: getattr(curve, name).tolist() for name in COLUMNS}}
        for label, curve in curves.items()
    ]
    documents.write(path, _FORMAT.stamp({"settings": settings, "curves": listed}))


def _write_csv(path: Path, curves: Curves, settings: dict[str, Any]) -> None:
    with replacing(path) as file:
        file.write(csv_text(curves, settings).encode())


def _write_mat(path: Path, curves: Curves, settings: dict[str, Any]) -> None:
    from scipy.io import savemat

    arrays = {name: np.array([getattr(c, name) for c in curves.values()]) for name in COLUMNS}
    arrays["snr_db"] = arrays["snr_db"][0]
    # Object arrays become cell arrays of text.
    arrays["method"] = arrays["method"].astype(object)
    arrays["labels"] = np.array(list(curves), dtype=object)[:, None]
    extra = {"seed": np.uint64(settings["seed"]), "settings": json.dumps(settings)}
    with replacing(path) as file:
        savemat(file, _FORMAT.stamp(arrays | extra))


_WRITERS = {".json": _write_json, ".csv": _write_csv, ".mat": _write_mat}
