"""Any continuous SciPy law as a fading law."""

from collections.abc import Hashable
from typing import Any, Literal

from ..._docstrings import with_shared_text
from .base import Fading, Link
from .foreign import Foreign

_UNITS = ("power", "amplitude", "db")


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
