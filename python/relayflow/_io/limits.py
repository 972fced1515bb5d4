"""How much `load_gains` reads, so that a wrong file fails at once and cannot exhaust memory."""

import math
from collections.abc import Sequence

MAX_ARRAY_BYTES = 2 * 2**30
MAX_TABLE_BYTES = 256 * 2**20
MAX_VALUES = 2**28


class Refusal(ValueError):
    """The file is readable, but what it holds cannot be used."""


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise Refusal(
            f"its {size / 2**20:,.0f} MiB are past the size limit of {limit / 2**20:,.0f} MiB; "
            "split it, or load the array yourself and pass that"
        )


def check_shape(shape: Sequence[int]) -> None:
    if math.prod(shape) > MAX_VALUES:
        raise Refusal(
            f"its array of shape {tuple(shape)} is past the size limit of {MAX_VALUES:,} values; "
            "split it, or load the array yourself and pass that"
        )
