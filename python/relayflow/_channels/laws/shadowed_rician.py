"""Shadowed Rician fading, as on satellite links."""

from numpy.typing import ArrayLike

from ..._arguments import Floats
from ..._docstrings import with_shared_text
from .base import Fading


@with_shared_text
class ShadowedRician(Fading):
    r"""Shadowed Rician fading: a line of sight whose strength is itself random.

    The power gain has the mean 1. With :math:`w` a complex normal variable of unit power, and
    :math:`A` an independent Nakagami-:math:`m` amplitude of unit power, it is

    .. math:: Z = \frac{\left|\sqrt{K} A + w\right|^2}{K + 1}.

    Papers on satellite links often give this law as :math:`(b, m, \Omega)`. Then
    :math:`K = \Omega / (2 b)`, and the mean gain of the link is :math:`2 b + \Omega`.

    Parameters
    ----------
    k_factor : float or array_like
        The mean power :math:`K` of the line of sight over the scattered power, from 0 to 1000. It
        is linear, not in dB.
        $parameter_by_link
    m : float or array_like
        The Nakagami shape of the line of sight, from 0.1 to 1000. A smaller value means heavier
        shadowing.
        $parameter_by_link

    Raises
    ------
    $errors_of_law

    Notes
    -----
    $product_of_laws

    Examples
    --------
    With :math:`m = 1` the line of sight fades like the scattered paths, so the law is Rayleigh's.

    >>> import math
    >>> import relayflow as rf
    >>> link = rf.Network.uniform(2, fading=rf.ShadowedRician(4, m=1))
    >>> print(f"{rf.exact_outage(link, snr_db=10, rate=1):.4f} {1 - math.exp(-0.1):.4f}")
    0.0952 0.0952
    """

    def __init__(self, k_factor: ArrayLike, m: ArrayLike) -> None:
        self._take(k_factor, "k_factor", 0, 1000, " (it is linear, not in dB)")
        self._take(m, "m", 0.1, 1000)

    @property
    def k_factor(self) -> float | Floats:
        """The mean power of the line of sight over the scattered power, as a linear ratio."""
        return self._parameters[0].value

    @property
    def m(self) -> float | Floats:
        """The Nakagami shape of the line of sight."""
        return self._parameters[1].value
