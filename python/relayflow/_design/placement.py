"""Where to put the relays."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import Floats
from .._channels.model import Model
from .._channels.network import Network
from .._channels.nodes import listed_nodes
from .._docstrings import with_shared_text
from .._progress import Progress
from .._protocols import Protocol
from .._traffic import BuiltIn, routes_of
from .design import Design, assess
from .point import Point

_MIN_DISTANCE = 0.02


@with_shared_text
def place_relays(
    network: Network | Model,
    *,
    snr_db: float,
    rate: float,
    protocol: Protocol = "fo",
    bounds: ArrayLike | None = None,
    fixed: Iterable[int | str] = (),
    min_distance: float | None = None,
    rel_error: float = 0.05,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Design:
    """Move the relays to the positions that minimise the outage probability.

    The source and the destination stay where they are, and the fading laws and the powers do not
    change. With a :class:`Traffic`, the relays are the nodes that are neither the sender nor the
    receiver of a message.

    The problem is not convex, so the optimum is local. The search starts from your network and from
    some layouts of its own, and returns the best that it reaches.

    Parameters
    ----------
    network : Network or Model
        A network from :meth:`Network.from_positions`, or a model whose ``gains`` is one.
    $snr_db
    $rate
    $protocol
    bounds : array_like, optional
        A box in which the moving relays stay, in the unit of the positions. Give ``(low, high)``
        for each axis, with ``None`` for no limit, as in ``[(0, 1), (0.2, None)]``. Relays on a line
        stay on it, unless ``bounds`` has two axes.
    fixed : list of int or str, optional
        The relays that do not move, by node number or by a name such as ``"R1"``.
    min_distance : float, optional
        How far a moving relay keeps from every other node, in the unit of the positions. The
        default is 2% of the distance from the source to the destination, or of the longest message
        of a :class:`Traffic`. A value below 0.01% of that distance is raised to it. This floor is
        higher if the path-loss exponent is above 7.5, to keep the mean gains within their range.
    $precision_of_design
    $seed
    $threads
    $progress

    Returns
    -------
    Design
        The new network, with the outage probabilities before and after. The new places are
        ``design.network.positions``.

    Raises
    ------
    ValueError
        If the network has no positions, no relay is free to move, or a relay starts outside
        ``bounds``. If the outage is 0 at the start, or 1 at every start. If an argument is out of
        its range, or your function returns a wrong shape or an invalid value.
    TypeError
        If ``network`` is an array or a model with a function of gains, or another argument has the
        wrong type.

    Warns
    -----
    $warnings_of_design

    Examples
    --------
    The search ends near the best of nine places, which quadrature finds.

    >>> import relayflow as rf
    >>> def line(place):
    ...     return rf.Network.from_positions([0, place, 1], path_loss_exponent=3)
    >>> design = rf.place_relays(line(0.9), snr_db=20, rate=1, seed=1)
    >>> places = [k / 10 for k in range(1, 10)]
    >>> best = min(places, key=lambda x: rf.exact_outage(line(x), snr_db=20, rate=1))
    >>> print(best, abs(design.network.positions[1, 0] - best) < 0.1)
    0.4 True
    """
    point = Point(network, snr_db, rate, protocol, seed)
    rel_error, layout = arguments.fraction(rel_error, "rel_error"), point.network._layout
    if layout is None:
        raise ValueError(
            "network has no positions, so no relay can move; make it with Network.from_positions"
        )
    routes = routes_of(protocol, len(layout.places))
    free = _free_relays(len(layout.places), routes, fixed)
    box = _box(bounds, layout.places, layout.axes, free)
    places = layout.places[:, : len(box)].copy()
    lengths = {(a, b): float(np.linalg.norm(places[a] - places[b])) for a, b in routes}
    routes.sort(key=lambda route: -lengths[route])
    if min_distance is None:
        min_distance = _MIN_DISTANCE * lengths[routes[0]]
    apart = arguments.single(
        arguments.within(min_distance, "min_distance", 0, 1e100), "min_distance"
    )
    with Progress("placing relays", progress) as bar:
        limits, alike = [(low, high) for low, high in box], _are_alike(point, free)
        placement = (places, layout.exponent, (free, routes), limits, apart, alike)
        run = (arguments.thread_count(threads), bar)
        found, settled = point.run(lambda core: _core.place_relays(core, placement, run))
    places[free] = np.reshape(found, (len(free), -1))
    return assess(point, point.network._moved(places), settled, rel_error, threads, progress)


def _are_alike(point: Point, relays: list[int]) -> bool:
    """Whether these relays can trade places. A user's function may tell them apart."""
    network = point.network
    is_even = len(set(network._laws.recipes().values())) == 1
    return isinstance(point.protocol, BuiltIn) and is_even and not np.ptp(network.power_db[relays])


def _free_relays(nodes: int, routes: list[tuple[int, int]], fixed: object) -> list[int]:
    relays = set(range(nodes)).difference(*routes)
    free = relays.difference(listed_nodes(fixed, nodes, "fixed"))
    if not free:
        remedy = (
            "fixed lists them all, so leave one out"
            if relays
            else "network has none that is no message's end, so add one"
        )
        raise ValueError(f"no relay is free to move: {remedy}")
    return sorted(free)


def _box(bounds: object, places: Floats, axes: int, free: list[int]) -> Floats:
    """A row of limits for each axis along which relays move."""
    if bounds is None:
        return np.tile([-np.inf, np.inf], (axes, 1))
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack([bounds.lb, bounds.ub])
    ends = np.atleast_2d(np.array(bounds, dtype=object))
    if ends.shape[-1] == 2:
        bounds = np.where(np.equal(ends, np.array(None)), [-np.inf, np.inf], ends)
    box = np.atleast_2d(arguments.reals(bounds, "bounds"))
    form = "give (low, high) for each axis, as in [(x_low, x_high), (y_low, y_high)]"
    if box.shape not in ((axes, 2), (places.shape[1], 2)):
        raise ValueError(
            f"bounds has shape {np.shape(box)}, and positions have {axes} axes; {form}"
        )
    arguments.require(
        box <= box[:, 1:], box, "bounds", f"it must not be above its axis's high: {form}"
    )
    for node in free:
        place = places[node, : len(box)]
        if np.any((place < box[:, 0]) | (place > box[:, 1])):
            raise ValueError(
                f"relay {node} starts at {place.tolist()}, outside bounds; move it inside, list it "
                f"in fixed, or widen bounds ({form})"
            )
    return box
