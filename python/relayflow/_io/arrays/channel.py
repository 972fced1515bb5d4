"""The channel among a file's variables."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._warnings import warn
from ..reading.limits import check_shape
from ..reading.linear import make_linear
from ..reading.links import links_of, missing_links, spread
from ..reading.nodes import pick_by_position
from ..reading.request import Request
from ..reading.triangles import warn_of_triangle
from ..reading.units import LOGARITHMIC, Notes, settle_unit
from .axes import Axes, node_axes
from .choice import Vectors, choose
from .metadata import note_units, texts_of, warn_of_direction, warn_of_labels
from .variables import Variable


def channel_of_variables(
    variables: list[Variable], request: Request, *, is_matlab: bool
) -> NDArray[Any]:
    chosen, notes = choose(variables, request), Notes()
    parent = chosen.parent if isinstance(chosen, Vectors) else chosen.name.rpartition(".")[0]
    notes.add("the name of its struct", parent)
    texts = texts_of(variables)
    note_units(variables, texts, notes)
    if isinstance(chosen, Vectors):
        return _of_vectors(chosen, request, notes)
    channel = _of_array(chosen, request, notes, is_matlab)
    warn_of_direction(chosen.name, texts, notes, request)
    if request.nodes is None:
        warn_of_labels(variables, texts, channel.shape[-1])
    return channel


def _of_array(variable: Variable, request: Request, notes: Notes, is_matlab: bool) -> NDArray[Any]:
    if variable.note == "pickled":
        raise ValueError(
            f"{variable.name} is not a plain numeric array, and objects are never unpickled; save "
            "the gains as a full array of numbers"
        )
    if not variable.is_numeric:
        raise ValueError(
            f"{variable} is not a numeric array; save the gains as one, or write a table to a "
            ".csv file with writetable"
        )
    check_shape(variable.shape, variable.is_complex)
    axes = node_axes(variable, request, is_matlab)
    count = variable.shape[axes[0]]
    picks = pick_by_position(count, request.nodes)
    stored = np.moveaxis(variable.load(), axes, (-1, -2) if request.receiver_first else (-2, -1))
    channel = _picked(stored, picks)
    del stored
    # Whatever the diagonal holds says nothing of the unit.
    np.einsum("kii->ki", channel)[...] = 0
    label = (variable.name, variable.name.rpartition(".")[2])
    unit = settle_unit(request, [label], notes, channel, "variable")
    links = len(channel) * len(picks) * (len(picks) - 1)
    if variable.is_sparse and unit in LOGARITHMIC and np.count_nonzero(channel) < links:
        raise ValueError(
            f"{variable.name} is sparse, so a link that it leaves out could be absent or 0 dB; "
            "save a full array, with -inf for an absent link (inf for a loss)"
        )
    if unit == "amplitude" and channel.dtype.kind != "c":
        _warn_of_parts(variable, axes, channel)
    make_linear(channel, unit, lambda i: f"draw {i[0]}, link {[picks[i[1]], picks[i[2]]]} (from 0)")
    warn_of_triangle(channel, unit)
    return channel


def _warn_of_parts(variable: Variable, axes: Axes, channel: NDArray[Any]) -> None:
    """Radios and neural networks keep I and Q along an axis of length 2."""
    shape = variable.shape
    pairs = [axis for axis, length in enumerate(shape) if length == 2 and axis not in axes]
    # Any one of these signs is also that of two plain draws.
    is_last, has_other_draws = len(shape) - 1 in pairs, len(channel) > 2
    if pairs and is_last + has_other_draws + int(channel.min() < 0) >= 2:
        warn(
            f"load_gains: in the shape {shape}, an axis of length 2 is read as draws; if it holds "
            "I and Q, join them first, as in x[..., 0] + 1j * x[..., 1]",
            UserWarning,
        )


def _picked(stored: NDArray[Any], picks: list[int]) -> NDArray[Any]:
    """A copy ``(draws, N, N)`` in doubles, made without another on the way."""
    size = len(picks)
    dtype = np.complex128 if stored.dtype.kind == "c" else np.float64
    channel = np.empty((*stored.shape[:-2], size, size), dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        if picks == list(range(stored.shape[-1])):
            channel[...] = stored
        else:
            for a, b in itertools.product(range(size), repeat=2):
                channel[..., a, b] = stored[..., picks[a], picks[b]]
    return channel.reshape(-1, size, size)


def _of_vectors(vectors: Vectors, request: Request, notes: Notes) -> NDArray[Any]:
    found = links_of(vectors.family, [field.name for field in vectors.fields], request, "variable")
    if missing := missing_links(found.nodes, found.links):
        raise ValueError(
            f"{vectors} has no variable for the missing link {missing}; add one, of zeros if the "
            "link is absent, or pick other nodes with nodes= (--nodes)"
        )
    members = [vectors.fields[index] for index in found.indices + found.imaginary]
    first, draws = members[0], math.prod(members[0].shape)
    for member in members:
        if len(member.long_axes) > 1 or 0 in member.shape:
            raise ValueError(
                f"{member} is not a vector of draws; give each link one, such as h_sr1 and h_sr2 "
                "for two relays, or flatten it if all its values are draws"
            )
        if member.long_axes != first.long_axes:
            raise ValueError(f"{first} and {member} differ in length; cut all links to one length")
    is_complex = bool(found.imaginary) or any(member.is_complex for member in members)
    check_shape((draws, len(found.nodes), len(found.nodes)), is_complex)
    values = np.zeros((draws, len(found.links)), np.complex128 if is_complex else np.float64)
    for column, member in enumerate(members):
        part = member.load().ravel()
        if part.dtype.kind == "c" and not is_complex:
            values, is_complex = values.astype(np.complex128), True
        if column < len(found.links):
            values[:, column] = part
        else:
            values.imag[:, column - len(found.links)] = part
    labels = [(vectors.fields[i].name, vectors.family.headings[i].rest) for i in found.indices]
    unit = settle_unit(request, labels, notes, values, "variable")
    make_linear(values, unit, lambda index: f"draw {index[0]} (from 0) of {members[index[1]].name}")
    return spread(values, found.links, len(found.nodes))
