"""Half a matrix, with zeros where the other half would be."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from .units import LOGARITHMIC


def warn_of_triangle(channel: NDArray[Any], unit: str | None) -> None:
    """`channel` is linear and has its nodes in order, so the triangle may have been shuffled."""
    is_logarithmic = unit in LOGARITHMIC
    blank = 1 if is_logarithmic else 0
    is_link = ~np.eye(channel.shape[-1], dtype=np.bool_)
    is_blank = is_link.copy()
    # The first draw clears nearly every file.
    for draws in (channel[:1], channel):
        is_blank &= (draws == blank).all(axis=0)
        if np.any(is_link & ~is_blank & ~is_blank.T):
            return
    is_lost = is_blank & ~is_blank.T
    if is_logarithmic:
        # Nothing is sent to the source or from the destination.
        matters, meaning = is_lost[:-1, 1:].any(), "0 dB is a gain of 1"
    else:
        # Forward links alone are a channel, in whichever order the relays hear each other.
        matters = is_lost[0].any() or is_lost[:, -1].any()
        meaning = "links from the source or to the destination are absent"
    if matters:
        absent = f", and write {'' if unit == 'loss_db' else '-'}inf for an absent link"
        warn(
            f"load_gains: one triangle of the matrix is all 0, and {meaning}; if the links are "
            "reciprocal, fill it in (G + G.T), or if the rows are receivers, give "
            f"receiver_first=True (--receiver-first){absent if is_logarithmic else ''}",
            UserWarning,
        )
