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
from .._progress import Progress
from .._protocols import Protocol
from .._traffic import BuiltIn, routes_of
from .design import Design, assess
from .point import Point

_MIN_DISTANCE = 0.02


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
    """Moves the relays to a local minimum of the outage, the best from several starts.

    With a `Traffic`, the relays are the nodes that are no message's end.

    Args:
        network: From `Network.from_positions`. It is one of the starts.
        bounds: A box that the moving relays stay in: ``(low, high)`` for each axis, as in
            ``[(0, 1), (0.2, np.inf)]``. Relays on a line stay on it unless it has two axes.
        fixed: Relays that stay, by node number or by a name such as ``"R1"``.
        min_distance: How far a moving relay keeps from every node; by default 2% of the
            distance from S to D, or of the longest message of a `Traffic`.
        rel_error: The precision of the outages ``before`` and ``after``.

    The other arguments are those of `outage`.

    >>> line = Network.from_positions([0, 0.9, 1], path_loss_exponent=3)
    >>> design = place_relays(line, snr_db=20, rate=1, seed=1)
    >>> print(f"{design.network.positions[1, 0]:.1f}")
    0.4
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
