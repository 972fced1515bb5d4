"""Finds the faults of a user's function: properties that would silently give a wrong number."""

import contextlib
import inspect
import pickle
import random
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar

import numpy as np

from .. import _core
from .._arguments import Flags, Floats
from .._channels.draws import Draws
from .._channels.model import Model
from .._channels.source import Source
from .._warnings import warn
from . import padding
from .own import SELDOM_RANDOM, Inputs, OwnProtocol

T = TypeVar("T")

_PLAIN_SAMPLING = "It is sampled plainly, which reaches about 1e-5"
_MESSAGES = {
    "random": (
        "is random: it draws numbers of its own, or keeps a state. {plainly}, and seed does not "
        "repeat it. For far tails, make its random numbers the variables of a Model"
    ),
    "batch": (
        "depends on its batch: a draw's rate changes with the other draws, as with a mean over "
        "them. {plainly}, in batches of 1024. Use a constant, such as a link's mean SNR, instead"
    ),
    "memory": (
        "carries a state from one draw to the next, as a buffer does. {plainly}, and its interval "
        "allows for the correlation of its rates. It gets 1024 draws at a time, so a state that "
        "starts afresh in each call must settle in far fewer than that"
    ),
    "masked": (
        "takes {name!r}, which changed its rate in none of millions of draws: a bounded gain "
        "elsewhere was always the limit. If {name!r} can cause outage, no search can see how, and "
        "the result is too low. Compute that part's outage in a call of its own to check"
    ),
    "boolean": (
        "returns booleans, which count as rates of 0 and 1 bit/s/Hz. If true means 'in outage', "
        "the result is wrong: return the rate itself, or np.where(in_outage, 0, rate)"
    ),
    "diagonal": (
        "reads the diagonal of its argument, which is always 0 whatever the gains there. For "
        "self-interference, add a variable with a Model"
    ),
}
_MESSAGES[SELDOM_RANDOM] = _MESSAGES["random"]
_MAX_DRAWS, _MAX_LINKS = 1024, 2**19


class Trial:
    """Draws on which to try functions: ordinary ones at a transmit SNR, then faded copies."""

    def __init__(self, source: Source, snr: float) -> None:
        count = min(_MAX_DRAWS, _MAX_LINKS // source.nodes**2)
        if isinstance(source, Draws):
            source._to_core().check()
            gains = source.gains[:count].copy()
            diagonal = np.einsum("dnn->dn", gains).copy()
        else:
            network = source._network if isinstance(source, Model) else source
            gains, diagonal = network.sample(count, seed=0), network._diagonal
        np.einsum("dnn->dn", gains)[:] = 0
        self._received, self._snr = gains * snr, snr
        self._diagonal = np.where(np.isfinite(diagonal) & (diagonal > 0), diagonal, 0) * snr

    def _ordinary(self, own: OwnProtocol) -> Inputs:
        rows = own.variables.sample(len(self._received), seed=0)
        inputs = Inputs(self._received.copy(), rows, self._snr)
        # With their faded copies they fill one batch exactly. Padding would move its mean when it
        # is reversed, and a cut would hide what one half does to the other.
        count = padding.size_for(2 * len(self._received)) // 2
        return inputs.resized(count) if own.is_padded else inputs

    def faults(self, own: OwnProtocol) -> list[str]:
        """The names of its faults. Raises the errors that ordinary draws would."""
        try:
            return self._faults(own)
        except (TypeError, ValueError, IndexError) as error:
            if advice := own.advice_for_one_draw(self._ordinary(own)):
                raise ValueError(f"{advice}. With the batch: {error}") from error
            raise

    def _faults(self, own: OwnProtocol) -> list[str]:
        functions = [own.function, own.gains and own.gains.function]
        before, ordinary = list(map(_generator_states, functions)), self._ordinary(own)
        usual = own(*ordinary.take(slice(None)))
        own = self.prepare(own, [])

        def rates(inputs: Inputs, protocol: OwnProtocol = own) -> Floats:
            return own.score(protocol.lenient(*inputs))

        fades = np.triu(np.random.default_rng(0).uniform(-8, 0, ordinary.received.shape))
        faded = ordinary.received * 10 ** (fades + fades.transpose(0, 2, 1))
        rows = np.hstack([own.variables.sample(len(faded), seed=1), ordinary.rows])
        both = Inputs(np.concatenate([faded, ordinary.received]), rows, self._snr)
        first, backwards = rates(both), both.take(slice(len(faded) - 1, None, -1))
        low, high = np.split(first, 2)
        found = []
        if _differ(first, rates(both)).any() or before != list(map(_generator_states, functions)):
            found.append("random")
        elif _differ(high, usual).any() or _differ(low, rates(backwards)[::-1]).any():
            # A mean ignores the order of the draws, and a function of their places their values.
            places = np.arange(len(first))
            mixed = both.take(np.where(places % 2, places, places[::-1]).tolist())
            has_order = _differ(first, rates(both.take(slice(None, None, -1)))[::-1]).any()
            has_memory = has_order and _differ(first, rates(mixed))[1::2].any()
            found.append("memory" if has_memory else "batch")
        elif own.is_padded:
            # All batches so far had one size, on which a rate may depend too.
            count = padding.SIZES[len(first) == padding.SIZES[0]]
            if _differ(rates(ordinary.resized(count)), np.resize(usual, count)).any():
                found.append("batch")
        is_flag = np.isin(first, (0, 1)).all() and low.mean() > high.mean() + 0.1
        is_flag |= np.asarray(own.result(own.padded(ordinary.take([0, 0])), True)).dtype == bool
        if is_flag and not own.gives_errors:
            found.append("boolean")
        if (self._diagonal.any() or own.gains) and {"random", "memory"}.isdisjoint(found):
            diagonal = np.einsum("dnn->dn", ordinary.received)
            diagonal[:] = np.resize(self._diagonal, diagonal.shape)
            # A sum or a maximum over a whole row reads it too, but harmlessly, and gains by it.
            if np.any(rates(ordinary, own.replace(sees_diagonal=True)) < usual * (1 - 1e-9)):
                found.append("diagonal")
        return found

    def has_single_precision(self, own: OwnProtocol) -> bool:
        """Whether some part of it has single precision, whatever the type of its result.

        Its rates then ignore so small a change of the channel, though not a larger one.
        """
        inputs = self._ordinary(own)
        usual, nudged, moved = (
            own(inputs.received * factor, inputs.rows, inputs.snr) for factor in (1, 1 + 1e-9, 1.01)
        )
        return bool(np.sum((usual == nudged) & (usual != moved)) > 0.5 * np.sum(usual != moved))

    def prepare(self, own: OwnProtocol, faults: Collection[str]) -> OwnProtocol:
        """A copy that is ready to be sampled, with searches unless its faults rule them out."""
        prepared = own.replace(
            known_good=self._ordinary(own).take([0, 0]), faults=(), is_prepared=True
        )
        prepared.add_faults(*faults)
        return prepared


def fault_of(error: _core.FaultError, own: OwnProtocol) -> str:
    """The fault that a search has found."""
    masked = (name for name, each in own.variables.by_name.items() if error.args[0] in each.numbers)
    return next((f"masked:{name}" for name in masked), SELDOM_RANDOM)


def retrying_on_faults(work: Callable[[], T], protocol: object) -> T:
    """Does `work`, and again after a warning whenever its searches find a fault of the protocol."""
    while True:
        try:
            return work()
        except _core.FaultError as error:
            if not isinstance(protocol, OwnProtocol):
                raise
            faults = [fault_of(error, protocol)]
        warn_of_faults(protocol, faults)
        protocol.add_faults(*faults)


def warn_of_faults(own: OwnProtocol, faults: Iterable[str], harmless: Collection[str] = ()) -> None:
    subject = own.subject + (", or the gains function," if own.gains else "")
    for fault, _, name in (each.partition(":") for each in faults):
        if fault not in harmless:
            warn(f"{subject} {_MESSAGES[fault].format(plainly=_PLAIN_SAMPLING, name=name)}")


def _differ(first: Floats, second: Floats) -> Flags:
    # Sums in another order, and iterations that stop for a whole batch, may move the last digits.
    return ~np.isclose(first, second, 1e-4, 1e-9, equal_nan=True)


def _generator_states(function: Any) -> bytes:
    """The states of the generators that it refers to. They show even the rarest random effect."""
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
