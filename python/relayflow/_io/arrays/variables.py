"""What a file holds, known by name and shape before any of it is loaded."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..._progress import Progress
from ..reading.limits import MAX_CELLS, Refusal, check_count, check_shape

Shape = tuple[int, ...]

MAX_DEPTH = 16
LONGEST_TEXT = 2**12
MAX_SPARSE_VALUES = 2**24


def _nothing() -> NDArray[Any]:
    return np.empty(0)


@dataclass(frozen=True)
class Variable:
    """An array under its dotted name. Text loads as an array of strings, and an object not at all.

    The first axis of ``cells`` runs over the elements of a cell array or a struct array.
    """

    name: str
    kind: Literal["array", "cells", "text", "object"]
    shape: Shape = ()
    load: Callable[[], NDArray[Any]] = _nothing
    is_complex: bool = False
    is_sparse: bool = False
    # For an object, what it is.
    note: str = ""

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "object")

    @property
    def long_axes(self) -> Shape:
        return tuple(length for length in self.shape if length != 1)

    def __str__(self) -> str:
        return f"{self.name} {self.shape if self.is_numeric else f'({self.note or self.kind})'}"


def sample_index(outer: Shape) -> int:
    """The element that stands for all. An N x N cell array may have nothing on its diagonal."""
    return int(len(outer) == 2 and outer[0] == outer[1] > 1)


def gathered(
    first: Variable, outers: list[Shape], parts: Callable[[], Iterator[NDArray[Any]]]
) -> Variable:
    """All the `parts` of nested cell or struct arrays of the shapes `outers`, given the `first`."""
    if not outers or not first.is_numeric:
        return first
    count, outer = math.prod(map(math.prod, outers)), outers[0]
    # An N x N cell array of vectors has one for each link.
    is_by_link = len(outers) == 1 and sample_index(outer) and len(first.long_axes) < 2
    shape = (count, *first.long_axes)

    def load() -> NDArray[Any]:
        check_count(count, MAX_CELLS, "cells")
        stack, filled = np.zeros(shape), 0
        with Progress("load_gains") as progress:
            for index, part in enumerate(parts()):
                filled += 1
                if is_by_link and index % (outer[0] + 1) == 0:
                    continue
                if index >= count or part.squeeze().shape != shape[1:] or part.dtype.kind == "U":
                    raise Refusal(
                        f"element {index + 1} of {first.name} is not an array of shape "
                        f"{first.shape} like the first; give all elements one shape"
                    )
                if part.dtype.kind == "c" and stack.dtype.kind != "c":
                    check_shape(shape, is_complex=True)
                    stack = stack.astype(np.complex128)
                stack[index] = part.squeeze()
                progress(index / count)
        if filled != count:
            raise Refusal(f"the elements of {first.name} differ; give all elements one shape")
        return stack.reshape(*outer, -1).T if is_by_link else stack

    loaded = (math.prod(first.shape), *outer) if is_by_link else shape
    return dataclasses.replace(first, kind="cells", shape=loaded, load=load)


def dense(
    shape: Shape, rows: NDArray[Any], starts: NDArray[Any], data: NDArray[Any]
) -> NDArray[Any]:
    """A sparse matrix in compressed columns, in full."""
    from scipy.sparse import csc_matrix

    check_shape(shape, data.dtype.kind == "c")
    stored = int(starts[-1])
    values = data[:stored].astype(np.result_type(data, np.float64))
    matrix = csc_matrix((values, rows[:stored].astype(np.int64), starts.astype(np.int64)), shape)
    matrix.check_format(full_check=True)
    return np.asarray(matrix.toarray())
