"""Schedules: what each node does to achieve a rate."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._channels.draws import Draws
from .._channels.nodes import node_names
from .._docstrings import with_shared_text
from .._protocols import built_in
from .._traffic import BuiltIn, Traffic, for_core, routes_of
from .._warnings import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Slot:
    r"""A part of a :class:`Schedule`, in which one node broadcasts or one node listens to several.

    Attributes
    ----------
    kind : {"broadcast", "multiple_access"}
        In a broadcast, one node sends to several by superposition coding. In a multiple access, one
        node decodes several senders, one after another.
    node : int
        The sender of a broadcast, or the listener of a multiple access.
    duration : float
        The slot's share of the whole interval, from 0 to 1.
    flows : ndarray, shape (N, N)
        Entry ``[a, b]`` is what node ``a`` delivers to node ``b`` in this slot, in bit/s/Hz over
        the whole interval.
    power_shares : ndarray of shape (N,), or None
        For a broadcast, the share of the sender's power in the layer for each node. A listener
        cancels the layers of weaker listeners, and takes the others as noise. Of two equal links,
        the one to the node with the lower number counts as the stronger. It is ``None`` for a
        multiple access.
    decoding_orders : tuple or None
        For a multiple access, pairs ``(order, share)``. An order lists the senders, starting with
        the one that is decoded first, and it is used for that share of the slot. It is ``None`` for
        a broadcast.
    message_flows : ndarray, shape (messages, N, N)
        The flows of each message, in the order of :attr:`Traffic.demands`. They sum to ``flows``.
        Other protocols have one message.

    Examples
    --------
    One link at a received SNR of 3 carries :math:`\log_2(1 + 3) = 2` bit/s/Hz in a single slot.

    >>> import relayflow as rf
    >>> (slot,) = rf.schedule([[0, 3], [3, 0]], snr_db=0).slots
    >>> print(f"{slot.duration:.3f} {slot.flows[0, 1]:.3f}")
    1.000 2.000
    """

    kind: Literal["broadcast", "multiple_access"]
    node: int
    duration: float
    flows: Floats
    power_shares: Floats | None
    decoding_orders: tuple[tuple[tuple[int, ...], float], ...] | None
    message_flows: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not self.message_flows.size:
            object.__setattr__(self, "message_flows", np.asarray(self.flows)[None])

    def __repr__(self) -> str:
        names = node_names(len(self.flows))
        flows = (
            f"{names[a]}->{names[b]} {self.flows[a, b]:.4g}" for a, b in np.argwhere(self.flows)
        )
        return (
            f"Slot({self.kind} {'by' if self.kind == 'broadcast' else 'at'} {names[self.node]}, "
            f"duration={self.duration:.4g}, flows: {', '.join(flows)})"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """The slots with which one channel achieves its rate, as :func:`schedule` returns them.

    Each relay sends as much as it receives.

    Attributes
    ----------
    rate : float
        The rate that the slots carry, in bit/s/Hz.
    upper_bound : float
        A rate in bit/s/Hz that no schedule of the protocol exceeds. It agrees with ``rate`` to a
        relative 1e-8, unless there was a warning.
    slots : tuple of Slot
        The slots. Their durations sum to 1. If the rate is 0, there are none.

    Examples
    --------
    The flows into the destination add up to the rate.

    >>> import math
    >>> import relayflow as rf
    >>> best = rf.schedule([[0, 9, 1], [9, 0, 9], [1, 9, 0]], snr_db=10)
    >>> [slot.kind for slot in best.slots]
    ['broadcast', 'multiple_access']
    >>> math.isclose(sum(slot.flows[:, -1].sum() for slot in best.slots), best.rate, rel_tol=1e-6)
    True
    """

    rate: float
    upper_bound: float
    slots: tuple[Slot, ...]
    _routes: tuple[tuple[int, int], ...] = ()

    @with_shared_text
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each slot as a small graph, with its duration and its flows.

        Each message of a :class:`Traffic` has its own colour.

        Parameters
        ----------
        $ax

        Returns
        -------
        $returns_axes
        """
        from .._plots.slots import Arrow, Panel, plot_slots

        names = node_names(len(self.slots[0].flows)) if self.slots else []
        panels = [
            Panel(
                title=f"{'Broadcast by' if slot.kind == 'broadcast' else 'Multiple access at'} "
                f"{names[slot.node]}\nduration {slot.duration:.3g}",
                nodes=len(names),
                arrows=[
                    Arrow(a, b, f"{slot.message_flows[message, a, b]:.3g}", message)
                    for message, a, b in np.argwhere(slot.message_flows)
                ],
            )
            for slot in self.slots
        ]
        legend = [f"{names[a]} to {names[b]}" for a, b in self._routes] if names else []
        return plot_slots(panels, f"Rate {self.rate:.4g} bit/s/Hz; flows in bit/s/Hz", ax, legend)

    def __repr__(self) -> str:
        slots = "".join(f"\n  {slot}," for slot in self.slots) + ("\n" if self.slots else "")
        return (
            f"Schedule(rate={self.rate:.9g}, upper_bound={self.upper_bound:.9g}, slots=[{slots}])"
        )


@with_shared_text
def schedule(gains: ArrayLike, *, snr_db: float, protocol: BuiltIn = "fo") -> Schedule:
    """Find the schedule with which a protocol achieves its rate on one channel.

    A schedule says who sends to whom, for how long, and with which shares of the power. It comes
    with an upper bound, which proves that no schedule of the protocol does better.

    Parameters
    ----------
    gains : array_like, shape (N, N)
        One channel. Entry ``[a, b]`` is the linear power gain, or the complex coefficient, from
        node ``a`` to node ``b``. Zero is an absent link, and the diagonal is ignored.
    $snr_db
    protocol : str or Traffic, default "fo"
        ``"fo"``, ``"gls"``, or a :class:`Traffic` with one of these two protocols.

    Returns
    -------
    Schedule
        The slots, their rate in bit/s/Hz, and the upper bound.

    Raises
    ------
    ValueError
        If ``gains`` is not one valid channel, ``snr_db`` is not one number in its range, or the
        protocol is unknown or has no schedule.
    TypeError
        If ``protocol`` is a function, or another argument has the wrong type.

    Warns
    -----
    ConvergenceWarning
        If the rate and its upper bound differ by more than a relative 1e-8. The schedule is still
        feasible.

    Examples
    --------
    Two hops carry 2 and 4 bit/s/Hz, and there is no direct link. The weaker hop needs twice as much
    time as the stronger one.

    >>> import relayflow as rf
    >>> best = rf.schedule([[0, 3, 0], [3, 0, 15], [0, 15, 0]], snr_db=0)
    >>> [round(slot.duration, 4) for slot in best.slots]
    [0.6667, 0.3333]
    >>> print(f"{best.rate:.4f} {2 * 2 / 3:.4f}")
    1.3333 1.3333
    """
    draws = Draws(gains, "gains")
    if len(draws.gains) != 1:
        raise ValueError(
            f"gains has shape {np.shape(gains)}; a schedule is for one channel (N, N), such as "
            "gains[0]"
        )
    snr = arguments.single(arguments.linear(arguments.decibels(snr_db)), "snr_db")
    batch = (for_core(built_in(protocol), draws.nodes), draws._to_core(), None, np.array([snr]))
    rate, upper_bound, found = _core.schedule(batch, (1, lambda _: None))
    if upper_bound - rate > _core.CERTIFIED_GAP * rate:
        warn(f"the schedule is feasible, but its rate {rate} is not certified below {upper_bound}")
    slots = tuple(
        Slot(
            "broadcast" if is_broadcast else "multiple_access",
            node,
            duration,
            flows.sum(axis=0),
            np.array(shares) if is_broadcast else None,
            None if is_broadcast else tuple((tuple(order), share) for order, share in orders),
            flows,
        )
        for is_broadcast, node, duration, flows, shares, orders in found
    )
    routes = routes_of(protocol, draws.nodes) if isinstance(protocol, Traffic) else []
    return Schedule(rate, upper_bound, slots, tuple(routes))
