"""Fitting the build and the tests to the machine that they run on."""

import os
import sys
import tempfile
import uuid
from pathlib import Path

# Elsewhere, forking a process that has done our imports is unsafe, or impossible.
CAN_FORK = sys.platform == "linux"
# A Unix socket's path holds about 100 bytes, and its owner adds up to 60 to the folder's.
_LONGEST_TEMPORARY_PATH = 40


def cores() -> int:
    """The cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def shorten_temporary_path() -> None:
    """Leave a TMPDIR too long for the sockets of kernels, workers and Chromium."""
    if os.name == "posix" and len(os.fsencode(tempfile.gettempdir())) > _LONGEST_TEMPORARY_PATH:
        os.environ["TMPDIR"] = tempfile.tempdir = "/tmp"


def private_sockets() -> dict[str, str]:
    """Kernel manager options. Over TCP, two kernels that start at once can pick the same port."""
    if os.name != "posix":
        return {}
    return {"transport": "ipc", "ip": str(Path(tempfile.gettempdir(), uuid.uuid4().hex[:12]))}
