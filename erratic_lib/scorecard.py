"""Verdicts on the paper's results: recording them in a notebook, and collecting them.

A verdict travels as a cell's text output, so nbval verifies it with everything else.
"""

import csv
import html
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from ._support import _display
from .checks import FALSE_ALARM

__all__ = ["Check", "Claim", "claims", "collect", "failure", "overall_verdict", "record"]

# From mildest to gravest: a result with several checks gets its gravest verdict.
VERDICTS = ("no data to compare", "confirmed", "qualified", "open", "corrected", "refuted")
EVIDENCE = (
    "solved numerically",
    "simulated",
    "conjectured",
    "proved by machine",
    "written proof, step proved by machine",
    "written proof, algebra checked",
    "checked on finitely many cases",
)

_NEEDS_NO_CHECK = ("schematic", "background", "ours")
_ADVICE = f"""What to try (any measured numbers in that quotation are this run's own):
1. If you changed a cell, undo that: a verdict is about the book's own rule and settings.
   To run and measure a rule of your own, use the book's page "Change the rule".
2. Restart the kernel, and run all cells.
3. If the check simulates, change SEED in the cell with the imports, and run all again.
   By chance alone it fails for about one seed in {1 / FALSE_ALARM:,.0f}.
If it still fails, you may have found a real error."""
_OUTPUT = re.compile(r"\[([a-z ]+); ([a-z, ]+)\] (.+)\nCheck of ([\w-]+): (.+)")


@dataclass(frozen=True)
class Claim:
    """One result. ``section`` is the paper's section number, or ``"ours"``.

    The scorecard totals each ``kind`` apart: theorem, equation, figure, remark and slip. It does
    not count background, a schematic, or what is ours.
    """

    id: str
    section: str
    title: str
    kind: str


@dataclass(frozen=True)
class Check:
    """The outcome of one check of a claim. ``finding`` says in a sentence what is true."""

    claim: Claim
    verdict: str
    evidence: str
    note: str
    finding: str

    def __str__(self) -> str:
        head = f"[{self.verdict}; {self.evidence}] {self.finding}"
        return f"{head}\nCheck of {self.claim.id}: {self.note}"


@cache
def claims() -> tuple[Claim, ...]:
    """Every result, in the paper's order, then ours."""
    text = (files(__package__) / "data" / "claims.csv").read_text(encoding="utf-8")
    return tuple(Claim(**row) for row in csv.DictReader(text.splitlines()))


def failure(claim: str, expected: str) -> str:
    """The message of a failed check: its result, the sentence that was expected, and what to try.

    `record` raises it. An ``assert`` beside a check, such as that a wrong model fails, uses it too.
    """
    title = next((item.title for item in claims() if item.id == claim), claim)
    return (
        f'The check of "{title}" ({claim}) failed.\n'
        f'Expected, but not found: "{" ".join(expected.split())}"\n' + _ADVICE
    )


def record(
    claim: str,
    evidence: str,
    note: str,
    *,
    paper: Any = None,
    ours: Any = None,
    may_refute: bool = False,
    settled: bool = True,
    proviso: str = "",
    repair: bool = False,
    finding: str = "",
) -> None:
    """Show the verdict that follows from a check, or raise if it failed unexpectedly.

    ``paper`` is the computed truth of the statement as printed. ``ours`` is the computed truth
    of our repair, or of our own check where the paper gives nothing to compare with.

    ========= ======== ====================================================
    ``paper`` ``ours`` verdict
    ========= ======== ====================================================
    True      any      confirmed
    False     True     corrected
    False     None     refuted, given ``may_refute``; otherwise an error
    None      True     no data to compare (confirmed, for a result of ours)
    ========= ======== ====================================================

    ``settled=False`` makes the verdict *open*: the check ran but does not decide the matter.
    A ``proviso`` is a condition that the statement needs and the paper does not print; it turns
    *confirmed* into *qualified*. ``repair=True`` says that ``ours`` is further evidence for a
    correction made elsewhere, so the verdict is *corrected* without ``paper``.

    ``finding`` is a sentence that states what is true, and is by default the claim's title.
    ``note`` says what was checked.

    Examples
    --------
    >>> from erratic_lib.scorecard import record
    >>> holds = el.theory.fractional_gap([0, 0.5, 1.25]) <= 1.25 - 1
    >>> record("lemma", "solved numerically", "One case.", paper=holds)
    [confirmed; solved numerically] Lemma (fractional gap)
    Check of lemma: One case.
    """
    known = {item.id: item for item in claims()}
    if claim not in known:
        raise ValueError(f"claim must be an id from claims(), got {claim!r}")
    if evidence not in EVIDENCE:
        raise ValueError(f"evidence must be one of {EVIDENCE}, got {evidence!r}")
    if not note.strip():
        raise ValueError(f"note must say what was checked, got {note!r}")
    for name, outcome in (("paper", paper), ("ours", ours)):
        if not isinstance(outcome, bool | np.bool_ | None):
            raise TypeError(f"{name} must be True, False or None, got {outcome!r}")
    if paper is None and ours is None:
        raise ValueError("a verdict needs the outcome of a check in paper or ours")
    if repair and paper is not None:
        raise ValueError("repair=True is for a check of the repair alone; give ours, not paper")
    paper_may_fail = may_refute or not settled
    as_expected = (paper or paper_may_fail) if ours is None else ours
    if not as_expected:
        raise AssertionError(failure(claim, f"{finding} {note}"))

    if not settled:
        verdict = "open"
    elif repair:
        verdict = "corrected"
    elif paper is None:
        verdict = "confirmed" if known[claim].section == "ours" else "no data to compare"
    elif paper:
        verdict = "confirmed"
    else:
        verdict = "corrected" if ours else "refuted"
    if proviso and verdict == "confirmed":
        verdict, note = "qualified", f"It holds {proviso}. {note}"
    finding = " ".join(finding.split()) or known[claim].title
    check = Check(known[claim], verdict, evidence, " ".join(note.split()), finding)
    # Tools read the plain text. Jupyter prefers HTML, which it wraps like any sentence.
    said, how = html.escape(check.finding), html.escape(check.note)
    page = f"<p><b>{verdict.capitalize()}:</b> {said}<br><small>({evidence}) {how}</small></p>"
    _display.show_bundle({"text/plain": str(check), "text/html": page})


def parse(line: str) -> Check | None:
    """The check that an output records, if it records one."""
    match = _OUTPUT.fullmatch(line.strip())
    if match is None:
        return None
    verdict, evidence, finding, name, note = match.groups()
    for claim in claims():
        if claim.id == name:
            return Check(claim, verdict, evidence, note, finding)
    raise ValueError(f"no claim has the id {name!r}; rerun the notebook that records it")


def anchor(notebook: str, position: int | str) -> str:
    """The name of a notebook's check number ``position``.

    Given a claim's id instead, it is the link target of that result's checks, which never moves.
    """
    return f"check-{notebook}-{position}".replace("_", "-")


def _checks_by_cell(path: Path) -> list[list[Check]]:
    """For each cell of a notebook, the checks stored in its outputs."""
    found = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        outputs = cell.get("outputs", [])
        lines = ("".join(output.get("data", {}).get("text/plain", "")) for output in outputs)
        found.append(list(filter(None, map(parse, lines))))
    return found


def collect(
    folder: str | Path, *, only: Iterable[str] | None = None
) -> dict[Claim, dict[str, Check]]:
    """Each claim's checks, by `anchor`, from the outputs of the notebooks in ``folder``.

    ``only`` names the notebooks to read, without ``.ipynb``, where others lie among them.
    Every result of the paper must have a check there.
    """
    found: dict[Claim, dict[str, Check]] = {claim: {} for claim in claims()}
    paths = sorted(Path(folder).glob("*.ipynb"))
    if only is not None:
        wanted = set(only)
        paths = [path for path in paths if path.stem in wanted]
    for path in paths:
        checks_in_order = (check for cell in _checks_by_cell(path) for check in cell)
        for position, check in enumerate(checks_in_order, start=1):
            found[check.claim][anchor(path.stem, position)] = check
    needed = (claim for claim in claims() if claim.kind not in _NEEDS_NO_CHECK)
    unchecked = [claim.id for claim in needed if not found[claim]]
    if unchecked:
        raise ValueError(
            f"folder must hold all the book's executed notebooks, but {str(folder)!r} has no "
            f"check of {len(unchecked)} results: {', '.join(unchecked[:8])}"
        )
    return {claim: checks for claim, checks in found.items() if checks}


def overall_verdict(checks: dict[str, Check]) -> str:
    """The gravest verdict among one claim's checks."""
    return max((check.verdict for check in checks.values()), key=VERDICTS.index)
