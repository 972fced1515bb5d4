"""The bytes and data elements of one variable in a MAT-file of version 5, 6 or 7."""

import struct
import zlib
from typing import IO

import numpy as np

from ..assembly.readings import Array

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_TYPES |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_PACKED_BYTES, _UNPACKED_BYTES = 2**14, 2**18


class Stream:
    """Reads forwards, and unpacks no more than it is asked for."""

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
