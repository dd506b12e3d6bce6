"""Letting the search find a theorem, an equation, a figure or a section by its number.

Sphinx drops the digits from a query, unless the whole query is an entry of the index. So each of
these gets one entry, and book/_static/search.js turns what people type into that spelling.
"""

import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from tools.site.tree import labelled, page_number

# "Theorem 4", "Lemma A" or a lone "Claim", up to the nickname in brackets.
_THEOREM = re.compile(r"(Theorem|Lemma|Proposition|Corollary|Claim)( \d+| [A-Z])?(?= \(|$)")


def numbered_places(document: nodes.document) -> Iterator[tuple[str, nodes.Element]]:
    page = document.next_node(nodes.section)
    if page is not None and (number := page_number(page[0].astext())):
        yield number, page
    for label, place in labelled(document):
        if section := re.fullmatch(r"section-(\d+)-(\d+)", label):
            yield f"§{section[1]}.{section[2]}", place
        elif numbered := re.fullmatch(r"(equation|figure)-(\d+)", label):
            yield f"{numbered[1].capitalize()} {numbered[2]}", place
    for box in document.findall(nodes.admonition):
        if theorem := _THEOREM.match(box[0].astext()):
            yield theorem[0], box


class IndexByNumber(SphinxTransform):
    default_priority = 300  # after each label has moved onto what it names

    def apply(self, **kwargs: Any) -> None:
        entries = []
        for number, place in numbered_places(self.document):
            # The first id is the element's own. A second one gets an empty tag, and no snippet.
            target = place["ids"][0] if place["ids"] else self.document.set_id(place)
            entries.append(("single", number, target, "main", None))
        self.document.append(addnodes.index(entries=entries))


def add_scripts(app: Sphinx, page: str, *context: Any) -> None:
    """Deferred, so that they run after Sphinx's own script and before its search starts."""
    if page == "search":
        app.add_js_file(app.config.mathjax_path, loading_method="defer")
        app.add_js_file("search.js", loading_method="defer")


def register(app: Sphinx) -> None:
    app.add_transform(IndexByNumber)
    app.connect("html-page-context", add_scripts)
