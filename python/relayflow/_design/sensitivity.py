"""Which links limit the outage."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _arguments as arguments
from .._arguments import Floats, frozen
from .._channels.model import Model
from .._channels.network import Network
from .._channels.nodes import node_names
from .._docstrings import with_shared_text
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
_MAX_SLOPE_SAMPLES = (20_480_000, 20_480_000, 2_048_000)


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """How much each link matters to the outage, as :func:`sensitivity` returns it.

    A value of 0.9 means that one dB more mean gain on that link lowers the outage probability by
    0.9 dB. A link that harms, such as that of an interferer, has a negative value.

    Attributes
    ----------
    value : ndarray, shape (N, N)
        The sensitivity of each link. In a reciprocal network both entries of a link hold the value
        of the pair, which counts once.
    lower : ndarray, shape (N, N)
        The lower ends of the 95% intervals.
    upper : ndarray, shape (N, N)
        The upper ends of the 95% intervals.
    diversity : float
        The sum of the values over the independent links. If the protocol depends only on the
        received SNRs, this is the local diversity order: the outage curve falls by so many decades
        for 10 dB at this SNR.
    diversity_interval : tuple of float
        The lower and the upper end of the 95% interval of ``diversity``.
    converged : bool
        Whether the draws are trusted, and the interval of every link meets ``tolerance``.
    network : Network
        The network whose links these are. If you gave a :class:`Model`, it is that model's network.
    seed : int
        The seed that repeats this result.

    Examples
    --------
    One relay gives the diversity order 2 at a high SNR.

    >>> import relayflow as rf
    >>> found = rf.sensitivity(rf.Network.uniform(3), snr_db=30, rate=1, seed=1)
    >>> print(found.value.shape, round(found.diversity))
    (3, 3) 2
    """

    value: Floats
    lower: Floats
    upper: Floats
    diversity: float
    diversity_interval: tuple[float, float]
    converged: bool
    network: Network
    seed: int

    @with_shared_text
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a map of the network, in which the width of a link shows its sensitivity.

        A link that helps is red, and one that harms is blue. A dotted link cannot be told from
        zero.

        Parameters
        ----------
        $ax

        Returns
        -------
        $returns_axes
        """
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


@with_shared_text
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
    r"""Estimate how much the outage probability falls as the mean gain of each link rises.

    The sensitivity of the link with the mean gain :math:`\Omega_{ab}` is

    .. math:: s_{ab} = -\frac{\partial \ln P_\mathrm{out}}{\partial \ln \Omega_{ab}}.

    The links with the largest values are those that limit the network. All values come from one set
    of draws.

    Parameters
    ----------
    network : Network or Model
        A network, or a model whose ``gains`` is a network.
    $snr_db
    $rate
    $protocol
    tolerance : float, default 0.03
        The precision, from 0.002 to 1. The draws stop once the half-width of every link's interval
        is at most this. If the largest sensitivity is above 1, the tolerance is multiplied by it.
    $seed
    $threads
    $executor
    $checkpoint
    $progress

    Returns
    -------
    Sensitivity
        The value of each link with its 95% interval, and their sum.

    Raises
    ------
    ValueError
        If the outage is 1, is 0, or is too rare to be found. If the protocol is unknown or does not
        suit the network.

        $bad_values_of_run
    TypeError
        If ``network`` is an array or a model with a function of gains, or another argument has the
        wrong type.
    $errors_of_run

    Warns
    -----
    ConvergenceWarning
        If the values missed ``tolerance`` within the cap on draws, their draws are not trusted, or
        the outage jumps at this SNR.

        $doubtful_function
    $warnings_of_run

    Examples
    --------
    One Rayleigh link has :math:`P_\mathrm{out} = 1 - e^{-x}` with
    :math:`x = (2^R - 1) / (\mathrm{snr} \, \Omega)`, so its sensitivity is :math:`x / (e^x - 1)`.

    >>> import math
    >>> import relayflow as rf
    >>> found = rf.sensitivity(rf.Network.uniform(2), snr_db=0, rate=1, seed=1)
    >>> math.isclose(found.value[0, 1], 1 / (math.e - 1), abs_tol=0.06)
    True
    """
    point = Point(network, snr_db, rate, protocol, seed)
    tolerance = arguments.single(arguments.within(tolerance, "tolerance", 0.002, 1), "tolerance")
    call = point.call(Goal("sensitivity", tolerance, cap=_MAX_SLOPE_SAMPLES))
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
