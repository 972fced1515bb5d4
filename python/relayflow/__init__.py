"""Certified rates and outage probabilities of half-duplex wireless relay networks.

A channel is an array ``(..., N, N)`` whose entry ``[..., a, b]`` is the power gain from node ``a``
to node ``b``. The source is first and the destination last. Rates are in bit/s/Hz.
"""

from . import _core
from ._curve import OutageCurve
from ._curves import OutageCurves
from ._exact import Diversity, dmt, exact_outage
from ._fading import LogNormal, Nakagami, Rayleigh, Rician
from ._io.gains import load_gains
from ._network import Network
from ._outage import outage
from ._rate_statistics import RateEstimate, ergodic_rate, outage_rate
from ._rates import best_relay, rate, required_snr_db
from ._schedule import Schedule, Slot, schedule
from ._warnings import ConvergenceWarning

__version__: str = _core.VERSION

__all__ = [
    "ConvergenceWarning",
    "Diversity",
    "LogNormal",
    "Nakagami",
    "Network",
    "OutageCurve",
    "OutageCurves",
    "RateEstimate",
    "Rayleigh",
    "Rician",
    "Schedule",
    "Slot",
    "best_relay",
    "dmt",
    "ergodic_rate",
    "exact_outage",
    "load_gains",
    "outage",
    "outage_rate",
    "rate",
    "required_snr_db",
    "schedule",
]
