"""Thousands of made-up surveys: a clean one reads as pandas reads it, and a footer is found."""

import io
import statistics
import warnings

import numpy as np
import pandas as pd
import pytest

from tests.chapters.your_society import answers_and_warnings, drop_to_paste, read

SCALES = {
    "0 or 1": lambda rng, n: rng.integers(0, 2, n),
    "1 to 5": lambda rng, n: rng.integers(1, 6, n),
    "-3 to 3": lambda rng, n: rng.integers(-3, 4, n),
    "0 to 100": lambda rng, n: rng.integers(0, 101, n),
    "halves": lambda rng, n: rng.integers(2, 11, n) / 2,
    "tenths": lambda rng, n: rng.uniform(0, 10, n).round(1),
    "incomes": lambda rng, n: rng.lognormal(10, 1, n).round(2),
    "unrounded": lambda rng, n: rng.normal(0, 1, n),
}
PEOPLE = ["Ana", "Bo", "Max", "Min", "Zoë", "Sum Yi", "O'Neil", "Lee, Jo", "Maxim", 'Al "Red"']
FEATURES = ["Price", "Range", "Comfort", "Mode", "Design", "Count", "Size", "Total", "Average"]


def once_each(words, rng, n):
    """Some of the words among made-up ones, so that no label repeats."""
    others = ["".join(letters) for letters in rng.choice(list("bcdfghjklp"), (n, 9))]
    return rng.permutation(words + others)[:n]


FIRST_COLUMNS = {
    "none": lambda rng, n: None,
    "row numbers": lambda rng, n: np.arange(1, n + 1),
    "ages": lambda rng, n: np.where(rng.random(n) < 0.1, np.nan, rng.integers(18, 90, n)),
    "random ids": lambda rng, n: [f"R_{code:04x}" for code in rng.integers(0, 16**4, n)],
    "dates": lambda rng, n: [f"2024-05-{day:02} 10:00" for day in rng.integers(1, 32, n)],
    "yes or no": lambda rng, n: rng.choice(["Y", "N"], n, p=[0.8, 0.2]),
    "states": lambda rng, n: rng.choice(["SD", "NY", "SE", "CA", "NA", "TX"], n),
    "categories": lambda rng, n: rng.choice(["Total", "Partial", "None", "Average", "rating"], n),
    "names": lambda rng, n: once_each(PEOPLE, rng, n),
    "features": lambda rng, n: once_each(FEATURES, rng, n),
}
# These have labels such as "Mode", so that a last person may meet the proof by chance.
NAMED_LIKE_STATISTICS = {"categories", "features"}


def clean_survey(rng, first_column):
    """A file's text, and the options with which pandas reads it."""
    n = rng.choice([3, 4, 5, 6, 8, 12, 20, 50, 120, 1000], p=[0.11] * 9 + [0.01])
    ratings = pd.Series(SCALES[rng.choice(list(SCALES))](rng, n))
    if rng.random() < 0.3:
        ratings = ratings.mask(rng.random(n) < 0.1)
    labels = FIRST_COLUMNS[first_column](rng, n)
    table = pd.DataFrame(
        {"rating": ratings} if labels is None else {"who": labels, "rating": ratings}
    )
    if labels is not None and rng.random() < 0.5:
        table["note"] = rng.choice(["", "fine; thanks", "Why, though?", "two\nlines"], n)
    if rng.random() < 0.5:
        table = table.sort_values(rng.choice(list(table)), ascending=bool(rng.integers(2)))
    sep, decimal = [(",", "."), (",", "."), ("\t", "."), (";", ",")][rng.integers(4)]
    layout = {"sep": sep, "decimal": decimal}
    return table.to_csv(index=False, **layout), layout


@pytest.mark.parametrize("first_column", FIRST_COLUMNS)
def test_a_clean_survey_reads_as_pandas_reads_it(first_column):
    rng = np.random.default_rng(list(first_column.encode()))
    surveys, warned = 200, 0
    for _ in range(surveys):
        text, layout = clean_survey(rng, first_column)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            survey = read(text)
            warned += bool(caught)
            if any("by chance" in str(warning.message) for warning in caught):
                assert first_column in NAMED_LIKE_STATISTICS, text
                survey = read(text, drop=[])
        expected = pd.read_csv(io.StringIO(text), **layout).dropna(how="all")
        assert list(survey) == list(expected), text
        np.testing.assert_allclose(survey["rating"], expected["rating"], rtol=1e-12, err_msg=text)
    # The rates are at most about 4% and 20%; each limit is four standard errors above.
    assert warned / surveys < (0.32 if first_column in NAMED_LIKE_STATISTICS else 0.1)


def survey_with_footer(rng, labels):
    """A file whose footer has a mean and some other statistics, and its people's answers."""
    n = rng.choice([6, 20, 120])
    answers = SCALES[rng.choice(list(SCALES))](rng, n).tolist()
    functions = [statistics.mean, statistics.median, statistics.stdev, len, sum]
    chosen = [0, *(1 + np.flatnonzero(rng.random(4) < 0.5))]
    who = FIRST_COLUMNS[rng.choice(["row numbers", "dates"])](rng, n)
    rows = [f"{label},{answer}" for label, answer in zip(who, answers, strict=True)]
    rows += [f"{labels[k]},{functions[k](answers):.2f}" for k in chosen]
    return "\n".join(["who,rating", *rows]), pytest.approx(answers)


def test_a_true_footer_in_english_is_left_out():
    rng = np.random.default_rng(1)
    for _ in range(100):
        text, expected = survey_with_footer(rng, ["Mean", "Median", "SD", "N", "Total"])
        assert answers_and_warnings(text)[0] == expected, text


@pytest.mark.parametrize(
    "labels",
    [
        ["Mittelwert", "Median", "Streuung", "Anzahl", "Summe"],
        ["平均", "中央値", "標準偏差", "人数", "合計"],
    ],
    ids=["German", "Japanese"],
)
def test_a_footer_in_another_language_is_warned_of_and_the_drop_to_paste_is_right(labels):
    rng = np.random.default_rng(2)
    for _ in range(100):
        text, expected = survey_with_footer(rng, labels)
        _, told = answers_and_warnings(text)
        (doubt,) = (warning for warning in told if warning.startswith("counted as answers"))
        assert answers_and_warnings(text, drop=drop_to_paste(doubt))[0] == expected, text
