"""Networks: mean gains, a fading law and power offsets."""

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._docstrings import with_shared_text
from .._progress import Progress
from .draws import Draws
from .laws.base import Fading, Link
from .laws.foreign import Foreign
from .laws.rayleigh import Rayleigh
from .layout import Layout
from .link_laws import LinkFading, LinkLaws

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RAYLEIGH = Rayleigh()
# With an SNR of 500 dB this leaves the fading ten decades below the core's limit.
_MAX_MEAN_GAIN = 1e40


@with_shared_text
class Network:
    r"""Nodes that are joined by links which fade independently.

    Node 0 is the source S, the last node is the destination D, and the others are the relays R1, R2
    and so on. The received SNR on the link from node :math:`a` to node :math:`b` is

    .. math:: g_{ab} = \mathrm{snr} \cdot p_a \, \Omega_{ab} \, Z_{ab}.

    Here :math:`\mathrm{snr}` is the linear transmit SNR that you give to an estimator, :math:`p_a`
    is the sender's ``power_db`` as a linear factor, :math:`\Omega_{ab}` is the mean gain, and
    :math:`Z_{ab}` is drawn from the link's fading law.

    :meth:`uniform` and :meth:`from_positions` make the two usual kinds of network. A network cannot
    be changed once it is made. It can be compared with ``==`` and pickled.

    Parameters
    ----------
    mean_gains : array_like, shape (N, N)
        Entry ``[a, b]`` is the linear mean power gain from node ``a`` to node ``b``. Zero is an
        absent link, and the diagonal is ignored. There may be 2 to 64 nodes.
    $network_options

    Raises
    ------
    ValueError
        If an array has the wrong shape, or a mean gain is negative, NaN, or above 1e40 with its
        power offset. If a reciprocal network is not symmetric. If ``link_fading`` names a link that
        is unknown or absent.
    $type_error

    Warns
    -----
    ConvergenceWarning
        When the network is first used, if a tail of a product of laws cannot be computed down to a
        probability of 1e-16.

    Examples
    --------
    >>> import relayflow as rf
    >>> rf.Network([[0, 2, 1], [2, 0, 3], [1, 3, 0]])
    Network(nodes=3, mean_gains=1 to 3, fading=Rayleigh(), reciprocal=True)

    In this network only the link from the source to the relay has a line of sight.

    >>> network = rf.Network.uniform(3, link_fading={"S-R1": rf.Rician(5)})
    >>> network.link_fading
    {(0, 1): Rician(k_factor=5), (1, 0): Rician(k_factor=5)}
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
    @with_shared_text
    def uniform(
        cls,
        nodes: int,
        *,
        fading: Fading = _RAYLEIGH,
        reciprocal: bool | None = None,
        power_db: ArrayLike | None = None,
        link_fading: LinkFading | None = None,
    ) -> "Network":
        """Make a network in which every link has the mean gain 1.

        Parameters
        ----------
        nodes : int
            The number of nodes, including the source and the destination, from 2 to 64.
        $network_options

        Returns
        -------
        Network
            A network in which ``snr_db`` is the mean SNR of every link, apart from ``power_db``.

        Raises
        ------
        ValueError
            If ``nodes`` is out of its range, or :class:`Network` refuses another argument.
        $type_error

        Examples
        --------
        >>> import relayflow as rf
        >>> rf.Network.uniform(4, fading=rf.Nakagami(2))
        Network(nodes=4, mean_gains=1, fading=Nakagami(m=2), reciprocal=True)
        """
        count = arguments.node_count(arguments.whole(nodes, "nodes", -(2**53)), "nodes")
        means = np.ones((count, count))
        means[0, 0] = means[-1, -1] = 0
        return cls(
            means, fading=fading, reciprocal=reciprocal, power_db=power_db, link_fading=link_fading
        )

    @classmethod
    @with_shared_text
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
        r"""Make a network whose mean gains follow from the distances between its nodes.

        A link of length :math:`d_{ab}` has the mean gain

        .. math:: \Omega_{ab} = (d_{ab} / d_{SD})^{-\alpha},

        where :math:`d_{SD}` is the distance from the source to the destination. So ``snr_db`` is
        the mean SNR of the direct link, apart from ``power_db``.

        Parameters
        ----------
        positions : array_like, shape (N,), (N, 2) or (N, 3)
            The places of the nodes on a line, in a plane or in space, in any unit of length. The
            source is first and the destination last.
        path_loss_exponent : float
            The exponent :math:`\alpha`, from 0 to 20.
        $network_options

        Returns
        -------
        Network
            A network that keeps its :attr:`positions`, as :func:`place_relays` needs.

        Raises
        ------
        ValueError
            If ``positions`` has the wrong shape, two nodes are at the same place, a number is out
            of its range, or :class:`Network` refuses another argument.
        $type_error

        Examples
        --------
        A relay halfway along the line has the mean gain :math:`2^3`.

        >>> import relayflow as rf
        >>> line = rf.Network.from_positions([0, 50, 100], path_loss_exponent=3)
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
        """The number of nodes, including the source and the destination."""
        return len(self._mean_gains)

    @property
    def mean_gains(self) -> Floats:
        """The linear mean power gains, of shape ``(N, N)``, without the power offsets."""
        return arguments.frozen(self._mean_gains)

    @property
    def fading(self) -> Fading:
        """The fading law of every link that :attr:`link_fading` does not name."""
        return self._laws.default

    @property
    def link_fading(self) -> dict[Link, Fading]:
        """The laws that were given to single links, as a dict from ``(sender, receiver)``."""
        return dict(self._laws.others)

    @property
    def reciprocal(self) -> bool:
        """Whether both directions of a link share one draw."""
        return self._reciprocal

    @property
    def power_db(self) -> Floats:
        """How far each node's transmit power lies above ``snr_db``, in dB, of shape ``(N,)``."""
        return arguments.frozen(self._power_db)

    @property
    def positions(self) -> Floats | None:
        """The places of the nodes, or ``None`` if the network was not made from positions.

        The shape is ``(N, 2)`` or ``(N, 3)``. Places on a line have 0 as their second coordinate.
        """
        return None if self._layout is None else arguments.frozen(self._layout.places)

    @with_shared_text
    def sample(self, size: int, *, seed: int | None = None) -> Floats:
        """Draw channels from the network, as power gains.

        Parameters
        ----------
        $size
        $seed_of_sample

        Returns
        -------
        ndarray, shape (size, N, N)
            Entry ``[k, a, b]`` is the linear power gain from node ``a`` to node ``b`` in draw
            ``k``. It includes the sender's ``power_db``. The diagonal is 0.

        Raises
        ------
        ValueError
            If ``size`` or ``seed`` is out of its range.
        $type_error

        Examples
        --------
        >>> import numpy as np
        >>> import relayflow as rf
        >>> network = rf.Network([[0, 2, 1], [2, 0, 3], [1, 3, 0]])
        >>> gains = network.sample(10_000, seed=1)
        >>> np.allclose(gains.mean(axis=0), network.mean_gains, rtol=0.05)
        True
        """
        return self._fill(self._to_core().sample_gains, size, arguments.seed_or_fresh(seed))

    @with_shared_text
    def sample_coefficients(self, size: int, *, seed: int | None = None) -> NDArray[np.complex128]:
        """Draw channels from the network, as complex coefficients.

        The protocol ``"cutset"`` needs these. The phases are uniform under every law. In a
        reciprocal network both directions of a link have the same coefficient.

        Parameters
        ----------
        $size
        $seed_of_sample

        Returns
        -------
        ndarray, shape (size, N, N)
            Coefficients whose squared magnitudes are the gains of :meth:`sample` with that seed.

        Raises
        ------
        ValueError
            If ``size`` or ``seed`` is out of its range.
        $type_error

        Examples
        --------
        >>> import numpy as np
        >>> import relayflow as rf
        >>> network = rf.Network.uniform(3)
        >>> h = network.sample_coefficients(5, seed=1)
        >>> np.allclose(np.abs(h) ** 2, network.sample(5, seed=1))
        True
        """
        seed, size = arguments.seed_or_fresh(seed), arguments.draw_count(size, 16 * self.nodes**2)
        # Each step works in place, so that the result needs only half its size beside it.
        coefficients = np.multiply(1j, self._fill(self._to_core().sample_phases, size, seed))
        np.exp(coefficients, out=coefficients)
        gains = self.sample(size, seed=seed)
        coefficients *= np.sqrt(gains, out=gains)
        return np.asarray(coefficients)

    @with_shared_text
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a map of the nodes and their links.

        The width and the colour of a link show its mean gain in dB, in its stronger direction.
        Nodes without positions stand on a circle. Positions in space are seen from above.

        Parameters
        ----------
        $ax

        Returns
        -------
        $returns_axes
        """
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
