"""Links code such as `rf.outage` to the reference. The pages need no syntax that GitHub lacks."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

NAME = re.compile(r"rf\.([\w.]+)(\(.*\))?")


class LinkNames(SphinxTransform):
    default_priority = 500

    def apply(self):
        for code in list(self.document.findall(nodes.literal)):
            name = NAME.fullmatch(code.astext())
            if name and not isinstance(code.parent, nodes.reference | nodes.title):
                link = addnodes.pending_xref(
                    refdomain="py", reftype="obj", reftarget=f"relayflow.{name[1]}", refwarn=True
                )
                code.parent.replace(code, link)
                link += code


def setup(app):
    app.add_transform(LinkNames)
    return {"parallel_read_safe": True}
