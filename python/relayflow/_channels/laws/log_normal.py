"""Log-normal shadowing."""

from typing import Literal

from numpy.typing import ArrayLike

from ..._arguments import Floats
from ..._docstrings import with_shared_text
from .base import Fading, Link


@with_shared_text
class LogNormal(Fading):
    r"""Log-normal shadowing: the power gain in dB is normal.

    .. math:: 10 \log_{10} Z \sim \mathcal{N}(\mu, \sigma^2)

    By default :math:`\mu = -\sigma^2 \ln(10) / 20`, so that :math:`Z` has the mean 1.

    Parameters
    ----------
    sigma_db : float or array_like
        The standard deviation :math:`\sigma` in dB, from 0.01 to 30.
        $parameter_by_link
    centre : {"mean", "median"}, default "mean"
        What the mean gain of a link stands for. With ``"median"`` it is the median of the power
        gain, as in path-loss models. Then :math:`\mu = 0`, and the mean of :math:`Z` is above 1.

    Raises
    ------
    $errors_of_law

    Notes
    -----
    $product_of_laws

    Examples
    --------
    With a margin of one standard deviation, one link fails with the probability :math:`Q(1)`.

    >>> import math
    >>> import relayflow as rf
    >>> link = rf.Network.uniform(2, fading=rf.LogNormal(8, centre="median"))
    >>> print(f"{rf.exact_outage(link, snr_db=8, rate=1):.4f} {math.erfc(0.5**0.5) / 2:.4f}")
    0.1587 0.1587
    """

    def __init__(self, sigma_db: ArrayLike, *, centre: Literal["mean", "median"] = "mean") -> None:
        self._take(sigma_db, "sigma_db", 0.01, 30)
        if centre not in ("mean", "median"):
            raise ValueError(f"centre is {centre!r}; choose 'mean' or 'median'")
        self._centre = centre

    @property
    def sigma_db(self) -> float | Floats:
        """The standard deviation of the power gain, in dB."""
        return self._parameters[0].value

    @property
    def centre(self) -> str:
        """Whether the ``"mean"`` or the ``"median"`` of the power gain equals 1."""
        return self._centre

    def _values(self, link: Link) -> tuple[float, ...]:
        return *super()._values(link), float(self._centre == "median")

    def _describe(self) -> dict[str, object]:
        return super()._describe() | ({} if self._centre == "mean" else {"centre": self._centre})

    def __repr__(self) -> str:
        text = super().__repr__()
        return text if self._centre == "mean" else f"{text[:-1]}, centre='median')"
