"""What the book adds to Sphinx: verdict boxes that links can reach, and layout settings."""

from pathlib import PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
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
                    block.parent.replace(block, box(check))


def omit_folded_code_in_print(app: Sphinx, doctree: nodes.document) -> None:
    if app.builder.format == "latex":
        for part in list(doctree.findall(nodes.container)):
            if "cell_input" in part["classes"] and "tag_hide-input" in part.parent["classes"]:
                part.children.clear()


def adjust_theme(app: Sphinx, config: Config) -> None:
    """Set in _config.yml, these options would replace all that Jupyter Book derives."""
    options = config.html_theme_options
    options["navbar_persistent"] = []  # or the search bar appears twice
    if not options.get("repository_url"):
        options["launch_buttons"] = {}


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", adjust_theme)
    app.connect("doctree-read", omit_folded_code_in_print)
    app.add_transform(VerdictBoxes)
    return {"parallel_read_safe": True}
