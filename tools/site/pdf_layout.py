"""What the PDF needs and the site does not."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from tools.site.tree import labelled

_LETTERS_IN_A_LINE = 100
_MOST_UNBROKEN_ROWS = 12


def flatten_sections(document: nodes.document) -> None:
    """The front page's sections would otherwise become chapters."""
    for section in list(document.findall(nodes.section))[1:]:
        title, *body = section.children
        place = section.parent.index(section)
        section.parent[place : place + 1] = [nodes.rubric("", "", *title.children), *body]


def fit_to_the_page(table: nodes.table) -> None:
    """Left to itself, LaTeX crushes a short column beside a long one, and overruns the page."""
    rows = [[len(cell.astext()) for cell in row.children] for row in table.findall(nodes.row)]
    longest = [max(column) for column in zip(*rows, strict=True)]
    if sum(longest) <= _LETTERS_IN_A_LINE:
        return
    table["classes"] = ["colwidths-given"]
    if len(rows) > _MOST_UNBROKEN_ROWS:
        table["classes"].append("longtable")
    for column, letters in zip(table.findall(nodes.colspec), longest, strict=True):
        column["colwidth"] = round(10 * letters**0.5)  # the root favours short columns


class PdfLayout(SphinxTransform):
    default_priority = 200  # before Sphinx collects the link targets

    def apply(self, **kwargs: Any) -> None:
        if self.app.builder.format != "latex":
            return
        if self.env.docname == self.config.root_doc:
            flatten_sections(self.document)
        for table in self.document.findall(nodes.table):
            fit_to_the_page(table)


def omit_folded_code(app: Sphinx, doctree: nodes.document) -> None:
    if app.builder.format != "latex":
        return
    for part in list(doctree.findall(nodes.container)):
        is_folded = {"tag_hide-input", "tag_hide-cell"} & set(part.parent["classes"])
        if "cell_input" in part["classes"] and is_folded:
            part.children.clear()


def label_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx takes any "equation-" label for one of its own, and writes no link target for it."""
    if app.builder.format != "latex":
        return
    for label, place in labelled(doctree):
        if label.startswith("equation-"):
            target = rf"\phantomsection\label{{\detokenize{{{app.env.docname}:{label}}}}}"
            place.parent.insert(place.parent.index(place), nodes.raw("", target, format="latex"))


def register(app: Sphinx) -> None:
    app.add_transform(PdfLayout)
    app.connect("doctree-read", omit_folded_code)
    app.connect("doctree-read", label_equations)
