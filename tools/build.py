"""Build the book from a fresh copy, so that a build never touches the stored outputs."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from tools import project
from tools.notebooks.execute import execute_all
from tools.notebooks.settings import ignore_personal_settings
from tools.project import ROOT

# Sphinx keeps nearly all that it makes, so looking for garbage only costs time.
_JUPYTER_BOOK = "import gc, tools; gc.disable(); from jupyter_book.cli.main import main; main()"
TEX_PROGRAMS = ("latexmk", "xelatex", "xindy")
TEX_FILES = ("caption.sty", "tabulary.sty", "FreeSerif.otf")
TEX_PACKAGES = (
    "latexmk texlive-xetex texlive-latex-extra texlive-fonts-recommended "
    "fonts-freefont-otf xindy tex-gyre"
)


def stage(output: Path) -> Path:
    """Copy the book's sources under ``output`` and return the copy."""
    source = output / "_build" / "source"
    shutil.rmtree(source, ignore_errors=True)
    project.copy(source, ("book/", "_config.yml", "_toc.yml"))
    return source


def build(source: Path, output: Path, builder: str = "html") -> Path:
    """Run Sphinx from scratch, since an incremental build hides warnings. Any warning fails."""
    for stale in (".doctrees", "jupyter_execute", builder):
        shutil.rmtree(output / "_build" / stale, ignore_errors=True)
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build"]
    options = ["--path-output", str(output), "--builder", builder, "-W", "-n", "--keep-going", "-q"]
    # From the root, so that Sphinx can import tools.site.extension.
    if subprocess.run([*command, str(source), *options], cwd=ROOT, check=False).returncode:
        sys.exit("The book did not build cleanly; see the messages above.")
    return output / "_build" / builder


def require_tex() -> None:
    missing = [program for program in TEX_PROGRAMS if not shutil.which(program)]
    if shutil.which("kpsewhich"):
        lookups = (subprocess.run(["kpsewhich", name], capture_output=True) for name in TEX_FILES)
        missing += [lookup.args[1] for lookup in lookups if lookup.returncode]
    if missing:
        sys.exit(
            f"The PDF needs TeX, and these are missing: {', '.join(missing)}.\n"
            f"On Debian: apt-get install {TEX_PACKAGES}"
        )


def typeset(folder: Path) -> None:
    log = folder / "make.log"
    command = ["make", "LATEXMKOPTS=-interaction=nonstopmode -halt-on-error"]
    with log.open("w") as file:
        if subprocess.run(command, cwd=folder, stdout=file, stderr=file, check=False).returncode:
            sys.exit(f"TeX failed; see {log}")
    print(f"The PDF is {folder / 'erratic-extremism.pdf'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("format", choices=["html", "pdf"])
    parser.add_argument("--stored", action="store_true", help="do not rerun the notebooks")
    arguments = parser.parse_args()
    if arguments.format == "pdf":
        require_tex()
    ignore_personal_settings()
    source = stage(ROOT)
    if not arguments.stored:
        execute_all(sorted((source / "book").glob("*.ipynb")))
    if arguments.format == "pdf":
        typeset(build(source, ROOT, "latex"))
    else:
        build(source, ROOT)


if __name__ == "__main__":
    main()
