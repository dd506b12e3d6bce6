"""Linking a result's statement, its verdicts and its erratum to each other.

Each is known by its label: ``<id>``, ``check-<page>-<id>`` and ``erratum-<id>``. Reading a page
leaves a slot at each. The slots are filled when Sphinx knows the labels of all pages, with
whichever of the others exist, so that a build of a few pages works too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms import SphinxTransform
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode

from erratic_lib.scorecard import Claim, anchor, claims
from tools.site.folds import Fold
from tools.site.tree import labelled, page_number

# In the PDF they are small too, at the right end of a line.
_OPEN_IN_PRINT = r"\quad\hspace*{\fill}\mbox{\footnotesize{}"


class Slot(nodes.Inline, nodes.Element):
    """Where links will stand. It has a ``page``, a ``role``, a ``claim``, and may be ``shared``."""


@dataclass(frozen=True)
class Link:
    words: str
    page: str
    target: str


def labels_of(result: str, page: str) -> dict[str, str]:
    """The label of each of a result's three places, were it on this page."""
    return {
        "statement": result,
        "verdict": anchor(PurePosixPath(page).name, result),
        "erratum": f"erratum-{result}",
    }


def put_slot(place: nodes.Element, slot: Slot, in_print: bool) -> None:
    """A slot of the class "beside" floats to the right of the text that follows it."""
    line = nodes.paragraph("", "", slot, classes=["result-line"])
    if in_print and isinstance(place, Fold):
        place[0].append(slot)
    elif in_print and isinstance(place, nodes.paragraph):
        place.append(slot)
    elif isinstance(place, Fold):
        # Not in the fold's own line, which is a button, nor under it, which is hidden.
        slot["classes"].append("beside")
        place.parent.insert(place.parent.index(place), line)
    elif isinstance(place, nodes.paragraph):
        # Not at the end, since a sentence may run on into a displayed formula.
        slot["classes"].append("beside")
        place.insert(0, slot)
    elif isinstance(place, nodes.section):
        place.insert(1, line)
    elif isinstance(place, nodes.admonition):
        place.append(line)
    elif caption := place.next_node(nodes.caption):  # a figure, or the cell that draws it
        caption.append(slot)
    else:  # a displayed formula, a table or a list
        place.parent.insert(place.parent.index(place) + 1, line)


class LeaveSlots(SphinxTransform):
    default_priority = 300  # after each label has moved onto what it names

    def apply(self, **kwargs: Any) -> None:
        page = self.env.docname
        places = dict(labelled(self.document))
        results: dict[tuple[nodes.Element, str], list[Claim]] = {}
        for claim in claims():
            for role, label in labels_of(claim.id, page).items():
                if label in places:
                    results.setdefault((places[label], role), []).append(claim)
        for (place, role), here in results.items():
            for claim in here:
                slot = Slot(page=page, role=role, claim=claim, shared=len(here) > 1)
                slot["classes"].append("result-links")
                put_slot(place, slot, in_print=self.app.builder.format == "latex")


def links_from(env: BuildEnvironment, page: str, role: str, result: str) -> Iterator[Link]:
    """From one place of a result to its others."""
    known = env.domaindata["std"]["anonlabels"]  # each label's page and id
    labels = labels_of(result, page)
    if role != "statement" and labels["statement"] in known:
        yield Link("statement", *known[labels["statement"]])

    # A result may be checked on several pages. This page comes first, and an appendix last.
    checked_on = [other for other in env.titles if labels_of(result, other)["verdict"] in known]
    titles = {other: env.titles[other].astext() for other in checked_on}
    checked_on.sort(key=lambda other: (other != page, titles[other].startswith("Appendix"), other))
    for other in checked_on:
        verdict = known[labels_of(result, other)["verdict"]]
        if other != checked_on[0]:
            name = page_number(titles[other]) or f"“{titles[other]}”"
            yield Link(f"more in {name}", *verdict)
        elif role != "verdict":
            yield Link("verdict", *verdict)

    if role != "erratum" and labels["erratum"] in known:
        yield Link("erratum", *known[labels["erratum"]])


class FillSlots(SphinxPostTransform):
    default_priority = 50

    def run(self, **kwargs: Any) -> None:
        for slot in list(self.document.findall(Slot)):
            links = self.references(slot)
            if not links:
                has_own_line = "result-line" in slot.parent["classes"]
                unused = slot.parent if has_own_line else slot
                unused.parent.remove(unused)
                continue
            words: list[nodes.Node] = [links[0]]
            for link in links[1:]:
                words += [nodes.Text(" · "), link]
            if slot["shared"]:  # where two results share a place, "verdict" would not say which
                words.insert(0, nodes.Text(f"{slot['claim'].title}: "))
            if self.app.builder.format == "latex":
                words.insert(0, nodes.raw("", _OPEN_IN_PRINT, format="latex"))
                words.append(nodes.raw("", "}", format="latex"))
            slot.replace_self(nodes.inline("", "", *words))

    def references(self, slot: Slot) -> list[nodes.reference]:
        builder, page, claim = self.app.builder, slot["page"], slot["claim"]
        return [
            make_refnode(builder, page, link.page, link.target, nodes.Text(link.words), claim.title)
            for link in links_from(self.env, page, slot["role"], claim.id)
        ]


def register(app: Sphinx) -> None:
    app.add_transform(LeaveSlots)
    app.add_post_transform(FillSlots)
