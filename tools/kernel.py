"""Starting notebook kernels side by side."""

import os
import tempfile
import uuid
from pathlib import Path


def private_sockets() -> dict[str, str]:
    """Kernel manager options. Over TCP, two kernels that start at once can pick the same port."""
    if os.name != "posix":
        return {}
    return {"transport": "ipc", "ip": str(Path(tempfile.gettempdir(), uuid.uuid4().hex[:12]))}
