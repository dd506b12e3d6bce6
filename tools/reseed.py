"""Rerun copies of the notebooks with other random numbers; report failed verdicts and margins."""

import os
import re
import shutil
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from statistics import NormalDist, mean

import nbformat

from erratic_lib.checks import FALSE_ALARM
from erratic_lib.scorecard import _checks_by_cell
from tools.notebooks import shell
from tools.notebooks.execute import chosen_notebooks, in_fresh_processes, is_summary
from tools.notebooks.settings import ignore_personal_settings
from tools.project import ROOT
from tools.verify import ledger

FOLDER = ROOT / "_build" / "reseed"
SAFE_MARGIN = 4
_MARGINS_SHOWN = 8


@dataclass
class Outcome:
    """One notebook under one seed. A test is known by its place in the notebook."""

    verdicts: int = 0
    failures: list[str] = field(default_factory=list)
    tests: dict[str, ledger.Entry] = field(default_factory=dict)


def verdicts(path: Path) -> list[list[tuple[str, str]]]:
    return [[(check.claim.id, check.verdict) for check in cell] for cell in _checks_by_cell(path)]


def _rerun(path: Path) -> Outcome:
    """Rerun a copy, whose folder is named for its seed, and go on past any failure."""
    os.environ["BOOK_SEED"] = path.parent.name
    os.chdir(path.parent)
    stored = verdicts(path)
    notebook = nbformat.read(path, as_version=4)
    outcome = Outcome(verdicts=sum(map(len, stored)))
    errors = {}
    ipython = shell.start()
    entries = ledger.start()
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            try:
                ipython.run(cell)
            except shell.CellError:
                errors[index] = ipython.error.partition("\nWhat to try")[0].replace("\n", " ")
            for number, entry in enumerate(entries, start=1):
                outcome.tests[f"{path.stem}, cell {index}, test {number}"] = entry
            entries.clear()
    nbformat.write(notebook, path)
    for index, (old, new) in enumerate(zip(stored, verdicts(path), strict=True)):
        if old != new or index in errors:
            lost = ", ".join(claim for claim, verdict in old if (claim, verdict) not in new)
            cause = errors.get(index, f"the verdict changed to {dict(new)}")
            outcome.failures.append(f"{path.stem}, cell {index} ({lost or 'a step'}): {cause}")
    return outcome


def chosen_seeds(text: str) -> list[int]:
    """The seeds of a text such as ``1-40 99``."""
    seeds: list[int] = []
    for part in text.split() or [""]:
        match = re.fullmatch(r"([1-9]\d*)(?:-(\d+))?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else []
        if not span:
            sys.exit(
                f'SEED must be like 2 or "1-40 99", and above 0, the book\'s own; got {text!r}'
            )
        seeds += span
    return list(dict.fromkeys(seeds))


def report_risk(history: dict[str, list[ledger.Entry]]) -> None:
    """Print the thinnest margins, and how often a sound book fails."""
    means = {place: mean(entry.margin for entry in seen) for place, seen in history.items()}
    must_see = sorted((place for place in means if means[place] > 0), key=means.__getitem__)
    spent = sum(seen[0].share for place, seen in history.items() if means[place] <= 0)
    thin = sum(means[place] < SAFE_MARGIN for place in must_see)
    print(f"{len(must_see)} tests must see a difference; {thin} have a margin below {SAFE_MARGIN}.")
    for place in must_see[: max(thin, _MARGINS_SHOWN)]:
        claim, least = history[place][0].claim, min(entry.margin for entry in history[place])
        print(f"  margin {means[place]:4.1f}, at worst {least:4.1f}: {claim} ({place})")
    alarms = spent * FALSE_ALARM
    misses = sum(NormalDist().cdf(-means[place]) for place in must_see)
    if history:
        print(
            f"If these notebooks are sound, about 1 seed in {1 / max(alarms + misses, 1e-9):,.0f} "
            f"is red: {alarms:.2%} by a false alarm, and {misses:.2%} by a missed difference."
        )


def main() -> None:
    seeds = chosen_seeds(os.environ.get("BOOK_SEED", ""))
    ignore_personal_settings()
    originals = [path for path in chosen_notebooks() if not is_summary(path)]
    history: dict[str, list[ledger.Entry]] = defaultdict(list)
    red = []
    for seed in seeds:
        folder = FOLDER / str(seed)
        folder.mkdir(parents=True, exist_ok=True)
        copies = [Path(shutil.copy(path, folder)) for path in originals]
        outcomes = list(in_fresh_processes(_rerun, copies))
        for outcome in outcomes:
            for place, entry in outcome.tests.items():
                history[place].append(entry)
        if failures := [failure for outcome in outcomes for failure in outcome.failures]:
            red.append(seed)
            print(f"With seed {seed} these failed:", *failures, sep="\n  ", flush=True)
        else:
            total = sum(outcome.verdicts for outcome in outcomes)
            print(f"All {total} verdicts hold with seed {seed}.", flush=True)
    report_risk(history)
    print(f"{len(red)} of {len(seeds)} seeds were red. The rerun notebooks are in {FOLDER}.")
    sys.exit(bool(red))


if __name__ == "__main__":
    main()
