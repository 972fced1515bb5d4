"""Tries the functions of a study before it runs, and heeds the habits that turn up later."""

import dataclasses
from collections.abc import Mapping

from .. import _core
from .._arguments import linear
from .._channels.draws import Draws
from .._functions.habits import Trial, habit_of, warn_of
from .._functions.own import OwnProtocol
from .study import Call

# A search along the SNR starts where outage is common. Its function is tried this much higher.
_ABOVE_START_DB = 20


def vetted(call: Call, known: Mapping[str, list[str]]) -> Call:
    """The call with its functions ready to be sampled. Those with `known` habits skip the trial."""
    protocols = dict(call.protocols)
    new = {k: p for k, p in protocols.items() if isinstance(p, OwnProtocol) and not p.is_vetted}
    if new and call.snr_db.size:
        above = _ABOVE_START_DB * (call.goal.statistic == "outage_snr_db")
        trial = Trial(call.source, float(linear(call.snr_db.max() + above)))
        for label, own in new.items():
            protocols[label] = trial.vouch(
                own, known[label] if label in known else trial.habits(own)
            )
    return dataclasses.replace(call, protocols=protocols)


def warn_of_habits(call: Call, told: set[tuple[str, str]]) -> None:
    """Warns of those that matter to this call, unless they were `told` already."""
    is_mean = call.goal.statistic == "ergodic_rate"
    is_plain = is_mean or call.goal.method == "monte_carlo" or isinstance(call.source, Draws)
    # The mean of a flag is a probability, which may well be meant.
    harmless = ["random"] * is_plain + ["boolean"] * is_mean
    for label, own in call.protocols.items():
        if isinstance(own, OwnProtocol):
            warn_of(own, [habit for habit in own.habits if (label, habit) not in told], harmless)
            told.update((label, habit) for habit in own.habits)


def heed(own: object, error: _core.HabitError) -> None:
    """Allows for the habit that a search has found in a function."""
    if not isinstance(own, OwnProtocol):
        raise error
    own.allow_for(habit_of(error, own))
