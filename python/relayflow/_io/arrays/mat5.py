"""MAT-files of version 5, 6 and 7.

SciPy cannot look into a struct or a cell array without loading all of it, whatever its size, and
cannot list a file that holds a string or a table. So the format is walked here.
"""

import functools
import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import IO

import numpy as np

from ..assembly.readings import Array, from_parts
from ..assembly.refusals import MAX_VARIABLES, check_count, check_shape
from .variables import LONGEST_TEXT, MAX_SPARSE_VALUES, Shape, Variable, dense, text_rows, unfolded

_KINDS = {1: "cell", 2: "struct", 4: "text"} | dict.fromkeys(range(5, 16), "array")
_SPARSE, _MATRIX, _COMPRESSED, _OPAQUE = 5, 14, 15, 17
_COMPLEX, _LOGICAL = 0x800, 0x200
_WALKED_BYTES, _WALKED_DEPTH = 2**16, 32
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_TYPES |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_PACKED_BYTES, _UNPACKED_BYTES = 2**14, 2**18


class _Stream:
    """The data elements of one variable. It reads forwards, and unpacks only what is asked for."""

    def __init__(self, file: IO[bytes], order: str, start: int, end: int, is_packed: bool) -> None:
        self.position = 0
        self._file, self._order, self._next, self._end = file, order, start, end
        self._inflater = zlib.decompressobj() if is_packed else None

    def tag(self) -> tuple[int, int]:
        """The type and the size of the next element, which starts at a multiple of eight bytes."""
        self.skip_to(self.position + -self.position % 8)
        kind = self._word()
        # Up to four bytes of data share the eight of their tag.
        return kind % 2**16, kind // 2**16 or self._word()

    def numbers(self, most: int) -> Array:
        """The next data element, which may hold at `most` that many numbers."""
        kind, size = self.tag()
        dtype = np.dtype(self._order + _TYPES[kind])
        if size > most * dtype.itemsize:
            raise ValueError("an element is longer than its array")
        return np.frombuffer(self._read(size), dtype)

    def skip_to(self, position: int) -> None:
        if position < self.position:
            raise ValueError("an element is longer than it states")
        if self._inflater is None:
            self._next, self.position = self._next + position - self.position, position
        while self.position < position:
            self._read(min(position - self.position, _UNPACKED_BYTES))

    def finish(self) -> None:
        """Unpacks the rest, for the checksum at its end."""
        while self._inflater is not None and self._more(_UNPACKED_BYTES):
            pass

    def _word(self) -> int:
        return int(struct.unpack(f"{self._order}I", self._read(4))[0])

    def _read(self, count: int) -> bytearray:
        data, filled = bytearray(count), 0
        while filled < count:
            if not (piece := self._more(min(count - filled, _UNPACKED_BYTES))):
                raise EOFError("it ends too soon")
            data[filled : filled + len(piece)] = piece
            filled += len(piece)
        self.position += count
        return data

    def _more(self, most: int) -> bytes:
        while self._inflater is not None and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._raw(_PACKED_BYTES)
            if (data := self._inflater.decompress(packed, most)) or not packed:
                return data
        return self._raw(most) if self._inflater is None else b""

    def _raw(self, most: int) -> bytes:
        self._file.seek(self._next)
        data = self._file.read(max(0, min(most, self._end - self._next)))
        self._next += len(data)
        return data


def mat5_variables(file: IO[bytes], order: str) -> Iterator[Variable]:
    def reopen(start: int, end: int, is_packed: bool) -> Iterator[Variable]:
        stream = _Stream(file, order, start + 8 * is_packed, end, is_packed)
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


def _next_array(stream: _Stream, field: str | None, depth: int) -> Iterator[Variable]:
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


def _header(stream: _Stream) -> tuple[int, str, str, Shape]:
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


def _name(stream: _Stream) -> str:
    return stream.numbers(LONGEST_TEXT).tobytes().decode("latin1")


def _fields(stream: _Stream) -> list[str]:
    width, names = int(stream.numbers(1)[0]), stream.numbers(64 * MAX_VARIABLES).tobytes()
    padded = (names[start : start + width] for start in range(0, len(names), width or 1))
    return [field.partition(b"\0")[0].decode("latin1") for field in padded]


def _values(stream: _Stream, kind: str, shape: Shape, flags: int, end: int) -> Array:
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
