"""One array in a MAT-file of version 5, 6 or 7: its header, and its values."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reading.limits import MAX_VARIABLES, check_count, check_shape
from .mat5_stream import MATRIX, Stream
from .variables import LONGEST_TEXT, MAX_SPARSE_VALUES, Shape, dense

_KINDS = {1: "cell", 2: "struct", 4: "text", 5: "sparse"} | dict.fromkeys(range(6, 16), "array")
_OPAQUE = 17
_COMPLEX, _LOGICAL = 0x800, 0x200


@dataclass(frozen=True)
class Header:
    """`kind` is one of `_KINDS`, or else the name of a class. `end` is where the array ends."""

    name: str
    kind: str
    shape: Shape
    end: int
    is_complex: bool = False
    fields: tuple[str, ...] = ()


def read_header(stream: Stream) -> Header:
    stream.align()
    tag, size = stream.tag()
    end = stream.position + size
    if tag != MATRIX:
        raise ValueError("an array has no header")
    if size == 0:
        return Header("", "array", (0, 0), end)
    flags = int(stream.numbers(2)[0])
    if flags & 0xFF == _OPAQUE:
        # A string, a table or another object has no shape, but names its class.
        name, _, kind = (_text(stream) for _ in range(3))
        return Header(name, kind if kind not in _KINDS.values() else "object", (), end)
    shape, name = tuple(stream.numbers(32).tolist()), _text(stream)
    if min(shape) < 0:
        raise ValueError("a negative length")
    kind = "logical" if flags & _LOGICAL else _KINDS.get(flags & 0xFF, "object")
    fields: tuple[str, ...] = ()
    if kind == "struct":
        width, names = int(stream.numbers(1)[0]), stream.numbers(64 * MAX_VARIABLES).tobytes()
        padded = (names[start : start + width] for start in range(0, len(names), width or 1))
        fields = tuple(field.partition(b"\0")[0].decode("latin1") for field in padded)
    if kind == "text" and size % 8 == 4 and math.prod(shape) <= 4:
        # Octave counts four bytes too many in a text such as ['ab'; 'cd'].
        end -= 4
    return Header(name, kind, shape, end, bool(flags & _COMPLEX), fields)


def read_values(stream: Stream, header: Header) -> NDArray[Any]:
    """The values after the header. It is empty for what holds no numbers and no text."""
    count = math.prod(header.shape)
    if header.kind == "text" and 0 < count <= LONGEST_TEXT:
        codes = stream.numbers(4 * count)
        return np.array("".join(map(chr, np.minimum(codes, 127).tolist())))
    if header.kind == "logical" and count == 1:
        return stream.numbers(1)
    if header.kind not in ("array", "sparse") or not count:
        return np.empty(0)
    check_shape(header.shape, header.is_complex)
    if header.kind == "array":
        return _numbers(stream, count, header.is_complex).reshape(header.shape, order="F")
    check_count((header.end - stream.position) // 12, MAX_SPARSE_VALUES, "sparse values")
    rows, starts = stream.numbers(MAX_SPARSE_VALUES), stream.numbers(header.shape[1] + 1)
    return dense(header.shape, rows, starts, _numbers(stream, len(rows), header.is_complex))


def _numbers(stream: Stream, most: int, is_complex: bool) -> NDArray[Any]:
    if not is_complex:
        return stream.numbers(most)
    values = stream.numbers(most).astype(np.complex128)
    values.imag = stream.numbers(most).reshape(values.shape)
    return values


def _text(stream: Stream) -> str:
    return stream.numbers(LONGEST_TEXT).tobytes().decode("latin1")
