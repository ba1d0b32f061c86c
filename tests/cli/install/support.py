"""Runs programs as a user would: in a folder of their own, with nothing inherited that could point at a driver."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ["BUILD_FOLDER"]).resolve()
VERSION = os.environ["PROJECT_VERSION"]
SWIVEL = BUILD / "bin/swivel"
KEPT_VARIABLES = ["PATH", "CXX", "ASAN_OPTIONS", "LSAN_OPTIONS", "TSAN_OPTIONS", "UBSAN_OPTIONS"]


class UserTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="swivel test ")
        self.addCleanup(scratch.cleanup)
        self.home = Path(scratch.name).resolve()
        # The loader then finds no driver that is installed under /usr.
        self.environment = {"HOME": str(self.home), "XDG_DATA_DIRS": str(self.home / "share")}
        self.environment.update({name: os.environ[name] for name in KEPT_VARIABLES if name in os.environ})

    def run_program(self, *command: object, status: int = 0, **variables: object) -> str:
        """Checks the exit status, and returns both outputs."""
        environment = {**self.environment, **{name: str(value) for name, value in variables.items()}}
        result = subprocess.run([str(word) for word in command], cwd=self.home, env=environment, timeout=600,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(result.returncode, status, result.stdout)
        return result.stdout

    def write(self, name: str, text: str) -> Path:
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path
