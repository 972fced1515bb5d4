"""Whether the rows of a matrix are its senders or its receivers."""

from ..._warnings import warn
from ..reading.direction import end_of, ends_in, points_right, stated_receiver_rows
from ..reading.request import Request
from ..reading.units import Notes
from ..reading.words import QUANTITIES, SCALES, signs, words
from .log_columns import end_named
from .matrix_labels import Grid


def is_receiver_first(grid: Grid, request: Request, notes: Notes) -> bool:
    """Its labels decide. A remark may be about something else, and only warns."""
    claims = {f"its corner {grid.corner!r}": _by_corner(grid.corner)}
    for heading in grid.row_headings:
        claims[f"{heading!r} beside its rows"] = {end == "rx" for end in _ends(heading)}
    for heading in grid.column_headings:
        claims[f"{heading!r} above its columns"] = {end == "tx" for end in _ends(heading)}
    stated = set().union(*claims.values())
    where = " and ".join(name for name, claim in claims.items() if claim)
    if len(stated) > 1:
        raise ValueError(
            f"by {where}, the rows could be senders or receivers; leave only a corner such as "
            "tx\\rx, which names the rows first"
        )
    if request.receiver_first and stated == {False}:
        raise ValueError(f"by {where}, the rows are senders; leave receiver_first out")
    is_first = request.receiver_first or stated == {True}
    if notes.has_receiver_rows and not is_first:
        warn(
            "load_gains: a remark says that the rows are receivers, but they are read as senders; "
            "give receiver_first=True (--receiver-first)",
            UserWarning,
        )
    elif not (is_first or stated) and (hint := _hint(grid)):
        warn(
            f"load_gains: by {hint!r} the rows may be receivers, but they are read as senders; "
            "give receiver_first=True (--receiver-first), or confirm it with the corner tx\\rx",
            UserWarning,
        )
    return is_first


def _hint(grid: Grid) -> str | None:
    """What names one end, but not surely that of the rows or of the columns."""
    for text in (grid.corner, *grid.column_headings):
        if stated_receiver_rows(text, is_label=True) == {False}:
            return None
        if ends_in(text, is_label=True) == ["tx"] and not signs(text) & (QUANTITIES | SCALES):
            return text
    return grid.title.strip() if _ends(grid.title) and not grid.column_headings else None


def _by_corner(corner: str) -> set[bool]:
    """Unless it names the axes, the first end in a corner such as ``rx\\tx`` is the rows'."""
    if stated := stated_receiver_rows(corner, is_label=True):
        return stated
    named = (
        end_of(word, is_label=True) or end_named(word.removesuffix("s"))
        for word in words(corner)
        if len(word) > 1
    )
    ends = [end for end in named if end]
    # In "Rx power" the word names the values.
    if not ends or (len(ends) == 1 and signs(corner) & (QUANTITIES | SCALES)):
        return set()
    before, slash, _ = corner.partition("\\")
    if len(ends) == 1 and slash and not _by_corner(before):
        return {ends[0] == "tx"}
    return set() if _is_pointer(corner) and ends == ["tx"] else {ends[0] == "rx"}


def _is_pointer(corner: str) -> bool:
    """``Tx ->`` may point at the senders, or from them."""
    return points_right(corner) and len(ends_in(corner, is_label=True)) == 1


def _ends(heading: str) -> list[str]:
    """The end that a heading such as ``Transmitter`` or ``Rx node`` names, with nothing else."""
    tags = {"node", "nodes", "id", "index", "name", "row", "rows", "column", "columns"}
    named = [word for word in words(heading) if word not in tags]
    end = end_of(named[0], is_label=True) if len(named) == 1 else None
    end = end or (end_named(heading) if len(heading) > 1 else None)
    return [end] if end else []
