"""The bytes and data elements of one variable in a MAT-file of version 5, 6 or 7."""

import struct
import zlib
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

MATRIX, COMPRESSED = 14, 15
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_TYPES |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_CHUNK = 2**16


class Stream:
    """Reads forwards, and unpacks no more than it is asked for."""

    def __init__(self, file: IO[bytes], order: str, start: int, end: int, is_packed: bool) -> None:
        self.order = order
        self.position = 0
        self._file, self._next, self._end = file, start, end
        self._inflater = zlib.decompressobj() if is_packed else None
        self._buffer = memoryview(b"")

    def read(self, count: int) -> bytes:
        if count <= len(self._buffer):
            return bytes(self._take(count))
        data = bytearray(count)
        self._fill(memoryview(data))
        return bytes(data)

    def skip_to(self, position: int) -> None:
        if position < self.position:
            raise ValueError("an element is longer than it states")
        while self.position < position:
            if self._inflater is None and not self._buffer:
                self._next += position - self.position
                self.position = position
            else:
                self._take(position - self.position)

    def align(self) -> None:
        """Every element starts at a multiple of eight bytes."""
        self.skip_to(self.position + -self.position % 8)

    def finish(self) -> None:
        """Unpacks the rest, for the checksum at its end."""
        while self._inflater is not None and self._more():
            pass

    def tag(self) -> tuple[int, int]:
        kind, size = struct.unpack(f"{self.order}II", self.read(8))
        return kind, size

    def numbers(self, most: int) -> NDArray[Any]:
        """The next data element, which may hold at `most` that many numbers."""
        self.align()
        tag = self.read(8)
        kind, size = struct.unpack(f"{self.order}II", tag)
        # Up to four bytes of data share the eight of their tag.
        short, kind = divmod(kind, 2**16)
        dtype = np.dtype(self.order + _TYPES[kind])
        if (short or size) > most * dtype.itemsize:
            raise ValueError("an element is longer than its array")
        if short or size <= _CHUNK:
            return np.frombuffer(tag[4 : 4 + short] if short else self.read(size), dtype)
        data = np.empty(size, np.uint8)
        self._fill(data.data)
        return data.view(dtype)

    def _fill(self, target: memoryview) -> None:
        while target:
            piece = self._take(len(target))
            target[: len(piece)] = piece
            target = target[len(piece) :]

    def _take(self, most: int) -> memoryview:
        if most and not self._buffer:
            self._buffer = memoryview(self._more())
            if not self._buffer:
                raise EOFError("it ends too soon")
        piece, self._buffer = self._buffer[:most], self._buffer[most:]
        self.position += len(piece)
        return piece

    def _more(self) -> bytes:
        if self._inflater is None:
            return self._raw()
        while not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._raw()
            data = self._inflater.decompress(packed, _CHUNK)
            if data or not packed:
                return data
        return b""

    def _raw(self) -> bytes:
        self._file.seek(self._next)
        data = self._file.read(max(0, min(_CHUNK, self._end - self._next)))
        self._next += len(data)
        return data
