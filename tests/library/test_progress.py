"""A progress bar in a real kernel."""

from nbval.kernel import start_new_kernel

CELL = """
import os
os.environ.pop("TQDM_DISABLE", None)
from erratic_lib._support._progress import progress
with progress(2, "run") as bar:
    bar.delay = bar.mininterval = 0
    bar.update()
"""


def test_in_a_notebook_the_bar_shows_and_leaves_nothing_red():
    kernel, client = start_new_kernel(startup_timeout=600)
    messages = []
    try:
        client.execute_interactive(CELL, output_hook=messages.append, timeout=600)
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    streams = [message["content"] for message in messages if message["msg_type"] == "stream"]
    assert {stream["name"] for stream in streams} == {"stdout"}
    assert "50%" in "".join(stream["text"] for stream in streams)
