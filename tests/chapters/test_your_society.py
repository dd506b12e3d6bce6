"""The page "Try your own society" must work for any column, so run its code on others."""

import io
import re
import zipfile
from pathlib import Path
from types import SimpleNamespace

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("error:the last answer", "error::DeprecationWarning")

PAGE = nbformat.read(Path(__file__).parents[2] / "book" / "your_society.ipynb", 4)
IMPORTS, HELPERS, CHOICES, *REST = (cell.source for cell in PAGE.cells if cell.cell_type == "code")
RNG = np.random.default_rng(0)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    mpl.use("agg")
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr("erratic_lib.plots.use_style", lambda: None)


def run_page(survey, jump, epsilon):
    assert "column, jump, epsilon =" in CHOICES
    page = {"survey": survey, "column": "answer", "jump": jump, "epsilon": epsilon}
    for source in (IMPORTS, HELPERS, *REST):
        exec(source, page)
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
        ([1, 5, 9], 1e-8, 0, r"about 4e\+08 steps.*larger jump"),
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
        exec(IMPORTS + "\n" + HELPERS, page)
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
    page = run_page(OtherFrame(), 1, 0)
    assert page["answers"].to_dict() == {0: 3.5, 2: 7, 3: 1.25}
    assert page["results"].dropna(subset="at the end")["name"].tolist() == ["Ana", "Cy", "Di"]


PLAIN = "name,town,rating\nAna,Porto,3.5\nZoë,Lund,7\nCy,Graz,1.25\n"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture
def page():
    names = {}
    exec(IMPORTS + "\n" + HELPERS, names)
    return SimpleNamespace(**names)


def read(page, content, **options):
    saved = content if isinstance(content, bytes) else content.encode()
    return page.read_survey(io.BytesIO(saved), "rating", **options)


def answers_in(page, content, **options):
    return page.numbers_in(read(page, content, **options), "rating").tolist()


FILES = {
    "plain": (PLAIN, "utf-8, with the separator ',' and decimal='.'"),
    "decimal commas": (EUROPEAN, "separator ';' and decimal=','"),
    "quoted decimal commas": ('name,rating\nA,"3,5"\nB,7\nC,"1,25"', "',' and decimal=','"),
    "tabs": (PLAIN.replace(",", "\t"), r"separator '\t'"),
    "one column": ("rating\n3,5\n7\n\n1,25\n", "decimal=','"),
    "three decimals": (EUROPEAN.replace("1,25", "1,250"), "decimal=','"),
    "a sep= line": ("sep=;\n" + EUROPEAN, "header is row 2"),
    "a title": ("Rating,,\nMay 2024; all towns\n\n" + PLAIN, "header is row 4"),
    "a title of two lines": ('"A poll\nof May"\n' + PLAIN, "header is row 2"),
    "capitals and spaces": (PLAIN.replace("rating", " Rating "), "header is row 1"),
    "a byte-order mark": ("rating,name\n3.5,A\n7,B\n1.25,C".encode("utf-8-sig"), "utf-8-sig"),
    "UTF-16": (PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"), "utf-16"),
    "a code page": (EUROPEAN.replace("\n", "\r").encode("cp1252"), "cp1252"),
    "blanks": (PLAIN.replace(",7", ", +7 ") + "Di,Ulm, \n,,\n", "header is row 1"),
    "a stray NUL": (PLAIN.replace("Lund", "Lu\0nd"), "3 answered"),
    "a total": (PLAIN + "Total,,11.75\n", "Left out row 5, which says 'total'"),
    "an average": (PLAIN + "\nAverage:,,3.92\n", "Left out row 6, which says 'average'"),
    "an answer 'average'": ("food,rating\naverage,3.5\ngood,7\naverage,1.25", "header is row 1"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_opens_as_it_was_saved_and_the_guesses_are_told(page, name, capsys):
    content, guess = FILES[name]
    assert answers_in(page, content) == [3.5, 7, 1.25]
    assert guess in capsys.readouterr().out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_path_is_read_with_its_names_and_row_numbers(page, encoding, tmp_path):
    (tmp_path / "answers.csv").write_text("A poll\n" + EUROPEAN, encoding)
    survey = page.read_survey(str(tmp_path / "answers.csv"), "rating")
    assert survey["name"].to_dict() == {3: "Ana", 4: "Zoë", 5: "Cy"}


def test_advice_on_names_and_on_garbled_ones(page):
    content = "name,rating\nŁucja,3\nJiří,5\n".encode("cp1250")
    assert "Jiří" not in read(page, content)["name"].tolist()
    survey = read(page, content, encoding="cp1250").set_index("name")
    assert page.numbers_in(survey, "rating").to_dict() == {"Łucja": 3, "Jiří": 5}


@pytest.mark.parametrize("first", ["1,250.5", "1.250,5"])
def test_both_marks_together_leave_no_doubt(page, first):
    assert answers_in(page, f"name;rating\nA;{first}\nB;−7") == [1250.5, -7]


@pytest.mark.parametrize(
    ("content", "message", "way_out", "expected"),
    [
        ('name,rating\nA,3.5\nB,"1,250"', "row 3 holds '1,250'", {"decimal": "."}, [3.5, 1250]),
        ("name;rating\nA;7\nB;1,250", "decimals or thousands", {"decimal": ","}, [7, 1.25]),
        ("name;rating\nA;7\nB;1.250", "decimals or thousands", {"decimal": "."}, [7, 1.25]),
        ("name;rating\nA;3,5\nB;1.250", "row 3 holds '1.250'", {"decimal": ","}, [3.5, 1250]),
        ("rating\n1,5\nno\n99", "3: 'no'.*na_values=", {"na_values": ["no", 99]}, [1.5]),
    ],
)
def test_what_is_in_doubt_is_refused_and_the_way_out_works(
    page, content, message, way_out, expected
):
    with pytest.raises(ValueError, match=message):
        answers_in(page, content)
    assert answers_in(page, content, **way_out) == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("name,rating\nA,1,5\nB,2,5\n", {}, "do not fit the header.* needs quotes"),
        ("name,rating\nA,1\nB,2,5\n", {}, "do not fit the header.* line 3"),
        ('name,rating\n"A,1\nB,2\n', {}, "a quote is open"),
        ("name;answer\nA;1\n", {}, r"no column 'rating' among \['name', 'answer'\]"),
        ("A poll\n,name,ratings\n0,A,1\n", {}, r"among \['', 'name', 'ratings'\]"),
        ("", {}, r"no column 'rating' among \[\]"),
        ("rating,Rating\n1,2\n", {}, "two columns are called 'rating'"),
        ("name,rating\nA,1\nB,inf\n", {}, "not numbers, by row: {3: 'inf'}"),
        ("name;rating\nA;1,5\n", {"decimal": "."}, "not numbers, by row: {2: '1,5'}"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(page, content, options, message):
    with pytest.raises(ValueError, match=message):
        answers_in(page, content, **options)


def lines(text):
    return text.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize("codes", [[99], ["99"], 99, {99.0}, {"rating": [99]}], ids=str)
@pytest.mark.parametrize(
    "content",
    [
        "id,rating / 1,3.00 / 2,99.00 / 3,5.00 / 4,1.00",
        "id;rating / 1;3,0 / 2;99,0 / 3;5,0 / 4;1,0",
        "id,rating / 98,3 / 97,99 / 99,5 / 100,1",
    ],
)
def test_a_code_for_no_answer_matches_by_value_and_in_its_column_only(page, content, codes):
    survey = read(page, lines(content), na_values=codes)
    assert page.numbers_in(survey, "rating").to_dict() == {2: 3, 4: 5, 5: 1}
    assert survey["id"].count() == 4


def test_the_summary_accounts_for_every_row(page, capsys):
    content = "id,rating / Id,How was it? / 1,3 / 2, /  / 3 / 4,99 / 5,NA / 6,5 / Total,8"
    assert answers_in(page, lines(content), na_values=[99]) == [3, 5]
    assert capsys.readouterr().out.splitlines()[1:] == [
        "The header is row 1. Rows below it: 2 answered,",
        "3 blank, 2 no answer, and 2 left out.",
        "Left out row 2, which says 'id': 'How was it?'.",
        "Left out row 10, which says 'total': '8'.",
        "The last answer is in row 9, which says '6': '5'.",
    ]


@pytest.mark.parametrize(
    ("answers", "numbers", "expected"),
    [
        (["None", "Some", "Lots"], {"None": 0, "Some": 1, "Lots": 2}, [0, 1, 2]),
        (["None", "2", "1"], {"None": 0}, [0, 2, 1]),
        (["no", "Yes", "yes"], {"no": 1, "yes": 3, "Yes": 3}, [1, 3, 3]),
        (["1 low", "2", "3", "5 high"], {"1 low": 1, "5 high": 5}, [1, 2, 3, 5]),
        (["Not at all", "2", "4"], {"Not at all": 1}, [1, 2, 4]),
        (["A few times a week", "4", "Never"], {"A few times a week": 3, "Never": 1}, [3, 4, 1]),
    ],
)
def test_words_are_refused_until_each_has_its_number(page, answers, numbers, expected):
    survey = read(page, "name,rating\n" + "".join(f"Ann,{word}\n" for word in answers))
    for known in range(len(numbers)):
        partly = survey.replace({"rating": dict(list(numbers.items())[:known])})
        with pytest.raises(ValueError, match=r"\.replace\(") as refusal:
            page.numbers_in(partly, "rating")
        assert re.findall(r"\d: '(.*?)'", str(refusal.value)) == [
            word for word in answers if word in list(numbers)[known:]
        ]
    assert page.numbers_in(survey.replace({"rating": numbers}), "rating").tolist() == expected


IDS = '"{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}"'


@pytest.mark.parametrize(
    "top",
    [
        f"Response ID,Your rating / {IDS}",
        f"id,rating / {IDS}",
        'Response ID,"All in all,\nhow was it?"',
        "Response ID,Rate it from 1 to 5 / id,q_17",
        "id,QID1 / Response ID,How was it?",
    ],
)
def test_a_question_and_its_id_are_left_out_by_name(page, top, capsys):
    assert answers_in(page, lines(f"id,rating / {top} / R_a,3 / R_b,5 / R_c,1")) == [3, 5, 1]
    assert capsys.readouterr().out.count("Left out row") == len(top.split(" / "))


@pytest.mark.parametrize("top", [f"Response ID,Your view / {IDS}", "Response ID,Do you agree?"])
def test_a_question_is_told_from_answers_in_words(page, top):
    survey = read(page, lines(f"id,rating / {top} / R_a,Neither agree nor disagree / R_b,No"))
    assert survey["rating"].tolist() == ["Neither agree nor disagree", "No"]


def test_a_row_that_could_be_an_answer_is_left_to_the_reader(page):
    content = lines("name,rating / ,Response / a,3 / b,5 / c,1 / Average,3")
    with pytest.raises(ValueError, match=r"{2: 'Response'}.*drop="):
        answers_in(page, content)
    for rows in [2], 2:
        assert answers_in(page, content, drop=rows) == [3, 5, 1]


NAMED = "name,rating / a,3 / b,5 / c,1 / d,2"
NUMBERED = "id,rating / 1,3 / 2,5 / 3,1 / 4,2"


@pytest.mark.parametrize(
    "foot",
    ["Mean,2.75 / Median,2.5 / Std. dev.,1.71 / Count,4", "Mode,3 / Range,4 / Variance,2.92"],
)
def test_statistics_with_plain_labels_are_left_out(page, foot):
    assert answers_in(page, lines(f"{NAMED} / {foot}")) == [3, 5, 1, 2]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (f"{NAMED} / Mean,2.75 / Median,2.5 / SD,1.71 / Count,4", [8]),
        (f"{NAMED} / Mittelwert,2.75 / Streuung,1.71 / Anzahl,4", [6, 7, 8]),
        (f"{NAMED} / 平均,2.75 / 歪度,0.75", [6, 7]),  # a skewness, which the page does not know
        (f"{NAMED} /  / Summe,11", [7]),
        (f"{NAMED} / ,2.75", [6]),
        (f"{NAMED} / N,4", [6]),
        (f"{NAMED} / Min,1 / Max,5", [6, 7]),
        (f"{NAMED} / SD,1.93", [6]),  # weighted, so that it fits nothing
        (f"{NUMBERED} / Anzahl,4", [6]),
        (f"{NUMBERED} / Gewichtet,2.91 / Modus,3", [6, 7]),
        ("rating / 3 / 5 / 1 / 2 / 2.75", [6]),
        ("name;rating / a;3 / b;5 / c;1 / d;2 / Moyenne;2,75 / Écart type;1,707825128", [6, 7]),
    ],
)
def test_other_statistics_are_refused_by_row_and_the_advice_works(page, content, rows):
    with pytest.raises(ValueError, match=r"statistics in rows .* in drop=") as refusal:
        read(page, lines(content))
    assert [int(row) for row in re.findall(r"(\d+): '", str(refusal.value))] == rows
    assert answers_in(page, lines(content), drop=rows) == [3, 5, 1, 2]


def test_a_footer_that_starts_like_answers_is_refused_by_a_later_row(page):
    content = lines(f"{NAMED} / Mínimo,1 / Máximo,5 / Media,2.75")
    with pytest.raises(ValueError, match=r"{8: 'media'}.*list them and any others"):
        read(page, content)
    assert answers_in(page, content, drop=[6, 7, 8]) == [3, 5, 1, 2]


@pytest.mark.parametrize(
    ("content", "last"),
    [
        ("id,rating / R_1x,3 / R_2y,5 / R_z3,1 / R_4w,2 / R_abc,5", 5),
        ("age,rating / 31,3 / 25,5 / 40,1 / 62,2 / ,5", 5),
        ("rating / 3 / 5 / 1 / 2 / 3.5", 3.5),
    ],
)
def test_an_unusual_first_cell_does_not_make_a_person_a_statistic(page, content, last):
    assert answers_in(page, lines(content)) == [3, 5, 1, 2, last]


@pytest.mark.parametrize(
    ("last", "answer"), [("Max", 0), ("Eve", 5), ("Eve", 4), ("Eve", 3.5), ("Eve", 90)]
)
def test_a_person_with_one_sign_of_a_statistic_is_kept_and_shown(page, last, answer, capsys):
    content = lines(f"{NAMED} / Di,2 / {last},{answer}")
    assert answers_in(page, content) == [3, 5, 1, 2, 2, answer]
    assert f"last answer is in row 7, which says {last.lower()!r}" in capsys.readouterr().out


def test_a_negative_answer_is_not_taken_for_a_large_one(page):
    content = lines("name,rating / a,-3 / b,-5 / c,-1 / d,-2 / e,-1")
    assert answers_in(page, content) == [-3, -5, -1, -2, -1]


def test_a_person_taken_for_a_statistic_is_named_and_can_be_kept(page, capsys):
    content = lines(f"{NAMED} / Mean,4 / Max,5")
    with pytest.raises(ValueError, match=r"rows {7: 'max'}.*if not, give drop=\[\]"):
        read(page, content)
    assert answers_in(page, content, drop=[]) == [3, 5, 1, 2, 5]
    assert "Left out row 6, which says 'mean': '4'" in capsys.readouterr().out


def test_a_file_that_is_not_text_is_told_from_one_with_another_column(page):
    workbook, stata = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "\nrating\n")
    pd.DataFrame({"rating": [3, 5, 1]}).to_stata(stata)
    spss = b"$FL2@(#) SPSS DATA FILE".ljust(64) + b"\2\0\0\0\1\0\0\0RATING"
    for content in workbook.getvalue(), stata.getvalue(), spss:
        with pytest.raises(ValueError, match=r"not text; save it as CSV.*pandas\.read_excel"):
            read(page, content)


def test_advice_on_categories_repeated_names_and_a_total_in_a_table(page):
    words = pd.Categorical(["no", None, "yes", "yes", "all"])
    survey = pd.DataFrame({"rating": words}, ["A", "B", "A", "C", "Summe"])
    with pytest.raises(ValueError, match=r"'A' repeats.*reset_index"):
        page.numbers_in(survey, "rating")
    survey = survey.reset_index()
    with pytest.raises(ValueError, match=r"{0: 'no', 2: 'yes', 4: 'all'}.*\.replace\("):
        page.numbers_in(survey, "rating")
    survey = survey.astype(object).replace({"rating": {"no": 1, "yes": 2, "all": 5}})
    with pytest.warns(UserWarning, match=r"sum.*survey\.drop\(4\)"):
        page.numbers_in(survey, "rating")
    assert page.numbers_in(survey.drop(4), "rating").tolist() == [1, 2, 2]
