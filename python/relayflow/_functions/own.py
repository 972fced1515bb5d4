"""A user's function, with a check of what it returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Floats, numeric, reals

Function = Callable[[Floats], ArrayLike]


@dataclass(frozen=True, eq=False)
class OwnProtocol:
    """Calling it gives finite rates, or an error."""

    label: str
    function: Function
    # Ordinary draws on which it works. Without them it must be sampled plainly.
    witness: Floats | None = None

    def __call__(self, received: Floats) -> Floats:
        rates = self._rates(received)
        for draw in np.flatnonzero(np.isnan(rates) | (rates == np.inf))[:1]:
            raise ValueError(
                f"{self._name} is {'NaN' if np.isnan(rates[draw]) else 'infinite'} at draw {draw}; "
                f"return a finite rate for these received SNRs too: {received[draw].tolist()}"
            )
        return np.maximum(rates, 0)

    def lenient(self, received: Floats) -> Floats:
        """Rates of draws that may be absurd: NaN where the function gives that or raises.

        A search tries SNRs that no author had to foresee. If such draws are likely enough to
        matter, the counted draws follow the search there, and the error is raised then.
        """
        with np.errstate(all="ignore"):
            return self._rates_or_nan(received)

    @property
    def _name(self) -> str:
        return f"the result of protocol {self.label!r}"

    def _rates(self, received: Floats) -> Floats:
        shape, result = received.shape, self.function(received)
        if type(result) is np.ndarray and result.dtype == float and result.shape == shape[:1]:
            return result
        result = numeric(result, self._name)
        if result.dtype == np.float16:
            # Half precision holds a table's 0.7 as 0.7002 and its 0.1 as 0.09998.
            values, places = np.unique(result, return_inverse=True)
            result = values.astype(str).astype(float)[places].reshape(result.shape)
        rates = reals(result, self._name)
        if rates.shape != shape[:1]:
            raise ValueError(
                f"{self._name} has shape {rates.shape}; for received SNRs of shape {shape} it must "
                f"be {shape[:1]}, one rate for each draw"
            )
        return rates

    def _rates_or_nan(self, received: Floats) -> Floats:
        count = len(received)
        try:
            # It may change its input, and may squeeze a single draw's axis away.
            return self._rates(received.repeat(2, 0) if count == 1 else received.copy())[:count]
        except Exception:
            if self.witness is None:
                raise
            self._rates(self.witness.copy())
            if count == 1:
                return np.array([np.nan])
            rates = np.concatenate(
                [self._rates_or_nan(r).copy() for r in np.array_split(received, 2)]
            )
            if not np.isnan(rates).any():
                raise  # No draw is to blame.
            return rates
