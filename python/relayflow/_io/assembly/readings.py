"""The one form that every reader gives, and that the assembler turns into a channel."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .hints import Hints
from .nodes import Link

Array = NDArray[Any]

# Work in blocks of this many values needs no memory, and stays in the cache.
_BLOCK_VALUES = 2**16


@dataclass(frozen=True)
class Readings:
    """`values` is ``(draws, links)`` in doubles, in the file's unit, with NaN where one was lost.

    The assembler converts it in place. A link's first end is the one that the file gives first.
    """

    values: Array
    nodes: list[str]
    links: list[Link]
    # Names the value of a draw and a link, for a message.
    place: Callable[[int, int], str]
    hints: Hints
    # What a message calls the values, and the part of each link's name that says what they are.
    title: str
    names: Sequence[str]
    is_table: bool = False
    is_matrix: bool = False
    is_sparse: bool = False

    def describe(self, flags: Array, start: int = 0) -> str:
        """The first of the flagged values, where `flags` begins at the draw `start`."""
        draw, link = divmod(int(flags.argmax()), len(self.links))
        return f"{self.place(start + draw, link)} is {self.values[start + draw, link]:g}"


def in_blocks(count: int, width: int) -> Iterator[slice]:
    """Slices of `count` rows of `width` values."""
    step = max(1, _BLOCK_VALUES // width)
    return (slice(start, start + step) for start in range(0, count, step))


def from_parts(real: Array, imaginary: Array) -> Array:
    if "c" in (real.dtype.kind, imaginary.dtype.kind):
        raise ValueError("a real or an imaginary part holds complex values; rename it")
    values = real.astype(np.complex128)
    values.imag = imaginary
    return values
