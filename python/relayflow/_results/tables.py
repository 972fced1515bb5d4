"""Results as tables: HTML for Jupyter, and the optional libraries that hold tables."""

import html
import importlib
from collections.abc import Iterable
from typing import Any

GAP = "\N{HORIZONTAL ELLIPSIS}"


def library(name: str) -> Any:
    """The module that the method ``to_<name>`` needs."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(f"to_{name} needs {name}; run: pip install {name}") from None


def html_cell(value: float, lower: float, upper: float, converged: bool, logarithmic: bool) -> str:
    """The HTML of one point. A probability of 0 is shown by its upper limit."""
    mark, form = "" if converged else " *", ".2e" if logarithmic else ".4g"
    if logarithmic and value == 0 < upper:
        return f"&lt; {upper:{form}}{mark}"
    return f"{value:{form}}{mark} <small>[{lower:{form}}, {upper:{form}}]</small>"


def html_table(
    caption: str, head: Iterable[str], rows: Iterable[tuple[list[str], list[str]]], converged: bool
) -> str:
    """Each row has its headings, which are text, and then its cells, which are HTML."""

    def headings(texts: Iterable[str]) -> str:
        return "".join(f"<th>{html.escape(text)}</th>" for text in texts)

    body = "".join(
        f"<tr>{headings(texts)}{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
        for texts, cells in rows
    )
    note = "" if converged else "; * did not converge"
    # The classes keep MathJax from typesetting labels that hold dollar signs.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption>{html.escape(caption)}{note}</caption>"
        f"<thead><tr>{headings(head)}</tr></thead><tbody>{body}</tbody></table>"
    )
