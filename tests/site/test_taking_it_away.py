"""The built site is enough: its wheel, its zip, its chapters and the commands that it gives."""

import ast
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import zipfile
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from packaging.requirements import Requirement
from pybtex.database import parse_file, parse_string

import erratic_lib as el
from tests import strays
from tests.site.pages import parsed
from tools import project
from tools.notebooks.execute import is_summary
from tools.project import ROOT

UV = [sys.executable, "-m", "uv", "--quiet"]
LIBRARY_ALONE = """
import importlib.util, erratic_lib
from erratic_lib import checks, scorecard
assert "site-packages" in erratic_lib.__file__
assert not any(map(importlib.util.find_spec, ["IPython", "sphinx", "jupyter_book", "dask"]))
scorecard.record("lemma", "simulated", "A note.", paper=True)
checks.glue("answer", 42)
"""
FEW_PAGES = """
format: jb-book
root: book/library
chapters:
- file: book/4d_ties
- file: book/new
"""


def run(*command, cwd, **env):
    result = subprocess.run(command, cwd=cwd, env=os.environ | env, capture_output=True)
    assert result.returncode == 0, (result.stdout + result.stderr).decode(errors="replace")
    return result.stdout.decode(errors="replace")


def new_environment(folder):
    run(*UV, "venv", "--python", sys.executable, "env", cwd=folder)
    return folder / "env" / ("bin" if os.name == "posix" else "Scripts")


def download(site, path, folder):
    file = folder / path.rpartition("/")[2]
    file.write_bytes(build_opener(ProxyHandler({})).open(site + path).read())
    return file


@pytest.fixture(scope="module")
def instructions(site_folder):
    return parsed(site_folder / "book/run_it_yourself.html")


def command(instructions, start):
    """The words of the line on "Run it yourself" that starts so."""
    lines = "\n".join(block.text for block in instructions.select("article pre")).splitlines()
    (line,) = (line for line in lines if line.startswith(start))
    return shlex.split(line)


@pytest.fixture
def wheel(instructions, site, tmp_path):
    return download(site, "book/" + instructions.select_one("a[href$='.whl']")["href"], tmp_path)


@pytest.fixture
def copy(instructions, site, tmp_path):
    """The site's zip, unpacked as the site says, in a folder whose name a shell would split."""
    folder = tmp_path / "My Projects" / "it's a book"
    folder.mkdir(parents=True)
    download(site, "book/" + instructions.select_one("a[href$='.zip']")["href"], folder)
    run(sys.executable, *command(instructions, "python3 -m zipfile")[1:], cwd=folder)
    return folder / command(instructions, "cd ")[1]


@pytest.mark.parametrize("page", ["index", "2_model", "open_problems"])
def test_a_reader_is_led_to_change_the_rule(site_folder, page):
    assert parsed(site_folder / f"book/{page}.html").select("article a[href^='change_the_rule']")


def test_the_bibtex_to_copy_is_valid_and_cites_the_paper_as_the_book_does(site_folder):
    blocks = parsed(site_folder / "book/bibliography.html").select(".highlight-bibtex pre")
    offered = parse_string("".join(block.text for block in blocks), "bibtex").entries
    ours = parse_file(ROOT / "book/references.bib").entries
    assert offered["rabinovich2018"] == ours["rabinovich2018"]
    assert el.__version__ in offered["erratic-edition"].fields["note"]


def test_the_zip_holds_the_files_of_the_project_and_no_others(copy):
    held = [file.relative_to(copy).as_posix() for file in copy.rglob("*") if file.is_file()]
    assert sorted(held) == sorted(project.files())
    for name in held:
        assert (copy / name).read_bytes() == (ROOT / name).read_bytes()


def test_a_readers_files_reach_no_file_of_the_site(site_folder):
    assert strays.leaks(site_folder.parents[1] / "erratic_lib" / "data"), "none were planted"
    assert strays.leaks(site_folder) == []


def test_each_function_of_the_reference_links_to_its_source(site_folder):
    entries = parsed(site_folder / "book/library.html").select("dl.py:is(.function, .class) > dt")
    assert len(entries) > 50
    for entry in entries:
        page, _, name = entry.select_one("a:has(.viewcode-link)")["href"].partition("#")
        source = parsed(site_folder / "book" / page).find(id=name).text
        assert re.search(rf"(def|class) {entry['id'].rpartition('.')[2]}\b", source)


def test_the_download_button_saves_the_notebook_from_a_site_on_disk(browser, site_folder):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto((site_folder / "book/4d_ties.html").as_uri())
        page.get_by_label("Download this page").click()
        with page.expect_download() as saved:
            page.locator(".btn-download-source-button").click()
        assert saved.value.suggested_filename == "4d_ties.ipynb"
        offered = site_folder / "_sources/book/4d_ties.ipynb"
        assert saved.value.path().read_bytes() == offered.read_bytes()


def test_the_wheel_holds_the_library_its_data_and_its_types(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    assert {"erratic_lib/py.typed", "erratic_lib/data/gathering_times.csv"} <= names
    library = {name for name in project.files() if name.startswith("erratic_lib/")}
    assert {name for name in names if ".dist-info/" not in name} == library
    assert f"-{el.__version__}-" in wheel.name


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url_installs(copy, tmp_path, monkeypatch):
    # A repository of its own, since git cannot serve a shallow clone.
    source = shutil.move(copy, tmp_path / "source")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)  # no personal hooks or signing
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    (source / "erratic_lib" / "data" / "answers.csv").touch()
    for arguments in (["init"], ["add", "."]):
        run("git", *arguments, cwd=source)
    run("git", *author, "commit", "-m", "Add the library", cwd=source)
    target = ["--python", sys.executable, "--no-deps", "--target", tmp_path]
    run(*UV, "pip", "install", *target, f"git+{source.as_uri()}", cwd=tmp_path)
    code = "import erratic_lib as el; print(el.__file__, len(el.published.trajectories()))"
    output = run(sys.executable, "-c", code, cwd=tmp_path)
    assert output.strip() == f"{tmp_path / 'erratic_lib' / '__init__.py'} 200"
    assert not (tmp_path / "erratic_lib" / "data" / "answers.csv").exists()


def test_the_wheel_works_alone_and_its_extra_serves_every_download(
    wheel, instructions, site, tmp_path
):
    python = new_environment(tmp_path) / "python"
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8").replace("-e .", "")
    (tmp_path / "pins.txt").write_text(pins, encoding="utf-8")
    install = [*UV, "pip", "install", "--python", python, "-c", "pins.txt"]
    run(*install, wheel, cwd=tmp_path)
    assert "[confirmed; simulated]" in run(python, "-c", LIBRARY_ALONE, cwd=tmp_path)

    pip_install = command(instructions, "pip install")
    run(*install, pip_install[-1], cwd=tmp_path)
    lines = []
    for original in (path for path in project.notebooks() if not is_summary(path)):
        cells = nbformat.read(download(site, f"_sources/book/{original.name}", tmp_path), 4).cells
        (how_to_run,) = (cell for cell in cells[:2] if cell.id == "how-to-run")
        assert f'pip install --prefer-binary "{pip_install[-1]}"' in how_to_run.source
        assert " ".join(command(instructions, "%pip install")) in how_to_run.source
        lines += [cell.source for cell in cells if cell.cell_type == "code"]
    # nbval runs every chapter. What it cannot see is a missing package.
    statements = (node for source in lines for node in ast.walk(ast.parse(source)))
    imports = {ast.unparse(s) for s in statements if isinstance(s, ast.Import | ast.ImportFrom)}
    run(python, "-c", "\n".join(imports), cwd=tmp_path)
    kernel = {"JUPYTER_PREFER_ENV_PATH": "1"}
    run(python.with_name("jupyter-execute"), "4d_ties.ipynb", cwd=tmp_path, **kernel)


def test_colabs_line_installs_all_of_the_extra_but_jupyter_itself(instructions, wheel):
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    extra = map(Requirement, settings["project"]["optional-dependencies"]["notebook"])
    names = {need.name for need in extra if need.marker is None}
    jupyter = {"ipykernel", "ipython", "jupyterlab", "jupyterlab-myst"}
    assert command(instructions, "%pip install")[2:] == [
        f"./{wheel.name}",
        *sorted(names - jupyter),
    ]


def test_the_usual_commands_work_in_a_fresh_environment_without_make(copy, site_folder):
    programs = new_environment(copy.parent)
    run(*UV, "pip", "install", "--python", programs / "python", "-r", "requirements.txt", cwd=copy)
    # A few pages are enough. One is new, as is a picture, and the launch buttons are turned on.
    (copy / "_toc.yml").write_text(FEW_PAGES, encoding="utf-8")
    (copy / "book/new.md").write_text("# A new page\n", encoding="utf-8")
    (copy / "book/_static/img").mkdir()
    (copy / "book/_static/img/logo.png").touch()
    config = (copy / "_config.yml").read_text(encoding="utf-8")
    published = config.replace('url: ""', "url: https://github.com/OWNER/NAME")
    (copy / "_config.yml").write_text(published, encoding="utf-8")

    strays.plant(copy)
    run(programs / "jupyter-book", "build", ".", cwd=copy)
    assert strays.leaks(copy / "_build" / "html") == []
    assert (copy / "_build/html/book/new.html").is_file()
    assert (copy / "_build/html/_static/img/logo.png").is_file()
    collected = run(programs / "pytest", "--nbval", "--collect-only", "-q", "book", cwd=copy)
    assert "4d_ties.ipynb" in collected and strays.MARK not in collected
    page = (copy / "_build/html/book/4d_ties.html").read_text(encoding="utf-8")
    assert '<details class="check"' in page
    assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/4d_ties.ipynb" in page
    assert "mybinder" not in (site_folder / "book/4d_ties.html").read_text(encoding="utf-8")
    assert " passed" in run(programs / "pytest", "--nbval", "book/4d_ties.ipynb", cwd=copy)
    listing = [programs / "jupyter-labextension", "list"]
    extensions = subprocess.run(listing, capture_output=True, text=True)
    assert re.search("jupyterlab-myst.*enabled.*OK", extensions.stdout + extensions.stderr)


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_works_in_a_folder_of_any_name(copy):
    (copy / ".venv").symlink_to(sys.prefix)
    made = run("make", "--assume-old=.venv/.ready", "refresh", "ONLY=book/errata.ipynb", cwd=copy)
    assert "errata.ipynb: " in made
