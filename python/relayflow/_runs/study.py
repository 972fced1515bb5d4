"""A study as plain Python data, which can travel to another process."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._arguments import Floats, linear
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.source import Source
from .._functions.own import OwnProtocol
from .._protocols import to_core
from .._signature import name_of

# The transmit SNR of a fingerprint.
_SNR = 100.0


@dataclass(frozen=True, eq=False)
class Study:
    """All that decides which draws are made, and what each of them counts for."""

    source: Source
    protocols: dict[str, str | OwnProtocol]
    snr_db: Floats
    rates: Floats
    seed: int
    method: str

    def to_core(self) -> _core.Study:
        points = list(zip(linear(self.snr_db).tolist(), self.rates.tolist(), strict=True))
        protocols = list(map(to_core, self.protocols.values()))
        return _core.Study(self.source._to_core(), protocols, points, self.seed, self.method)

    def identity(self, settings: dict[str, Any], habits: dict[str, list[str]]) -> dict[str, Any]:
        """`settings`, with all else that a checkpoint must share with this study."""
        source, is_random = self.source, any("random" in each for each in habits.values())
        return {
            **settings,
            "snr_db": self.snr_db.tolist(),
            "protocols": self.fingerprints(habits),
            "laws": [] if isinstance(source, Draws) else source._foreign_laws(),
            "gains": source._fingerprint() if isinstance(source, Model) and not is_random else [],
        }

    def fingerprints(self, habits: dict[str, list[str]]) -> dict[str, Any]:
        """Each protocol's name or, for a function, its rates on fixed channels.

        Unlike a name or its source text, those follow a change to any value that it closes over.
        """
        nodes = self.source.nodes
        steps = np.arange(1, 64 * nodes * nodes + 1).reshape(64, nodes, nodes)
        spread = (steps * steps * 7919 % 10007) / 10007
        received = 10 ** (np.linspace(-3, 7, 64)[:, None, None] + 3 * spread) * (1 - np.eye(nodes))

        def fingerprint(label: str, protocol: str | OwnProtocol) -> Any:
            if isinstance(protocol, str):
                return protocol
            if "random" in habits[label]:
                return f"the random function {name_of(protocol.function)}"
            rates = protocol.lenient(received, protocol.variables.sample(64, seed=0), _SNR)
            return np.nan_to_num(np.maximum(rates, 0), nan=-1).tolist()

        return {label: fingerprint(label, each) for label, each in self.protocols.items()}
