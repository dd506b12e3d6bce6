"""Laying out a chapter: folded solutions, captions and search entries, on the site and in print."""

import re
from itertools import takewhile
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

_LETTERS_IN_A_PRINTED_LINE = 100
_MOST_UNBROKEN_ROWS = 12


class Fold(nodes.General, nodes.Element):
    """On the site, the first child is a line that opens to show the rest. In print all shows."""


class FoldLine(nodes.General, nodes.Element):
    """The first child of a `Fold`."""


def fold(line: list[nodes.Node], body: list[nodes.Node], kind: str) -> Fold:
    return Fold("", FoldLine("", *line), *body, classes=[kind])


def code_cells(document: nodes.document) -> list[nodes.container]:
    cells = document.findall(nodes.container)
    return [cell for cell in cells if cell.get("nb_element") == "cell_code"]


def bold_opening(node: nodes.Node | None) -> str:
    """The words in bold with which a paragraph starts."""
    if not isinstance(node, nodes.paragraph):
        return ""
    first = next((child for child in node.children if child.astext()), None)
    return first.astext() if isinstance(first, nodes.strong) else ""


def following(node: nodes.Element) -> list[nodes.Node]:
    return node.parent.children[node.parent.index(node) + 1 :]


def fit_to_the_page(table: nodes.table) -> None:
    """Left to itself, LaTeX crushes a short column beside a long one, and overruns the page."""
    rows = [[len(cell.astext()) for cell in row.children] for row in table.findall(nodes.row)]
    longest = [max(column) for column in zip(*rows, strict=True)]
    if sum(longest) > _LETTERS_IN_A_PRINTED_LINE:
        table["classes"] = ["colwidths-given", *["longtable"] * (len(rows) > _MOST_UNBROKEN_ROWS)]
        for column, letters in zip(table.findall(nodes.colspec), longest, strict=True):
            column["colwidth"] = round(10 * letters**0.5)  # the root favours short columns


class Lecture(SphinxTransform):
    """Turn the conventions of docs/writing.md, which read well in Jupyter too, into layout."""

    default_priority = 200  # before Sphinx collects the link targets

    def apply(self, **kwargs: Any) -> None:
        if self.app.builder.format == "latex":
            if self.env.docname == self.config.root_doc:
                self.flatten_sections()
            for table in self.document.findall(nodes.table):
                fit_to_the_page(table)
        for cell in code_cells(self.document):
            self.attach_caption(cell)
        for paragraph in list(self.document.findall(nodes.paragraph)):
            if bold_opening(paragraph) == "Solution.":
                self.fold_solution(paragraph)
        for formula in list(self.document.findall(nodes.math)):
            self.keep_with_punctuation(formula)
        self.index_numbered_results()

    def index_numbered_results(self) -> None:
        """Search drops digits from a query, unless the whole of it is an entry of the index."""
        for name, target in self.document.nameids.items():
            if re.fullmatch(r"(theorem|equation|figure)-\d+", name):
                entry = "single", name.replace("-", " ").capitalize(), target, "main", None
                self.document.append(addnodes.index(entries=[entry]))

    def flatten_sections(self) -> None:
        """In print, the front page's sections would become chapters."""
        for section in list(self.document.findall(nodes.section))[1:]:
            title, *body = section.children
            place = section.parent.index(section)
            section.parent[place : place + 1] = [nodes.rubric("", "", *title.children), *body]

    def attach_caption(self, cell: nodes.container) -> None:
        figure = next(cell.findall(nodes.figure), None)
        paragraph: Any = next(iter(following(cell)), None)
        if figure is not None and bold_opening(paragraph):
            paragraph.parent.remove(paragraph)
            figure += nodes.caption("", "", *paragraph.children)

    def fold_solution(self, opening: nodes.paragraph) -> None:
        def belongs(node: nodes.Node) -> bool:
            return not (
                isinstance(node, nodes.section) or bold_opening(node).startswith("Exercise")
            )

        parent, place = opening.parent, opening.parent.index(opening)
        body = [opening, *takewhile(belongs, following(opening))]
        label = next(opening.findall(nodes.strong))
        opening.remove(label)
        parent[place : place + len(body)] = [fold([label], body, "solution")]

    def keep_with_punctuation(self, formula: nodes.math) -> None:
        """Browsers would otherwise break a line between a formula and its comma."""
        text = next(iter(following(formula)), None)
        if isinstance(text, nodes.Text) and text.startswith(tuple(".,;:?)")):
            parent, place = formula.parent, formula.parent.index(formula)
            together = nodes.inline("", "", formula, nodes.Text(text[0]), classes=["unbroken"])
            parent[place : place + 2] = [together, nodes.Text(text[1:])]


def open_fold(writer: Any, node: Fold) -> None:
    writer.body.append(writer.starttag(node, "details"))


def open_printed_fold(writer: Any, node: Fold) -> None:
    writer.body.append(writer.hypertarget_to(node))
    writer.body.append("\\begin{quote}\\small\n" if "check" in node["classes"] else "\n\n")


def close_printed_fold(writer: Any, node: Fold) -> None:
    writer.body.append("\\end{quote}\n" if "check" in node["classes"] else "\n")


def writes(text: str) -> Any:
    return lambda writer, node: writer.body.append(text)


def omit_folded_code_in_print(app: Sphinx, doctree: nodes.document) -> None:
    if app.builder.format == "latex":
        for part in list(doctree.findall(nodes.container)):
            folded = {"tag_hide-input", "tag_hide-cell"} & set(part.parent["classes"])
            if "cell_input" in part["classes"] and folded:
                part.children.clear()


def register(app: Sphinx) -> None:
    app.connect("doctree-read", omit_folded_code_in_print)
    app.add_node(
        Fold,
        html=(open_fold, writes("</details>\n")),
        latex=(open_printed_fold, close_printed_fold),
    )
    app.add_node(
        FoldLine,
        html=(writes("<summary>"), writes("</summary>\n")),
        latex=(writes("\\noindent "), writes("\n")),
    )
    app.add_transform(Lecture)
