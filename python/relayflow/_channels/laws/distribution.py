"""SciPy's laws, tabulated once so that the core can draw from them."""

import functools
import sys
import warnings
from collections.abc import Callable, Hashable
from typing import Any, Literal

import numpy as np

from ... import _core
from ..._arguments import Floats
from ..._docstrings import with_shared_text
from .base import Fading, Link, warn_of_tails
from .sketch import fits, sketch

_UNITS = ("power", "amplitude", "db")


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
        self.name = _name(frozen)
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
        self._support, self.quartiles = self._outline()
        self._law, limits = self._tabulate()
        return limits

    def _outline(self) -> tuple[tuple[float, float], list[float]]:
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


def _name(frozen: Any) -> str:
    if not hasattr(frozen, "dist"):
        return str(getattr(frozen, "name", None) or frozen)
    given = [*map(str, frozen.args), *(f"{name}={value}" for name, value in frozen.kwds.items())]
    return f"{frozen.dist.name}({', '.join(given)})"


@with_shared_text
class Distribution(Fading):
    r"""A fading law made from any continuous SciPy law.

    Let :math:`X` follow the SciPy law, and let :math:`Y` be the power that it stands for. The power
    gain is

    .. math:: Z = Y / \mathbb{E}[Y].

    It has the mean 1, so the mean gain of the link sets its level, and the scale of :math:`Y` has
    no effect. The law is tabulated once. After that it is as fast as the built-in laws.

    Parameters
    ----------
    frozen : SciPy distribution
        A continuous law with its parameters, such as ``scipy.stats.gamma(2)``.
    unit : {"power", "amplitude", "db"}, default "power"
        What :math:`X` is. The three choices mean :math:`Y = X`, :math:`Y = X^2` and
        :math:`Y = 10^{X / 10}`.

    Raises
    ------
    ValueError
        If ``unit`` is unknown. If the law has negative powers or amplitudes, no finite mean power,
        arrays as parameters, or a density that is singular inside its range.
    TypeError
        If ``frozen`` is not a continuous SciPy law with its parameters. A discrete law can be a
        variable of a :class:`Model` instead.

    Warns
    -----
    ConvergenceWarning
        If a tail of the law cannot be computed down to a probability of 1e-16. The message says how
        far it is known.

    Notes
    -----
    $product_of_laws

    Examples
    --------
    A Weibull amplitude of shape 4 has :math:`P(Z < z) = 1 - e^{-\pi z^2 / 4}`. At 0 dB, one link
    fails to carry 1 bit/s/Hz if :math:`Z < 1`.

    >>> import math
    >>> from scipy import stats
    >>> import relayflow as rf
    >>> weibull = rf.Distribution(stats.weibull_min(4), unit="amplitude")
    >>> link = rf.Network.uniform(2, fading=weibull)
    >>> print(f"{rf.exact_outage(link, snr_db=0, rate=1):.4f} {1 - math.exp(-math.pi / 4):.4f}")
    0.5441 0.5441
    """

    def __init__(self, frozen: Any, *, unit: Literal["power", "amplitude", "db"] = "power") -> None:
        if unit not in _UNITS:
            raise ValueError(f"unit is {unit!r}; choose from {', '.join(_UNITS)}")
        self._foreign = Foreign(frozen, unit, "frozen")

    def _recipe(self, link: Link) -> Hashable:
        return self._foreign

    def _describe(self) -> dict[str, object]:
        return {"law": "Distribution", **self._foreign._describe(), "unit": self._foreign.unit}

    def _foreign_laws(self) -> list[Foreign]:
        return [self._foreign]

    def __repr__(self) -> str:
        return f"Distribution({self._foreign.name}, unit={self._foreign.unit!r})"
