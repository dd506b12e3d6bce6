"""The system's Firefox, driven by WebDriver BiDi. Playwright needs a build of its own."""

import json
import os
import shutil
import subprocess
from contextlib import closing, contextmanager
from itertools import count

import websocket

from tests.site.conftest import PATIENCE

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
# It can then reach the test's server, by number, and nothing else.
OFFLINE = 'user_pref("network.dns.disabled", true); user_pref("network.proxy.type", 0);'
CONNECTION = {"suppress_origin": True, "http_no_proxy": ["*"], "timeout": PATIENCE / 1000}


class Tab:
    def __init__(self, connection):
        self._connection, self._ids = connection, count()
        self._send("session.new", capabilities={})
        self._context = self._send("browsingContext.create", type="tab")["context"]

    def _send(self, method, **params):
        command = {"id": next(self._ids), "method": method, "params": params}
        self._connection.send(json.dumps(command))
        reply = json.loads(self._connection.recv())
        assert reply["type"] == "success", reply
        return reply["result"]

    def goto(self, url):
        self._send("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def reload(self):
        self._send("browsingContext.reload", context=self._context, wait="complete")

    def go_back(self):
        self._send("browsingContext.traverseHistory", context=self._context, delta=-1)

    def evaluate(self, expression):
        """The value of an expression, or of the promise that it gives."""
        as_json = f"Promise.resolve({expression}).then((value) => JSON.stringify(value ?? null))"
        target = {"context": self._context}
        outcome = self._send(
            "script.evaluate", expression=as_json, target=target, awaitPromise=True
        )
        assert outcome["type"] == "success", outcome
        return json.loads(outcome["result"]["value"])


@contextmanager
def open_tab(profile):
    """A tab in a new Firefox, which keeps all its files in the folder ``profile``."""
    (profile / "user.js").write_text(OFFLINE, encoding="utf-8")
    command = [FIREFOX, "--headless", "--profile", profile, "--remote-debugging-port", "0"]
    env = os.environ | {"HOME": str(profile)}
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as firefox:
        try:
            announcement = next(line for line in firefox.stderr if "BiDi listening on" in line)
            address = f"{announcement.split()[-1]}/session"
            with closing(websocket.create_connection(address, **CONNECTION)) as connection:
                yield Tab(connection)
        finally:
            firefox.terminate()
