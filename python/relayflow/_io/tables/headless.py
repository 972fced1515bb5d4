"""Tables without headings, whose columns the argument `links` names."""

from collections.abc import Sequence

from ..assembly.nodes import is_position
from .header import Header
from .numbers import is_word
from .rows import is_comment, trial_rows


def stated_header(found: Header, lines: list[str], links: Sequence[object]) -> Header:
    """All above the first draw is a title. A sheet may have a margin of empty columns."""
    rows = [row for row in trial_rows(lines, found.delimiter) if not is_comment(row[1])]
    start = next((index for index, (_, cells) in enumerate(rows) if _is_draw(cells, links)), None)
    if start is None:
        raise ValueError("it has no row of numbers; with links, each row must be a draw")
    line, first = rows[start]
    used = {index for _, cells in rows[start:] for index, cell in enumerate(cells) if cell}
    margin = max(0, min(min(used), max(used) + 1 - len(links)))
    # Empty cells at the end are lost readings, or follow a last delimiter.
    count = max(max(used) + 1, min(len(first), margin + len(links))) - margin
    check_headless(found, count, links)
    top, below = [cell for cell in first if cell], rows[start + 1 :]
    is_unlike = top[0] == "0" or not all("".join(cells).isdigit() for _, cells in below)
    doubt = f"row {line} is read as a draw; if it numbers the columns, delete it"
    doubt = doubt if is_position(top) and is_unlike else ""
    above = rows[start - 1][0] if start else 0
    cells = [str(index + 1) for index in range(margin + count)]
    return Header("columns", found.delimiter, cells, cells, above, above, margin, doubt)


def check_headless(found: Header, count: int, links: Sequence[object]) -> None:
    if found.layout != "matrix":
        raise ValueError("its headings already name its links or their ends; leave links out")
    if count != len(links):
        raise ValueError(
            f"links names {len(links)} columns, but it has {count}; give a link for each "
            "column, or None to skip one"
        )


def _is_draw(cells: list[str], links: Sequence[object]) -> bool:
    """A row with a typing error must not pass for a title, which would drop it."""
    are_words = [is_word(cell) for cell in cells if cell]
    return not any(are_words) or (len(cells) >= len(links) and not all(are_words))
