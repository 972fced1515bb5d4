"""Makes the channel from the readings of any format and layout."""

import numpy as np

from ..._warnings import warn
from .hints import Hints
from .lost import CODE_REMEDY, mark_lost, stray_value
from .nodes import Link
from .readings import Array, Readings, in_blocks
from .refusals import check_shape
from .request import Request
from .units import LOGARITHMIC, gains, settle_unit


def assemble(readings: Readings, request: Request) -> Array:
    values, size = readings.values, len(readings.nodes)
    check_shape((len(values), size, size), values.dtype.kind == "c")
    is_turned = _is_receiver_first(readings.hints, request)
    is_dropped = mark_lost(readings, request)
    if is_dropped.all():
        raise ValueError("every draw has a lost reading; give lost='absent', or pick other nodes")
    unit = settle_unit(readings, request)
    if readings.is_sparse and unit in LOGARITHMIC and not values.all():
        raise ValueError(
            f"{readings.title} is sparse, so a link that it leaves out could be absent or 0 dB; "
            "save a full array, with -inf for an absent link (inf for a loss)"
        )
    doubts = [stray_value(readings, unit), _make_linear(readings, unit), *readings.hints.doubts]
    links = [(b, a) if is_turned else (a, b) for a, b in readings.links]
    channel = _spread(values, links, size, is_dropped)
    if readings.is_matrix:
        doubts += [_empty_triangle(channel, unit), _other_direction(readings.hints, is_turned)]
    if is_dropped.any():
        doubts.append(
            f"draws with a lost reading are left out: {is_dropped.sum():,} of {len(values):,}; "
            "this hides outages, which lost='absent' counts"
        )
    for doubt in filter(None, doubts):
        warn(f"load_gains: {doubt}", UserWarning)
    return channel


def _is_receiver_first(hints: Hints, request: Request) -> bool:
    stated = hints.that("sets", {"tx", "rx"})
    if len(stated) > 1:
        raise ValueError(
            f"{' and '.join(stated.values())}, so the rows could be senders or receivers; leave "
            "only a corner such as tx\\rx, which names the rows first"
        )
    if request.receiver_first and "tx" in stated:
        raise ValueError(f"{stated['tx']}; leave receiver_first out")
    return request.receiver_first or "rx" in stated


def _other_direction(hints: Hints, is_turned: bool) -> str:
    for cause in hints.that("warns", {"tx" if is_turned else "rx"}).values():
        return (
            f"{cause}, but it is read the other way; if that is wrong, "
            f"{'leave out' if is_turned else 'give'} receiver_first=True (--receiver-first)"
        )
    return ""


def _make_linear(readings: Readings, unit: str) -> str:
    """Converts in place, with 0 for a lost reading, and gives what to warn of."""
    values, is_complex, doubt = readings.values, readings.values.dtype.kind == "c", ""
    for rows in in_blocks(*values.shape):
        block, start = values[rows], rows.start
        linear = gains(block, unit)
        if not is_complex and (is_negative := linear < 0).any():
            raise ValueError(
                f"{readings.describe(is_negative, start)}, which is negative; if the values are in "
                f"dB, give the unit 'db' or 'dbm'; if signed, 'amplitude'; {CODE_REMEDY}"
            )
        if (is_infinite := np.isinf(linear)).any():
            raise ValueError(
                f"{readings.describe(is_infinite, start)}, which makes an infinite gain; check the "
                f"value and the unit; {CODE_REMEDY}"
            )
        if unit in ("dbm", "loss_db") and not doubt and not block.all():
            doubt = (
                f"{readings.describe(block == 0, start)}, which in {unit} is a gain of 1; if it "
                "stands for an absent link, give lost_value=0 and lost='absent'"
            )
        block[...] = np.where(np.isnan(linear), 0, linear) if is_complex else np.fmax(linear, 0)
    return doubt


def _spread(values: Array, links: list[Link], size: int, is_dropped: Array) -> Array:
    """A link that is given in one direction is reciprocal."""
    senders, receivers = np.transpose(links)
    columns = np.full((size, size), -1)
    columns[receivers, senders] = columns[senders, receivers] = range(len(links))
    # NumPy would ask for huge pages, which a virtual machine may take five times as long to give.
    memory = bytearray(int(np.count_nonzero(~is_dropped)) * size**2 * values.itemsize)
    channel, filled = np.frombuffer(memory, values.dtype).reshape(-1, size, size), 0
    for rows in in_blocks(len(values), size**2):
        block = values[rows].compress(~is_dropped[rows], axis=0)
        part = block.take(columns, axis=1, out=channel[filled : filled + len(block)], mode="wrap")
        part[:, columns < 0] = 0
        filled += len(block)
    return channel


def _empty_triangle(channel: Array, unit: str) -> str:
    """What to warn of if half a matrix is zeros. The nodes' order may have shuffled that half."""
    is_link = ~np.eye(channel.shape[-1], dtype=np.bool_)
    is_blank = is_link.copy()
    # The first draw clears nearly every file.
    for draws in (channel[:1], channel):
        is_blank &= (draws == int(unit in LOGARITHMIC)).all(axis=0)
        if np.any(is_link & ~is_blank & ~is_blank.T):
            return ""
    is_one_way = is_blank & ~is_blank.T
    if unit in LOGARITHMIC:
        matters = is_one_way.any()
        meaning = f"0 dB is a gain of 1 (an absent link is {'' if unit == 'loss_db' else '-'}inf)"
    else:
        # Forward links alone are a channel, in whichever order the relays hear each other.
        matters = is_one_way[0].any() or is_one_way[:, -1].any()
        meaning = "links from the source or to the destination are absent"
    doubt = (
        f"one triangle of the matrix is all 0, and {meaning}; if the links are reciprocal, fill it "
        "in (G + G.T), or if the rows are receivers, give receiver_first=True (--receiver-first)"
    )
    return doubt if matters else ""
