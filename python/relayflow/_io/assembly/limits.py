"""How much `load_gains` reads, so that a wrong file fails at once and cannot exhaust memory.

The stored array, the readings and the result are each at most 2 GiB, and two are held at a time.
"""

import math
import zipfile
from collections.abc import Sequence
from typing import IO

from .messages import Refusal

MAX_ARRAY_BYTES = 2 * 2**30
MAX_TABLE_BYTES = 256 * 2**20
MAX_VALUES = 2**28
# These cost a Python object each, or a call.
MAX_CELLS = 2**20
MAX_VARIABLES = 2**16
# Work in blocks of this many values needs no memory, and stays in the cache.
BLOCK_VALUES = 2**16

_REMEDY = "split it, or load the array yourself and pass that to rate or outage"


def check_size(size: int, limit: int, what: str = "it") -> None:
    if size > limit:
        raise Refusal(f"{what} is past the size limit of {limit / 2**20:,.0f} MiB; {_REMEDY}")


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Refusal(f"it is past the size limit of {limit:,} {what}; {_REMEDY}")


def check_shape(shape: Sequence[int], is_complex: bool = False) -> None:
    limit = MAX_VALUES // 2 if is_complex else MAX_VALUES
    what = f"{'complex ' if is_complex else ''}values, with the shape {tuple(shape)}"
    check_count(math.prod(shape), limit, what)


def open_archive(file: IO[bytes]) -> zipfile.ZipFile:
    """A zip file whose members can be unpacked bit by bit, and never past their stated sizes."""
    archive = zipfile.ZipFile(file)
    check_count(len(archive.infolist()), MAX_VARIABLES, "members")
    if {m.compress_type for m in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise Refusal("it is packed by another method than zip's deflate; save it again")
    return archive
