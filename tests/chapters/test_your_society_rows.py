"""Which rows the survey reader leaves out, which it warns of, and which it lets be."""

import numpy as np
import pytest

from tests.chapters.your_society import (
    answers_and_warnings,
    answers_in,
    drop_to_paste,
    lines,
    numbers_in,
    read,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::DeprecationWarning")

NAMED = "name,rating / a,3 / b,5 / c,1 / d,2"
NUMBERED = "id,rating / 1,3 / 2,5 / 3,1 / 4,2"
IDS = '"{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}"'


@pytest.mark.parametrize(
    "content",
    [
        "member,rating / Y,1 / Y,5 / Y,3 / N,5",
        "member,rating / Y,1 / N,5 / Y,3 / N,3",
        "id,rating / 1,1 / 2,2 / 3,2 / 4,5 / 5,3",
        "id,rating / 1,1 / 2,2 / 3,2 / 4,5",
        "feature,rating / Price,3 / Range,5 / Comfort,4 / Mode,2 / Design,1",
        "feature,rating / Price,3 / Design,3 / Comfort,4 / Mode,3 / Size,4",
        "feature,rating / Price,3 / Mode,3",
        "cover,rating / Total,4 / Partial,2 / Total,5 / None,1",
        "food,rating / average,3 / good,5 / bad,1 / average,3",
        "id,rating / R_1x,3 / R_2y,5 / R_z3,1 / R_4w,2 / R_abc,6",
        "age,rating / 31,3 / 25,5 / 40,1 / 62,2 / ,5",
        "name,rating / a,-3 / b,-5 / c,-1 / d,-2 / e,-1",
        *(f"{NAMED} / {last}" for last in ["Max,0", "Eve,4", "Eve,3.3", "Eve,90", "Mode,4"]),
    ],
)
def test_people_who_resemble_statistics_are_read_in_silence(content):
    expected = [float(row.split(",")[1]) for row in content.split(" / ")[1:]]
    assert answers_in(lines(content)) == expected


@pytest.mark.parametrize(
    "top",
    [
        f"Response ID,Your rating / {IDS}",
        f"Your age,Your rating / {IDS}",
        f"id,rating / {IDS}",
        'Response ID,"All in all,\nhow was it?"',
        "Response ID,Rate it from 1 to 5 / id,q_17",
        "id,QID1 / Response ID,How was it?",
        "ResponseID,The policy is fair",
        "Your name,Please rate the policy",
        "Votre nom,Que pensez-vous de la loi ?",
    ],
)
def test_a_question_and_its_id_are_left_out_and_named(top, capsys):
    content = lines(f"id,rating / {top} / R_a,3 / R_b,5 / R_c,1")
    assert answers_in(content) == [3, 5, 1]
    assert capsys.readouterr().out.count("Left out row") == len(top.split(" / "))
    assert len(read(content, drop=[])) == 3 + len(top.split(" / "))


@pytest.mark.parametrize("top", [",The staff were friendly", "Nummer,Das Gesetz ist gerecht"])
def test_a_sentence_in_the_one_row_without_an_id_is_a_question(top):
    assert answers_in(lines(f"id,rating / {top} / 11,3 / 12,5 / 13,1")) == [3, 5, 1]


@pytest.mark.parametrize("top", [f"Response ID,Your view / {IDS}", "Name,Do you agree?"])
@pytest.mark.parametrize("first", ["Neither agree nor disagree", "What I had expected", "Q1"])
def test_a_question_is_told_from_answers_in_words(top, first):
    survey = read(lines(f"id,rating / {top} / R_a,{first} / R_b,No / R_c,Yes"))
    assert survey["rating"].tolist() == [first, "No", "Yes"]


@pytest.mark.parametrize(
    "first",
    ["Ann,7 out of 10", "Ann,I do not know", "Ann,maybe 7?", "17,Why do you ask?", ",Response"],
)
def test_other_text_under_the_header_is_refused_with_its_row(first):
    content = lines(f"name,rating / {first} / Bo,5 / Cy,1 / Di,4 / Average,3.33")
    with pytest.raises(ValueError, match=r"not numbers, by row: {2: .*drop="):
        answers_in(content)
    for rows in [2], 2, np.array([2]), {2}:
        assert answers_in(content, drop=rows) == [5, 1, 4]


@pytest.mark.parametrize(
    "foot",
    [
        "Mean,2.75 / Median,2.5 / Std. dev.,1.71 / Count,4",
        "Mode,3 / Range,4 / Variance,2.92",
        "N,4 / Min,1 / Max,5 / SD,1.48 / SE,0.85",
        "Sum,11 /  / Grand total:,11.00 / AVERAGE,2.8",
        "Standard deviation,1.70782512765993",
        "SD,1.7",
    ],
)
def test_true_statistics_are_left_out_and_named_unless_every_row_is_kept(foot, capsys):
    content = lines(f"{NAMED} / {foot}")
    footer = [row.split(",") for row in foot.split(" / ") if row]
    assert answers_in(content) == [3, 5, 1, 2]
    summary = capsys.readouterr().out
    assert all(f"{label!r}: {value!r} (that statistic" in summary for label, value in footer)
    assert answers_in(content, drop=[]) == [3, 5, 1, 2, *(float(value) for _, value in footer)]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("name;rating / a;3 / b;5 / c;1 / d;2 / Mean;2,750 / SD;1,708", {}, [3, 5, 1, 2]),
        ('name,rating / a,300 / b,500 / c,450 / Total,"1,250"', {}, [300, 500, 450]),
        (f"{NAMED} / e,99 / Mean,2.75", {"na_values": 99}, [3, 5, 1, 2]),
        (f"{NAMED} / e,99 / Total,110", {"na_values": 99}, [3, 5, 1, 2]),
        (f"{NAMED} / e,NA / Total,11 / Mode,#N/A / Source: a poll", {}, [3, 5, 1, 2]),
        (f"{NAMED} / Total,11", {"drop": [2]}, [5, 1, 2]),
        (f"{NAMED} / Mean,2.75 / Skew,0.75", {"drop": [7]}, [3, 5, 1, 2]),
    ],
)
def test_a_footer_is_proved_whatever_stands_around_it(content, options, expected):
    assert answers_in(lines(content), **options) == expected


@pytest.mark.parametrize(
    "content",
    [
        f"{NAMED} / Mean,2.76",  # the wrong value
        f"{NAMED} / Mean,3.00",  # too many digits for a rounded 2.75
        f"{NAMED} / Total,12",
        f"{NAMED} / Mean,2.75 / SD,1.93",
        f"{NAMED} / Mean,2.75 / Q1,1.75 / Q3,3.5",
        f"{NAMED} / Mittelwert,2.75 / Streuung,1.71 / Anzahl,4",
        f"{NAMED} / Mínimo,1 / Máximo,5 / Media,2.75",
        f"{NAMED} / 平均,2.75 / 歪度,0.75",
        f"{NAMED} /  / Summe,11",
        f"{NAMED} / ,2.75",
        f"{NAMED} / N,4",
        f"{NAMED} / Max,5",
        f"{NAMED} / Min,1 / Max,5",
        f"{NUMBERED} / Keskiarvo,2.75 / Lukumäärä,4",
        "name,rating / a,3 / b,5 / Subtotal,8 / c,1 / d,2 / Subtotal,3 / Total,11",
        "name,rating / a,3 / b,5 / Total,8 / c,1 / d,2 / Total,3",
        "name,rating / a,3 / b,5 / North mean,4 / c,1 / d,2 / South mean,1.5",
        "name,rating / a,3 / b,5 / c,1 / Mean,3 / d,2",  # not in the last block
        "name,rating / Total,11 / a,3 / b,5 / c,1 / d,2",
        "rating / 3 / 5 / 1 / 2 / 2.75",
    ],
)
def test_what_is_not_proved_stays_in_and_the_warnings_drop_takes_it_out(content):
    written = [float(row.split(",")[-1]) for row in content.split(" / ")[1:] if row]
    answers, (warning,) = answers_and_warnings(lines(content))
    assert answers == written
    assert answers_in(lines(content), drop=drop_to_paste(warning)) == [3, 5, 1, 2]
    assert answers_in(lines(content), drop=[]) == written


@pytest.mark.parametrize("foot", ["Mean,2.75 / Mean,2.75", "Mode,3 / Range,5", "Lukumäärä,4"])
def test_a_footer_without_proof_stays_in_and_shows_among_the_last_answers(foot, capsys):
    footer = [row.split(",") for row in foot.split(" / ")]
    answers, _ = answers_and_warnings(lines(f"{NAMED} / {foot}"))
    assert answers == [3, 5, 1, 2, *(float(value) for _, value in footer)]
    last_answers = capsys.readouterr().out.partition("The last answers:")[2]
    assert all(f"{label!r}: {value!r}" in last_answers for label, value in footer)


def test_a_mean_with_the_answers_own_decimals_is_warned_of_in_any_language():
    content = lines("name;rating / a;3,5 / b;4,1 / c;1,2 / d;2,6 / Keskiarvo;2,9")
    _, (warning,) = answers_and_warnings(content)
    assert drop_to_paste(warning) == [6]


def test_the_drop_to_paste_includes_the_readers_own():
    content = lines(f"{NAMED} / a test,0 / Mittelwert,2.75")
    _, (warning,) = answers_and_warnings(content, drop=[6])
    assert drop_to_paste(warning) == [6, 7]


@pytest.mark.parametrize("last", ["Mode,3", "Range,4", "Count,4", "Average,3"])
def test_a_proof_that_may_be_chance_is_told_and_the_person_can_be_kept(last):
    content = lines(f"{NAMED} / {last}")
    answers, (warning,) = answers_and_warnings(content)
    assert answers == [3, 5, 1, 2]
    assert warning.startswith("rows [6] were left out")
    assert answers_in(content, drop=drop_to_paste(warning)) == [3, 5, 1, 2, int(last[-1])]


def test_such_a_person_can_be_kept_while_a_question_goes():
    content = lines("name,rating / Name,How was it? / a,3 / b,5 / c,3 / Mode,3")
    _, (warning,) = answers_and_warnings(content)
    assert warning.endswith("give drop=[], and use .drop([2]) on the table")
    assert numbers_in(read(content, drop=[]).drop([2]), "rating").tolist() == [3, 5, 3, 3]


@pytest.mark.parametrize("row", [1, 6, "Total"])
def test_a_row_to_drop_must_exist(row):
    with pytest.raises(ValueError, match=f"no row {row!r} below the header.* 2 to 5"):
        read(lines(NAMED), drop=[3, row])


def test_the_summary_accounts_for_every_row(capsys):
    content = "id,rating / Id,How was it? / 1,3 / 2, /  / 3 / 4,99 / 5,NA / 6,9 / 7,0 / Total,12"
    assert answers_in(lines(content), na_values=[99], drop=[10]) == [3, 9]
    assert capsys.readouterr().out.splitlines()[1:] == [
        "The header is row 1.",
        "Below it: 2 answered, 3 blank, 2 no answer, and 3 left out.",
        "Left out row 2, 'Id': 'How was it?' (a question or its id).",
        "Left out row 10, '7': '0' (listed in drop=).",
        "Left out row 11, 'Total': '12' (that statistic of the answers above).",
        "The last answers:",
        "  row 3, '1': '3'",
        "  row 9, '6': '9'",
    ]


def test_a_last_person_called_max_is_kept_above_a_mean_that_counts_him():
    answers, _ = answers_and_warnings(lines(f"{NAMED} / Max,5 / Mean,3.2"))
    assert answers == [3, 5, 1, 2, 5]
