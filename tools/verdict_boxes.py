"""Sphinx extension: show each recorded verdict as a box, and make its cell a link target."""

from pathlib import PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from erratic_lib.scorecard import Check, anchor, parse


def box(check: Check) -> nodes.container:
    text = nodes.paragraph()
    text += nodes.strong(text=check.verdict.capitalize())
    text += nodes.Text(f" ({check.evidence}). ")
    text += nodes.emphasis(text=f"{check.claim.title}.")
    text += nodes.Text(f" {check.note}")
    return nodes.container("", text, classes=["verdict", nodes.make_id(check.verdict)])


class VerdictBoxes(SphinxTransform):
    default_priority = 200  # before Sphinx collects the link targets

    def apply(self, **kwargs: Any) -> None:
        notebook = PurePosixPath(self.env.docname).name
        position = 0
        for cell in list(self.document.findall(nodes.container)):
            if cell.get("nb_element") != "cell_code":
                continue
            for block in list(cell.findall(nodes.literal_block)):
                if "output" in block["classes"] and (check := parse(block.astext())):
                    position += 1
                    target = nodes.target(names=[anchor(notebook, position)])
                    self.document.note_explicit_target(target)
                    cell.parent.insert(cell.parent.index(cell), target)
                    block.replace_self(box(check))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_transform(VerdictBoxes)
    return {"parallel_read_safe": True}
