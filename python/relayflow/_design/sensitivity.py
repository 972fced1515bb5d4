"""Which links limit the outage."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _arguments as arguments
from .._arguments import Floats, frozen
from .._channels.model import Model
from .._channels.network import Network
from .._channels.nodes import node_names
from .._io.atomic import FilePath
from .._protocols import Protocol
from .._runs.driver import estimate
from .._runs.options import RunOptions
from .._runs.study import Goal
from .._warnings import warn
from .point import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_LINKS = 6
# Whole blocks, as a slope takes no part of one.
_MAX_SAMPLES = (20_480_000, 20_480_000, 2_048_000)


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """``-d ln P / d ln(mean gain)`` for each link: one dB more lowers the outage by that many dB.

    Attributes:
        value: ``(N, N)``. Both entries of a reciprocal link hold the pair's value.
        lower: The lower ends of the 95% intervals.
        upper: The upper ends.
        diversity: The sum over the independent links: the slope of the outage curve at this SNR.
        diversity_interval: Its 95% interval.
        converged: Whether the draws are trusted, and every link's interval is within ``tolerance``.
        network: The network whose links these are.
        seed: Repeats the result.
    """

    value: Floats
    lower: Floats
    upper: Floats
    diversity: float
    diversity_interval: tuple[float, float]
    converged: bool
    network: Network
    seed: int

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws a map of the network, with each link as wide as its share."""
        from .._plots.sensitivity import plot_sensitivity

        links, clear = self._links(), (self.lower > 0) | (self.upper < 0)
        ax = plot_sensitivity(links, self.value, clear, self.network.positions, ax)
        ax.set_title(f"Sensitivity of the outage to each link; diversity {self.diversity:.2f}")
        return ax

    def _links(self) -> list[tuple[int, int]]:
        """The independent links that may matter, from the one that matters most."""
        matters = self.upper > self.lower
        pairs = np.argwhere(np.triu(matters) if self.network.reciprocal else matters).tolist()
        return sorted(((a, b) for a, b in pairs), key=lambda link: -abs(self.value[link]))

    def __repr__(self) -> str:
        names, links = node_names(len(self.value)), self._links()
        shown = [f"{names[a]}-{names[b]}: {self.value[a, b]:.2f}" for a, b in links[:_SHOWN_LINKS]]
        shown += ["..."] * (len(links) > _SHOWN_LINKS)
        return (
            f"Sensitivity({', '.join(shown)}; diversity={self.diversity:.2f}, "
            f"converged={self.converged})"
        )


def sensitivity(
    network: Network | Model,
    *,
    snr_db: float,
    rate: float,
    protocol: Protocol = "fo",
    tolerance: float = 0.03,
    seed: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: bool | None = None,
) -> Sensitivity:
    """How much the outage falls as each link's mean gain rises, all from one estimate's draws.

    It draws until every interval's half-width is within ``tolerance``, times the largest value if
    that is above 1. The other arguments are those of `outage`.

    >>> line = Network.from_positions([0, 0.8, 1], path_loss_exponent=3)
    >>> print(sensitivity(line, snr_db=30, rate=1, seed=1).value[0].round(1))
    [0. 1. 1.]
    """
    point = Point(network, snr_db, rate, protocol, seed)
    tolerance = arguments.single(arguments.within(tolerance, "tolerance", 0.002, 1), "tolerance")
    call = point.call(Goal("sensitivity", tolerance, cap=_MAX_SAMPLES))
    options = RunOptions(threads, executor, checkpoint, progress)
    used_seed, (estimates,) = estimate("sensitivity", [call], seed, options)
    ((found,),) = estimates.values()
    if found.refusal:
        raise ValueError(found.refusal)
    value, margin = np.zeros((2, point.network.nodes, point.network.nodes))
    for link, *slope in found.slopes:
        for each in (link, link[::-1]) if point.network.reciprocal else (link,):
            value[each], margin[each] = slope
    if not found.converged:
        warn(
            f"the sensitivities missed tolerance={tolerance:g} within the cap on draws, their "
            "draws are too uneven to trust, or the outage jumps at this SNR; see .lower and "
            ".upper, and loosen tolerance"
        )
    return Sensitivity(
        frozen(value),
        frozen(value - margin),
        frozen(value + margin),
        found.value,
        (found.lower, found.upper),
        found.converged,
        point.network,
        used_seed,
    )
