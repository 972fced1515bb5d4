"""Certified rates and outage probabilities of half-duplex wireless relay networks.

A network has :math:`N` nodes. Node 0 is the source S, nodes 1 to :math:`N - 2` are the relays R1,
R2 and so on, and the last node is the destination D. A channel is an array of shape
``(..., N, N)``, whose entry ``[..., a, b]`` is the linear power gain from node ``a`` to node ``b``.
Rates are in bit/s/Hz. An argument whose name ends in ``_db`` is in dB.

The names in ``relayflow.__all__`` are the whole public interface, and programs that use them keep
working in later releases. Modules that start with an underscore, and the Rust crate, are private.
In a signature, the arguments after ``*`` must be given by keyword.

A bad value raises a ``ValueError``, and a wrong type raises a ``TypeError``. The message names the
argument and, in an array, the index. An answer that may not be what you asked for gives a
:class:`ConvergenceWarning`.

Networks and results can be pickled, so that they can pass between processes. To keep curves and
sweeps across releases, use their ``save`` method.
"""

from . import _core
from ._channels.laws.distribution import Distribution
from ._channels.laws.log_normal import LogNormal
from ._channels.laws.nakagami import Nakagami
from ._channels.laws.no_fading import NoFading
from ._channels.laws.rayleigh import Rayleigh
from ._channels.laws.rician import Rician
from ._channels.laws.shadowed_rician import ShadowedRician
from ._channels.model import Model
from ._channels.network import Network
from ._channels.variables import ComplexNormal
from ._decoding import bit_error, block_error, symbol_error
from ._design.design import Design
from ._design.placement import place_relays
from ._design.powers import allocate_power
from ._design.sensitivity import Sensitivity, sensitivity
from ._estimates.exact import Diversity, dmt, exact_outage
from ._estimates.outage import error_rate, outage
from ._estimates.rate_statistics import ergodic_rate, outage_rate
from ._estimates.snr import outage_snr_db
from ._estimates.sweep import sweep
from ._io.gains import load_gains
from ._rates.batches import best_relay, rate, rate_gradient, required_snr_db
from ._rates.schedule import Schedule, Slot, schedule
from ._results.by_label import OutageCurves
from ._results.curve import OutageCurve
from ._results.estimates import OutageEstimate, RateEstimate, SnrEstimate
from ._results.sweep import Sweep
from ._traffic import Traffic
from ._warnings import ConvergenceWarning

__version__: str = _core.VERSION

__all__ = [
    "ComplexNormal",
    "ConvergenceWarning",
    "Design",
    "Distribution",
    "Diversity",
    "LogNormal",
    "Model",
    "Nakagami",
    "Network",
    "NoFading",
    "OutageCurve",
    "OutageCurves",
    "OutageEstimate",
    "RateEstimate",
    "Rayleigh",
    "Rician",
    "Schedule",
    "Sensitivity",
    "ShadowedRician",
    "Slot",
    "SnrEstimate",
    "Sweep",
    "Traffic",
    "allocate_power",
    "best_relay",
    "bit_error",
    "block_error",
    "dmt",
    "ergodic_rate",
    "error_rate",
    "exact_outage",
    "load_gains",
    "outage",
    "outage_rate",
    "outage_snr_db",
    "place_relays",
    "rate",
    "rate_gradient",
    "required_snr_db",
    "schedule",
    "sensitivity",
    "sweep",
    "symbol_error",
]
