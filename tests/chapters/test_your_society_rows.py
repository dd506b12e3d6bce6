"""Which rows the survey reader leaves out, which it asks about, and which it lets be."""

import numpy as np
import pandas as pd
import pytest

from tests.chapters.your_society import answers_in, drops_to_paste, lines, numbers_in, read

pytestmark = pytest.mark.filterwarnings("error")

NAMED = "name,rating / a,3 / b,5 / c,1 / d,2"
GROUPED = "sex,rating / F,3 / M,5 / F,1 / M,2"
IDS = '"{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}"'


def last_cells(content):
    return [float(row.split(",")[-1]) for row in content.split(" / ")[1:] if row]


def asked(content, **options):
    with pytest.raises(ValueError, match="hold the sum or the mean") as question:
        read(lines(content), **options)
    return question.value


@pytest.mark.parametrize(
    "content",
    [
        "member,rating / Y,1 / Y,5 / Y,3 / N,3",
        "id,rating / 1,1 / 2,2 / 3,2 / 4,5",
        "id,rating / 1,1 / 2,1 / 3,1 / 4,2 / 5,3 / 6,4 / 7,4 / 8,5",
        "id,rating / 1,3 / 2,4 / 3,2 / 4,5 / 5,3.5 / 6,1",
        "feature,rating / Price,3 / Range,5 / Comfort,4 / Mode,2 / Design,1",
        "firm,rating / Shell,10 / BP,20 / Eni,30 / Total,20",
        "firm,rating / Shell,10 / BP,20 / Eni,30 / Total,45",
        "cover,rating / Total,4 / Partial,2 / Total,5 / None,1",
        "food,rating / average,3 / good,5 / bad,1 / average,3",
        "food,rating / good,4 / bad,2 / average,3 / good,5 / bad,1",
        "food,rating / good,1 / bad,1 / good,1 / average,1 / average,1",
        "name,food,rating / a,good,4 / b,bad,1 / c,good,5 / d,average,3",
        "name,note,rating / a,,4 / b,,2 / c,I mean it,3",
        "age,rating / 31,3 / 25,5 / 40,1 / 62,2 / ,5",
        "name,rating / a,-3 / b,-5 / c,-1 / d,-2 / e,-1",
        *(f"{NAMED} / {last}" for last in ["Max,5", "Eve,3", "Eve,3.3", "Eve,90", "Mode,3"]),
    ],
)
def test_people_who_resemble_statistics_are_read_without_a_question(content):
    assert answers_in(lines(content)) == last_cells(content)


@pytest.mark.parametrize(
    "content",
    [
        f"{NAMED} / Total,11",
        f"{NAMED} / Average:,3",
        f"{GROUPED} / Mean,2.8",
        f"{NAMED} / Sum,11 /  / Grand total:,11.00 / AVERAGE,2.8",
        f"{NAMED} / Total,2.75",
        "food,rating / Average,3 / Good,5 / Poor,1 / Average,2 / Average,2.75",
        f"{NAMED} / Gesamt,11",
        f"{NAMED} / Summe,11 / Mittelwert,2.75",
        f"{NAMED} / 平均,2.75 / 合計,11",
        f"{NAMED} / ,2.75",
        "rating / 3 / 5 / 1 / 2 / 2.75",
        "id,name,rating / 1,a,3 / 2,b,5 / 3,c,1 / 4,d,2 / ,Mean,3",
        "name,rating / a,3 / b,5 / Subtotal,8 / c,1 / d,2 / Subtotal,3 / Total,11",
        "name,rating / a,3 / b,5 / c,1 / Subtotal,9 / d,2 / Subtotal,2",
        "name,rating / a,3 / b,5 / North mean,4 / c,1 / d,2 / South mean,1.5",
        "area,name,rating / N,a,3 / N,b,5 / N,Subtotal,8 / S,c,1 / S,d,2",
        "name,rating / a,3 / b,5 / c,1 / Mean,3 / d,2",
    ],
)
def test_a_sum_or_a_mean_is_asked_about_and_both_answers_work(content):
    leave_out, keep = drops_to_paste(asked(content))
    assert answers_in(lines(content), drop=leave_out) == [3, 5, 1, 2]
    assert answers_in(lines(content), drop=keep) == last_cells(content)


@pytest.mark.parametrize(
    ("content", "options", "rows"),
    [
        ("firm,rating / Shell,10 / BP,20 / Eni,30 / Total,60", {}, [5]),
        ("name;rating / a;1 / b;2 / c;4 / Mittelwert;2,33", {}, [5]),
        ("name;rating / a;1 / b;2 / c;4 / Gesamt;7", {}, [5]),
        ("name;rating / a;1 / b;5 / c;3 / Mittelwert;3,00", {}, [5]),
        ("sex,rating / F,1 / M,5 / F,3 / Mean,3 / SD,2", {}, [5]),
        ("rating,name / 1,a / 5,b / 3,c / 3,Mean", {}, [5]),
        ('name,rating / a,300.5 / b,500 / c,450 / Total,"1,250.5"', {}, [5]),
        (f"{NAMED} / Count,4 / Mean,3 / SD,2", {}, [7]),
        (f"{NAMED} / Anzahl,4 / Mittelwert,2.75 / Streuung,1.71", {}, [7]),
        (f"{NAMED} / e,99 / Mean,2.75", {"na_values": 99}, [7]),
        (f"{NAMED} / e,99 / Total,110", {"na_values": 99}, [7]),
        (f"{NAMED} / e,NA / Total,11 / Mode,#N/A / Source: a poll", {}, [7]),
        (f"{NAMED} / Total,11", {"drop": [2]}, [2, 6]),
        (f"{NAMED} / a test,4 / Total,11", {"drop": np.array([6])}, [6, 7]),
    ],
)
def test_it_is_found_whatever_stands_around_it(content, options, rows):
    assert drops_to_paste(asked(content, **options))[0] == rows


def test_the_question_shows_the_other_statistics():
    question = str(asked(f"{NAMED} / Count,4 / Mean,2.75 / SD,1.71"))
    assert "row 6, 'Count': '4'" in question
    assert "row 8, 'SD': '1.71'" in question


def test_a_person_can_be_kept_while_another_row_goes():
    content = "firm,rating / Name,How was it? / Shell,10 / BP,20 / Total,30"
    assert "drop=[], and use .drop([2]) on the table" in str(asked(content, drop=[2]))
    survey = read(lines(content), drop=[]).drop([2])
    assert numbers_in(survey, "rating").tolist() == [10, 20, 30]


@pytest.mark.parametrize("last", [("Summe", 11), ("Mittelwert", 2.75), ("Mean", 3)])
@pytest.mark.parametrize("by_name", [False, True])
def test_a_table_that_is_no_file_is_asked_about_too(last, by_name):
    rows = [("a", 3), ("b", 5), ("c", 1), ("d", 2), last]
    survey = pd.DataFrame(rows, columns=["name", "rating"])
    survey = survey.set_index("name") if by_name else survey
    label = survey.index.tolist()[-1]
    with pytest.raises(ValueError, match=rf"survey\.drop\(\[{label!r}\]\).*all people"):
        numbers_in(survey, "rating")
    assert numbers_in(survey.drop([label]), "rating").tolist() == [3, 5, 1, 2]
    survey.attrs["all people"] = True
    assert numbers_in(survey, "rating").tolist() == [3, 5, 1, 2, last[1]]


def test_a_mean_of_words_is_asked_about_once_they_are_numbers():
    survey = read(lines("name,rating / a,no / b,yes / c,yes / Mean,1.67"))
    with pytest.raises(ValueError, match=r"survey\.drop\(\[5\]\)"):
        numbers_in(survey.replace({"rating": {"no": 1, "yes": 2}}), "rating")


@pytest.mark.parametrize("top", [IDS, f"Response ID,Your rating / {IDS}"])
@pytest.mark.parametrize("drop", [None, []])
def test_the_header_that_qualtrics_writes_is_left_out(top, drop):
    assert answers_in(lines(f"id,rating / {top} / R_a,3 / R_b,5 / R_c,1"), drop=drop) == [3, 5, 1]


@pytest.mark.parametrize("first", ["Ana,What do you mean?", "Ann,7 out of 10", ",Response"])
def test_other_text_under_the_header_is_refused_with_its_row(first):
    content = lines(f"name,rating / {first} / Bo,5 / Cy,1 / Di,4")
    with pytest.raises(ValueError, match=r"not numbers, by row: {2: .*drop="):
        answers_in(content)
    for rows in [2], 2, np.array([2]), {2}:
        assert answers_in(content, drop=rows) == [5, 1, 4]


@pytest.mark.parametrize("row", [1, 6, "Total"])
def test_a_row_to_drop_must_exist(row):
    with pytest.raises(ValueError, match=rf"below the header, not \[{row!r}\]"):
        read(lines(NAMED), drop=[3, row])


def test_the_last_answers_are_shown(capsys):
    content = "id,rating / 1,3 / 2, /  / 3 / 4,99 / 5,NA / 6,9 / 7,0 / Median,6"
    assert answers_in(lines(content), na_values=[99], drop=[9]) == [3, 9, 6]
    assert capsys.readouterr().out.splitlines()[1:] == [
        "The header is row 1. Answers: 3 in 7 rows.",
        "The last answers:",
        "  row 2, '1': '3'",
        "  row 8, '6': '9'",
        "  row 10, 'Median': '6'",
    ]
