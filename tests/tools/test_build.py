"""The build stops at a warning, and says what it lacks."""

import pytest

from tests.tools.helpers import tool
from tools import build


def test_a_sphinx_warning_fails_the_build(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (source / "_toc.yml").write_text("format: jb-book\nroot: index\n")
    (source / "index.md").write_text("# Title\n\n[a link](#nowhere)\n")
    with pytest.raises(SystemExit, match="did not build cleanly"):
        build.build(source, tmp_path)
    assert (tmp_path / "_build/html/index.html").is_file()  # so it was the warning that failed it


def test_the_pdf_names_what_is_missing(tmp_path):
    result = tool("tools.build", "pdf", PATH=str(tmp_path))
    assert result.returncode == 1
    assert "missing: latexmk, xelatex, xindy" in result.stderr
