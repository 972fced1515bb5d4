"""The readings among a file's variables."""

import math
from dataclasses import replace

import numpy as np

from ..assembly.hints import Hints
from ..assembly.links import headed_columns, stated_columns
from ..assembly.readings import Array, Readings, from_parts, in_blocks
from ..assembly.refusals import check_shape
from ..assembly.request import Request
from .axes import labelled_cells, link_axis, node_axes
from .choice import Vectors, choose
from .metadata import order_doubt, read_axes, read_metadata, stored_labels
from .variables import Shape, Variable


def read_variables(variables: list[Variable], request: Request) -> Readings:
    hints = Hints()
    chosen = choose(variables, request, hints)
    hints.read("the name of its struct", chosen.parent)
    texts = read_metadata(variables, hints)
    if isinstance(chosen, Vectors):
        return _read_vectors(chosen, request, hints)
    if not chosen.is_numeric:
        raise ValueError(
            f"{chosen} is not a numeric array, and objects are never unpickled; save the gains as "
            "a full array of numbers, or write a table to a .csv file with writetable"
        )
    check_shape(chosen.shape, chosen.is_complex)
    if request.links is None:
        axes = node_axes(chosen, request, hints)
        nodes, cells = labelled_cells(chosen, axes, request, hints)
        read_axes(f"the name {chosen.name}", chosen.leaf, "name", hints)
        if request.nodes is None:
            hints.doubts.append(
                order_doubt(stored_labels(variables, texts, len(nodes)), len(nodes))
            )
    else:
        axes, columns = (link_axis(chosen, request),), stated_columns(request)
        nodes, cells = columns.nodes, dict(zip(columns.links, zip(columns.indices), strict=True))
    indices = list(cells.values())
    values = _gathered(chosen.load(), axes, indices)
    if request.unit == "amplitude" and values.dtype.kind != "c":
        hints.doubts.append(_parts_doubt(chosen.shape, axes, values))

    def where(draw: int, link: int) -> str:
        return f"draw {draw}, link {list(indices[link])} (from 0)"

    title, names = f"its variable {chosen.name!r}", [f"{chosen.leaf} {chosen.unit}".strip()]
    readings = Readings(values, nodes, list(cells), where, hints, title, names)
    return replace(readings, is_matrix=not request.links, is_sparse=chosen.is_sparse)


def _gathered(stored: Array, axes: tuple[int, ...], indices: list[tuple[int, ...]]) -> Array:
    """``(draws, links)`` in doubles, from the links' `indices` along the `axes`."""
    stored = np.moveaxis(stored[..., None], axes, range(-len(axes), 0))
    draws, where = stored.shape[: -len(axes)], tuple(np.transpose(indices))
    values = np.empty((*draws, len(indices)), complex if stored.dtype.kind == "c" else float)
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in in_blocks(len(values), values[0].size):
            values[rows] = stored[rows][(..., *where)]
    return values.reshape(-1, len(indices))


def _parts_doubt(shape: Shape, axes: tuple[int, ...], values: Array) -> str:
    """Radios and neural networks keep I and Q along an axis of length 2."""
    pairs = [axis for axis, length in enumerate(shape) if length == 2 and axis not in axes]
    # Any one of these signs is also that of two plain draws.
    is_last, has_other_draws = len(shape) - 1 in pairs, len(values) > 2
    if not pairs or is_last + has_other_draws + bool(np.any(values < 0)) < 2:
        return ""
    return (
        f"in the shape {shape}, an axis of length 2 is read as draws; if it holds I and Q, join "
        "them first, as in x[..., 0] + 1j * x[..., 1]"
    )


def _read_vectors(vectors: Vectors, request: Request, hints: Hints) -> Readings:
    fields = vectors.fields
    columns = headed_columns(vectors.family, [f"variable {f.name}" for f in fields], request)
    members = [fields[index] for index in columns.indices + columns.imaginary]
    first, draws, count = members[0], math.prod(members[0].shape), len(columns.links)
    for member in members:
        if len(member.long_axes) > 1 or 0 in member.shape:
            raise ValueError(
                f"{member} is not a vector of draws; give each link one, such as h_sr1 and h_sr2 "
                "for two relays, or flatten it if all its values are draws"
            )
        if member.long_axes != first.long_axes:
            raise ValueError(
                f"{first} and {member} differ in length; cut all links to one length, or put NaN "
                "in the place of each lost reading and give lost="
            )
    is_complex = bool(columns.imaginary) or any(member.is_complex for member in members)
    check_shape((draws, len(columns.nodes), len(columns.nodes)), is_complex)
    values: Array = np.empty((draws, count), complex if is_complex else float)
    for link in range(count):
        parts = [member.load().ravel() for member in members[link::count]]
        vector = from_parts(*parts) if columns.imaginary else parts[0]
        values = values.astype(complex, copy=False) if vector.dtype.kind == "c" else values
        values[:, link] = vector

    def where(draw: int, link: int) -> str:
        return f"draw {draw} (from 0) of {members[link].name}"

    title = f"its variable {first.name!r}"
    names = [f"{rest} {member.unit}" for rest, member in zip(columns.rests, members, strict=False)]
    return Readings(values, columns.nodes, columns.links, where, hints, title, names)
