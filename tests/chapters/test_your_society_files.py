"""How the survey reader opens a file: separators, encodings, numbers, codes and words."""

import io
import re
import zipfile

import pandas as pd
import pytest

from tests.chapters.your_society import answers_in, lines, numbers_in, read, read_survey

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::DeprecationWarning")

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
    "a byte-order mark": ("rating,name\n3.5,A\n7,B\n1.25,C".encode("utf-8-sig"), "utf-8-sig"),
    "UTF-16": (PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"), "utf-16"),
    "a code page": (EUROPEAN.replace("\n", "\r").encode("cp1252"), "cp1252"),
    "blanks": (PLAIN.replace(",7", ", +7 ") + "Di,Ulm, \n,,\n", "header is row 1"),
    "capitals that tell two columns apart": ("Rating,rating\n1,3.5\n2,7\n3,1.25", "3 answered"),
    "an answer that names the column": (",topic,rating\n0,rating,3.5\n1,a,7\n2,b,1.25", "row 1."),
    "a separator after each row": ("id,rating\n1,3.5,\n2,7,\n3,1.25,\n", "3 answered"),
    "a very long cell": (PLAIN.replace("Lund", "Lund" * 50_000), "3 answered"),
    "a stray NUL": (PLAIN.replace("Lund", "Lu\0nd"), "3 answered"),
    "a total": (PLAIN + "Total,,11.75\n", "Left out row 5, 'Total': '11.75'"),
    "an average": (PLAIN + "\nAverage:,,3.92\n", "Left out row 6, 'Average:': '3.92'"),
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


def test_advice_on_names_and_on_garbled_ones():
    content = "name,rating\nŁucja,3\nJiří,5\n".encode("cp1250")
    assert "Jiří" not in read(content)["name"].tolist()
    survey = read(content, encoding="cp1250").set_index("name")
    assert numbers_in(survey, "rating").to_dict() == {"Łucja": 3, "Jiří": 5}


@pytest.mark.parametrize("first", ["1,250.5", "1.250,5"])
def test_both_marks_together_leave_no_doubt(first):
    assert answers_in(f"name;rating\nA;{first}\nB;−7") == [1250.5, -7]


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
def test_what_is_in_doubt_is_refused_and_the_way_out_works(content, message, way_out, expected):
    with pytest.raises(ValueError, match=message):
        answers_in(content)
    assert answers_in(content, **way_out) == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("name,rating\nA,1,5\nB,2,5\n", {}, "do not fit the header.* needs quotes"),
        ("name,rating\nA,1\nB,2,5\n", {}, "it has 2 cells, and row 3 has 3"),
        ('name,rating\n"A,1\nB,2\n', {}, "a quote is open in row 2"),
        ("name;answer\nA;1\n", {}, r"no column 'rating' among \['name', 'answer'\]"),
        ("A poll\n,name,ratings\n0,A,1\n", {}, r"among \['', 'name', 'ratings'\]"),
        ("", {}, r"no column 'rating' among \[\]"),
        ("rating,rating\n1,2\n", {}, "two columns are called 'rating'"),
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


def test_advice_on_categories_repeated_names_and_a_total_in_a_table():
    words = pd.Categorical(["no", None, "yes", "yes", "all"])
    survey = pd.DataFrame({"rating": words}, ["A", "B", "A", "C", "Summe"])
    with pytest.raises(ValueError, match=r"'A' repeats.*reset_index"):
        numbers_in(survey, "rating")
    survey = survey.reset_index()
    with pytest.raises(ValueError, match=r"{0: 'no', 2: 'yes', 4: 'all'}.*\.replace\("):
        numbers_in(survey, "rating")
    survey = survey.astype(object).replace({"rating": {"no": 1, "yes": 2, "all": 5}})
    with pytest.warns(UserWarning, match=r"sum.*survey\.drop\(4\)"):
        numbers_in(survey, "rating")
    assert numbers_in(survey.drop(4), "rating").tolist() == [1, 2, 2]


@pytest.mark.parametrize("content", ["rating / 1.250 / 2.375", "id\trating / 1\t1.250 / 2\t2.375"])
def test_three_decimals_are_read_as_pandas_reads_them_and_the_doubt_is_told(content):
    with pytest.warns(UserWarning, match=r"row 2 holds '1.250'.*read as decimals"):
        assert answers_in(lines(content)) == [1.25, 2.375]
    assert answers_in(lines(content), decimal=".") == [1.25, 2.375]
    assert answers_in(lines(content), decimal=",") == [1250, 2375]


@pytest.mark.parametrize("note", ["NA", '"fine"'])
def test_rs_short_header_is_named_and_the_advice_works(note):
    content = lines(f'"age","rating","note" / "1",30,4,{note} / "2",41,2,NA / "3",25,5,NA')
    with pytest.raises(ValueError, match=r"header is short.*put 'id,' at the start of row 1"):
        read(content)
    assert answers_in("id," + content) == [4, 2, 5]


@pytest.mark.parametrize(
    "rows", ['"1",30,4, / "2",41,2, / "3",25,5,', '"Ann",30,4, / "Bo",41,2, / "Cy",25,5,']
)
def test_rs_short_header_over_an_empty_column_gets_a_warning(rows):
    content = lines(f'"age","rating","note" / {rows}')
    warning = r"header is one cell short.*put 'id,' at the start of row 1"
    with pytest.warns(UserWarning, match=warning):
        answers_in(content)
    assert answers_in("id," + content) == [4, 2, 5]


@pytest.mark.parametrize("column", ["1,200 / 35,000.5", "1.200 / 35.000,5"])
def test_a_number_with_both_marks_settles_the_others(column):
    assert answers_in(lines(f"rating / {column}")) == [1200, 35000.5]


@pytest.mark.parametrize(
    "content",
    [
        "id,rating,likes / 1,3,price;rating;speed;size / 2,2,a;b;c;d / 3,1,b",
        'id,rating,likes / 1,3,"price|rating|speed|size" / 2,2,a / 3,1,b',
        'id,rating,note / 1,3, "nice / 2,2,a / 3,1, "bad',
        'id, note, rating / 1, "a, b", 3 / 2, c, 2 / 3, d, 1',
    ],
)
def test_what_another_cell_says_changes_no_answer(content):
    assert answers_in(lines(content)) == [3, 2, 1]
