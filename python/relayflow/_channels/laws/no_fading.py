"""A link that does not fade."""

from .base import Fading


class NoFading(Fading):
    """A link that does not fade: its power gain always equals its mean gain.

    This suits a fixed relay with a clear view of the source. The phase of the link is still
    uniform. The product of this law with another is that other law.

    Constant links can make the outage probability jump as the SNR rises. Where they alone carry the
    rate, it is exactly 0.

    Examples
    --------
    >>> import relayflow as rf
    >>> network = rf.Network.uniform(3, link_fading={"S-R1": rf.NoFading()})
    >>> network.sample(3)[:, 0, 1].tolist()
    [1.0, 1.0, 1.0]
    """

    _is_constant = True
