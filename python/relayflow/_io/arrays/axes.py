"""Which axes of an array are its nodes, and which nodes lie along them. All others are draws."""

import itertools

from ..._arguments import node_count
from ..assembly.hints import Hints, other_end
from ..assembly.nodes import Cells, are_ranked, canonical, check_complete, matrix_cells, positions
from ..assembly.refusals import listed
from ..assembly.request import Request
from ..assembly.vocabulary import ORDERS, end_named, role
from .metadata import order_doubt
from .variables import Variable


def could_be_channel(variable: Variable, request: Request) -> bool:
    lengths = variable.long_axes
    if request.links:
        return variable.is_numeric and len(request.links) in (*lengths, 1) and bool(lengths)
    if variable.kind == "stack" and variable.shape[0] > 1:
        lengths = lengths[1:]
    return variable.is_numeric and any(a == b > 1 for a, b in itertools.pairwise(lengths))


def node_axes(variable: Variable, request: Request, hints: Hints) -> tuple[int, ...]:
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
        hints.doubts.append(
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


def labelled_cells(
    variable: Variable, axes: tuple[int, ...], request: Request, hints: Hints
) -> tuple[list[str], Cells]:
    for axis in axes if variable.dims else ():
        if end := end_named(variable.dims[axis]):
            first = end if axis == axes[0] else other_end(end)
            hints.add_first(f"its dimension {variable.dims[axis]!r}", first, "label")
    sides = [list(map(canonical, variable.labels[a])) for a in axes if a in variable.labels]
    down, across = (sides or [[]])[0], (sides or [[]])[-1]
    names, wanted = list(dict.fromkeys(down + across)), request.nodes
    rows, columns = (variable.shape[axis] for axis in axes)
    is_distinct = (len(set(down)), len(set(across))) == (rows, columns)
    are_nodes = is_distinct and not set(down).isdisjoint(across)
    if not are_nodes and rows != columns:
        raise ValueError(
            f"its senders and its receivers differ in number, {rows} and {columns}; make each node "
            "both, or give both dimensions coordinates that name the nodes"
        )
    names = names if are_nodes else positions(rows)
    if wanted is None and not are_ranked(names):
        hints.doubts.append(order_doubt([("a coordinate", down)], len(names)))
        wanted = tuple(names[: node_count(len(names), "its array")])
    elif wanted and set(map(canonical, wanted)) <= set(positions(len(names))):
        placed = [names[int(canonical(place))] for place in wanted]
        if not set(map(canonical, wanted)) <= set(names):
            wanted = tuple(placed)
        elif placed != list(map(canonical, wanted)):
            hints.doubts.append(
                f"nodes is read as coordinates, which are {listed(names)}, and not as places; for "
                f"those places, give nodes=[{listed(placed)}]"
            )
    nodes, cells = matrix_cells(*((down, across) if are_nodes else (names, names)), wanted)
    check_complete(nodes, cells)
    return nodes, cells
