"""The nodes of an array, by the names and the labels of its axes, or else by their places."""

from ..._arguments import node_count
from ..assembly.hints import Hints, other_end
from ..assembly.messages import listed, warn
from ..assembly.nodes import Cells, are_ranked, canonical, check_complete, matrix_cells, positions
from ..assembly.request import Request
from ..assembly.vocabulary import end_named
from .metadata import check_order
from .variables import Variable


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
        check_order("a coordinate", down, len(names), hints)
        wanted = tuple(names[: node_count(len(names), "its array")])
    elif wanted and set(map(canonical, wanted)) <= set(positions(len(names))):
        placed = [names[int(canonical(place))] for place in wanted]
        if not set(map(canonical, wanted)) <= set(names):
            wanted = tuple(placed)
        elif placed != list(map(canonical, wanted)):
            warn(
                f"nodes is read as coordinates, which are {listed(names)}, and not as places; for "
                f"those places, give nodes=[{listed(placed)}]"
            )
    nodes, cells = matrix_cells(*((down, across) if are_nodes else (names, names)), wanted)
    check_complete(nodes, cells)
    return nodes, cells
