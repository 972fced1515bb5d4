"""Arrays of channels, in the form that the core reads."""

import functools
import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arguments import Floats, check_bytes, node_count, numeric

_PIECE_VALUES = 2**16


class Draws:
    """Power gains ``(draws, N, N)``, with phases if they came as coefficients.

    A C-ordered float64 array is not copied. The core checks the values as it reads them.
    """

    def __init__(self, value: object, name: str) -> None:
        array = numeric(value, name)
        if array.ndim < 2 or array.shape[-1] != array.shape[-2]:
            raise ValueError(
                f"{name} has shape {array.shape}; it must be (..., N, N), with [..., a, b] the "
                "gain from node a to node b"
            )
        self.name = name
        self.nodes = node_count(array.shape[-1], name)
        self.shape: tuple[int, ...] = array.shape[:-2]
        self.phases: Floats | None = None
        if array.dtype.kind == "c":
            check_bytes(16 * array.size, f"{name} as powers and phases", "split the draws")
            array, phases = _polar(array)
            self.phases = phases.reshape(-1, self.nodes, self.nodes)
        elif not (array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned):
            remedy = "split the draws, or give a C-ordered float64 array, which is not copied"
            check_bytes(8 * array.size, f"a copy of {name}", remedy)
        packed: Floats = np.require(array, np.float64, ["C", "A", "E"])
        self.gains = packed.reshape(-1, self.nodes, self.nodes)

    def _to_core(self) -> _core.Draws:
        return _core.Draws(self.gains, self.phases, self.name, self.shape)

    def _describe(self) -> dict[str, Any]:
        return {"nodes": self.nodes, "draws": len(self.gains), "sha256": self._checksum}

    @functools.cached_property
    def _checksum(self) -> str:
        digest = hashlib.sha256(self.gains.data)
        if self.phases is not None:
            digest.update(self.phases.data)
        return digest.hexdigest()


def _polar(coefficients: NDArray[Any]) -> tuple[Floats, Floats]:
    """Powers and phases. They are made in pieces, as the steps between would triple the memory."""
    powers, phases = np.empty(coefficients.shape), np.empty(coefficients.shape)
    pieces = np.nditer(
        [coefficients, powers, phases],
        ["external_loop", "buffered", "zerosize_ok"],
        [["readonly"], ["writeonly"], ["writeonly"]],
        [np.complex128, np.float64, np.float64],
        casting="same_kind",
        buffersize=_PIECE_VALUES,
    )
    with pieces, np.errstate(over="ignore"):
        for piece, power, phase in pieces:
            power[...], phase[...] = piece.real**2 + piece.imag**2, np.angle(piece)
    return powers, phases
