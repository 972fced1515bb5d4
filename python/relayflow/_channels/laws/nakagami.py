"""Nakagami fading."""

from numpy.typing import ArrayLike

from ..._arguments import Floats
from ..._docstrings import with_shared_text
from .base import Fading


@with_shared_text
class Nakagami(Fading):
    r"""Nakagami-m fading.

    The power gain :math:`Z` follows a gamma law with the mean 1. Its density is

    .. math:: f(z) = \frac{m^m z^{m - 1}}{\Gamma(m)} e^{-m z}.

    Parameters
    ----------
    m : float or array_like
        The shape, from 0.5 to 1000. A shape of 1 gives Rayleigh fading, and a larger one fades
        less.
        $parameter_by_link

    Raises
    ------
    $errors_of_law

    Notes
    -----
    $product_of_laws

    Examples
    --------
    At 10 dB, one link fails to carry 1 bit/s/Hz if :math:`Z < 0.1`. For :math:`m = 2`,
    :math:`P(Z < z) = 1 - (1 + 2 z) e^{-2 z}`.

    >>> import math
    >>> import relayflow as rf
    >>> link = rf.Network.uniform(2, fading=rf.Nakagami(2))
    >>> print(f"{rf.exact_outage(link, snr_db=10, rate=1):.4f} {1 - 1.2 * math.exp(-0.2):.4f}")
    0.0175 0.0175
    """

    def __init__(self, m: ArrayLike) -> None:
        self._take(m, "m", 0.5, 1000)

    @property
    def m(self) -> float | Floats:
        """The shape of the gamma law of the power gain."""
        return self._parameters[0].value
