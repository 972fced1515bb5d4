"""A link that does not fade."""

from .base import Fading


class NoFading(Fading):
    """A constant power gain: the link always has its mean gain. Its phase is still uniform.

    >>> from relayflow import Network
    >>> Network.uniform(3, link_fading={"S-R1": NoFading()}).sample(2)[:, 0, 1].tolist()
    [1.0, 1.0]
    """

    _is_constant = True
