"""Random instances of every kind of user's function."""

import zlib

import numpy as np

from .case import DEPTHS, Case, snr_db_for
from .kinds import combining, interference, routing, selection, shapes
from .sketch import Sketch

KINDS = {
    kind.__name__: kind
    for module in (selection, routing, combining, interference, shapes)
    for kind in module.KINDS
}


def case(kind, seed, target=None):
    """An instance whose truth is near `target`, or else near a random one of `DEPTHS`."""
    entropy = [seed, zlib.crc32(kind.encode())]
    target = target or 10 ** np.random.default_rng([*entropy, 1]).uniform(*DEPTHS)
    snr_db = snr_db_for(lambda snr_db: KINDS[kind](Sketch(entropy, snr_db))[1], target)
    sketch = Sketch(entropy, snr_db)
    protocol, truth = KINDS[kind](sketch)
    name = f"{kind} {seed} ({len(sketch.links)} {sketch.family} links)"
    return Case(name, kind, sketch.network(), protocol, snr_db, sketch.rate, float(truth))


def cases(seed):
    """One instance of each kind."""
    return [case(kind, seed) for kind in KINDS]
