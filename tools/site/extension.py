"""What the book adds to Sphinx, and the settings that _config.yml cannot express."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from tools import project
from tools.notebooks.machine import CAN_FORK, cores
from tools.project import ROOT
from tools.site import folds, pdf_layout, result_links, search
from tools.site.downloads import write_downloads
from tools.site.lecture import Lecture
from tools.site.verdict_lines import VerdictLines

_ASSETS = "book/_static/"
_AFTER_THE_THEME = 800


def adjust_theme(app: Sphinx, config: Config) -> None:
    """Set in _config.yml, these options would replace all that Jupyter Book derives."""
    options = config.html_theme_options
    options["navbar_persistent"] = []  # or the search bar appears twice
    options["back_to_top_button"] = False  # on a phone it covers the live figures' controls
    if not options.get("repository_url"):
        options["launch_buttons"] = {}


def read_own_pages(app: Sphinx, config: Config) -> None:
    config.include_patterns = project.files()


def copy_own_assets(app: Sphinx) -> None:
    """File by file, since `html_static_path` would publish whatever else lies in the folder."""
    if app.builder.format != "html":
        return
    for name in project.files():
        if name.startswith(_ASSETS):
            asset = name.removeprefix(_ASSETS)
            target = Path(app.outdir, "_static", asset)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, target)
            if asset.endswith(".css"):
                app.add_css_file(asset, priority=_AFTER_THE_THEME)


def use_all_cores(app: Sphinx, config: Config) -> None:
    """Jupyter Book has no option for this. Two extensions keep no state, but do not say so."""
    app.parallel = min(cores(), 4) if CAN_FORK else 1
    for name in ("sphinx-mathjax-offline", "sphinx_multitoc_numbering"):
        if name in app.extensions:
            app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", use_all_cores)
    app.connect("config-inited", adjust_theme)
    app.connect("config-inited", read_own_pages)
    app.connect("builder-inited", copy_own_assets)
    app.connect("build-finished", write_downloads)
    app.add_js_file("page.js")
    app.add_transform(VerdictLines)
    app.add_transform(Lecture)
    for part in (folds, pdf_layout, result_links, search):
        part.register(app)
    return {"parallel_read_safe": True}
