"""Rician fading."""

from numpy.typing import ArrayLike

from ..._arguments import Floats
from ..._docstrings import with_shared_text
from .base import Fading


@with_shared_text
class Rician(Fading):
    r"""Rician fading: a line of sight beside the scattered paths.

    The power gain has the mean 1. With :math:`w` a complex normal variable of unit power, it is

    .. math:: Z = \frac{\left|\sqrt{K} + w\right|^2}{K + 1}.

    The phase of the whole coefficient is uniform, as under every law.

    Parameters
    ----------
    k_factor : float or array_like
        The power :math:`K` of the line of sight over the scattered power, from 0 to 1000. It is
        linear, not in dB. A factor of 0 gives Rayleigh fading.
        $parameter_by_link

    Raises
    ------
    $errors_of_law

    Notes
    -----
    $product_of_laws

    Examples
    --------
    At 10 dB, one link fails to carry 1 bit/s/Hz if :math:`Z < 0.1`. The variable
    :math:`2 (K + 1) Z` follows a noncentral chi-squared law.

    >>> from scipy import stats
    >>> import relayflow as rf
    >>> link = rf.Network.uniform(2, fading=rf.Rician(4))
    >>> print(f"{rf.exact_outage(link, snr_db=10, rate=1):.4f} {stats.ncx2.cdf(1, 2, 8):.4f}")
    0.0163 0.0163
    """

    def __init__(self, k_factor: ArrayLike) -> None:
        self._take(k_factor, "k_factor", 0, 1000, " (it is linear, not in dB)")

    @property
    def k_factor(self) -> float | Floats:
        """The power of the line of sight over the scattered power, as a linear ratio."""
        return self._parameters[0].value
