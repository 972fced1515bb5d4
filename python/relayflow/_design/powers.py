"""How to share power among the senders."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .. import _core
from .._arguments import MAX_DB, Floats
from .._channels.model import Model
from .._channels.network import Network
from .._progress import Progress
from .._protocols import Protocol
from .design import Design, assess
from .point import Point

_NATS_PER_DB = np.log(10) / 10


def allocate_power(
    network: Network | Model,
    *,
    snr_db: float,
    rate: float,
    protocol: Protocol = "fo",
    max_power_db: ArrayLike | None = None,
    rel_error: float = 0.05,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Design:
    """Shares the power of the source and the relays for a local minimum of the outage.

    Their linear powers keep the sum that they have in ``network.power_db``. ``max_power_db`` caps
    each one's ``power_db``: one number, or one for each node. ``rel_error`` is the precision of the
    outages ``before`` and ``after``. The other arguments are those of `outage`.

    >>> line = Network.from_positions([0, 0.8, 1], path_loss_exponent=3)
    >>> design = allocate_power(line, snr_db=20, rate=1, seed=1)
    >>> print(f"{design.network.power_db[0]:.0f} dB more at the source")
    3 dB more at the source
    """
    point = Point(network, snr_db, rate, protocol, seed)
    rel_error, powers_db = arguments.fraction(rel_error, "rel_error"), point.network.power_db.copy()
    if len(powers_db) < 3:
        raise ValueError("network has no relay, so the source has all the power; add a relay")
    caps_db = _caps_db(max_power_db, powers_db[:-1])
    with Progress("allocating power", progress) as bar:
        own, caps = (powers_db[:-1] * _NATS_PER_DB).tolist(), (caps_db * _NATS_PER_DB).tolist()
        run = (arguments.thread_count(threads), bar)
        found, settled = point.run(lambda core: _core.allocate_power(core, own, caps, run))
    powers_db[:-1] = np.clip(np.divide(found, _NATS_PER_DB), -MAX_DB, caps_db)
    return assess(point, point.network._powered(powers_db), settled, rel_error, threads, progress)


def _caps_db(max_power_db: object, powers_db: Floats) -> Floats:
    """One for each sender."""
    name, senders = "max_power_db", len(powers_db)
    caps_db = np.minimum(
        arguments.reals(MAX_DB if max_power_db is None else max_power_db, name), MAX_DB
    )
    if caps_db.shape not in ((), (senders,), (senders + 1,)):
        raise ValueError(f"{name} has shape {caps_db.shape}; give one cap, or one for each node")
    caps_db = np.resize(arguments.decibels(caps_db, name), senders)
    total, room = arguments.linear(powers_db).sum(), arguments.linear(caps_db).sum()
    if room < total * (1 - 1e-12):
        enough_db = np.ceil(1000 * np.log10(total / senders)) / 100
        raise ValueError(
            f"{name} cannot be met: the caps allow a sum of {room:.4g}, and the senders' linear "
            f"powers sum to {total:.4g}; raise it to {enough_db:g} dB or "
            "more, or lower power_db"
        )
    return caps_db
