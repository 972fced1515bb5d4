"""Tries the functions of a study before it runs, and records the faults that turn up later."""

import dataclasses
from collections.abc import Mapping

from .. import _core
from .._arguments import linear
from .._channels.draws import Draws
from .._functions.faults import Trial, fault_of, warn_of_faults
from .._functions.own import OwnProtocol
from .study import Call

# A search along the SNR starts where outage is common. Its function is tried this much higher.
_ABOVE_START_DB = 20


def prepared(call: Call, known: Mapping[str, list[str]]) -> Call:
    """The call with its functions ready to be sampled. Those with `known` faults skip the trial."""
    protocols = dict(call.protocols)
    new = {k: p for k, p in protocols.items() if isinstance(p, OwnProtocol) and not p.is_prepared}
    if new and call.snr_db.size:
        above = _ABOVE_START_DB * (call.goal.statistic == "outage_snr_db")
        trial = Trial(call.source, float(linear(call.snr_db.max() + above)))
        for label, own in new.items():
            protocols[label] = trial.prepare(
                own, known[label] if label in known else trial.faults(own)
            )
    return dataclasses.replace(call, protocols=protocols)


def warn_of_new_faults(call: Call, warned: set[tuple[str, str]]) -> None:
    """Warns of those that matter to this call, unless they are in `warned` already."""
    is_mean = call.goal.statistic == "ergodic_rate"
    is_plain = is_mean or call.goal.method == "monte_carlo" or isinstance(call.source, Draws)
    # The mean of a flag is a probability, which may well be meant.
    harmless = ["random"] * is_plain + ["boolean"] * is_mean
    for label, own in call.protocols.items():
        if isinstance(own, OwnProtocol):
            warn_of_faults(
                own, [fault for fault in own.faults if (label, fault) not in warned], harmless
            )
            warned.update((label, fault) for fault in own.faults)


def record_fault(own: object, error: _core.FaultError) -> None:
    """Records the fault that a search has found in a function."""
    if not isinstance(own, OwnProtocol):
        raise error
    own.add_faults(fault_of(error, own))
