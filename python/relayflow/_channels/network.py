"""Networks: mean gains, a fading law and power offsets."""

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._progress import Progress
from .draws import Draws
from .laws.base import Fading, Link
from .laws.distribution import Foreign
from .laws.rayleigh import Rayleigh
from .layout import Layout
from .link_laws import LinkFading, LinkLaws

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RAYLEIGH = Rayleigh()
# With an SNR of 500 dB this leaves the fading ten decades below the core's limit.
_MAX_MEAN_GAIN = 1e40


class Network:
    """Nodes joined by links that fade independently. The source is first, the destination last.

    ``mean_gains[a, b]`` is the mean power gain from ``a`` to ``b``; zero is an absent link. In a
    ``reciprocal`` network both directions of a link share one draw; by default that holds if
    ``mean_gains`` is symmetric. ``power_db`` raises each node's transmit power above ``snr_db``.
    ``link_fading`` maps links such as ``(0, 1)`` or ``"R1-D"`` to other laws than ``fading``.

    >>> Network([[0, 2, 1], [2, 0, 3], [1, 3, 0]])
    Network(nodes=3, mean_gains=1 to 3, fading=Rayleigh(), reciprocal=True)
    """

    def __init__(
        self,
        mean_gains: ArrayLike,
        *,
        fading: Fading = _RAYLEIGH,
        reciprocal: bool | None = None,
        power_db: ArrayLike | None = None,
        link_fading: LinkFading | None = None,
    ) -> None:
        means = arguments.reals(mean_gains, "mean_gains")
        if means.ndim != 2:
            raise ValueError(f"mean_gains has shape {means.shape}; it must be (N, N)")
        Draws(means, "mean_gains")._to_core().check()
        # No link, but a function that reads it gets a warning.
        self._diagonal = means.diagonal().copy()
        np.fill_diagonal(means, 0)
        powers = arguments.decibels(0 if power_db is None else power_db, "power_db")
        if powers.shape not in ((), (len(means),)):
            raise ValueError(
                f"power_db has shape {powers.shape}; give one offset for each of the "
                f"{len(means)} nodes"
            )
        self._mean_gains = means
        self._power_db = np.full(len(means), powers)
        self._reciprocal = _reciprocity(reciprocal, means)
        self._laws = LinkLaws(fading, link_fading, means > 0, self._reciprocal)
        self._layout: Layout | None = None
        received = self._received()
        remedy = f"with power_db it must stay below {_MAX_MEAN_GAIN:g}, so scale the gains down"
        arguments.require(received <= _MAX_MEAN_GAIN, means, "mean_gains", remedy)

    @classmethod
    def uniform(
        cls,
        nodes: int,
        *,
        fading: Fading = _RAYLEIGH,
        reciprocal: bool | None = None,
        power_db: ArrayLike | None = None,
        link_fading: LinkFading | None = None,
    ) -> "Network":
        """A network in which every link has the mean gain 1."""
        count = arguments.node_count(arguments.whole(nodes, "nodes", -(2**53)), "nodes")
        means = np.ones((count, count))
        means[0, 0] = means[-1, -1] = 0
        return cls(
            means, fading=fading, reciprocal=reciprocal, power_db=power_db, link_fading=link_fading
        )

    @classmethod
    def from_positions(
        cls,
        positions: ArrayLike,
        *,
        path_loss_exponent: float,
        fading: Fading = _RAYLEIGH,
        reciprocal: bool | None = None,
        power_db: ArrayLike | None = None,
        link_fading: LinkFading | None = None,
    ) -> "Network":
        """Nodes at ``positions``, ``(N,)`` on a line, ``(N, 2)`` or ``(N, 3)``, in any unit.

        A link of length ``d`` has the mean gain ``(d / d_sd) ** -path_loss_exponent``, so
        ``snr_db`` is the mean SNR of the direct link.

        >>> line = Network.from_positions([[0, 0], [1, 0], [2, 0]], path_loss_exponent=3)
        >>> line.mean_gains[0].tolist()
        [0.0, 8.0, 1.0]
        """
        layout = Layout(positions, path_loss_exponent)
        means = layout.mean_gains()
        network = cls(
            means, fading=fading, reciprocal=reciprocal, power_db=power_db, link_fading=link_fading
        )
        network._layout = layout
        return network

    @property
    def nodes(self) -> int:
        """The number of nodes, source and destination included."""
        return len(self._mean_gains)

    @property
    def mean_gains(self) -> Floats:
        """``(N, N)``, without the power offsets."""
        return arguments.frozen(self._mean_gains)

    @property
    def fading(self) -> Fading:
        return self._laws.default

    @property
    def link_fading(self) -> dict[Link, Fading]:
        """The directed links that follow other laws than `fading`."""
        return dict(self._laws.others)

    @property
    def reciprocal(self) -> bool:
        return self._reciprocal

    @property
    def power_db(self) -> Floats:
        return arguments.frozen(self._power_db)

    @property
    def positions(self) -> Floats | None:
        """The positions, if the network was made from them."""
        return None if self._layout is None else arguments.frozen(self._layout.places)

    def sample(self, size: int, *, seed: int | None = None) -> Floats:
        """Power gains ``(size, N, N)``, with each sender's power offset multiplied in."""
        return self._fill(self._to_core().sample_gains, size, arguments.seed_or_fresh(seed))

    def sample_coefficients(self, size: int, *, seed: int | None = None) -> NDArray[np.complex128]:
        """Coefficients with uniform phases, whose powers are ``sample(size, seed=seed)``."""
        seed, size = arguments.seed_or_fresh(seed), arguments.draw_count(size, 16 * self.nodes**2)
        # Each step works in place, so that the result needs only half its size beside it.
        coefficients = np.multiply(1j, self._fill(self._to_core().sample_phases, size, seed))
        np.exp(coefficients, out=coefficients)
        gains = self.sample(size, seed=seed)
        coefficients *= np.sqrt(gains, out=gains)
        return np.asarray(coefficients)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the nodes, and the links by their mean gains."""
        from .._plots.network import plot_network

        return plot_network(self._mean_gains, self.positions, ax)

    def _moved(self, positions: Floats) -> "Network":
        assert self._layout is not None
        network = copy.copy(self)
        network._layout = self._layout.moved(positions)
        network._mean_gains = network._layout.mean_gains() * ~np.eye(self.nodes, dtype=bool)
        return network

    def _powered(self, power_db: Floats) -> "Network":
        network = copy.copy(self)
        network._power_db = power_db
        return network

    def _fill(self, sampler: Callable[..., None], size: int, seed: int) -> Floats:
        out = np.zeros((arguments.draw_count(size, 8 * self.nodes**2), self.nodes, self.nodes))
        with Progress("sample") as progress:
            sampler(seed, out, (arguments.thread_count(None), progress))
        return out

    def _received(self) -> Floats:
        return self._mean_gains * arguments.linear(self._power_db)[:, None]

    def _to_core(self) -> _core.Network:
        return _core.Network(self._received(), self._laws.to_core(), self._reciprocal)

    def _describe(self) -> dict[str, Any]:
        others = {name: law._describe() for name, law in self._laws.by_name().items()}
        return {
            "nodes": self.nodes,
            "mean_gains": self._mean_gains.tolist(),
            "fading": self.fading._describe(),
            **({"link_fading": others} if others else {}),
            "reciprocal": self._reciprocal,
            "power_db": self._power_db.tolist(),
        }

    def _foreign_laws(self) -> list[Foreign]:
        laws = [self.fading, *self._laws.by_name().values()]
        return [foreign for law in laws for foreign in law._foreign_laws()]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network) or self._describe() != other._describe():
            return False
        return (self.fading, self.link_fading) == (other.fading, other.link_fading)

    def __hash__(self) -> int:
        return hash((self.nodes, self.fading, self._reciprocal))

    def __repr__(self) -> str:
        links = self._mean_gains[~np.eye(self.nodes, dtype=bool)]
        means = f"{links.min():.3g}" + (f" to {links.max():.3g}" if np.ptp(links) else "")
        powers = f", power_db={self._power_db.tolist()}" if self._power_db.any() else ""
        others = f", link_fading={self._laws.by_name()}" if self._laws.others else ""
        return (
            f"Network(nodes={self.nodes}, mean_gains={means}, fading={self.fading}, "
            f"reciprocal={self._reciprocal}{powers}{others})"
        )


def _reciprocity(wanted: bool | None, means: Floats) -> bool:
    if wanted not in (None, True, False):
        raise TypeError(f"reciprocal is {wanted!r}; give True, False or None")
    symmetric = np.isclose(means, means.T, rtol=1e-9, atol=0)
    reciprocal = bool(symmetric.all() if wanted is None else wanted)
    if reciprocal:
        remedy = "it differs from the reverse link, so make it symmetric or pass reciprocal=False"
        arguments.require(symmetric, means, "mean_gains", remedy)
    return reciprocal
