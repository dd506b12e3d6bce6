"""A line that opens to show more, such as a verdict or a solution. In print all of it shows."""

from collections.abc import Callable
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


class Fold(nodes.General, nodes.Element):
    """The first child is the line, and the others are what it hides."""


class FoldLine(nodes.General, nodes.Element):
    """The first child of a `Fold`."""


def fold(line: list[nodes.Node], body: list[nodes.Node], kind: str) -> Fold:
    return Fold("", FoldLine("", *line), *body, classes=[kind])


def open_fold(writer: Any, node: Fold) -> None:
    writer.body.append(writer.starttag(node, "details"))


def open_printed_fold(writer: Any, node: Fold) -> None:
    writer.body.append("\\begin{quote}\\small\n" if "check" in node["classes"] else "\n\n")


def close_printed_fold(writer: Any, node: Fold) -> None:
    writer.body.append("\\end{quote}\n" if "check" in node["classes"] else "\n")


def writes(text: str) -> Callable[[Any, nodes.Node], None]:
    return lambda writer, node: writer.body.append(text)


def register(app: Sphinx) -> None:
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
