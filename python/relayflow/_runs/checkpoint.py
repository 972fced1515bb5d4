"""Checkpoints: a study's settings and ledger in one JSON file.

The `settings` of its first call stand at the top, and those of any others in `more`. Beside each,
the key `habits` has the faults of that call's functions.
"""

import math
import time
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._channels.laws.foreign import Foreign
from .._io import documents
from .._io.atomic import FilePath, persistently, writable
from .._warnings import warn
from .study import Study

_FORMAT = documents.Format("relayflow.checkpoint", version=3, noun="checkpoint")
_REMEDY = "it is left untouched, so choose another path, or delete it to start again"
_INTERVAL_SECONDS = 1.0
# Writing takes at most one part in this many of the time.
_WRITING_SHARE = 50
# The first and the last write have no later one to make up for them.
_PAUSES = (0.25, 1.0)
# Writes that fail this often in a row mean that the problem lasts.
_FAILURES_TO_WARN = 5
# The settings that tell apart channels of one description. Earlier releases did not store them.
_OF_CHANNEL = ("laws", "gains")


class Checkpoint:
    """The file at `path`, which is read now if it exists."""

    def __init__(self, path: FilePath) -> None:
        self._path: Path = writable(path, "checkpoint")
        self._stored: dict[str, Any] | None = None
        self._study = Study([], 0)
        self._settings: list[dict[str, Any]] = []
        self._due = 0.0
        self._failures = 0
        if self._path.exists():
            try:
                self._stored = _FORMAT.read(self._path)
            except ValueError as error:
                raise ValueError(f"{error}; {_REMEDY}") from None
            if self._stored.get("sha256") != documents.digest(self._stored):
                raise self._refusal("is damaged: its checksum is wrong")
        self._calls = [self._stored, *self._stored.get("more", [])] if self._stored else []

    @property
    def seed(self) -> int | None:
        return None if self._stored is None else int(self._stored["settings"]["seed"])

    def faults(self, call: int) -> dict[str, list[str]]:
        """The faults of each of a call's functions, as they were found before."""
        return dict(self._calls[call].get("habits", {})) if call < len(self._calls) else {}

    def resume(self, study: Study, core: _core.Study, ledger: _core.Ledger) -> None:
        """Takes up the stored work, which must be of this study."""
        identities = [call.identity(study.seed) for call in study.calls]
        self._study = study
        self._settings = [{**each, "laws": _sketches(each["laws"])} for each in identities]
        if self._stored is None:
            if (size := core.stored_bytes()) > documents.MAX_BYTES:
                raise ValueError(
                    f"checkpoint {self._path} could grow to {size / 2**20:,.0f} MiB, past the "
                    f"limit of {documents.MAX_BYTES // 2**20} MiB; split snr_db or protocols over "
                    "several calls, each with its own file"
                )
            persistently(lambda: self.save(ledger), _PAUSES)
            return
        if len(self._calls) != len(identities):
            raise self._refusal("was made with other settings (the grid)")
        for call, ours, stored in zip(study.calls, identities, self._calls, strict=True):
            if changed := ", ".join(_changed(ours, {"estimator": "outage", **stored["settings"]})):
                place = call.place and f", at {call.place}"
                raise self._refusal(f"was made with other settings ({changed}{place})")
        laws = identities[0]["laws"]
        unchecked = dict.fromkeys(law.name for law in laws if not law.is_known_by_name)
        if unchecked and "laws" not in self._stored["settings"]:
            # To store these laws now would claim that the earlier work was of them.
            del self._settings[0]["laws"]
            warn(
                f"checkpoint {self._path} was begun by an earlier release, which kept only the "
                f"name and quartiles of {', '.join(unchecked)}, so the law cannot be fully "
                "checked; if it has changed since, the result is wrong, so delete the file to "
                "start again"
            )
        try:
            ledger.restore(core, self._stored.pop("points"), self._stored["version"])
        except ValueError as error:
            raise self._refusal(f"is damaged: {error}") from None

    def save_if_due(self, ledger: _core.Ledger) -> None:
        """A write that fails is left to the next one, and the run goes on."""
        if time.monotonic() < self._due:
            return
        try:
            self.save(ledger)
        except (OSError, MemoryError) as error:
            self._due, self._failures = time.monotonic() + _INTERVAL_SECONDS, self._failures + 1
            if self._failures == _FAILURES_TO_WARN:
                self._warn(error, "the run goes on and keeps trying")

    def close(self, ledger: _core.Ledger) -> None:
        """The last write. Its failure must neither cost the result nor hide another error."""
        try:
            persistently(lambda: self.save(ledger), _PAUSES)
        except (OSError, MemoryError) as error:
            self._warn(error, "a later run would repeat the work since its last write")

    def save(self, ledger: _core.Ledger) -> None:
        started = time.monotonic()
        pairs = zip(self._settings, self._study.calls, strict=True)
        first, *more = ({"settings": each, "habits": call.faults()} for each, call in pairs)
        content = _FORMAT.stamp({**first, "more": more, "points": ledger.save()})
        documents.write(self._path, {**content, "sha256": documents.digest(content)})
        self._due = started + max(_INTERVAL_SECONDS, _WRITING_SHARE * (time.monotonic() - started))
        self._failures = 0

    def _warn(self, error: Exception, outlook: str) -> None:
        cause = str(error) or "out of memory"
        warn(f"checkpoint {self._path} cannot be written ({cause}); {outlook}", UserWarning)

    def _refusal(self, cause: str) -> ValueError:
        return ValueError(f"checkpoint {self._path} {cause}; {_REMEDY}")


def _sketches(laws: list[Foreign]) -> dict[str, Any]:
    """Each different sketch once, and which of them each law has."""
    numbers: dict[tuple[float, ...], int] = {}
    uses = [numbers.setdefault(law.sketch, len(numbers)) for law in laws]
    return {"sketches": list(numbers), "uses": uses}


def _changed(ours: dict[str, Any], stored: dict[str, Any]) -> list[str]:
    if ours["estimator"] != stored["estimator"]:
        return [f"by {stored['estimator']}"]
    names = (name for name in ours if not _same(name, ours[name], stored.get(name)))
    shown = dict.fromkeys(_OF_CHANNEL, "channel")
    shown["protocols"] = "errors" if ours["estimator"] == "error_rate" else "protocols"
    return list(dict.fromkeys(shown.get(name, name) for name in names))


def _same(name: str, ours: Any, stored: Any) -> bool:
    if name in _OF_CHANNEL and stored is None:
        return True
    if name == "laws":
        return len(ours) == len(stored["uses"]) and all(
            law.fits(tuple(stored["sketches"][use]))
            for law, use in set(zip(ours, stored["uses"], strict=True))
        )
    if name == "gains":
        return not (ours and stored) or np.allclose(ours, stored, rtol=1e-7, atol=0)
    if name == "channel":
        # The order of a model's variables decides which draws each of them gets.
        same_order = [*ours.get("variables", ())] == [*stored.get("variables", ())]
        return same_order and _close(ours, stored)
    if name != "protocols":
        return _close(ours, stored)
    # A function's rates may differ in their last bits between machines.
    return list(ours) == list(stored) and all(
        a == b if str in (type(a), type(b)) else np.allclose(a, b, rtol=1e-9, atol=1e-12)
        for a, b in zip(ours.values(), stored.values(), strict=True)
    )


def _close(ours: Any, stored: Any) -> bool:
    """Equal but for the last bits, in which a power or a logarithm differs between processors."""
    if isinstance(ours, dict) and isinstance(stored, dict):
        return ours.keys() == stored.keys() and all(_close(ours[key], stored[key]) for key in ours)
    if isinstance(ours, list) and isinstance(stored, list):
        return len(ours) == len(stored) and all(map(_close, ours, stored))
    if isinstance(ours, float) and isinstance(stored, float):
        return math.isclose(ours, stored, rel_tol=1e-13)
    return bool(ours == stored)
