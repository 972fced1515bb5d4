"""Which axes of an array are its nodes. All the others are draws."""

import itertools

from ..assembly.messages import warn
from ..assembly.request import Request
from ..assembly.vocabulary import ORDERS, end_named, role
from .variables import Variable


def could_be_channel(variable: Variable, request: Request) -> bool:
    lengths = variable.long_axes
    if request.links:
        return variable.is_numeric and len(request.links) in (*lengths, 1) and bool(lengths)
    if variable.kind == "stack" and variable.shape[0] > 1:
        lengths = lengths[1:]
    return variable.is_numeric and any(a == b > 1 for a, b in itertools.pairwise(lengths))


def node_axes(variable: Variable, request: Request) -> tuple[int, ...]:
    shape, ends = variable.shape, list(map(end_named, variable.dims))
    if ends.count("tx") == ends.count("rx") == 1 and 0 not in shape:
        return tuple(axis for axis, end in enumerate(ends) if end)
    axes = [axis for axis in range(variable.kind == "stack", len(shape)) if shape[axis] != 1]
    axes = [axis for axis in axes if not variable.dims or role(variable.dims[axis]) not in ORDERS]
    neighbours = list(itertools.pairwise(axes))
    pairs = [(a, b) for a, b in neighbours if shape[a] == shape[b]]
    if not pairs or 0 in shape:
        raise ValueError(
            f"its array has shape {shape}; it must be (draws, N, N), (N, N, draws) or (N, N), with "
            "at least one draw, two nodes and one antenna to a node. If it is (draws, links), give "
            "the link of each column with links= (--links)"
        )
    # Sionna's shape is (receivers, 1, senders, 1, times, subcarriers).
    is_sionna = len(shape) == 6 and shape[1] == shape[3] == 1 and shape[0] * shape[2] > 1
    # Among many axes, two of one length may be the nodes with their antennas between them.
    has_rival = len(shape) > 4 and len({shape[axis] for axis in axes}) < len(axes) - 1
    if request.draws_axis is not None and len(axes) > 2:
        pair = neighbours[0 if request.draws_axis else -1]
        fault = "which has no N x N where draws_axis puts the nodes"
    elif is_sionna and len(axes) > 2:
        pair = (0, 2)
        fault = f"as if of {shape[0]} receivers and {shape[2]} senders, but each node must be both"
    else:
        is_numpys = len(shape) == 3 and not request.path.lower().endswith(".mat")
        pair = pairs[-1] if is_numpys or (len(pairs) == 1 and not has_rival) else (-1, -1)
        fault = "so the order of its axes is ambiguous"
    if pair not in pairs:
        raise ValueError(
            f"its array is {' x '.join(map(str, shape))}, {fault}; give draws_axis=0 if its last "
            "axes are the nodes, or draws_axis=2 for MATLAB's N x N x draws"
        )
    if is_sionna and pair == (0, 2) and not request.receiver_first:
        warn(
            f"the shape {shape} is that of Sionna, whose first axis is the receiver; if the array "
            "is from there, give receiver_first=True (--receiver-first)"
        )
    return pair


def link_axis(variable: Variable, request: Request) -> int:
    """The axis of the argument `links`, in the array with a last axis of length 1 added."""
    shape, count = (*variable.shape, 1), len(request.links or ())
    axis = 0 if request.draws_axis else len(shape) - 2
    if len(variable.long_axes) < 2 and count in shape:
        axis = shape.index(count)
    if shape[axis] != count or 0 in shape:
        raise ValueError(
            f"links names {count} columns, but its array has shape {variable.shape}; it must be "
            f"(draws, {count}), or ({count}, draws) with draws_axis=2"
        )
    return axis
