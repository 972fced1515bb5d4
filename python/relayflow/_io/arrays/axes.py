"""Which axes of an array are its nodes. All the others are draws."""

import itertools

from ..._warnings import warn
from ..reading.request import Request
from .variables import Shape, Variable

Axes = tuple[int, int]


def could_be_channel(variable: Variable) -> bool:
    lengths = variable.long_axes
    if variable.kind == "cells" and variable.shape[0] > 1:
        lengths = lengths[1:]
    return variable.is_numeric and any(a == b > 1 for a, b in itertools.pairwise(lengths))


def node_axes(variable: Variable, request: Request, is_matlab: bool) -> Axes:
    shape = variable.shape
    first_axis = 1 if variable.kind == "cells" else 0
    axes = [axis for axis in range(first_axis, len(shape)) if shape[axis] != 1]
    neighbours = list(itertools.pairwise(axes))
    pairs = [(a, b) for a, b in neighbours if shape[a] == shape[b]]
    if not pairs or 0 in shape:
        raise _shape_error(shape)
    if request.draws_axis is not None and len(axes) > 2:
        pair = neighbours[0 if request.draws_axis else -1]
        if pair not in pairs:
            raise ValueError(
                f"its array has shape {shape}, which has no N x N where draws_axis puts the nodes; "
                "give 0 for (draws, N, N) or 2 for (N, N, draws)"
            )
    elif _is_sionna(shape) and len(axes) > 2:
        pair = (0, 2)
        if pair not in pairs:
            raise ValueError(
                f"its array has shape {shape}, as if of {shape[0]} receivers and {shape[2]} "
                "senders; make each node both, or give draws_axis=0 if the last axes are the nodes"
            )
    elif len(shape) == 3 and not is_matlab:
        pair = pairs[-1]
    else:
        pair = pairs[0]
        # Among many axes, two of one length may be the nodes with their antennas between them.
        has_rival = len(shape) > 4 and len({shape[axis] for axis in axes}) < len(axes) - 1
        if len(pairs) > 1 or has_rival:
            raise ValueError(
                f"its array is {' x '.join(map(str, shape))}, so the order of its axes is "
                "ambiguous; pass draws_axis=2 for MATLAB's N x N x draws, or draws_axis=0 for "
                "draws first"
            )
    if _is_sionna(shape) and pair == (0, 2) and not request.receiver_first:
        warn(
            f"load_gains: the shape {shape} is that of Sionna, whose first axis is the receiver; "
            "if the array is from there, give receiver_first=True (--receiver-first)",
            UserWarning,
        )
    return pair


def _is_sionna(shape: Shape) -> bool:
    """(receivers, 1, senders, 1, times, subcarriers)"""
    return len(shape) == 6 and shape[1] == shape[3] == 1 and shape[0] * shape[2] > 1


def _shape_error(shape: Shape) -> ValueError:
    return ValueError(
        f"its array has shape {shape}; it must be (draws, N, N), (N, N, draws) or (N, N), with "
        "at least one draw, two nodes and one antenna to a node. For a column to each link, pass "
        "a table headed S-R1, R1-D and S-D"
    )
