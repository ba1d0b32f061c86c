"""The project's files, and how a linter is run on them."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def run(command: list[str], folder: Path = ROOT) -> bool:
    """Runs a tool, and shows its output only if it objects."""
    result = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if result.returncode != 0:
        print(result.stdout, end="", flush=True)
    return result.returncode == 0


def project_files() -> list[Path]:
    listing = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=ROOT)
    return sorted(path for name in listing.split(b"\0") if (path := ROOT / os.fsdecode(name)).is_file())


def language_of(path: Path) -> str:
    with path.open("rb") as file:
        first_line = file.readline(100).rstrip()
    if path.suffix in (".cpp", ".hpp"):
        return "c++"
    if path.suffix == ".py" or (first_line.startswith(b"#!") and b"python" in first_line):
        return "python"
    return "shell" if first_line.startswith(b"#!") and first_line.endswith(b"sh") else "other"
