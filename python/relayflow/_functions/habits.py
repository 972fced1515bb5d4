"""Finds the habits of a user's function that would give a wrong number in silence."""

import contextlib
import dataclasses
import inspect
import pickle
import random
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from .._arguments import Flags, Floats
from .._channels.draws import Draws
from .._channels.source import Source
from .._warnings import warn
from .own import Function, OwnProtocol

_PLAINLY = "It is sampled plainly, which reaches about 1e-5"
_MESSAGES = {
    "random": (
        "is random: it draws numbers of its own, or keeps a state. {plainly}, and seed does not "
        "repeat it. For far tails, make each rate a function of its draw"
    ),
    "batch": (
        "depends on its batch: a draw's rate changes with the other draws, as with a mean over "
        "them. {plainly}, in batches of 1024. Use a constant, such as a link's mean SNR, instead"
    ),
    "boolean": (
        "returns booleans, which count as rates of 0 and 1 bit/s/Hz. If true means 'in outage', "
        "the result is wrong: return the rate itself, or np.where(in_outage, 0, rate)"
    ),
    "diagonal": (
        "reads the diagonal of its argument, which is always 0 whatever the gains there. For "
        "self-interference, read a link that the protocol does not otherwise use"
    ),
}
_ERRATIC = {"random", "batch"}
_MAX_DRAWS, _MAX_VALUES = 1024, 2**19


class Trial:
    """Draws on which to try functions: ordinary ones at the given SNRs, then faded copies."""

    def __init__(self, source: Source, snrs: Floats) -> None:
        count = min(_MAX_DRAWS, _MAX_VALUES // source.nodes**2)
        if isinstance(source, Draws):
            source._to_core().check()
            gains = source.gains[:count].copy()
            diagonal = np.einsum("dnn->dn", gains).copy()
        else:
            gains, diagonal = source.sample(count, seed=0), source._diagonal
        np.einsum("dnn->dn", gains)[:] = 0
        scales = np.resize(snrs, len(gains))[:, None]
        self.ordinary: Floats = gains * scales[:, None]
        self._diagonal = np.where(np.isfinite(diagonal) & (diagonal > 0), diagonal, 0) * scales

    def habits(self, own: OwnProtocol) -> list[str]:
        """Raises the errors that ordinary draws would."""
        before = _generator_states(own.function)
        usual = own(self.ordinary.copy())
        own = self.vouch(own, [])
        fades = np.triu(np.random.default_rng(0).uniform(-8, 0, self.ordinary.shape))
        faded = self.ordinary * 10 ** (fades + fades.transpose(0, 2, 1))
        both = np.concatenate([faded, self.ordinary])
        # It may return the same buffer each time.
        first, again = own.lenient(both).copy(), own.lenient(both)
        low, high = np.split(first, 2)
        found = []
        if _differ(first, again).any() or before != _generator_states(own.function):
            found.append("random")
        elif _differ(high, usual).any() or _differ(low, own.lenient(faded[::-1])[::-1]).any():
            found.append("batch")
        is_flag = np.isin(first, (0, 1)).all() and low.mean() > high.mean()
        if is_flag or np.asarray(own.function(self.ordinary[:2].copy())).dtype == bool:
            found.append("boolean")
        if self._diagonal.any() and "random" not in found:
            filled = self.ordinary.copy()
            np.einsum("dnn->dn", filled)[:] = self._diagonal
            # A sum or a maximum over a whole row reads it too, but harmlessly, and gains by it.
            if np.any(np.maximum(own.lenient(filled), 0) < usual * (1 - 1e-9)):
                found.append("diagonal")
        return found

    def vouch(self, own: OwnProtocol, habits: Iterable[str]) -> OwnProtocol:
        """The protocol, fit for searches unless its habits forbid them."""
        if _ERRATIC.intersection(habits):
            return own
        return dataclasses.replace(
            own, witness=np.resize(self.ordinary, (2, *self.ordinary.shape[1:]))
        )


def warn_of(label: str, habits: Iterable[str], harmless: Collection[str] = ()) -> None:
    for habit in habits:
        if habit not in harmless:
            warn(f"protocol {label!r} {_MESSAGES[habit].format(plainly=_PLAINLY)}")


def _differ(first: Floats, second: Floats) -> Flags:
    # Sums in another order, and iterations that stop for a whole batch, may move the last digits.
    return ~np.isclose(np.maximum(first, 0), np.maximum(second, 0), 1e-4, 1e-9, equal_nan=True)


def _generator_states(function: Function) -> bytes:
    """The states of the generators within its sight. They betray chances too slim to be seen."""
    known: list[Any] = list(getattr(function, "__defaults__", None) or ())
    known += getattr(getattr(function, "__self__", function), "__dict__", {}).values()
    names: set[str] = set()
    with contextlib.suppress(TypeError, ValueError):
        seen = inspect.getclosurevars(function)
        known += [*seen.nonlocals.values(), *seen.globals.values()]
        names = set(function.__code__.co_names)
    kinds = (np.random.Generator, np.random.RandomState, random.Random)
    states = [each for each in known if type(each) in kinds]
    # Other threads may use the global generators, so those count only if it names them.
    if names & {"random", "rvs"}:
        states += [np.random.get_state(), random.getstate()]  # noqa: NPY002
    return pickle.dumps(states)
