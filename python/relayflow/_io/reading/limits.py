"""How much `load_gains` reads, so that a wrong file fails at once and cannot exhaust memory.

A reader holds the stored array, the result and little else, and each is at most 2 GiB.
"""

import math
from collections.abc import Sequence

MAX_ARRAY_BYTES = 2 * 2**30
MAX_TABLE_BYTES = 256 * 2**20
MAX_VALUES = 2**28
# These cost a Python object each, or a call.
MAX_CELLS = 2**20
MAX_VARIABLES = 2**16

_REMEDY = "split it, or load the array yourself and pass that to rate or outage"


class Refusal(ValueError):
    """The file is readable, but what it holds cannot be used."""


def check_size(size: int, limit: int, what: str = "it") -> None:
    if size > limit:
        raise Refusal(f"{what} is past the size limit of {limit / 2**20:,.0f} MiB; {_REMEDY}")


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Refusal(f"it is past the size limit of {limit:,} {what}; {_REMEDY}")


def check_shape(shape: Sequence[int], is_complex: bool = False) -> None:
    limit = MAX_VALUES // 2 if is_complex else MAX_VALUES
    if math.prod(shape) > limit:
        raise Refusal(
            f"its array of shape {tuple(shape)} is past the size limit of {limit:,} "
            f"{'complex ' if is_complex else ''}values; {_REMEDY}"
        )
