"""The code of the page "Try your own society", for its tests."""

import io
import re
import warnings
from unittest.mock import patch

import nbformat

from tools.project import ROOT

PAGE = nbformat.read(ROOT / "book" / "your_society.ipynb", 4)
CODE = [cell.source for cell in PAGE.cells if cell.cell_type == "code"]
(CHOICES,) = (source for source in CODE if source.startswith("column, jump, epsilon ="))
DEFINITIONS = "\n".join(CODE[: CODE.index(CHOICES)])
REST = CODE[CODE.index(CHOICES) + 1 :]

NAMES = {}
with patch("erratic_lib.plots.use_style"):
    exec(DEFINITIONS, NAMES)
read_survey, numbers_in = NAMES["read_survey"], NAMES["numbers_in"]


def lines(text):
    """A file written on one line, with " / " for each line end."""
    return text.replace(" / ", "\n") + "\n"


def read(content, **options):
    saved = content if isinstance(content, bytes) else content.encode()
    return read_survey(io.BytesIO(saved), "rating", **options)


def answers_in(content, **options):
    return numbers_in(read(content, **options), "rating").tolist()


def answers_and_warnings(content, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        answers = answers_in(content, **options)
    return answers, [str(warning.message) for warning in caught]


def drop_to_paste(warning):
    return [int(row) for row in re.findall(r"\d+", re.search(r"drop=\[.*?\]", warning)[0])]
