"""Reading a page's tree of docutils nodes."""

import re
from collections.abc import Iterator

from docutils import nodes


def code_cells(document: nodes.document) -> list[nodes.container]:
    cells = document.findall(nodes.container)
    return [cell for cell in cells if cell.get("nb_element") == "cell_code"]


def following(node: nodes.Element) -> list[nodes.Node]:
    return node.parent.children[node.parent.index(node) + 1 :]


def next_sibling(node: nodes.Element) -> nodes.Node | None:
    return next(iter(following(node)), None)


def labelled(document: nodes.document) -> Iterator[tuple[str, nodes.Element]]:
    """Each label that the author wrote, with what it stands on. A mere heading is no label."""
    for name, is_explicit in document.nametypes.items():
        place = document.nameids[name]
        if is_explicit and place is not None:  # Sphinx itself reports a label that is used twice
            yield name, document.ids[place]


def page_number(title: str) -> str:
    """The "§4.2" or "Appendix E" with which a page's title starts, if it does."""
    number = re.match(r"§[\d.]*\d|Appendix [A-Z]\b", title)
    return number[0] if number else ""
