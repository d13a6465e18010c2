"""Put the saifuse command, built by Go for GOOS and GOARCH, into the wheel, and its sources into the sdist."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# A static binary needs no C library, so one wheel serves both kinds of Linux.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_13_0_x86_64",
    "darwin/arm64": "macosx_13_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def sources(root: Path) -> list[Path]:
    """List the files that the command is built from."""
    folders = ("cmd/saifuse", "fused", "graph", "internal", "loss", "saif", "transform")
    files = [file for folder in folders for file in (root / folder).rglob("*") if file.is_file()]
    needed = [
        file for file in files if "testdata" not in file.relative_to(root).parts and not file.name.endswith("_test.go")
    ]
    return [root / "go.mod", root / "go.sum", root / "LICENSE", *needed]


class CommandHook(BuildHookInterface):  # type: ignore[type-arg]  # their number differs between releases
    """Builds the command from the sources in an sdist, or from the repository around this folder."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Build the binary, and tag the wheel with its platform."""
        root = Path(self.root, "go") if Path(self.root, "go").exists() else Path(self.root).parents[1]
        if self.target_name == "sdist":
            build_data["force_include"] |= {
                str(file): f"go/{file.relative_to(root).as_posix()}" for file in sources(root)
            }
            return
        if shutil.which("go") is None or not (root / "go.mod").exists():
            raise RuntimeError(
                "building saifuse needs Go, and an sdist or the whole repository; install a wheel instead"
            )
        system, processor = subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split()
        platform = PLATFORMS.get(f"{system}/{processor}")
        self.folder = tempfile.TemporaryDirectory()
        binary = Path(self.folder.name, "saifuse.exe" if system == "windows" else "saifuse")
        command = ["go", "build", "-ldflags=-s -w", "-o", str(binary), "./cmd/saifuse"]
        subprocess.run(command, cwd=root, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        build_data["shared_scripts"] = {str(binary): binary.name}
        build_data["extra_metadata"] = {str(root / "LICENSE"): "LICENSE"}
        build_data["pure_python"] = False
        build_data.update({"tag": f"py3-none-{platform}"} if platform else {"infer_tag": True})
