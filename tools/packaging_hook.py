"""Hatch's hook: a wheel or a source archive holds the files of tools/manifest.txt alone."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ListedFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        # While pip builds, the project is not on the import path.
        names = runpy.run_path(str(Path(self.root, "tools", "manifest.py")))["names"]()
        start = "erratic_lib/" if self.target_name == "wheel" else ""
        build_data["force_include"] |= {name: name for name in names if name.startswith(start)}
