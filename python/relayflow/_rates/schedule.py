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
from .._protocols import built_in
from .._traffic import BuiltIn, Traffic, for_core, routes_of
from .._warnings import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Slot:
    """A share of the time in which one node broadcasts, or one node listens to several.

    Attributes:
        kind: ``"broadcast"`` or ``"multiple_access"``.
        node: The sender of a broadcast, or the listener of a multiple access.
        duration: The share of the whole interval.
        flows: ``(N, N)``, from row to column, in bit/s/Hz over the whole interval.
        power_shares: For a broadcast, ``(N,)``: the share of the power in each node's layer. A
            listener cancels the layers of weaker listeners and takes the others as noise. Of two
            equal links, that to the lower node counts as the stronger.
        decoding_orders: For a multiple access, pairs of an order of senders, from the first
            decoded, and that order's share of the slot.
        message_flows: ``(messages, N, N)``: ``flows`` for each message, in the order of a
            `Traffic`'s demands. Other protocols have one message.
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
    """Slots that carry ``rate``. No schedule of the protocol carries more than ``upper_bound``.

    Each relay sends what it receives. The durations sum to 1, unless the rate is 0 and there are no
    slots.
    """

    rate: float
    upper_bound: float
    slots: tuple[Slot, ...]
    _routes: tuple[tuple[int, int], ...] = ()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws each slot as a small graph, with its duration, and each message in a colour."""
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


def schedule(gains: ArrayLike, *, snr_db: float, protocol: BuiltIn = "fo") -> Schedule:
    """The best schedule of ``"fo"``, ``"gls"`` or a `Traffic` of either, on one channel ``(N, N)``.

    >>> [slot.kind for slot in schedule([[0, 9, 1], [9, 0, 9], [1, 9, 0]], snr_db=10).slots]
    ['broadcast', 'multiple_access']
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
