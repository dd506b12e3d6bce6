"""The built site, served on loopback under a sub-path as static hosts do, and a browser."""

import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from html import escape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import matplotlib
import pytest
from locket import lock_file
from playwright.sync_api import expect, sync_playwright

from tests import strays
from tools import project

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# Playwright's limits, in milliseconds: so long that they end a hang, and never a slow test.
PATIENCE = 300_000
expect.set_options(timeout=PATIENCE)

# The layout is measured in the fonts that come with matplotlib, whatever the machine has.
FONTS = """<fontconfig>
  <dir>{fonts}</dir> <cachedir>{cache}</cachedir>
  <alias><family>monospace</family><prefer><family>DejaVu Sans Mono</family></prefer></alias>
  <alias><family>sans-serif</family><prefer><family>DejaVu Sans</family></prefer></alias>
  <alias><family>system-ui</family><prefer><family>DejaVu Sans</family></prefer></alias>
</fontconfig>"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def site_folder(tmp_path_factory):
    """Built once, by whichever of the parallel workers asks first, among a reader's files."""
    base = tmp_path_factory.getbasetemp()
    output = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "site"
    output.mkdir(exist_ok=True)
    copy = output / "project"
    with lock_file(output / "lock"):
        if not (output / "built").exists():
            shutil.rmtree(copy, ignore_errors=True)
            project.copy(copy)
            strays.plant(copy)
            command = [sys.executable, "-E", "-m", "tools.build", "html", "--stored"]
            if subprocess.run(command, cwd=copy).returncode:
                pytest.fail("The site did not build; Sphinx's messages follow.", pytrace=False)
            (output / "built").touch()
    return copy / "_build" / "html"


@pytest.fixture(scope="session")
def site(site_folder):
    handler = partial(QuietHandler, directory=site_folder.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site_folder.name}/"
        server.shutdown()


def patient_context(new_context, **options):
    context = new_context(**options)
    context.set_default_timeout(PATIENCE)
    return context


def require_browser(path, package):
    """Without this browser a test is skipped, but in CI it fails."""
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"{package} is not on PATH; on Debian, apt-get install {package}")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    require_browser(CHROMIUM, "chromium")
    folder, fonts = tmp_path_factory.mktemp("fonts"), f"{matplotlib.get_data_path()}/fonts/ttf"
    settings = FONTS.format(fonts=escape(fonts), cache=escape(str(folder)))
    (folder / "fonts.conf").write_text(settings, encoding="utf-8")
    env = os.environ | {"FONTCONFIG_FILE": str(folder / "fonts.conf")}
    with sync_playwright() as playwright:
        options = {"args": ["--disable-quic"], "env": env, "timeout": PATIENCE}
        browser = playwright.chromium.launch(executable_path=CHROMIUM, **options)
        browser.new_context = partial(patient_context, browser.new_context)
        yield browser


@pytest.fixture(scope="module")
def window(browser):
    """One window for each set of options, since a tab opens much faster than a window does."""
    windows = {}

    def with_options(**options):
        if (key := repr(options)) not in windows:
            windows[key] = browser.new_context(**options)
            windows[key].new_page()  # a blank tab keeps the window open
        return windows[key]

    return with_options


@pytest.fixture
def visit(window, site):
    """Open a page. The test fails if it logs an error or asks for anything outside the site."""
    problems, pages = [], []

    def only_the_site(route):
        if route.request.url.startswith(site):
            route.continue_()
        else:
            problems.append(f"outside request: {route.request.url}")
            route.abort()

    def open_page(path, **options):
        page = window(**options).new_page()
        pages.append(page)
        page.route("**/*", only_the_site)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on(
            "console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}")
        )
        page.goto(site + path)
        return page

    yield open_page
    for page in pages:
        page.evaluate("localStorage.clear()")  # the theme and the search keep things there
        page.close()
    assert problems == []
