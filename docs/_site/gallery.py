"""Brings the notebooks into the site, and shows each as a card with one of its pictures."""

from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective


class Cards(nodes.General, nodes.Element):
    """Stands for the cards until all notebooks have run."""


class Gallery(SphinxDirective):
    def run(self):
        self.env.note_reread()
        return [Cards()]


def copy_notebooks(app):
    """Sphinx reads nothing outside docs/."""
    folder = Path(app.srcdir, "gallery")
    folder.mkdir(exist_ok=True)
    originals = {path.name: path for path in Path(app.srcdir).parent.glob("notebooks/*.ipynb")}
    for copy in folder.glob("*.ipynb"):
        if copy.name not in originals:
            copy.unlink()
    for name, path in originals.items():
        content, copy = path.read_bytes().replace(b"](../docs/", b"](../"), folder / name
        if not copy.exists() or copy.read_bytes() != content:
            copy.write_bytes(content)


def redirect_links(app, page, source):
    source[0] = source[0].replace("](../notebooks/", "](gallery/")


def offer_download(app, doctree):
    if app.env.docname.startswith("gallery/"):
        name = Path(app.env.docname).name + ".ipynb"
        text = nodes.inline(text="Download this notebook")
        link = addnodes.download_reference("", "", text, reftarget=f"/../notebooks/{name}")
        doctree.next_node(nodes.section).insert(1, nodes.paragraph("", "", link))


def card(app, page, notebook):
    pictures = list(app.env.get_doctree(notebook).findall(nodes.image))
    picture = pictures[int(app.env.metadata[notebook].get("thumbnail", 0))]
    thumbnail = nodes.image(uri=picture["uri"], candidates=picture["candidates"], alt="")
    title = nodes.inline(text=app.env.titles[notebook].astext())
    target = app.builder.get_relative_uri(page, notebook)
    return nodes.paragraph("", "", nodes.reference("", "", thumbnail, title, refuri=target))


def place_cards(app, doctree, page):
    for place in list(doctree.findall(Cards)):
        cards = [card(app, page, notebook) for notebook in app.env.toctree_includes[page]]
        place.replace_self(nodes.container("", *cards, classes=["gallery"]))


def setup(app):
    app.add_directive("gallery", Gallery)
    app.connect("builder-inited", copy_notebooks)
    app.connect("source-read", redirect_links)
    # Before Sphinx collects the files to download.
    app.connect("doctree-read", offer_download, priority=400)
    app.connect("doctree-resolved", place_cards)
    return {"parallel_read_safe": True}
