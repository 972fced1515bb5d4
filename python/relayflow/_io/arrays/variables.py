"""What a file holds, known by name and shape before any of it is loaded."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..._progress import Progress
from ..assembly.readings import Array
from ..assembly.refusals import MAX_CELLS, Refusal, check_count, check_shape

Shape = tuple[int, ...]
Fields = tuple[str, ...]

LONGEST_TEXT = 2**12
MAX_SPARSE_VALUES = 2**24
_MAX_DEPTH = 16
# Of the texts in a cell array, enough to label the nodes.
_MOST_TEXTS = 64


@dataclass
class Variable:
    """Its `kind` is ``array``, ``text``, ``cell``, ``struct``, or the name of another class.

    Text loads as an array of strings, and what is not read as an empty array. The kind ``stack``
    is an array whose first axis runs over the elements of a cell array or a struct array.
    """

    name: str
    kind: str
    shape: Shape = ()
    load: Callable[[], Array] = lambda: np.empty(0)
    is_complex: bool = False
    is_sparse: bool = False
    # Each element of a struct has `width` children, and each of a cell array one without a name.
    width: int = 0
    children: Callable[[], Iterator["Variable"]] = lambda: iter(())
    # The unit that it states, the names of its axes, and the labels along them.
    unit: str = ""
    dims: Fields = ()
    labels: dict[int, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.is_numeric = self.kind in ("array", "stack")
        self.long_axes = tuple(length for length in self.shape if length != 1)
        self.parent, _, self.leaf = self.name.rpartition(".")

    def __str__(self) -> str:
        return f"{self.name} {self.shape if self.is_numeric else f'({self.kind})'}"


def unfolded(reopen: Callable[[], Iterator[Variable]]) -> Iterator[Variable]:
    """The arrays and texts in the one variable that `reopen` gives, under their dotted names."""
    root = Variable("", "struct", width=1, children=reopen)
    for fields, outers, first in _leaves(root, 0):
        parts = functools.partial(_parts, root, fields)
        leaf = replace(first, name=".".join(filter(None, fields)))
        if outers and leaf.is_numeric:
            yield _stacked(leaf, outers, parts)
        else:
            yield replace(leaf, load=functools.partial(_joined, leaf, parts))


def _leaves(item: Variable, depth: int) -> Iterator[tuple[Fields, list[Shape], Variable]]:
    """Each with the fields and the shapes of the cells that lead to it."""
    if not item.width or depth > _MAX_DEPTH:
        yield (), [], item
        return
    # One element stands for all. An N x N cell array may have nothing on its diagonal.
    start = item.width * _is_square(item.shape)
    for child in itertools.islice(item.children(), start, start + item.width):
        for fields, outers, leaf in _leaves(child, depth + 1):
            yield (child.name, *fields), [item.shape] * (math.prod(item.shape) > 1) + outers, leaf


def _parts(item: Variable, fields: Fields) -> Iterator[Array]:
    """The arrays that the `fields` lead to, from every element on the way."""
    if not (fields and item.width):
        yield item.load()
        return
    check_count(math.prod(item.shape), MAX_CELLS, "cells")
    for child in item.children():
        if child.name == fields[0]:
            yield from _parts(child, fields[1:])


def _is_square(shape: Shape) -> bool:
    return len(shape) == 2 and shape[0] == shape[1] > 1


def _joined(leaf: Variable, parts: Callable[[], Iterator[Array]]) -> Array:
    found = list(itertools.islice(parts(), _MOST_TEXTS))
    if leaf.kind == "text":
        return np.array([text for part in found if part.dtype.kind == "U" for text in part])
    return found[0] if len(found) == 1 else np.empty(0)


def _stacked(
    first: Variable, outers: list[Shape], parts: Callable[[], Iterator[Array]]
) -> Variable:
    """All the `parts` of nested cell or struct arrays of the shapes `outers`, given the `first`."""
    count, outer = math.prod(map(math.prod, outers)), outers[0]
    # An N x N cell array of vectors has one for each link.
    is_by_link = len(outers) == 1 and _is_square(outer) and len(first.long_axes) < 2
    shape = (count, *first.long_axes)

    def load() -> Array:
        check_count(count, MAX_CELLS, "cells")
        stack, index = np.zeros(shape), -1
        with Progress("load_gains") as progress:
            for index, part in enumerate(parts()):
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
        if index + 1 != count:
            raise Refusal(f"the elements of {first.name} differ; give all elements one shape")
        return stack.reshape(*outer, -1).T if is_by_link else stack

    loaded = (math.prod(first.shape), *outer) if is_by_link else shape
    return replace(first, kind="stack", shape=loaded, load=load)


def text_rows(codes: Array, shape: Shape) -> Array:
    """MATLAB stores characters column by column. Their `codes` may be the bytes of UTF-8."""
    is_utf8 = codes.itemsize == 1 and codes.size != math.prod(shape)
    text = codes.tobytes().decode(errors="replace") if is_utf8 else "".join(map(chr, codes.flat))
    return np.array([text[row :: shape[0]] for row in range(shape[0])])


def dense(shape: Shape, rows: Array, starts: Array, data: Array) -> Array:
    """A sparse matrix in compressed columns, in full."""
    from scipy.sparse import csc_array

    check_shape(shape, data.dtype.kind == "c")
    stored = int(starts[-1])
    values = data[:stored].astype(np.result_type(data, np.float64))
    matrix = csc_array((values, rows[:stored].astype(np.int64), starts.astype(np.int64)), shape)
    matrix.check_format(full_check=True)
    return np.asarray(matrix.toarray())
