"""The code of the page "Try your own society", for its tests."""

import io
import json
import re
from unittest.mock import patch

import nbformat

from tools.project import ROOT

PAGE = nbformat.read(ROOT / "book" / "your_society.ipynb", 4)
CODE = [cell.source for cell in PAGE.cells if cell.cell_type == "code"]
(CHOICES,) = (source for source in CODE if source.startswith("column, jump, epsilon ="))
DEFINITIONS = "\n".join(CODE[: CODE.index(CHOICES)])
REST = CODE[CODE.index(CHOICES) + 1 :]

NAMES = {}
with patch("erratic_lib.plots.use_style"), patch("pandas.set_option"):
    exec(DEFINITIONS, NAMES)
read_survey, numbers_in = NAMES["read_survey"], NAMES["numbers_in"]


def lines(text):
    """A file written on one line, with " / " for each line end."""
    return text.replace(" / ", "\n") + "\n"


def read(content, column="rating", **options):
    saved = content if isinstance(content, bytes) else content.encode()
    return read_survey(io.BytesIO(saved), column, **options)


def answers_in(content, column="rating", **options):
    return numbers_in(read(content, column, **options), column).tolist()


def drops_to_paste(question):
    return [json.loads(rows) for rows in re.findall(r"drop=(\[.*?\])", str(question))]
