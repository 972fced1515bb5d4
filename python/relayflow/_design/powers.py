"""How to share power among the senders."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import MAX_DB, Floats
from .._channels.model import Model
from .._channels.network import Network
from .._channels.nodes import listed_nodes
from .._docstrings import with_shared_text
from .._progress import Progress
from .._protocols import Protocol
from .._traffic import Traffic, routes_of
from .design import Design, assess
from .point import Point

_NATS_PER_DB = np.log(10) / 10


@with_shared_text
def allocate_power(
    network: Network | Model,
    *,
    snr_db: float,
    rate: float,
    protocol: Protocol = "fo",
    max_power_db: ArrayLike | None = None,
    senders: Iterable[int | str] | None = None,
    rel_error: float = 0.05,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Design:
    r"""Share the total power among the senders so as to minimise the outage probability.

    With :math:`p_a` the ``power_db`` of sender :math:`a` as a linear factor, and :math:`p_a^0` its
    value in the given network, the problem is

    .. math::

        \min_p P_\mathrm{out}(p) \quad \text{subject to} \quad
        \sum_a p_a = \sum_a p_a^0, \qquad p_a \le p_a^\mathrm{max}.

    It is not convex, so the optimum is local. The search starts from your powers and from some of
    its own, and returns the best that it reaches.

    Parameters
    ----------
    network : Network or Model
        A network, or a model whose ``gains`` is a network.
    $snr_db
    $rate
    $protocol
    max_power_db : float or array_like of shape (N,), optional
        The cap on the ``power_db`` of a sender, in dB. Give one number, or one for each node. By
        default there is no cap.
    senders : list of int or str, optional
        The nodes that share the power, by number or by a name such as ``"R1"``. By default they are
        all nodes but the last, or all that a :class:`Traffic` lets send. List them if the last node
        also sends in your own function.
    $precision_of_design
    $seed
    $threads
    $progress

    Returns
    -------
    Design
        The new network, with the outage probabilities before and after. The new powers are
        ``design.network.power_db``.

    Raises
    ------
    ValueError
        If there are fewer than two senders, or the caps sum to less than the total power. If the
        outage is 0 at the start, or 1 at every start. If an argument is out of its range, or your
        function returns a wrong shape or an invalid value.
    TypeError
        If ``network`` is an array or a model with a function of gains, or another argument has the
        wrong type.

    Warns
    -----
    $warnings_of_design

    Examples
    --------
    A relay near the destination needs little power, so the source takes most of the total of 2.
    Quadrature confirms that the outage falls.

    >>> import relayflow as rf
    >>> line = rf.Network.from_positions([0, 0.8, 1], path_loss_exponent=3)
    >>> design = rf.allocate_power(line, snr_db=20, rate=1, seed=1)
    >>> source, relay, _ = 10 ** (design.network.power_db / 10)
    >>> print(f"{source + relay:.3f}", source > relay)
    2.000 True
    >>> point = {"snr_db": 20, "rate": 1}
    >>> print(rf.exact_outage(design.network, **point) < rf.exact_outage(line, **point) / 2)
    True
    """
    point = Point(network, snr_db, rate, protocol, seed)
    rel_error, powers_db = arguments.fraction(rel_error, "rel_error"), point.network.power_db.copy()
    nodes = len(powers_db)
    sending = _senders(senders, protocol, nodes)
    sources = [sender for sender, _ in routes_of(protocol, nodes)]
    caps_db = _caps_db(max_power_db, powers_db, sending)
    with Progress("allocating power", progress) as bar:
        own, caps = (powers_db[sending] * _NATS_PER_DB).tolist(), (caps_db * _NATS_PER_DB).tolist()
        run = (arguments.thread_count(threads), bar)
        found, settled = point.run(
            lambda core: _core.allocate_power(core, sending, sources, own, caps, run)
        )
    powers_db[sending] = np.clip(np.divide(found, _NATS_PER_DB), -MAX_DB, caps_db)
    return assess(point, point.network._powered(powers_db), settled, rel_error, threads, progress)


def _senders(given: object, protocol: Protocol, nodes: int) -> list[int]:
    if given is not None:
        senders, fault = listed_nodes(given, nodes, "senders"), "senders lists fewer than two nodes"
        remedy = "list all that may send"
    elif isinstance(protocol, Traffic):
        receivers = {receiver for _, receiver in routes_of(protocol, nodes)}
        able = {sender for sender, _ in protocol._to_core(nodes).links(nodes)}
        senders = sorted(able - receivers if len(receivers) == 1 else able)
        fault, remedy = "protocol lets only one node send", "let other nodes relay"
    else:
        senders, fault, remedy = list(range(nodes - 1)), "network has no relay", "add a relay"
    if len(senders) < 2:
        raise ValueError(f"{fault}, so there is no power to share; {remedy}")
    return senders


def _caps_db(max_power_db: object, powers_db: Floats, senders: list[int]) -> Floats:
    """One for each sender."""
    name, nodes, powers_db = "max_power_db", len(powers_db), powers_db[senders]
    caps_db = np.minimum(
        arguments.reals(MAX_DB if max_power_db is None else max_power_db, name), MAX_DB
    )
    # The last node needs no cap if it does not send.
    if caps_db.shape not in ((), (nodes,), (max(nodes - 1, senders[-1] + 1),)):
        raise ValueError(f"{name} has shape {caps_db.shape}; give one cap, or one for each node")
    caps_db = np.resize(arguments.decibels(caps_db, name), nodes)[senders]
    total, room = arguments.linear(powers_db).sum(), arguments.linear(caps_db).sum()
    if room < total * (1 - 1e-12):
        enough_db = np.ceil(1000 * np.log10(total / len(senders))) / 100
        raise ValueError(
            f"{name} cannot be met: the caps allow a sum of {room:.4g}, and the senders' linear "
            f"powers sum to {total:.4g}; raise it to {enough_db:g} dB or "
            "more, or lower power_db"
        )
    return caps_db
