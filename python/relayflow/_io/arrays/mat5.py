"""MAT-files of version 5, 6 and 7.

SciPy cannot look into a struct or a cell array without loading all of it, whatever its size, and
cannot list a file that holds a string or a table. So the format is walked here.
"""

import functools
import io
import itertools
import math
import struct
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..reading.limits import MAX_CELLS, check_count
from .mat5_matrix import Header, read_header, read_values
from .mat5_stream import COMPRESSED, Stream
from .variables import MAX_DEPTH, Shape, Variable, gathered, sample_index

Fields = tuple[str, ...]

_WALKED_BYTES = 2**16
# Of the texts in a cell array, enough to label the nodes.
_MOST_TEXTS = 64


def mat5_variables(file: IO[bytes], order: str) -> Iterator[Variable]:
    start, length = 128, file.seek(0, io.SEEK_END)
    while start < length:
        file.seek(start)
        tag, size = struct.unpack(f"{order}II", file.read(8))
        end, is_packed = start + 8 + size, tag == COMPRESSED
        if not size or end > length + 8:
            raise EOFError("it ends too soon")
        reopen = functools.partial(Stream, file, order, start + 8 * is_packed, end, is_packed)
        stream = reopen()
        header = read_header(stream)
        # MATLAB keeps the contents of all objects in one last array without a name.
        if header.name:
            for fields, outers, leaf in _leaves(stream, header, 0):
                yield _variable(".".join((header.name, *fields)), fields, outers, leaf, reopen)
        start = end


def _leaves(
    stream: Stream, header: Header, depth: int, is_last: bool = True
) -> Iterator[tuple[Fields, list[Shape], Header]]:
    """The arrays inside one, each with the fields and the shapes of the cells that lead to it.

    One element stands for all those of a cell array or a struct array. What follows the last
    header that matters is not unpacked.
    """
    paths = _paths(header, depth)
    count, sample = math.prod(header.shape), sample_index(header.shape)
    if not paths:
        yield (), [], header
    else:
        for _ in range(sample * len(paths)):
            _skip(stream, read_header(stream), depth + 1)
    for path in paths:
        inner = _leaves(stream, read_header(stream), depth + 1, is_last and path is paths[-1])
        for fields, outers, leaf in inner:
            yield (*path, *fields), [header.shape] * (count > 1) + outers, leaf
    if not is_last:
        _skip(stream, header, depth, passed=sample + 1)


def _paths(header: Header, depth: int) -> list[Fields]:
    """What leads to the arrays in each element: a struct's fields, or nothing in a cell array."""
    if header.kind not in ("cell", "struct") or not math.prod(header.shape) or depth > MAX_DEPTH:
        return []
    return [(field,) for field in header.fields] if header.kind == "struct" else [()]


def _skip(stream: Stream, header: Header, depth: int, passed: int = 0) -> None:
    """Goes to the end of an array, of whose elements some may have been `passed`."""
    paths, count = _paths(header, depth), math.prod(header.shape)
    # Octave overstates the size of all that holds a short text, so what is small is walked.
    if paths and header.end - stream.position < _WALKED_BYTES:
        for _ in range((count - passed) * len(paths)):
            _skip(stream, read_header(stream), depth + 1)
    else:
        stream.skip_to(header.end)


def _variable(
    name: str, fields: Fields, outers: list[Shape], leaf: Header, reopen: Callable[[], Stream]
) -> Variable:
    def parts() -> Iterator[NDArray[Any]]:
        stream = reopen()
        yield from _parts(stream, read_header(stream), fields, 0)
        stream.finish()

    def load() -> NDArray[Any]:
        (values,) = parts()
        return values

    def texts() -> NDArray[Any]:
        found = (part for part in itertools.islice(parts(), _MOST_TEXTS) if part.dtype.kind == "U")
        # The characters of a matrix are stored column by column.
        rows = 1 if outers else leaf.shape[0]
        return np.array([str(part)[row::rows] for part in found for row in range(rows)])

    if leaf.kind in ("array", "sparse"):
        first = Variable(name, "array", leaf.shape, load, leaf.is_complex, leaf.kind == "sparse")
        return gathered(first, outers, parts)
    if leaf.kind == "text":
        return Variable(name, "text", leaf.shape, texts)
    if leaf.kind == "logical" and math.prod(leaf.shape) == 1 and not outers:
        return Variable(name, "object", load=load, note=leaf.kind)
    return Variable(name, "object", note=leaf.kind)


def _parts(stream: Stream, header: Header, fields: Fields, depth: int) -> Iterator[NDArray[Any]]:
    """The arrays that the `fields` lead to, from every element on the way."""
    paths = _paths(header, depth)
    if not paths:
        yield read_values(stream, header)
        if depth:
            stream.skip_to(header.end)
        return
    check_count(math.prod(header.shape), MAX_CELLS, "cells")
    wanted = next((path for path in paths if path == fields[: len(path)]), None)
    for _ in range(math.prod(header.shape)):
        for path in paths:
            if path is wanted:
                yield from _parts(stream, read_header(stream), fields[len(path) :], depth + 1)
            else:
                _skip(stream, read_header(stream), depth + 1)
