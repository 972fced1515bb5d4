"""What the labels of a matrix hint of whether its rows are the senders or the receivers."""

from ...assembly.hints import RIGHT_ARROW, Hints, other_end, row_ends
from ...assembly.vocabulary import end_named, ends_in, names_values, words
from .grid import Grid

_TAGS = {"node", "nodes", "id", "index", "name", "row", "rows", "column", "columns"}


def read_direction(grid: Grid, hints: Hints) -> None:
    stated = [(f"its corner {grid.corner!r}", end) for end in sorted(_by_corner(grid.corner))]
    for heading in grid.row_headings:
        stated += [(f"{heading!r} beside its rows", end) for end in _ends(heading)]
    for heading in grid.column_headings:
        stated += [(f"{heading!r} above its columns", other_end(end)) for end in _ends(heading)]
    for where, end in stated:
        hints.add_first(where, end, "label")
    if not stated and (text := _unsure(grid)):
        hints.add("direction", "rx", "remark", f"by {text!r} the rows may be receivers")


def _unsure(grid: Grid) -> str | None:
    """What names one end, but not surely that of the rows or of the columns."""
    for text in (grid.corner, *grid.column_headings):
        if row_ends(text, is_label=True) == {"tx"}:
            return None
        if ends_in(text, is_label=True) == ["tx"] and not names_values(text):
            return text
    return grid.title.strip() if _ends(grid.title) and not grid.column_headings else None


def _by_corner(corner: str) -> set[str]:
    """Unless it names the axes, the first end in a corner such as ``rx\\tx`` is the rows'."""
    if stated := row_ends(corner, is_label=True):
        return stated
    ends = ends_in(corner, is_label=True)
    if len(ends) != 1:
        return set(ends[:1])
    # In "Rx power" the word names the values.
    if names_values(corner):
        return set()
    before, slash, _ = corner.partition("\\")
    if slash and not _by_corner(before):
        return {other_end(ends[0])}
    # "Tx ->" may point at the senders, or from them.
    return set() if ends == ["tx"] and RIGHT_ARROW.search(corner) else set(ends)


def _ends(heading: str) -> list[str]:
    """The end that a heading such as ``Transmitter`` or ``Rx node`` names, with nothing else."""
    named = [word for word in words(heading) if word not in _TAGS]
    end = (end_named(named[0]) if len(named) == 1 else None) or end_named(heading)
    return [end] if end else []
