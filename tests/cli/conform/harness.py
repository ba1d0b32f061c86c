"""Runs `swivel conform` from the build folder SWIVEL_TEST_BUILD, and reads its JUnit report."""

import json
import os
import subprocess
import tempfile
import unittest
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("SWIVEL_TEST_BUILD", ROOT / "build")).resolve()
SWIVEL = BUILD / "bin" / "swivel"
HAS_LAVAPIPE = any(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"))
LAYERS = Path("/usr/share/vulkan/explicit_layer.d")
HAS_VALIDATION = (LAYERS / "VkLayer_khronos_validation.json").exists()


def matching(names: Iterable[str], *patterns: str) -> set[str]:
    return {name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)}


def filters(patterns: Iterable[str]) -> list[str]:
    return [f"--filter={pattern}" for pattern in patterns]


class Report:
    def __init__(self, path: Path) -> None:
        self.root = ElementTree.parse(path).getroot()
        self.cases = {case.attrib["name"]: case for case in self.root.iter("testcase")}
        self.failed = self.messages("failure")
        self.skipped = self.messages("skipped")
        self.passed = self.cases.keys() - self.failed.keys() - self.skipped.keys()
        self.output = {name: text for name, case in self.cases.items() if (text := case.findtext("system-out"))}
        self.json = json.loads(path.with_name("report.json").read_text())
        self.causes = {cause["id"]: set(cause["cases"]) for cause in self.json["causes"]}

    def messages(self, tag: str) -> dict[str, str]:
        return {name: child.attrib["message"] for name, case in self.cases.items() for child in case.iter(tag)}


class ConformTest(unittest.TestCase):
    maxDiff = None

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.reports = self.folder / "swivel-conform"

    def conform(self, *arguments: str, status: int = 0, fault: str = "", validate: bool = False,
                rules: str = "upright") -> str:
        """Gives all that the command printed."""
        layers = ["VK_LAYER_KHRONOS_validation"] * validate + ["VK_LAYER_SWIVEL_faults"] * bool(fault)
        variables = {
            "SWIVEL_CACHE": "off",
            "SWIVEL_RASTER_RULES": rules,
            "SWIVEL_TEST_FAULT": fault,
            # Loader 1.3.239 stacks layers in the order of their folders, and validation must see the disguise.
            "VK_LAYER_PATH": f"{LAYERS}:{BUILD / 'tests' / 'support' / 'fault_layer'}",
            "VK_INSTANCE_LAYERS": ":".join(layers),
            "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT",
            "VK_LAYER_SETTINGS_PATH": str(ROOT / "json" / "vk_layer_settings.txt"),
        }
        done = subprocess.run([str(SWIVEL), "conform", *arguments], cwd=self.folder, env=os.environ | variables,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=900)
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout

    def listed(self, *arguments: str) -> list[str]:
        return self.conform("--list", *arguments).split()

    def report(self) -> Report:
        return Report(self.reports / "junit.xml")
