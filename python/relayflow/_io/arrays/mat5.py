"""MAT-files of version 5, 6 and 7.

SciPy cannot look into a struct or a cell array without loading all of it, whatever its size, and
cannot list a file that holds a string or a table. So the format is walked here.
"""

import functools
import io
import math
import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

from ..assembly.limits import MAX_VARIABLES, check_count, check_shape
from ..assembly.readings import Array, from_parts
from .mat5_stream import Stream
from .variables import LONGEST_TEXT, MAX_SPARSE_VALUES, Shape, Variable, dense, text_rows, unfolded

_KINDS = {1: "cell", 2: "struct", 4: "text"} | dict.fromkeys(range(5, 16), "array")
_SPARSE, _MATRIX, _COMPRESSED, _OPAQUE = 5, 14, 15, 17
_COMPLEX, _LOGICAL = 0x800, 0x200
_WALKED_BYTES, _WALKED_DEPTH = 2**16, 32


def mat5_variables(file: IO[bytes], order: str) -> Iterator[Variable]:
    def reopen(start: int, end: int, is_packed: bool) -> Iterator[Variable]:
        stream = Stream(file, order, start + 8 * is_packed, end, is_packed)
        # MATLAB keeps the contents of all objects in one last array without a name.
        if (variable := next(_next_array(stream, None, 0))).name:
            yield variable
            stream.finish()

    start, length = 128, file.seek(0, io.SEEK_END)
    while start < length:
        file.seek(start)
        tag, size = struct.unpack(f"{order}II", file.read(8))
        if not size or start + size > length:
            raise EOFError("it ends too soon")
        yield from unfolded(functools.partial(reopen, start, start + 8 + size, tag == _COMPRESSED))
        start += 8 + size


def _next_array(stream: Stream, field: str | None, depth: int) -> Iterator[Variable]:
    """Gives the array, which can be loaded once, and then goes to its end."""
    tag, size = stream.tag()
    end = stream.position + size
    if tag != _MATRIX:
        raise ValueError("an array has no header")
    flags, name, kind, shape = _header(stream) if size else (0, "", "array", (0, 0))
    count, fields = math.prod(shape), _fields(stream) if kind == "struct" else [""]
    width = len(fields) if count and kind in ("cell", "struct") else 0
    children = (
        child
        for index in range(count * width)
        for child in _next_array(stream, fields[index % width], depth + 1)
    )
    load = functools.partial(_values, stream, kind, shape, flags, end)
    is_complex, is_sparse = bool(flags & _COMPLEX), flags & 0xFF == _SPARSE
    yield Variable(field or name, kind, shape, load, is_complex, is_sparse, width, lambda: children)
    # Octave counts four bytes too many in a text such as ['ab'; 'cd'], and in all that holds one.
    if width and end - stream.position < _WALKED_BYTES and depth < _WALKED_DEPTH:
        for _ in children:
            pass
    else:
        stream.skip_to(end - 4 * (kind == "text" and size % 8 == 4 and count <= 4))


def _header(stream: Stream) -> tuple[int, str, str, Shape]:
    flags = int(stream.numbers(2)[0])
    if flags & 0xFF == _OPAQUE:
        # A string, a table or another object has no shape, but names its class.
        name, _, kind = (_name(stream) for _ in range(3))
        return flags, name, "object" if kind in {*_KINDS.values(), "stack"} else kind, ()
    shape = tuple(stream.numbers(32).tolist())
    if min(shape) < 0:
        raise ValueError("a negative length")
    kind = "logical" if flags & _LOGICAL else _KINDS.get(flags & 0xFF, "object")
    return flags, _name(stream), kind, shape


def _name(stream: Stream) -> str:
    return stream.numbers(LONGEST_TEXT).tobytes().decode("latin1")


def _fields(stream: Stream) -> list[str]:
    width, names = int(stream.numbers(1)[0]), stream.numbers(64 * MAX_VARIABLES).tobytes()
    padded = (names[start : start + width] for start in range(0, len(names), width or 1))
    return [field.partition(b"\0")[0].decode("latin1") for field in padded]


def _values(stream: Stream, kind: str, shape: Shape, flags: int, end: int) -> Array:
    def numbers(most: int) -> Array:
        real = stream.numbers(most)
        return from_parts(real, stream.numbers(most).reshape(real.shape)) if is_complex else real

    count, is_complex = math.prod(shape), bool(flags & _COMPLEX)
    if kind == "text" and 0 < count <= LONGEST_TEXT:
        return text_rows(stream.numbers(4 * count), shape)
    if not (count and kind == "array") and (kind, count) != ("logical", 1):
        return np.empty(0)
    check_shape(shape, is_complex)
    if flags & 0xFF != _SPARSE:
        return numbers(count).reshape(shape, order="F")
    check_count((end - stream.position) // 12, MAX_SPARSE_VALUES, "sparse values")
    rows, starts = stream.numbers(MAX_SPARSE_VALUES), stream.numbers(shape[1] + 1)
    return dense(shape, rows, starts, numbers(len(rows)))
