"""The labels from which the site links a result's statement, verdict and erratum."""

import re

import nbformat

from erratic_lib.scorecard import overall_verdict
from tests.helpers import book_results
from tools import project
from tools.project import ROOT


def labels(page):
    if page.suffix != ".ipynb":
        return set(re.findall(r"\(([\w-]+)\)=$", page.read_text("utf-8"), re.MULTILINE))
    found = set()
    for cell in nbformat.read(page, 4).cells:
        if cell.cell_type == "markdown":
            found.update(re.findall(r"\(([\w-]+)\)=$", cell.source, re.MULTILINE))
        elif figure := cell.metadata.get("mystnb", {}).get("figure", {}).get("name"):
            found.add(figure)
    return found


def test_each_result_has_a_statement():
    known = set().union(*map(labels, project.pages()))
    missing = [f"({claim.id})=" for claim in book_results() if claim.id not in known]
    assert not missing, f"Write each of these on the line above its result's statement: {missing}"


def test_each_result_that_did_not_pass_as_printed_has_an_erratum():
    known = labels(ROOT / "book/errata.ipynb")
    missing = [
        f"(erratum-{claim.id})="
        for claim, checks in book_results().items()
        if overall_verdict(checks) in ("corrected", "qualified", "open", "refuted")
        and f"erratum-{claim.id}" not in known
    ]
    assert not missing, f"In book/errata.ipynb, write an entry under each of these: {missing}"
