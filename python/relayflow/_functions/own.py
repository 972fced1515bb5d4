"""A protocol that runs in Python: a user's function, or any protocol on a function of gains."""

import contextlib
import copy
import numbers
from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._arguments import Flags, Floats, numeric, reals
from .._channels.draws import Draws
from .._channels.model import GainsFunction, Model
from .._channels.variables import Variables
from .._signature import Signature, name_of
from .._traffic import BuiltIn, for_core
from .._warnings import warn_uncertified
from . import padding

Function = Callable[..., ArrayLike]

MAX_SNR = 1e100
# A search found that a failure did not repeat, where a trial had seen nothing random.
SELDOM_RANDOM = "seldom random"
# With any of these faults, a function can only be sampled plainly.
NEED_PLAIN_DRAWS = frozenset({"random", SELDOM_RANDOM, "batch", "memory"})
# The transmit SNR of a fingerprint.
_SNR = 100.0


class Inputs(NamedTuple):
    """Some draws, as the core passes them."""

    received: Floats
    # A row of draws for each number of the protocol's variables.
    rows: Floats
    snr: float

    @classmethod
    def of(cls, received: Floats, snr: float) -> "Inputs":
        return cls(received, np.empty((0, len(received))), snr)

    def take(self, draws: slice | list[int]) -> "Inputs":
        """A copy, which a function may change."""
        return Inputs(self.received[draws].copy(), self.rows[:, draws], self.snr)

    def resized(self, count: int) -> "Inputs":
        """The first `count` draws. If there are too few, they are repeated in their order."""
        if count == len(self.received):
            return self
        draws = np.arange(count) % len(self.received)
        return Inputs(self.received.take(draws, 0), self.rows.take(draws, 1), self.snr)


class OwnProtocol:
    """Calling it gives finite rates, or an error."""

    gives_errors = False
    _NOUN, _VALUE, _VALID_VALUE = "protocol", "rate", "a finite rate"

    def __init__(
        self, label: str, function: Function | BuiltIn, model: Model | None = None
    ) -> None:
        self.label, self.function, self.subject = label, function, f"{self._NOUN} {label!r}"
        declared = Variables() if model is None else model._variables
        gains = None if model is None else model._gains
        self.gains = gains if isinstance(gains, GainsFunction) else None
        self._signature = Signature(
            function if callable(function) else lambda _: None,
            1,
            ["snr", *declared.by_name],
            self.subject,
        )
        self.takes_snr = "snr" in self._signature.names
        of_gains = self.gains.signature.names if self.gains else []
        self.variables = declared.among(self._signature.names + of_gains)
        # Ordinary draws on which it works. Without them it must be sampled plainly.
        self.known_good: Inputs | None = None
        self.faults: tuple[str, ...] = ()
        self.is_prepared = False
        self.sees_diagonal = False
        # Decided once, so that an executor's workers use the same batches as the caller.
        self._wants_padding = padding.is_worthwhile()

    @property
    def is_padded(self) -> bool:
        """Whether its batches have fixed sizes. Each rate must then depend on its draw alone."""
        return self._wants_padding and NEED_PLAIN_DRAWS.isdisjoint(self.faults)

    def padded(self, inputs: Inputs) -> Inputs:
        """One batch as its functions get it. Any copies come last, so each draw keeps its index."""
        return inputs.resized(padding.size_for(len(inputs.received))) if self.is_padded else inputs

    def replace(self, **changes: Any) -> "OwnProtocol":
        other = copy.copy(self)
        vars(other).update(changes)
        return other

    def add_faults(self, *faults: str) -> None:
        self.faults += faults
        self.known_good = None if NEED_PLAIN_DRAWS.intersection(faults) else self.known_good

    def to_core(self, lock: Lock) -> "_core._Protocol":
        """It runs only while it holds the `lock`."""

        def locked(function: Callable[..., Floats | None], *arguments: Any) -> Floats | None:
            with lock:
                values = function(*arguments)
                # The next call may overwrite a buffer that the function keeps.
                return None if values is None else values.copy()

        strict, explore = (
            (partial(locked, each), self.gives_errors) for each in (self._strict, self._explore)
        )
        lenient = None if self.known_good is None else explore
        # The user has been warned that these variables never matter.
        masked = {fault.partition(":")[2] for fault in self.faults}
        return strict, lenient, self.variables.to_core(masked)

    def fingerprint(self, nodes: int) -> str | list[float]:
        """Its rates on fixed channels.

        Unlike a name or its source text, those follow a change to any value that it closes over.
        """
        if "random" in self.faults:
            return f"the random function {name_of(self.function)}"
        steps = np.arange(1, 64 * nodes * nodes + 1, dtype=np.int64).reshape(64, nodes, nodes)
        spread = (steps * steps * 7919 % 10007) / 10007
        received = 10 ** (np.linspace(-3, 7, 64)[:, None, None] + 3 * spread) * (1 - np.eye(nodes))
        rates = self.lenient(received, self.variables.sample(64, seed=0), _SNR)
        return list(np.nan_to_num(self.score(rates), nan=-1).tolist())

    def __call__(
        self, received: Floats, rows: Floats, snr: float, indices: NDArray[Any] | None = None
    ) -> Floats:
        """An error names a draw by its entry in `indices`, or else by its place in the batch."""
        return self.score(self._strict(received, rows, snr, indices=indices))

    def score(self, values: Floats) -> Floats:
        """Its values on one scale. More is better, and 0 is the least."""
        return np.maximum(values, 0)

    def _invalid(self, values: Floats) -> Flags:
        return ~(values < np.inf)

    def _strict(
        self,
        received: Floats,
        rows: Floats,
        snr: float,
        _: bool = False,
        indices: NDArray[Any] | None = None,
    ) -> Floats:
        inputs = Inputs(received, rows, snr)
        rates = self._rates(inputs, strict=True)
        for draw in np.flatnonzero(self._invalid(rates))[:1]:
            values = self.variables.read(rows[:, [draw]], self.variables.by_name)
            shown = [f"{name}={value[0].tolist()}" for name, value in values.items()]
            if self.gains is None:
                shown.insert(0, f"these received SNRs: {received[draw].tolist()}")
            value = f"{rates[draw]:.15g}".replace("nan", "NaN").replace("inf", "infinite")
            raise ValueError(
                f"{self._name} is {value} at draw {draw if indices is None else indices[draw]}; "
                f"return {self._VALID_VALUE} also for {', '.join(shown)}"
            )
        return rates

    def lenient(self, received: Floats, rows: Floats, snr: float) -> Floats:
        """Rates of draws that may be absurd: NaN where the function gives that or raises.

        A search tries SNRs that no author had to foresee. If such draws are likely enough to
        matter, the counted draws follow the search there, and the error is raised then.
        """
        with np.errstate(all="ignore"):
            return self._rates_or_nan(Inputs(received, rows, snr))

    def _explore(
        self, received: Floats, rows: Floats, snr: float, is_second: bool
    ) -> Floats | None:
        """`lenient`, but the first try makes no copy. If it fails, the core asks again."""
        if is_second or len(received) == 1:
            return self.lenient(received, rows, snr)
        try:
            with np.errstate(all="ignore"):
                return self._rates(Inputs(received, rows, snr), False)
        except Exception:
            return None

    def result(self, inputs: Inputs, strict: bool) -> Any:
        """What the function returns, with NaN where a function of gains gave no valid channel."""
        if self.gains is None:
            return self._apply(inputs.received, inputs, strict)
        # A built-in protocol does not solve the padding of a function of gains.
        found = self.gains(self.variables, self.padded(inputs).rows, strict)
        gains, invalid = (each[: len(inputs.received)] for each in found)
        if not self.sees_diagonal:
            np.einsum("dnn->dn", gains)[:] = 0
        powers = np.abs(gains) ** 2 if gains.dtype.kind == "c" else gains
        received = np.minimum(powers * inputs.snr, 0.5 * MAX_SNR)
        if gains.dtype.kind == "c" and not callable(self.function):
            received = np.sqrt(received) * np.exp(1j * np.angle(gains))
        result = self._apply(received, inputs, strict)
        return np.where(invalid, np.nan, result) if invalid.any() else result

    def _apply(self, received: NDArray[Any], inputs: Inputs, strict: bool) -> Any:
        if callable(self.function):
            values = {"snr": inputs.snr, **self.variables.read(inputs.rows, self._signature.names)}
            return self._signature.call(self.function, values, received)
        protocol = for_core(self.function, received.shape[-1])
        batch = (protocol, Draws(received, "gains")._to_core(), None, np.ones(1))
        rates = np.empty(len(received))
        uncertified = _core.rates(batch, rates, (1, lambda _: None))
        warn_uncertified(uncertified * strict, len(rates), name_of(self.function))
        return rates

    def advice_for_one_draw(self, inputs: Inputs) -> str:
        """A remedy, if the function takes a single draw and fails on a batch of its copies."""
        if self.gains or not callable(self.function):
            return ""
        names, first = self._signature.names, inputs.take([0])
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            self._rates_of_batch(inputs.take([0] * (inputs.received.shape[-1] + 1)), False)
            return ""
        values: dict[str, Any] = {"snr": [inputs.snr], **self.variables.read(first.rows, names)}
        function = getattr(self.function, "pyfunc", self.function)
        try:
            with np.errstate(all="ignore"):
                own = {name: values[name][0] for name in names}
                found = self._signature.call(function, own, first.received[0])
        except Exception:
            return ""
        if not isinstance(found, numbers.Real):
            return ""
        axes = (",".join(f"{n}{axis}" for axis in range(np.ndim(values[n][0]))) for n in names)
        signature = ",".join(["(n,n)", *(f"({each})" for each in axes)]) + "->()"
        return (
            f"{self.subject} works on one draw (N, N), but it gets a batch (draws, N, N); index it "
            f'as g[:, 0, 1], or for a slower remedy give np.vectorize(f, signature="{signature}")'
        )

    @property
    def _name(self) -> str:
        return f"the result of {self.subject}"

    def _rates(self, inputs: Inputs, strict: bool) -> Floats:
        if not self.is_padded:
            return self._rates_of_batch(inputs, strict)
        count, most = len(inputs.received), padding.SIZES[-1]
        if count <= most:
            batch = self.padded(inputs) if callable(self.function) else inputs
            return self._rates_of_batch(batch, strict)[:count]
        rates = np.empty(count)
        for part in (slice(start, start + most) for start in range(0, count, most)):
            rates[part] = self._rates(inputs.take(part), strict)
        return rates

    def _rates_of_batch(self, inputs: Inputs, strict: bool) -> Floats:
        count, result = len(inputs.received), self.result(inputs, strict)
        if type(result) is np.ndarray and result.dtype == float and result.shape == (count,):
            return result
        result = numeric(result, self._name)
        if result.dtype == np.float16:
            # Half precision holds a table's 0.7 as 0.7002 and its 0.1 as 0.09998.
            values, places = np.unique(result, return_inverse=True)
            result = values.astype(str).astype(float)[places].reshape(result.shape)
        rates = reals(result, self._name)
        if rates.shape != (count,):
            raise ValueError(
                f"{self._name} has shape {rates.shape}; for {count} draws it must be {(count,)}, "
                f"one {self._VALUE} for each draw"
            )
        return rates

    def _rates_or_nan(self, inputs: Inputs) -> Floats:
        count = len(inputs.received)
        try:
            # It may squeeze a single draw's axis away.
            return self._rates(inputs.take([0, 0] if count == 1 else slice(None)), False)[:count]
        except Exception:
            if self.known_good is None:
                raise
            self._rates(self.known_good.take(slice(None)), False)
            if count == 1:
                return np.array([np.nan])
            halves = (inputs.take(half) for half in (slice(count // 2), slice(count // 2, None)))
            rates = np.concatenate([self._rates_or_nan(half).copy() for half in halves])
            if not np.isnan(rates).any():
                raise  # No draw is to blame.
            return rates


class ErrorFunction(OwnProtocol):
    """A function that gives error probabilities in place of rates."""

    gives_errors = True
    _NOUN, _VALUE, _VALID_VALUE = "error function", "probability", "a probability from 0 to 1"

    def score(self, values: Floats) -> Floats:
        """The decades of an error probability, down to where rounding would show."""
        return -np.log10(np.clip(values, 0, 1) + 1e-10) + 1

    def _invalid(self, values: Floats) -> Flags:
        # A sum of probabilities may round to just outside the range.
        return ~(np.abs(values - 0.5) <= 0.5 + 1e-14)
