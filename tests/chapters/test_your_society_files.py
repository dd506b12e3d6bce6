"""How the survey reader opens a file: separators, encodings, numbers, codes and words."""

import io
import re
import zipfile

import pandas as pd
import pytest

from tests.chapters.your_society import answers_in, lines, numbers_in, read, read_survey

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = "name,town,rating\nAna,Porto,3.5\nZoë,Lund,7\nCy,Graz,1.25\n"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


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
    "a byte-order mark": ("rating,name\n3.5,A\n7,B\n1.25,C".encode("utf-8-sig"), "UTF-8-SIG"),
    "UTF-16": (PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"), "UTF-16"),
    "a code page": (EUROPEAN.replace("\n", "\r").encode("cp1252"), "separator ';'"),
    "blanks": (PLAIN.replace(",7", ", +7 ") + "Di,Ulm, \n,,\n", "header is row 1"),
    "capitals that tell two columns apart": ("Rating,rating\n1,3.5\n2,7\n3,1.25", "Answers: 3"),
    "an answer that names the column": (",topic,rating\n0,rating,3.5\n1,a,7\n2,b,1.25", "row 1."),
    "a title with a comma": ("Our poll, rating\n" + EUROPEAN, "header is row 2"),
    "an empty last column": (PLAIN.replace("\n", ",\n"), "Answers: 3 in 3 rows"),
    "an empty column beside the only one": ("rating,\n3.5,\n7,\n1.25,", "separator ','"),
    "codes for no answer": (PLAIN + "Di,Ulm,n/a\nEd,Ulm,#N/A\nFay,Ulm,NULL", "3 in 6 rows"),
    "a note at the foot": (PLAIN + "\nSource: a poll\n", "row 4, 'Cy': '1.25'"),
    "a long cell": (PLAIN.replace("Lund", "Lund" * 10_000), "Answers: 3"),
    "an answer 'average'": ("food,rating\naverage,3.5\ngood,7\naverage,1.25", "header is row 1"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_opens_as_it_was_saved_and_the_guesses_are_told(name, capsys):
    content, guess = FILES[name]
    assert answers_in(content) == [3.5, 7, 1.25]
    assert guess in capsys.readouterr().out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_path_is_read_with_its_names_and_row_numbers(encoding, tmp_path):
    (tmp_path / "answers.csv").write_text("A poll\n" + EUROPEAN, encoding)
    survey = read_survey(str(tmp_path / "answers.csv"), "rating")
    assert survey["name"].to_dict() == {3: "Ana", 4: "Zoë", 5: "Cy"}


def test_a_code_page_is_found_and_a_given_encoding_is_obeyed():
    content = "name,rating\nŁukasz,3\nBo,5\n".encode("cp1250")
    survey = read(content).set_index("name")
    assert numbers_in(survey, "rating").to_dict() == {"Łukasz": 3, "Bo": 5}
    assert read(content, encoding="cp1252")["name"].tolist() == ["£ukasz", "Bo"]
    with pytest.raises(UnicodeDecodeError, match="utf-8"):
        read(content, encoding="utf-8")
    assert answers_in("rating\n3\n".encode("utf-8-sig"), encoding="utf-8") == [3]


def test_a_long_file_may_have_its_first_accent_at_the_end():
    content = "name,rating\n" + f"{'Ana' * 100},3\n" * 1000 + "Zoë,4\n"
    assert read(content)["name"].iloc[-1] == "Zoë"


def test_the_other_columns_stay_as_written():
    survey = read(lines("id,name,rating / 001,None,3 / 002,NA,4"))
    assert survey[["id", "name"]].to_numpy().tolist() == [["001", "None"], ["002", "NA"]]


@pytest.mark.parametrize("corner", ["name", ""])
def test_an_answer_that_equals_the_columns_name_is_no_header(corner):
    content = lines(f"{corner},2023,2024 / Ana,1500,1600 / Bo,n/a,2024 / Cy,1,2")
    assert answers_in(content, "2024") == [1600, 2024, 2]


def test_codes_by_column_find_it_as_the_header_does():
    content = lines("id,Q / 1,3 / 2,99 / 3,4")
    assert answers_in(content, "q", na_values={"Q": [99], "id": [3]}) == [3, 4]
    with pytest.raises(ValueError, match="one column called 'QQ'"):
        read(content, "q", na_values={"QQ": [99]})


@pytest.mark.parametrize("first", ["1,250.5", "1.250,5", "1\N{NO-BREAK SPACE}250,5"])
def test_both_marks_together_leave_no_doubt(first):
    assert answers_in(f"name;rating\nA;{first}\nB;−7") == [1250.5, -7]


@pytest.mark.parametrize(
    ("content", "message", "way_out", "expected"),
    [
        ('name,rating\nA,7\nB,"1,250"', "row 3 holds '1,250'", {"decimal": "."}, [7, 1250]),
        ("name;rating\nA;7\nB;1,250", '"," if it means 1.25', {"decimal": ","}, [7, 1.25]),
        ("name;rating\nA;7\nB;1.250", '"." if that means 1.25,', {"decimal": "."}, [7, 1.25]),
        ("id\trating\n1\t1.250\n2\t900", "row 2 holds '1.250'", {"decimal": ","}, [1250, 900]),
        ("rating\n1.250\n2.375", "row 2 holds '1.250'", {"decimal": "."}, [1.25, 2.375]),
        ("rating\n1,5\nno\n99", "3: 'no'.*na_values=", {"na_values": ["no", 99]}, [1.5]),
    ],
)
def test_what_is_in_doubt_is_refused_and_the_way_out_works(content, message, way_out, expected):
    with pytest.raises(ValueError, match=message):
        answers_in(content)
    assert answers_in(content, **way_out) == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("name,rating\nA,1,5\nB,2,5\n", {}, "longer than the header.* needs quotes"),
        ("A poll\n\nname,rating\nA,1\nB,2,5\n", {}, "2 fields in line 5, saw 3"),
        ("name,rating,note\nA,3,5,\nB,4,\n", {}, "3 fields in line 2, saw 4"),
        ('name,rating\n"A,1\nB,2\n', {}, "a quote is broken, perhaps in line 2"),
        ('id,rating,note\nA,1,"good\nB,2,ok\nC,3,"bad\nD,4,x', {}, "quote is broken.* line 2"),
        ("name;rating\nA;1.5\nB;2,5\nC;3.5", {}, "not numbers, by row: {3: '2,5'}"),
        ("name;answer\nA;1\n", {}, r"no column 'rating' among \['name', 'answer'\]"),
        ("A poll\n,name,ratings\n0,A,1\n", {}, r"among \['', 'name', 'ratings'\]"),
        ("", {}, r"no column 'rating' among \[\]"),
        ("rating,rating\n1,2\n", {}, "need one column called 'rating'"),
        ("name,rating\nA,1\nB,inf\n", {}, "not numbers, by row: {3: 'inf'}"),
        ("name;rating\nA;1,5\n", {"decimal": "."}, "not numbers, by row: {2: '1,5'}"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, options, message):
    with pytest.raises(ValueError, match=message):
        answers_in(content, **options)


@pytest.mark.parametrize("codes", [[99], ["99"], 99, {99.0}, {"rating": [99]}], ids=str)
@pytest.mark.parametrize(
    "content",
    [
        "id,rating / 1,3.00 / 2,99.00 / 3,5.00 / 4,1.00",
        "id;rating / 1;3,0 / 2;99,0 / 3;5,0 / 4;1,0",
        "id,rating / 98,3 / 97,99 / 99,5 / 100,1",
    ],
)
def test_a_code_for_no_answer_matches_by_value_and_in_its_column_only(content, codes):
    survey = read(lines(content), na_values=codes)
    assert numbers_in(survey, "rating").to_dict() == {2: 3, 4: 5, 5: 1}
    assert survey["id"].count() == 4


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
def test_words_are_refused_until_each_has_its_number(answers, numbers, expected):
    survey = read("name,rating\n" + "".join(f"Ann,{word}\n" for word in answers))
    for known in range(len(numbers)):
        partly = survey.replace({"rating": dict(list(numbers.items())[:known])})
        with pytest.raises(ValueError, match=r"\.replace\(") as refusal:
            numbers_in(partly, "rating")
        assert re.findall(r"\d: '(.*?)'", str(refusal.value)) == [
            word for word in answers if word in list(numbers)[known:]
        ]
    assert numbers_in(survey.replace({"rating": numbers}), "rating").tolist() == expected


def test_a_file_that_is_not_text_is_told_from_one_with_another_column():
    workbook, stata = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "\nrating\n")
    pd.DataFrame({"rating": [3, 5, 1]}).to_stata(stata)
    spss = b"$FL2@(#) SPSS DATA FILE".ljust(64) + b"\2\0\0\0\1\0\0\0RATING"
    for content in workbook.getvalue(), stata.getvalue(), spss:
        with pytest.raises(ValueError, match=r"not text; save it as CSV.*pandas\.read_excel"):
            read(content)


def test_advice_on_categories_and_repeated_names_in_a_table():
    words = pd.Categorical(["no", None, "yes", "yes", "all"])
    survey = pd.DataFrame({"rating": words}, ["A", "B", "A", "C", "D"])
    with pytest.raises(ValueError, match=r"'A' repeats.*reset_index"):
        numbers_in(survey, "rating")
    survey = survey.reset_index()
    with pytest.raises(ValueError, match=r"{0: 'no', 2: 'yes', 4: 'all'}.*\.replace\("):
        numbers_in(survey, "rating")
    survey = survey.astype(object).replace({"rating": {"no": 1, "yes": 2, "all": 5}})
    assert numbers_in(survey, "rating").tolist() == [1, 2, 2, 5]


@pytest.mark.parametrize("note", ["NA", '"fine"', ""])
def test_rs_short_header_is_named_and_the_advice_works(note):
    content = lines(f'"age","rating","note" / "1",30,4,{note} / "2",41,2, / "3",25,5,')
    with pytest.raises(ValueError, match=r"lacks a name.*put 'id,' at the start of row 1"):
        read(content)
    assert answers_in("id," + content) == [4, 2, 5]


@pytest.mark.parametrize("column", ["1,200 / 35,000.5", "1.200 / 35.000,5"])
def test_a_number_with_both_marks_settles_the_others(column):
    assert answers_in(lines(f"rating / {column}")) == [1200, 35000.5]


@pytest.mark.parametrize(
    "content",
    [
        "id,rating,likes / 1,3,price;rating;speed;size / 2,2,a;b;c;d / 3,1,b",
        'id,rating,likes / 1,3,"price|rating|speed|size" / 2,2,a / 3,1,b',
        'id,rating,note / 1,3,a 5" nail / 2,2,a / 3,1,a 6" nail',
        'id, note, rating / 1, "a, b", 3 / 2, c, 2 / 3, d, 1',
    ],
)
def test_what_another_cell_says_changes_no_answer(content):
    assert answers_in(lines(content)) == [3, 2, 1]
