"""Turning the conventions of docs/writing.md, which read well in Jupyter too, into layout."""

from itertools import takewhile
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform

from tools.site.folds import fold
from tools.site.tree import code_cells, following, next_sibling


def bold_opening(node: nodes.Node) -> str:
    """The words in bold with which a paragraph starts."""
    if not isinstance(node, nodes.paragraph):
        return ""
    first = next((child for child in node.children if child.astext()), None)
    return first.astext() if isinstance(first, nodes.strong) else ""


def attach_caption(cell: nodes.container) -> None:
    for each in list(cell.findall(nodes.figure)):  # each output is one, even a table
        if not any(each.findall(nodes.image)):
            each.parent.replace(each, each.children)
    figure = next(cell.findall(nodes.figure), None)
    paragraph = next_sibling(cell)
    if figure is not None and paragraph is not None and bold_opening(paragraph):
        paragraph.parent.remove(paragraph)
        figure += nodes.caption("", "", *paragraph.children)


def fold_solution(opening: nodes.paragraph) -> None:
    def belongs(node: nodes.Node) -> bool:
        return not (isinstance(node, nodes.section) or bold_opening(node).startswith("Exercise"))

    parent, place = opening.parent, opening.parent.index(opening)
    body = [opening, *takewhile(belongs, following(opening))]
    label = next(opening.findall(nodes.strong))
    opening.remove(label)
    parent[place : place + len(body)] = [fold([label], body, "solution")]


def keep_with_punctuation(formula: nodes.math) -> None:
    """Browsers would otherwise break a line between a formula and its comma."""
    text = next_sibling(formula)
    if isinstance(text, nodes.Text) and text.startswith(tuple(".,;:?)")):
        parent, place = formula.parent, formula.parent.index(formula)
        together = nodes.inline("", "", formula, nodes.Text(text[0]), classes=["unbroken"])
        parent[place : place + 2] = [together, nodes.Text(text[1:])]


class Lecture(SphinxTransform):
    default_priority = 200  # before Sphinx collects the link targets

    def apply(self, **kwargs: Any) -> None:
        for cell in code_cells(self.document):
            attach_caption(cell)
        for paragraph in list(self.document.findall(nodes.paragraph)):
            if bold_opening(paragraph) == "Solution.":
                fold_solution(paragraph)
        for formula in list(self.document.findall(nodes.math)):
            keep_with_punctuation(formula)
