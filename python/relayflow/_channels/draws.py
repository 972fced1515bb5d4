"""Arrays of channels, in the form that the core reads."""

import hashlib
from typing import Any

import numpy as np

from .. import _core
from .._arguments import Floats, node_count, numeric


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
            array = array.astype(np.complex128, copy=False)
            self.phases = self._stacked(np.angle(array))
            with np.errstate(over="ignore"):
                array = array.real**2 + array.imag**2
        self.gains = self._stacked(array)

    def _stacked(self, array: Any) -> Floats:
        packed: Floats = np.require(array, np.float64, ["C", "A", "E"])
        return packed.reshape(-1, self.nodes, self.nodes)

    def _to_core(self) -> _core.Draws:
        return _core.Draws(self.gains, self.phases, self.name, self.shape)

    def _describe(self) -> dict[str, Any]:
        digest = hashlib.sha256(self.gains.data)
        if self.phases is not None:
            digest.update(self.phases.data)
        return {"nodes": self.nodes, "draws": len(self.gains), "sha256": digest.hexdigest()}
