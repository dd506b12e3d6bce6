"""Showing a result's checks as one line, which opens on what was checked and on the code."""

import ast
import re
from pathlib import PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform

from erratic_lib.scorecard import Check, anchor, parse
from tools.site.lecture import Fold, code_cells, fold, following


def verdict_line(checks: list[Check]) -> nodes.inline:
    """The line for all the checks of one result."""
    first = checks[0]
    line = nodes.inline(classes=["verdict", nodes.make_id(first.verdict)])
    line += nodes.strong(text=first.verdict.capitalize())
    line += nodes.Text(": ")
    line += nodes.emphasis(text=first.finding or first.claim.title)
    line += nodes.Text(" · " + "; ".join(dict.fromkeys(check.evidence for check in checks)))
    return line


def without_prose(code: str) -> str:
    """The code with ``...`` for each finding and note, whose words the page has just shown."""
    lines = code.splitlines()
    named = [
        node
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Assign | ast.keyword)
        and isinstance(node.value, ast.Constant | ast.JoinedStr)
    ]
    for node in sorted(named, key=lambda node: -node.lineno):
        if start := re.match(r" *\w*(finding|note)( = |=)", lines[node.lineno - 1]):
            comma = "," * isinstance(node, ast.keyword)
            lines[node.lineno - 1 : node.end_lineno] = [f"{start[0]}...{comma}  # as printed above"]
    return "\n".join(lines)


def take_checks(cell: nodes.container) -> list[Check]:
    """Remove the verdicts from a cell's outputs, and return them."""
    checks = []
    for block in list(cell.findall(nodes.literal_block)):
        if "output" in block["classes"] and (check := parse(block.astext())):
            checks.append(check)
            bundle = block.parent.parent  # one output, in all its formats
            bundle.parent.remove(bundle)
    return checks


class VerdictLines(SphinxTransform):
    """Fold each cell that records verdicts, together with the next cells on the same result."""

    default_priority = 199  # before `Lecture`, which would fold such a cell into a solution

    def apply(self, **kwargs: Any) -> None:
        groups: list[tuple[list[nodes.container], list[Check]]] = []
        for cell in code_cells(self.document):
            if not (checks := take_checks(cell)):
                continue
            if groups and self.continues(*groups[-1], cell, checks):
                groups[-1][0].append(cell)
                groups[-1][1].extend(checks)
            else:
                groups.append(([cell], checks))
        page = PurePosixPath(self.env.docname).name
        for cells, checks in groups:
            results = dict.fromkeys(check.claim.id for check in checks)
            targets = [nodes.target(names=[anchor(page, result)]) for result in results]
            for target in targets:
                self.document.note_explicit_target(target)
            parent, place = cells[0].parent, cells[0].parent.index(cells[0])
            parent[place : place + len(cells)] = [*targets, self.folded(cells, checks)]

    @staticmethod
    def continues(
        cells: list[nodes.container], checks: list[Check], cell: nodes.container, more: list[Check]
    ) -> bool:
        is_next = next(iter(following(cells[-1])), None) is cell
        return is_next and more[0].claim in {check.claim for check in checks}

    @staticmethod
    def folded(cells: list[nodes.container], checks: list[Check]) -> Fold:
        lines: list[nodes.Node] = []
        for claim in dict.fromkeys(check.claim for check in checks):
            lines.append(verdict_line([check for check in checks if check.claim == claim]))
            lines.append(nodes.raw("", "\\par\\noindent ", format="latex"))
        notes = [nodes.paragraph(text=note) for note in dict.fromkeys(c.note for c in checks)]
        for cell in cells:
            cell.attributes.pop("hide_mode", None)
            code = next(cell.findall(nodes.literal_block))
            code.rawsource = without_prose(code.astext())
            code[:] = [nodes.Text(code.rawsource)]
        return fold(lines[:-1], [*notes, *cells], "check")
