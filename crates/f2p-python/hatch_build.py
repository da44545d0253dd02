"""Puts the compiled module and the `f2p` command into the wheel, from one run of Cargo.

If F2P_BUILT names a folder where Cargo has built both, they are taken from there.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

# Cargo's names for the module and the command, and Python's name for the module.
LIBRARY, COMMAND, MODULE = {
    "win32": ("f2p_python.dll", "f2p.exe", "_native.pyd"),
    "darwin": ("libf2p_python.dylib", "f2p", "_native.abi3.so"),
}.get(sys.platform, ("libf2p_python.so", "f2p", "_native.abi3.so"))


def build(crate: str) -> Path:
    """Returns the folder of Cargo's products."""
    if shutil.which("cargo") is None:
        raise RuntimeError("building pyf2p needs Rust: install it, or install a wheel of pyf2p")
    command = ["cargo", "build", "--release", "--locked", "-p", "f2p-python", "-p", "f2p-cli"]
    output = subprocess.check_output(
        [*command, "--message-format=json-render-diagnostics"], cwd=crate
    )
    programs = (json.loads(line).get("executable") for line in output.splitlines())
    return next(Path(program).parent for program in programs if program)


class Compiled(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        built = Path(os.environ.get("F2P_BUILT") or build(self.root))
        if version == "editable":
            shutil.copy(built / LIBRARY, Path(self.root, "python", "pyf2p", MODULE))
        else:
            build_data["force_include"][str(built / LIBRARY)] = f"pyf2p/{MODULE}"
        # A true program, since it starts copies of itself for slices and on clusters.
        build_data["shared_scripts"][str(built / COMMAND)] = COMMAND
        # It needs a system as new as this one. A plain "linux" tag would not say so.
        platform = min(platform_tags(), key=lambda tag: tag.startswith("linux"))
        build_data.update(pure_python=False, tag=f"cp311-abi3-{platform}")
