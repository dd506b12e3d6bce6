"""The page "Try your own society" must work for any column, so run its code on others."""

import html

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from tests.chapters.your_society import CHOICES, DEFINITIONS, REST

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::DeprecationWarning")

RNG = np.random.default_rng(0)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    mpl.use("agg")
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr("erratic_lib.plots.use_style", lambda: None)
    with pd.option_context("display.html.use_mathjax", True, "display.max_colwidth", 50):
        yield  # and then undo the page's own options


def run_page(survey, jump, epsilon, column="answer", until=None):
    """The page's names, after all its cells or after the first that makes `until`."""
    page = {"survey": survey, "column": column, "jump": jump, "epsilon": epsilon}
    for source in (DEFINITIONS, *REST):
        exec(source, page)
        if until in page:
            break
    return page


@pytest.mark.parametrize(
    ("answers", "jump", "epsilon"),
    [
        (pd.Series(RNG.integers(1, 6, 300)), 1, 0.2),
        (pd.Series(RNG.integers(1, 6, 300)), 5, 0.1),  # gathered already
        (pd.Series(RNG.integers(0, 11, 40)), 3, 0),
        (pd.Series([4, 4, 4, 4]), 1, 0),
        (pd.Series({"Cy": 900, "Ann": 0, "Bo": 7}), 1, 0.4),
        (pd.Series([9, None, -3, 5, None, 0, 1], [7, 5, 3, 1, 2, 4, 6], "Int64"), 0.5, 0.1),
        (pd.Series(RNG.lognormal(10, 1, 3000), dtype="float32"), 20_000, 0.3),
        (pd.Series([1, 7, 2, 6, 4, 4], dtype="category"), 1, 0.1),
    ],
)
def test_the_page_runs_and_gives_each_person_their_own_result(answers, jump, epsilon):
    page = run_page(answers.to_frame("answer"), jump, epsilon)
    assert list(page["survey"]) == ["answer"]  # the reader's own table is left alone
    before, after = answers.astype(float), page["results"]["at the end"]
    paths = page["paths"]
    assert after.isna().equals(before.isna())
    for label, first, last in zip(paths, paths.iloc[0], paths.iloc[-1], strict=True):
        assert before[label] / jump == pytest.approx(first, abs=0.00501)
        assert after[label] / jump == pytest.approx(last, abs=0.00501)
    assert page["time_law"].pmf(page["times"]).min() > 0
    # The span is strongly correlated in time, so this only asks that the picture shows one law.
    law, spans = page["span_law"], np.sort(page["spans"])
    shares = np.searchsorted(spans, law.xk, side="right") / spans.size
    assert np.abs(shares - law.cdf(law.xk)).max() < 0.05


@pytest.mark.parametrize(
    ("answers", "jump", "epsilon", "message"),
    [
        ([1, 5, 9], 1, 0.49, "from 0 to 0.46, not 0.49"),
        ([1, 5, 9], 1, 0.5, "no pull inward"),
        ([1, 5, 9], 1, 0.6, "no pull inward"),
        ([1, 5, 9], 1, -0.1, "from 0 to 0.46"),
        ([1, 5, 9], 0, 0.2, "make it positive, not 0"),
        ([1, 5, 9], -5, 0.2, "make it positive, not -5"),
        ([1, 5, 9], 1e-8, 0, "about 400,000,000 steps.*larger jump"),
        ([0, 50_000, 100_000], 0.5, 0.46, "with epsilon=0.46 this page stops at 640,000"),
        ([5e9, 5e9 + 1, 5e9 + 2], 1, 0.2, "subtract 5000000001 from the column"),
        ([1, 5, None], 1, 0.2, "three answers or more, not 2"),
    ],
)
def test_a_setting_out_of_reach_is_explained(answers, jump, epsilon, message):
    with pytest.raises(ValueError, match=message):
        run_page(pd.DataFrame({"answer": answers}), jump, epsilon)


def test_the_made_up_survey_is_the_same_whatever_else_changes(monkeypatch):
    page, surveys = {}, []
    for seed in "0", "1":
        monkeypatch.setenv("BOOK_SEED", seed)
        exec(DEFINITIONS, page)
        for _ in range(2):
            exec(CHOICES, page)
            surveys.append(page["survey"])
    assert all(survey.equals(surveys[0]) for survey in surveys)


class OtherFrame:
    """All that the page asks of a polars DataFrame. It has no index, and a blank is None."""

    columns = ("name", "answer")

    def __getitem__(self, name):
        return iter({"name": ["Ana", "Bo", "Cy", "Di"], "answer": [3.5, None, 7, 1.25]}[name])


def test_a_table_need_not_be_from_pandas():
    page = run_page(OtherFrame(), 1, 0, until="results")
    assert page["answers"].to_dict() == {0: 3.5, 2: 7, 3: 1.25}
    assert page["results"].dropna(subset="at the end")["name"].tolist() == ["Ana", "Cy", "Di"]


QUESTION = "On a scale from 0 to 100, " + "and thinking of the last twelve months, " * 3 + "how so?"


@pytest.mark.parametrize("column", ["$5 to $10", "$ per # or $", "_x", QUESTION, 2024])
def test_a_readers_text_stays_text_and_fits_the_figure(column):
    names = ["_x", "$a$ & <b>", "María de los Ángeles Fernández de Córdoba y Álvarez de Toledo"]
    page = run_page(pd.DataFrame({column: [1, 5, 9]}, names), 1, 0, column, until="results")
    fig = page["fig"]
    fig.set_layout_engine("constrained")  # as in the book's style
    fig.draw_without_rendering()
    texts = [page["title"], *page["legend"].get_texts()]
    for text, expected in zip(texts, [str(column), *names], strict=True):
        assert text.get_text().replace("\n", " ").endswith(expected)
        assert not text.get_parse_math()
        assert all(fig.bbox.contains(*corner) for corner in text.get_window_extent().corners())
    table = page["results"]._repr_html_()
    assert "mathjax_ignore" in table
    assert all(html.escape(text) in table for text in [str(column), *names])


@pytest.mark.parametrize("column", ["answer", "at the end"])
def test_no_column_of_the_readers_is_overwritten(column):
    names = ["answer", "at the end", "moved by step", "new at the end"]
    survey = pd.DataFrame(dict.fromkeys(names, (1, 5, 9)))
    results = run_page(survey, 1, 0, column, until="results")["results"]
    assert results[names].equals(survey)
    assert results.iloc[:, len(names)].tolist() == [5, 5, 5]


def test_a_large_survey_keeps_fewer_rows():
    survey = pd.DataFrame({"answer": np.arange(100_000) % 5})
    assert run_page(survey, 1, 0.2, until="paths")["paths"].size <= 10**7


def test_a_rule_of_ones_own_runs_on_the_surveys_people():
    answers = pd.Series({"Cy": 30, "Ann": 0, "Bo": 8, "Di": 14})
    page = run_page(answers.to_frame("answer"), 2, 0)
    assert page["own_paths"].iloc[0].to_dict() == (answers / 2).to_dict()
    # Without outward jumps, the left extremist gains one jump in every two steps.
    assert page["after"] == pytest.approx(13 + 2 * (page["length"] // 2) / 4)
