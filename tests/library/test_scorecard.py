import json

import numpy as np
import pytest

from erratic_lib import scorecard
from erratic_lib.scorecard import parse, record


@pytest.mark.parametrize(
    ("claim", "outcome", "verdict"),
    [
        ("lemma", {"paper": np.True_}, "confirmed"),
        ("lemma", {"paper": False, "ours": True}, "corrected"),
        ("lemma", {"paper": False, "may_refute": True}, "refuted"),
        ("lemma", {"paper": True, "may_refute": True}, "confirmed"),
        ("lemma", {"ours": True}, "no data to compare"),
        ("lemma", {"paper": False, "settled": False}, "open"),
        ("leaping", {"ours": True}, "confirmed"),
        ("lemma", {"ours": True, "repair": True}, "corrected"),
        ("lemma", {"paper": False, "ours": True, "proviso": "at rest"}, "corrected"),
    ],
)
def test_the_verdict_follows_from_the_outcome(claim, outcome, verdict, capsys):
    record(claim, "simulated", "A note: with a colon.", **outcome)
    check = parse(capsys.readouterr().out)
    assert (check.claim.id, check.verdict, check.note) == (claim, verdict, "A note: with a colon.")


@pytest.mark.parametrize(
    ("outcome", "error"),
    [
        ({"paper": False}, AssertionError),
        ({"paper": True, "ours": False}, AssertionError),
        ({"paper": [False]}, TypeError),
        ({}, ValueError),
        ({"ours": False, "repair": True}, AssertionError),
        ({"paper": True, "repair": True}, ValueError),
        ({"paper": False, "proviso": "at rest"}, AssertionError),
    ],
)
def test_a_failed_or_missing_check_raises(outcome, error):
    with pytest.raises(error):
        record("lemma", "simulated", "A note.", **outcome)


@pytest.mark.parametrize("outcome", [{"paper": False}, {"paper": True, "ours": False}])
def test_a_failed_check_names_its_result_what_was_expected_and_what_to_try(outcome):
    with pytest.raises(AssertionError) as failed:
        record("theorem-3", "simulated", "Ten runs.", finding="It\n  halves.", **outcome)
    result, expected, advice = str(failed.value).split("\n", 2)
    assert result == 'The check of "Theorem 3 (halving)" (theorem-3) failed.'
    assert expected == 'Expected, but not found: "It halves. Ten runs."'
    assert all(
        way in advice
        for way in ("undo", "Change the rule", "Restart", "SEED", "one seed in 10,000")
    )


def test_jupyter_gets_the_verdict_as_a_sentence(monkeypatch):
    shown = {}
    monkeypatch.setattr(scorecard._display, "show_bundle", shown.update)
    record("lemma", "simulated", "If a<b.", finding="So b>a.", paper=True)
    assert shown["text/html"].startswith("<p><b>Confirmed:</b> So b&gt;a.")
    assert "If a&lt;b." in shown["text/html"]


def test_a_proviso_qualifies_a_statement_that_holds(capsys):
    record("lemma", "proved by machine", "A note.", paper=True, proviso="at rest")
    check = parse(capsys.readouterr().out)
    assert (check.verdict, check.note) == ("qualified", "It holds at rest. A note.")


def test_a_finding_stands_in_place_of_the_title(capsys):
    finding = "It holds with ≥: the paper\n prints ≤."
    record(
        "theorem-5", "simulated", "Check of this: a note.", paper=False, ours=True, finding=finding
    )
    output = capsys.readouterr().out
    assert output.startswith("[corrected; simulated] It holds with ≥: the paper prints ≤.\n")
    assert (parse(output).claim.id, parse(output).note) == ("theorem-5", "Check of this: a note.")


def line(claim, verdict="confirmed"):
    return f"[{verdict}; simulated] It holds.\nCheck of {claim}: A note."


def test_the_gravest_verdict_wins():
    lines = [line("claim", verdict) for verdict in ("corrected", "confirmed")]
    assert scorecard.overall_verdict(dict(enumerate(map(parse, lines)))) == "corrected"


def test_a_result_without_a_check_is_an_error(tmp_path):
    with pytest.raises(ValueError, match=r"no check of \d+ results: centroid-invariant"):
        scorecard.collect(tmp_path)


def test_only_the_named_notebooks_are_read(tmp_path):
    lines = [line(claim.id) for claim in scorecard.claims()]
    cell = {"outputs": [{"data": {"text/plain": line}} for line in lines]}
    for name in "chapter", "chapter-Copy1":
        (tmp_path / f"{name}.ipynb").write_text(json.dumps({"cells": [cell]}))
    assert {len(checks) for checks in scorecard.collect(tmp_path).values()} == {2}
    (tmp_path / "broken.ipynb").touch()
    found = scorecard.collect(tmp_path, only=["chapter", "a_page_without_code"])
    assert {len(checks) for checks in found.values()} == {1}
