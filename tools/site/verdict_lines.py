"""Showing a result's checks as one line, which opens on what was checked and on the code."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform

from erratic_lib.scorecard import Check, Claim, anchor, parse
from tools.site.folds import Fold, fold
from tools.site.tree import code_cells, next_sibling


def verdict_line(checks: list[Check]) -> nodes.inline:
    """The line for all the checks of one result."""
    first = checks[0]
    line = nodes.inline(classes=["verdict", nodes.make_id(first.verdict)])
    line += nodes.strong(text=first.verdict.capitalize())
    line += nodes.Text(": ")
    line += nodes.emphasis(text=first.finding or first.claim.title)
    line += nodes.Text(" · " + "; ".join(dict.fromkeys(check.evidence for check in checks)))
    return line


def take_checks(cell: nodes.container) -> list[Check]:
    """Remove the verdicts from a cell's outputs, and return them."""
    checks = []
    for block in list(cell.findall(nodes.literal_block)):
        if "output" in block["classes"] and (check := parse(block.astext())):
            checks.append(check)
            bundle = block.parent.parent  # one output, in all its formats
            bundle.parent.remove(bundle)
    return checks


@dataclass
class Group:
    """Consecutive cells that check the same result."""

    cells: list[nodes.container]
    checks: list[Check]

    @property
    def claims(self) -> list[Claim]:
        return list(dict.fromkeys(check.claim for check in self.checks))

    def goes_on_with(self, cell: nodes.container, check: Check) -> bool:
        return next_sibling(self.cells[-1]) is cell and check.claim in self.claims


def take_groups(document: nodes.document) -> list[Group]:
    groups: list[Group] = []
    for cell in code_cells(document):
        checks = take_checks(cell)
        if not checks:
            continue
        if groups and groups[-1].goes_on_with(cell, checks[0]):
            groups[-1].cells.append(cell)
            groups[-1].checks.extend(checks)
        else:
            groups.append(Group([cell], checks))
    return groups


def folded(group: Group) -> Fold:
    lines: list[nodes.Node] = []
    for claim in group.claims:
        if lines:
            lines.append(nodes.raw("", "\\par\\noindent ", format="latex"))
        lines.append(verdict_line([check for check in group.checks if check.claim == claim]))
    notes = dict.fromkeys(check.note for check in group.checks)
    for cell in group.cells:
        cell.attributes.pop("hide_mode", None)  # no second fold inside this one
    return fold(lines, [*(nodes.paragraph(text=note) for note in notes), *group.cells], "check")


class VerdictLines(SphinxTransform):
    """Fold each cell that records verdicts, together with the next cells on the same result."""

    default_priority = 199  # before `Lecture`, which would fold such a cell into a solution

    def apply(self, **kwargs: Any) -> None:
        page = PurePosixPath(self.env.docname).name
        for group in take_groups(self.document):
            targets = [nodes.target(names=[anchor(page, claim.id)]) for claim in group.claims]
            for target in targets:
                self.document.note_explicit_target(target)
            first = group.cells[0]
            parent, place = first.parent, first.parent.index(first)
            parent[place : place + len(group.cells)] = [*targets, folded(group)]
