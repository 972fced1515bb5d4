"""SciPy's laws, tabulated once so that the core can draw from them."""

import functools
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ... import _core
from ..._arguments import Floats
from ..._warnings import warn
from .sketch import fits, sketch


class Foreign:
    """A continuous SciPy law in some unit, or with none as it is. `argument` names it in errors."""

    _KINDS = frozenset({"rv_continuous", "ContinuousDistribution", "Mixture"})
    _DISCRETE_KINDS = frozenset({"rv_discrete", "DiscreteDistribution"})
    _REMEDY = "SciPy needs an accurate pdf there"
    _is_constant = False
    # The type in which its values reach a user's function.
    dtype: type = np.float64

    def __init__(self, frozen: Any, unit: str | None, argument: str) -> None:
        self.frozen, self.unit = frozen, unit
        self.name = _call_text(frozen)
        self._law: _core.Law | None = None
        if unit and _kinds(frozen) & self._DISCRETE_KINDS:
            raise TypeError(
                f"{argument} is {self.name}; give a continuous SciPy law. A discrete one can be a "
                "variable of a Model, whose gains function then applies it to the link"
            )
        missing_parameters: int = getattr(frozen, "numargs", 0)
        if not self.accepts(frozen) or missing_parameters:
            raise TypeError(
                f"{argument} is {self.name}; give a {'continuous ' if unit else ''}SciPy law with "
                "its parameters, such as scipy.stats.gamma(2)"
            )
        try:
            limits = self._prepare()
        except (ValueError, TypeError) as error:
            raise ValueError(f"{argument} {self.name} cannot be used: {error}") from None
        warn_of_tails(self.name, limits, self._REMEDY)

    @classmethod
    def accepts(cls, frozen: Any) -> bool:
        return bool(_kinds(frozen) & cls._KINDS)

    def _prepare(self) -> list[float]:
        """Reads the law, and returns the limits of its tails."""
        self._support, self.quartiles = self._support_and_quartiles()
        self._law, limits = self._tabulate()
        return limits

    def _support_and_quartiles(self) -> tuple[tuple[float, float], list[float]]:
        quantile = getattr(self.frozen, "ppf", None) or self.frozen.icdf
        quartiles = np.array([quantile(share) for share in (0.25, 0.5, 0.75)], float)
        if quartiles.shape != (3,):
            raise ValueError("its parameters are arrays; give single numbers")
        low, high = map(float, self.frozen.support())
        if not np.all(np.diff([low, *quartiles, high]) > 0):
            raise ValueError("its quartiles are NaN or equal; check its parameters")
        if low < 0 and self.unit in ("power", "amplitude"):
            raise ValueError(
                f"it has negative values, which no {self.unit} has; if they are in dB, pass "
                "unit='db'"
            )
        return (low, high), quartiles.tolist()

    def _tabulate(self) -> tuple[_core.Law, list[float]]:
        def guarded(method: Callable[[Floats], Any]) -> Callable[[Floats], Floats]:
            def values(places: Floats) -> Floats:
                try:
                    return np.asarray(method(places), float)
                except (OverflowError, FloatingPointError):
                    return np.full(places.shape, np.nan)

            return values

        above = getattr(self.frozen, "sf", None) or self.frozen.ccdf
        methods = [guarded(method) for method in (self.frozen.pdf, self.frozen.cdf, above)]
        # The table probes to where the law's own formulas give way, and judges them itself.
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            mean = self._mean()
            return _core.Law.tabulate(methods, self._support, self.quartiles, self.unit, mean)

    def _mean(self) -> float | None:
        """SciPy's value of the mean power, where an end of the range moves with its last digits."""
        if not any(0 < end < np.inf for end in self._support) or self.unit in (None, "db"):
            return None
        return float(self.frozen.mean() if self.unit == "power" else self.frozen.moment(2) ** 0.5)

    def _to_core(self) -> _core.Law:
        self._law = self._law or self._tabulate()[0]
        return self._law

    def _describe(self) -> dict[str, object]:
        # The quartiles' last digits may differ between machines.
        return {"name": self.name, "quartiles": [float(f"{q:.8g}") for q in self.quartiles]}

    def _foreign_laws(self) -> list["Foreign"]:
        return [self]

    @functools.cached_property
    def sketch(self) -> tuple[float, ...]:
        return tuple(sketch(self._to_core()).tolist())

    def fits(self, other: tuple[float, ...]) -> bool:
        """Whether `other` is a sketch of this law, perhaps from another machine."""
        return other == self.sketch or fits(self._to_core(), other)

    @property
    def is_known_by_name(self) -> bool:
        """Whether it is one of SciPy's own families, whose name holds all its parameters."""
        family = getattr(self.frozen, "dist", self.frozen)
        namesake = getattr(sys.modules.get("scipy.stats"), str(getattr(family, "name", "")), None)
        return type(namesake) is type(family)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_law": None}


def _kinds(frozen: Any) -> set[str]:
    """The names of its classes, which tell SciPy's laws apart without importing SciPy."""
    return {kind.__name__ for kind in type(getattr(frozen, "dist", frozen)).__mro__}


def _call_text(frozen: Any) -> str:
    if not hasattr(frozen, "dist"):
        return str(getattr(frozen, "name", None) or frozen)
    given = [*map(str, frozen.args), *(f"{name}={value}" for name, value in frozen.kwds.items())]
    return f"{frozen.dist.name}({', '.join(given)})"


def warn_of_tails(name: str, limits: list[float], remedy: str) -> None:
    """`limits` are the probabilities at which a table's tails end too soon, or else 0."""
    for tail, limit in zip(("lower", "upper"), limits, strict=True):
        if limit:
            warn(
                f"the {tail} tail of {name} can be computed only to a probability of {limit:.0e}. "
                "No draw goes beyond that, so an outage that rests on this tail is unreliable "
                f"from about there on; {remedy}"
            )
