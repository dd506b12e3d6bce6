"""A chapter rewritten to be read alone in JupyterLab, which knows nothing of the rest of the book.

The code stays as it is.
"""

import ast
import posixpath
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pybtex.database import Entry
from pybtex.richtext import Text

from tools.site.tree import page_number

Json = dict[str, Any]

_LINK = re.compile(
    r"""
    \[ ( (?: [^\[\]] | \[ [^\[\]]* \] )* ) \]  # the words, which may hold brackets of their own
    \( ( \#[\w-]+ | \w+\.(?:ipynb|md) )        # a label, or a page of the book
    (?: \#[\w-]+ )? \)                         # a place on that page
    """,
    re.VERBOSE,
)
_CITATION = re.compile(r"\{cite:([tp])\}`([^`{]+)(?:\{(.+?)\})?`")
_GLUE = re.compile(r"\{glue:text\}`(.+?)`")
_LIVE_FIGURE = re.compile(r"```\{raw\} html\n:file: .*\n```")
_LABELLED_BOX = re.compile(r"(?<=\)=\n)(:{3,})\{admonition\}.*?\n\1$", re.MULTILINE | re.DOTALL)
_EXERCISE_PART = re.compile(r"^\*\*(Exercise \d+|Solution)\.\*\*\s*", re.MULTILINE)
_CLOSING = """\
## The rest of the book

The other chapters, the live figures and the bibliography are on the site that this notebook came
from. Numbers in the prose are those of the site, and do not change when you rerun the cells."""


@dataclass(frozen=True)
class Book:
    titles: Mapping[str, str]  # by page, such as "book/2_model"
    pages: Mapping[str, str]  # by label
    works: Mapping[str, Entry]  # by citation key


def prose_cell(name: str, text: str, **metadata: Any) -> Json:
    return {"cell_type": "markdown", "id": name, "metadata": metadata, "source": text}


def standing_alone(notebook: Json, page: str, book: Book) -> Json:
    numbers = dict(_glued_numbers(notebook))
    cells, figure = [], None
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cells.append(cell | {"outputs": [*map(_without_links, cell["outputs"])]})
            figure = cell["metadata"].get("mystnb", {}).get("figure", {}).get("name")
            continue
        # JupyterLab does not see a figure's label, so its caption takes it.
        label = f"({figure})=\n" if figure else ""
        figure = None
        text = _plain_prose(label + "".join(cell["source"]), page, book, numbers)
        cells += _with_folded_solutions(cell, text)
    # Run All ends in the last cell, and would unfold a solution that held it.
    return notebook | {"cells": [*cells, prose_cell("rest-of-the-book", _CLOSING)]}


def _plain_prose(text: str, page: str, book: Book, numbers: Mapping[str, str]) -> str:
    text = _LINK.sub(lambda link: _link(link, page, book), text)
    text = _CITATION.sub(lambda citation: _citation(citation, book), text)
    text = _GLUE.sub(lambda role: numbers[role[1]], text)
    text = _LIVE_FIGURE.sub("*On the site, there is a live figure here.*", text)
    # JupyterLab can jump to a div, but not to a box. The div's fence has one more colon.
    return _LABELLED_BOX.sub(r":\1{div}\n\g<0>\n:\1", text)


def _glued_numbers(notebook: Json) -> Iterator[tuple[str, str]]:
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            if glued := output.get("metadata", {}).get("scrapbook"):
                text = "".join(output["data"][glued["mime_prefix"] + "text/plain"])
                yield glued["name"], ast.literal_eval(text)


def _without_links(output: Json) -> Json:
    if "text/markdown" not in output.get("data", {}):
        return output
    text = _LINK.sub(r"\1", "".join(output["data"]["text/markdown"]))
    return output | {"data": output["data"] | {"text/markdown": text}}


def _link(link: re.Match[str], page: str, book: Book) -> str:
    """A link that leaves the page becomes its words, and the page's name if they lack it."""
    words, target = link.groups()
    if target.startswith("#"):
        there = book.pages.get(target[1:], "")
    else:
        there = posixpath.join(posixpath.dirname(page), posixpath.splitext(target)[0])
    if there == page:
        return link[0]
    title = book.titles.get(there, "")  # a build of a few pages lacks the others
    number = page_number(title)
    name = number or title
    if name.lower() in " ".join(words.lower().split()):
        return words
    pages_so_numbered = sum(page_number(other) == number for other in book.titles.values())
    if number and pages_so_numbered == 1:  # §5 has three
        return f"{words} [in {number}]"
    return f"{words} [in “{title}”]"


def _citation(citation: re.Match[str], book: Book) -> str:
    style, keys, place = citation.groups()
    cited = []
    for key in keys.split(","):
        work = book.works[key.strip()]
        names = [str(Text.from_latex(" ".join(p.last_names))) for p in work.persons["author"]]
        authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
        year = work.fields["year"] + (f", {place}" if place else "")
        cited.append(f"{authors} ({year})" if style == "t" else f"{authors}, {year}")
    return "; ".join(cited) if style == "t" else f"({'; '.join(cited)})"


def _with_folded_solutions(cell: Json, text: str) -> Iterator[Json]:
    """A collapsed heading is the one fold that holds code and outputs, and survives Run All."""
    before, *parts = _EXERCISE_PART.split(text)
    if before.strip():
        yield cell | {"source": before.rstrip()}
    for index, (label, body) in enumerate(zip(parts[::2], parts[1::2], strict=True)):
        name = f"{cell['id']}-{index}"
        if label == "Solution":
            collapsed = {"jp-MarkdownHeadingCollapsed": True}
            yield prose_cell(f"{name}-fold", "#### Solution", **collapsed)
            yield prose_cell(name, body.rstrip())
        else:
            yield prose_cell(name, f"### {label}\n\n{body.rstrip()}")
