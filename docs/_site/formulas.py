"""Typesets formulas as SVG while the site is built, so that readers fetch no script or font."""

from html import escape
from xml.etree import ElementTree

import ziamath
from docutils import nodes

# Units of the drawing to one em of the page's text.
SIZE, EM = 22, 20

# Shared glyphs would repeat their ids in each formula of a page.
ziamath.config.svg2 = False
ziamath.config.precision = 2


def svg(tex, inline):
    if r"\begin{cases}" in tex:  # ziamath leaves no gap between the columns.
        tex = tex.replace("&", r"& \quad ")
    drawing = ziamath.Latex(tex, size=SIZE, inline=inline).svgxml()
    _, top, width, height = map(float, drawing.get("viewBox").split())
    # The baseline is at y = 0.
    lengths = {"width": width, "height": height, "vertical-align": -(top + height)}
    drawing.set("style", ";".join(f"{name}:{x / EM:.3f}em" for name, x in lengths.items()))
    for part in drawing.iter():
        for paint in ("fill", "stroke"):
            if part.get(paint) == "black":
                part.set(paint, "currentColor")
    return ElementTree.tostring(drawing, encoding="unicode")


def write(translator, node):
    tex, inline = " ".join(node.astext().split()), isinstance(node, nodes.math)
    tag = "span" if inline else "div"
    translator.body.append(
        f'<{tag} class="formula" role="img" aria-label="{escape(tex)}">{svg(tex, inline)}</{tag}>'
    )
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("svg", (write, None), (write, None))
    app.config.html_math_renderer = "svg"
    return {"parallel_read_safe": True}
