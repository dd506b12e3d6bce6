"""What the book adds to Sphinx, and the settings that _config.yml cannot express."""

from sphinx.application import Sphinx
from sphinx.config import Config

from tools import lecture, manifest
from tools.downloads import write_downloads
from tools.machine import CAN_FORK, cores
from tools.verdict_lines import VerdictLines


def adjust_theme(app: Sphinx, config: Config) -> None:
    """Set in _config.yml, these options would replace all that Jupyter Book derives."""
    options = config.html_theme_options
    options["navbar_persistent"] = []  # or the search bar appears twice
    if not options.get("repository_url"):
        options["launch_buttons"] = {}
    # File by file, since Sphinx would publish whatever else lies in the folders.
    config.include_patterns = manifest.names()
    config.html_static_path = [n for n in manifest.names() if n.startswith("book/_static/")]
    styles = manifest.files("book/_static", ".css")
    config.html_css_files = [*config.html_css_files, *((style.name, {}) for style in styles)]


def use_all_cores(app: Sphinx, config: Config) -> None:
    """Jupyter Book has no option for this. Two extensions keep no state, but do not say so."""
    app.parallel = min(cores(), 4) if CAN_FORK else 1
    for name in ("sphinx-mathjax-offline", "sphinx_multitoc_numbering"):
        if name in app.extensions:
            app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", use_all_cores)
    app.connect("config-inited", adjust_theme)
    app.connect("build-finished", write_downloads)
    app.add_js_file("moved.js")
    app.add_js_file("page.js")
    lecture.register(app)
    app.add_transform(VerdictLines)
    return {"parallel_read_safe": True}
