"""A study as plain Python data, which can travel to another process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, NamedTuple

from .. import _core
from .._arguments import Floats, linear
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.source import Source
from .._functions.own import OwnProtocol
from .._protocols import to_core
from .._traffic import BuiltIn

# For a point of plain draws, of weighted draws, and of repeated searches.
MAX_SAMPLES = (10**8, 2 * 10**7, 2 * 10**6)


@dataclass(frozen=True)
class Goal:
    """What is sought at each point, by the name of its public function, and when to stop."""

    statistic: str
    tolerance: float
    # The draws to take, whatever their precision.
    samples: int | None = None
    cap: tuple[int, int, int] = MAX_SAMPLES
    probability: float | None = None
    method: str = "auto"

    @property
    def most_draws(self) -> tuple[int, int, int]:
        return self.cap if self.samples is None else (self.samples,) * 3


@dataclass(frozen=True, eq=False)
class Call:
    """The checked arguments of one call of an estimator. Each protocol runs at each SNR."""

    source: Source
    protocols: Mapping[str, BuiltIn | OwnProtocol]
    snr_db: Floats
    rates: Floats
    goal: Goal
    # The arguments that `rates` come from.
    demand: Mapping[str, float | None] = field(default_factory=dict)
    # Names it among the points of a sweep.
    place: str = ""

    def settings(self, seed: int) -> dict[str, Any]:
        channel, goal = self.source._describe(), self.goal
        how = {"seed": seed, "method": goal.method, "samples": goal.samples}
        return {"channel": channel, **self.demand, **how}

    def faults(self) -> dict[str, list[str]]:
        protocols = self.protocols.items()
        return {label: [*p.faults] for label, p in protocols if isinstance(p, OwnProtocol)}

    def identity(self, seed: int) -> dict[str, Any]:
        """All that a checkpoint must share with this call."""
        source, is_random = self.source, any("random" in each for each in self.faults().values())
        return {
            "estimator": self.goal.statistic,
            **self.settings(seed),
            "probability": self.goal.probability,
            "snr_db": self.snr_db.tolist(),
            "protocols": {
                label: _fingerprint(each, source.nodes) for label, each in self.protocols.items()
            },
            "laws": [] if isinstance(source, Draws) else source._foreign_laws(),
            "gains": source._fingerprint() if isinstance(source, Model) and not is_random else [],
        }


def _fingerprint(protocol: BuiltIn | OwnProtocol, nodes: int) -> str | list[float]:
    if isinstance(protocol, OwnProtocol):
        return protocol.fingerprint(nodes)
    return protocol if isinstance(protocol, str) else protocol._fingerprint(nodes)


class CoreCurve(NamedTuple):
    """One protocol of a call, as the core reads it."""

    source: int
    protocol: "_core._Protocol"
    family: int
    points: list[tuple[float, float]]
    goal: Goal


@dataclass(frozen=True, eq=False)
class Study:
    """All that decides which draws are made, and what each of them counts for."""

    calls: Sequence[Call]
    seed: int

    def curves(self) -> list[tuple[Call, BuiltIn | OwnProtocol]]:
        """Each curve's call and protocol, in the core's order."""
        return [(call, each) for call in self.calls for each in call.protocols.values()]

    def to_core(self) -> _core.Study:
        sources = {id(call.source): call.source for call in self.calls}
        places = {key: place for place, key in enumerate(sources)}
        curves, families = [], dict[object, int]()
        # An executor's threads share the study, and with it whatever its functions hold.
        lock = Lock()
        for call in self.calls:
            points = list(zip(linear(call.snr_db).tolist(), call.rates.tolist(), strict=True))
            source = places[id(call.source)]
            for each in call.protocols.values():
                key = (id(each.function), each.faults) if isinstance(each, OwnProtocol) else each
                family = families.setdefault((source, key), len(families))
                protocol = to_core(each, call.source.nodes, lock)
                curves.append(CoreCurve(source, protocol, family, points, call.goal))
        return _core.Study([source._to_core() for source in sources.values()], curves, self.seed)
