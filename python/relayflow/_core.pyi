from collections.abc import Callable, Sequence
from typing import Final, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._runs.study import CoreCurve

__all__ = [
    "CERTIFIED_GAP",
    "MAX_NODES",
    "VERSION",
    "Draws",
    "Estimate",
    "FaultError",
    "Law",
    "Ledger",
    "Network",
    "Study",
    "Traffic",
    "allocate_power",
    "best_relays",
    "block_errors",
    "choose_simd_path",
    "complex_normals",
    "exact_outage",
    "modulation_errors",
    "place_relays",
    "protocol_names",
    "rate_gradients",
    "rates",
    "required_snrs_db",
    "schedule",
    "simd_paths",
    "tradeoff",
]

_Floats: TypeAlias = NDArray[np.float64]
_Run: TypeAlias = tuple[int, Callable[[float], None]]
_BuiltIn: TypeAlias = str | Traffic
_Batch: TypeAlias = tuple[_BuiltIn, Draws, NDArray[np.uintp] | None, _Floats]
# With whether it gives error probabilities.
_Function: TypeAlias = tuple[Callable[[_Floats, _Floats, float, bool], _Floats | None], bool]
# A model's number, its law, the first number of its array, and whether a phase follows it.
_Input: TypeAlias = tuple[int, Law, int | None, bool]
_Protocol: TypeAlias = _BuiltIn | tuple[_Function, _Function | None, Sequence[_Input]]
_Points: TypeAlias = Sequence[tuple[float, float]]
_Point: TypeAlias = tuple[Network, _Protocol, float, float, int]
_Placement: TypeAlias = tuple[
    _Floats,
    float,
    tuple[Sequence[int], Sequence[tuple[int, int]]],
    Sequence[tuple[float, float]],
    float,
    bool,
]
_Slot: TypeAlias = tuple[bool, int, float, _Floats, list[float], list[tuple[list[int], float]]]

CERTIFIED_GAP: float
MAX_NODES: int
VERSION: str

class FaultError(RuntimeError): ...

@final
class Traffic:
    def __new__(
        cls, messages: Sequence[tuple[int, int, float]], nodes: int, protocol: str, relaying: bool
    ) -> Traffic: ...
    def links(self, nodes: int) -> list[tuple[int, int]]: ...

@final
class Law:
    def __new__(cls, name: str, parameters: Sequence[float]) -> Law: ...
    def times(self, other: Law, run: _Run) -> tuple[Law, list[float]]: ...
    @staticmethod
    def tabulate(
        functions: Sequence[Callable[[_Floats], _Floats]],
        support: tuple[float, float],
        quartiles: Sequence[float],
        unit: str | None,
        mean: float | None,
    ) -> tuple[Law, list[float]]: ...
    @staticmethod
    def discrete(values: Sequence[float], masses: Sequence[float]) -> Law: ...
    def gains(self, odds: Sequence[float]) -> list[float]: ...
    def sample(self, seed: int, variable: int, out: _Floats) -> None: ...

@final
class Network:
    def __new__(cls, mean_gains: _Floats, laws: Sequence[Law], reciprocal: bool) -> Network: ...
    def sample_gains(self, seed: int, out: _Floats, run: _Run) -> None: ...
    def sample_phases(self, seed: int, out: _Floats, run: _Run) -> None: ...

@final
class Draws:
    def __new__(
        cls, gains: _Floats, phases: _Floats | None, name: str, shape: Sequence[int]
    ) -> Draws: ...
    def check(self) -> None: ...

@final
class Study:
    def __new__(
        cls, sources: Sequence[Network | Draws], curves: Sequence[CoreCurve], seed: int
    ) -> Study: ...
    def run(self, job: str, run: _Run) -> str: ...
    def stored_bytes(self) -> int: ...

@final
class Estimate:
    value: Final[float]
    lower: Final[float]
    upper: Final[float]
    samples: Final[int]
    uncertified: Final[int]
    trusted: Final[bool]
    converged: Final[bool]
    method: Final[str]
    redone: Final[bool]
    refusal: Final[str | None]
    floor: Final[float | None]
    clipped: Final[float]
    rests_on_rare_draws: Final[bool]
    slopes: Final[list[tuple[tuple[int, int], float, float]]]

@final
class Ledger:
    def __new__(cls, study: Study) -> Ledger: ...
    def restart(self, study: Study, curve: int) -> None: ...
    def advance(self, study: Study, seconds: float, run: _Run) -> None: ...
    def next_job(self, seconds: float, threads: int) -> str | None: ...
    def accept(self, report: str) -> None: ...
    def progress(self) -> float: ...
    def results(self) -> list[Estimate]: ...
    def keep_results_only(self) -> None: ...
    def save(self) -> str: ...
    def restore(self, study: Study, saved: str, version: int) -> None: ...

def complex_normals(rows: _Floats) -> NDArray[np.complex128]: ...
def modulation_errors(snrs: _Floats, modulation: str, of_bits: bool) -> bool: ...
def block_errors(snrs: _Floats, rates: float | _Floats, lengths: float | _Floats) -> bool: ...
def rates(batch: _Batch, out: _Floats, run: _Run) -> int: ...
def rate_gradients(batch: _Batch, out: _Floats, run: _Run) -> int: ...
def required_snrs_db(batch: _Batch, out: _Floats, run: _Run) -> int: ...
def best_relays(batch: _Batch, out: NDArray[np.int64], run: _Run) -> int: ...
def schedule(batch: _Batch, run: _Run) -> tuple[float, float, list[_Slot]]: ...
def exact_outage(network: Network, protocol: str, points: _Points, run: _Run) -> list[float]: ...
def place_relays(point: _Point, placement: _Placement, run: _Run) -> tuple[list[float], bool]: ...
def allocate_power(
    point: _Point,
    senders: Sequence[int],
    sources: Sequence[int],
    log_powers: Sequence[float],
    log_caps: Sequence[float],
    run: _Run,
) -> tuple[list[float], bool]: ...
def tradeoff(protocol: str, multiplexing_gains: Sequence[float], nodes: int) -> list[float]: ...
def protocol_names() -> list[str]: ...
def simd_paths() -> list[str]: ...
def choose_simd_path(name: str) -> None: ...
