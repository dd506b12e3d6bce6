"""Made-up surveys: a clean one reads as pandas reads it, and a sum or a mean is found."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.chapters.your_society import drops_to_paste, read
from tests.chapters.your_society_surveys import (
    FIRST_COLUMNS,
    NAMED_LIKE_SUMMARIES,
    SCALES,
    SIZES,
    clean_survey,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("first_column", FIRST_COLUMNS)
def test_a_clean_survey_reads_as_pandas_reads_it(first_column):
    rng = np.random.default_rng(list(first_column.encode()))
    drop = [] if first_column in NAMED_LIKE_SUMMARIES else None
    for _ in range(10):
        text, layout = clean_survey(rng, first_column)
        survey = read(text, drop=drop)
        expected = pd.read_csv(io.StringIO(text), **layout)
        assert list(survey) == list(expected), text
        ours, theirs = survey["rating"].dropna(), expected["rating"].dropna()
        np.testing.assert_allclose(ours, theirs, rtol=1e-12, err_msg=text)


@pytest.mark.parametrize("scale", SCALES)
def test_a_footer_is_asked_about_and_no_person_with_it(scale):
    rng = np.random.default_rng(list(scale.encode()))
    for n in SIZES:
        answers = SCALES[scale](rng, n)
        rows = [f"{k},{answer}" for k, answer in enumerate(answers)]
        rows += [f"Total,{answers.sum():.2f}", f"Mean,{answers.mean():.2f}"]
        with pytest.raises(ValueError, match="hold the sum or the mean") as question:
            read("\n".join(["id,rating", *rows]))
        assert drops_to_paste(question.value)[0] == [n + 2, n + 3]
