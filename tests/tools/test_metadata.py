"""The files that other services read: the package's settings, the workflows and the citation."""

import tomllib

import pytest
import yaml

from tests.tools.helpers import tool
from tools.project import ROOT


def test_all_that_users_install_has_a_lowest_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for group in project["dependencies"], *project["optional-dependencies"].values():
        assert [name for name in group if ">=" not in name] == []


@pytest.mark.parametrize(
    ("schema", "path"),
    [
        ("github-workflows", ".github/workflows/book.yml"),
        ("github-workflows", ".github/workflows/newest.yml"),
        ("citation-file-format", "CITATION.cff"),
    ],
)
def test_metadata_matches_its_schema(schema, path):
    options = ["--builtin-schema", f"vendor.{schema}", "--force-filetype", "yaml"]
    result = tool("check_jsonschema", *options, path)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_workflow_that_publishes_has_no_schedule():
    """GitHub may disable the whole of a scheduled workflow when its repository is idle."""
    text = (ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8")
    workflow = yaml.load(text, yaml.BaseLoader)  # the other loaders read "on" as True
    assert "publish" in workflow["jobs"]
    assert "schedule" not in workflow["on"]
