"""Build the book from a fresh copy, so that a build never touches the stored outputs."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from tools.execute import ROOT, execute_all


def stage(output: Path) -> Path:
    """Copy the book's sources under ``output`` and return the copy."""
    source = output / "_build" / "source"
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(ROOT / "book", source / "book", ignore=shutil.ignore_patterns(".*", "__*"))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, source)
    return source


def build(source: Path, output: Path, builder: str = "html") -> None:
    """Run Sphinx from scratch, since an incremental build hides warnings. Any warning fails."""
    for stale in (".doctrees", "jupyter_execute", builder):
        shutil.rmtree(output / "_build" / stale, ignore_errors=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(output), "--builder", builder, "-W", "-n", "--keep-going", "-q"]
    # From the root, so that Sphinx can import tools.sphinx_extension.
    if subprocess.run([*command, str(source), *options], cwd=ROOT, check=False).returncode:
        sys.exit("The book did not build cleanly; see the messages above.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("format", choices=["html"])
    parser.add_argument("--stored", action="store_true", help="use the stored outputs")
    parser.add_argument("--output", type=Path, default=ROOT, help="where _build goes")
    arguments = parser.parse_args()
    source = stage(arguments.output)
    if not arguments.stored:
        execute_all(sorted((source / "book").glob("*.ipynb")))
    build(source, arguments.output)


if __name__ == "__main__":
    main()
