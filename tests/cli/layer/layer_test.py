"""VK_LAYER_SWIVEL_dump, from the build folder SWIVEL_TEST_BUILD."""

import json
import os
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("SWIVEL_TEST_BUILD", ROOT / "build")).resolve()
SWIVEL = BUILD / "bin" / "swivel"
EXAMPLE = [BUILD / "bin" / "pre-rotation-example", "extension"]
PROGRAM = BUILD / "bin" / "layer-test-program"
ENDLESS = [PROGRAM, "endless"]
SMALL = ["--size", "160x96", "--orientation", "90", "--limit", "2"]
LAYERS = Path("/usr/share/vulkan/explicit_layer.d")
HAS_LAVAPIPE = any(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"))
HAS_CUBE = shutil.which("vkcube") and shutil.which("xvfb-run")
SCENES = ["pass.instance.*rotate90", "pass.basic.*rotate90", "copy.round_trip.*", "extension.nested.*rotate90"]


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class LayerTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_command(self, *command, status=0, **variables):
        done = subprocess.run(command, cwd=self.folder, env={**os.environ, "SWIVEL_CACHE": "off", **variables},
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=300)
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout

    def manifest(self, name):
        return json.loads((self.folder / name / "manifest.json").read_text())

    def assert_same(self, first, second):
        one, other = contents(self.folder / first), contents(self.folder / second)
        self.assertGreater(len(one), 2)
        self.assertEqual([name for name in {*one, *other} if one.get(name) != other.get(name)], [])

    def conform(self, name, patterns, **variables):
        self.run_command(SWIVEL, "conform", *(f"--filter={each}" for each in patterns), SWIVEL_DUMP=name,
                         SWIVEL_DUMP_DRAWS="1-", **variables)

    def conform_under_layer(self, name, patterns):
        self.conform(name, patterns, VK_ADD_LAYER_PATH=str(BUILD / "layer"), VK_INSTANCE_LAYERS="VK_LAYER_SWIVEL_dump")

    def test_its_dump_of_conform_scenes_is_swivels_own(self):
        self.conform("own", SCENES)
        self.conform_under_layer("layer", SCENES)
        self.assert_same("own", "layer")

    def test_it_says_what_it_cannot_capture(self):
        self.conform_under_layer("layer", ["extension.single_sampled.*rotate90"])
        omitted = {each for entry in self.manifest("layer")["commands"] for each in entry.get("omitted", [])}
        self.assertIn("color0: its samples are implicit, and never reach memory", omitted)

    def test_ranges_and_frames_are_swivels_own(self):
        ranges = ["--skip", "1", "--commands", "4-7", "--draws", "3"]
        self.run_command(SWIVEL, "run", *SMALL, *ranges, "--dump", "own", "--frames", "own-frames", "--", *EXAMPLE)
        self.run_command(SWIVEL, "run", *SMALL, *ranges, "--dump", "layer", "--frames", "layer-frames", "--icd",
                         "swivel", "--", *EXAMPLE)
        self.assert_same("own", "layer")
        self.assert_same("own-frames", "layer-frames")

    def test_swivels_own_settings_are_refused_with_another_driver(self):
        output = self.run_command(SWIVEL, "run", "--icd", "system", "--poison", "--", *EXAMPLE, status=2)
        self.assertIn("--poison: only Swivel has this setting", output)

    def test_a_lost_device_names_the_command_in_flight(self):
        subprocess.run([SWIVEL, "run", "--icd", "swivel", "--dump", "lost", "--", *ENDLESS], cwd=self.folder,
                       env={**os.environ, "SWIVEL_TIMEOUT": "0.2"}, capture_output=True, timeout=300, check=False)
        manifest = self.manifest("lost")
        self.assertEqual((manifest["status"], manifest["reason"]), ("stopped", "the device was lost"))
        self.assertEqual(manifest["running"], {"number": 2, "command": "vkCmdDispatch"})
        self.assertEqual([entry["command"] for entry in manifest["commands"]], ["vkCmdFillBuffer"])

    def test_a_hang_names_the_command_in_flight(self):
        variables = {"SWIVEL_DUMP": "hung", "VK_DRIVER_FILES": str(BUILD / "swivel_icd.json"),
                     "VK_ADD_LAYER_PATH": str(BUILD / "layer"), "VK_INSTANCE_LAYERS": "VK_LAYER_SWIVEL_dump"}
        path = self.folder / "hung" / "manifest.json"
        with subprocess.Popen(ENDLESS, cwd=self.folder, env={**os.environ, **variables}) as program:
            deadline = time.monotonic() + 60
            while time.monotonic() < deadline and not (path.exists() and '"running":{"number":2' in path.read_text()):
                time.sleep(0.02)
            program.kill()
        self.assertEqual(self.manifest("hung")["status"], "unfinished")
        self.assertEqual(self.manifest("hung")["running"], {"number": 2, "command": "vkCmdDispatch"})

    def test_a_submission_may_come_before_the_signal_that_it_waits_for(self):
        self.run_command(SWIVEL, "run", "--icd", "swivel", "--dump", "late", "--", PROGRAM, "late-signal")
        self.assertEqual(self.manifest("late")["status"], "complete")
        self.assertEqual((self.folder / "late" / "000001-region0.raw").read_bytes(), b"\x07" * 16)

    @unittest.skipUnless(HAS_LAVAPIPE and HAS_CUBE and (LAYERS / "VkLayer_khronos_validation.json").exists(),
                         "needs lavapipe, vkcube, Xvfb and the validation layer")
    def test_another_driver_gives_the_same_commands_and_no_validation_message(self):
        cube = ["--limit", "2", "--draws", "1-", "--", "vkcube"]
        self.run_command("xvfb-run", "-a", SWIVEL, "run", "--dump", "own", *cube)
        output = self.run_command("xvfb-run", "-a", SWIVEL, "run", "--dump", "other", "--frames", "frames", "--icd",
                                  "lavapipe", *cube, VK_INSTANCE_LAYERS="VK_LAYER_KHRONOS_validation",
                                  VK_LAYER_ENABLES="VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
        self.assertNotIn("Validation", output)
        own, other = ([(entry["number"], entry.get("draw"), entry["command"], entry.get("shaders"),
                        [each["name"] for each in entry["outputs"]]) for entry in self.manifest(name)["commands"]]
                      for name in ("own", "other"))
        self.assertEqual(own, other)
        self.assertEqual(len(list((self.folder / "frames").glob("*.png"))), 2)


if __name__ == "__main__":
    unittest.main()
