"""Made-up clean surveys: every row is a person.

``python -m tests.chapters.your_society_surveys 2000`` counts how many of 2,000 of each kind the
survey reader asks about.
"""

import contextlib
import io
import sys

import numpy as np
import pandas as pd

from tests.chapters.your_society import read

SIZES = [8, 12, 20, 50, 120]
SCALES = {
    "0 or 1": lambda rng, n: rng.integers(0, 2, n),
    "1 to 5": lambda rng, n: rng.integers(1, 6, n),
    "0 to 10": lambda rng, n: rng.integers(0, 11, n),
    "-3 to 3": lambda rng, n: rng.integers(-3, 4, n),
    "0 to 100": lambda rng, n: rng.integers(0, 101, n),
    "counts": lambda rng, n: rng.geometric(0.4, n) - 1,
    "halves": lambda rng, n: rng.integers(2, 11, n) / 2,
    "tenths": lambda rng, n: rng.uniform(0, 10, n).round(1),
    "incomes": lambda rng, n: rng.lognormal(10, 1, n).round(2),
    "unrounded": lambda rng, n: rng.normal(0, 1, n),
}
PEOPLE = ["Ana", "Bo", "Max", "Min", "Zoë", "None", "O'Neil", "Lee, Jo", "Maxim", 'Al "Red"']
FEATURES = ["Price", "Range", "Comfort", "Mode", "Design", "Count", "Size", "Median"]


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
    "names": lambda rng, n: once_each(PEOPLE, rng, n),
    "features": lambda rng, n: once_each(FEATURES, rng, n),
    "grades": lambda rng, n: rng.choice(["Poor", "Average", "Good"], n),
}
# Here a person may be labelled "Total" or "Average", and hold just that by chance.
NAMED_LIKE_SUMMARIES = {
    "cover": lambda rng, n: rng.choice(["Total", "Partial", "None", "Average", "rating"], n),
    "firms, one called Total": lambda rng, n: once_each(["Shell", "BP", "Total"], rng, n),
    "names, one Sum Yi": lambda rng, n: once_each([*PEOPLE, "Sum Yi"], rng, n),
    "features, one Average": lambda rng, n: once_each([*FEATURES, "Average"], rng, n),
}
FIRST_COLUMNS |= NAMED_LIKE_SUMMARIES


def clean_survey(rng, first_column):
    """A file's text, and the options with which pandas reads it."""
    n = rng.choice(SIZES)
    ratings = pd.Series(SCALES[rng.choice(list(SCALES))](rng, n))
    if n > min(SIZES) and rng.random() < 0.3:
        ratings = ratings.mask(rng.random(n) < 0.1)
    labels = FIRST_COLUMNS[first_column](rng, n)
    table = pd.DataFrame(
        {"rating": ratings} if labels is None else {"who": labels, "rating": ratings}
    )
    if labels is not None and rng.random() < 0.5:
        notes = ["", "fine; thanks", "Why, though?", "two\nlines", "I mean it"]
        table["note"] = rng.choice(notes, n)
    if rng.random() < 0.5:
        table = table.sort_values(rng.choice(list(table)), ascending=bool(rng.integers(2)))
    sep, decimal = [(",", "."), (",", "."), ("\t", "."), (";", ",")][rng.integers(4)]
    layout = {"sep": sep, "decimal": decimal}
    return table.to_csv(index=False, **layout), layout


def is_asked_about(text):
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            read(text)
    except ValueError:
        return True
    return False


if __name__ == "__main__":
    surveys = int(sys.argv[1])
    for kind in FIRST_COLUMNS:
        rng = np.random.default_rng(list(kind.encode()))
        asked = sum(is_asked_about(clean_survey(rng, kind)[0]) for _ in range(surveys))
        print(f"{kind}: {asked} of {surveys}", flush=True)
