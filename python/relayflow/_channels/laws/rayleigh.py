"""Rayleigh fading."""

from ..._docstrings import with_shared_text
from .base import Fading


@with_shared_text
class Rayleigh(Fading):
    """Rayleigh fading: scattering with no line of sight.

    The power gain :math:`Z` is exponential with the mean 1,

    .. math:: P(Z < z) = 1 - e^{-z}.

    A :class:`Network` multiplies :math:`Z` by the mean gain of the link. This law is its default.

    Notes
    -----
    $product_of_laws

    Examples
    --------
    At 10 dB, one link fails to carry 1 bit/s/Hz if :math:`Z < 0.1`.

    >>> import math
    >>> import relayflow as rf
    >>> link = rf.Network.uniform(2, fading=rf.Rayleigh())
    >>> print(f"{rf.exact_outage(link, snr_db=10, rate=1):.4f} {1 - math.exp(-0.1):.4f}")
    0.0952 0.0952
    """
