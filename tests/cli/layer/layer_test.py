"""VK_LAYER_SWIVEL_dump, from the build folder SWIVEL_TEST_BUILD."""

import hashlib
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
# Rotated by 90 degrees, and those that have no such case. SWIVEL_TEST_THOROUGH takes every rotation.
SCENES = ["*"] if os.environ.get("SWIVEL_TEST_THOROUGH") else [
    "*rotate90", "pass.identity", "extension.shader_resolve", "extension.cubic_weights", "extension.cubic_clamp"]
HARD_SCENES = {"descriptor-buffer": "000003-storage3.raw", "indirect-copies": "000002-region0-layer2.raw",
               "draw-index": "000001-draw000012-color0.raw", "feedback": "000001-draw000002-feedback0.raw",
               "implicit-samples": "000002-draw000005-color0-resolve.raw",
               "density-map": "000002-draw000002-color0.raw",
               "sample-locations": "000001-draw000001-depth-sample3.raw"}
# Other suites' tests whose outputs hold no device address, and a command that each must dump.
BORROWED_TESTS = [("mesh_tests", "MeshDraws.TakeTheirCountsFromBuffers", "vkCmdDrawMeshTasksEXT"),
                  ("rays_tests", "RayPipelines.LinkLibraries*:RayQueries.WorkIn*", "vkCmdTraceRaysKHR"),
                  ("sparse_tests", "SparseBuffers.ABindWaits*:SparseImages.EachPrimitive*", "vkCmdDraw")]


def digests(folder):
    return {str(path.relative_to(folder)): hashlib.sha1(path.read_bytes()).digest()
            for path in folder.rglob("*") if path.is_file()}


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
        one, other = digests(self.folder / first), digests(self.folder / second)
        self.assertGreater(len(one), 2)
        self.assertEqual([name for name in {*one, *other} if one.get(name) != other.get(name)], [])

    def dump_both_ways(self, *command):
        every_draw = ["--draws", "1-", "--", *command]
        self.run_command(SWIVEL, "run", "--dump", "own", *every_draw)
        self.run_command(SWIVEL, "run", "--dump", "layer", "--icd", "swivel", *every_draw)

    def on_a_future_driver(self, scene, status=0):
        return self.run_command(BUILD / "bin" / "with-fault", "future", SWIVEL, "run", "--dump", "layer",
                                "--icd", "swivel", "--draws", "1-", "--", PROGRAM, scene, status=status)

    def assert_same_by_environment(self, *command):
        # Previews take most of the time, and follow from the bytes.
        variables = {"SWIVEL_DUMP_DRAWS": "1-", "SWIVEL_DUMP_BARE": "1"}
        self.run_command(*command, SWIVEL_DUMP="own", **variables)
        self.run_command(*command, SWIVEL_DUMP="layer", VK_ADD_LAYER_PATH=str(BUILD / "layer"),
                         VK_INSTANCE_LAYERS="VK_LAYER_SWIVEL_dump", **variables)
        self.assert_same("own", "layer")

    def test_its_dump_of_conform_scenes_is_swivels_own(self):
        self.assert_same_by_environment(SWIVEL, "conform", *(f"--filter={each}" for each in SCENES))

    def test_its_dump_of_meshes_rays_and_sparse_resources_is_swivels_own(self):
        for program, tests, command in BORROWED_TESTS:
            with self.subTest(program):
                if not (BUILD / "bin" / program).exists():
                    self.skipTest("it is not built")
                self.assert_same_by_environment(BUILD / "bin" / program, f"--gtest_filter={tests}")
                self.assertIn(command, [entry["command"] for entry in self.manifest("layer")["commands"]])

    def test_its_dump_of_hard_scenes_is_swivels_own(self):
        for scene, output in HARD_SCENES.items():
            with self.subTest(scene):
                self.dump_both_ways(PROGRAM, scene)
                self.assert_same("own", "layer")
                self.assertTrue(any((self.folder / "layer" / output).read_bytes()))

    @unittest.skipUnless(HAS_CUBE, "needs vkcube and Xvfb")
    def test_its_dump_of_vkcube_is_swivels_own(self):
        for name, driver in [("own", []), ("layer", ["--icd", "swivel"])]:
            self.run_command("xvfb-run", "-a", SWIVEL, "run", "--dump", name, *driver, "--limit", "2", "--draws", "1-",
                             "--", "vkcube")
        self.assert_same("own", "layer")

    def test_it_says_what_it_cannot_capture(self):
        self.dump_both_ways(PROGRAM, "query")
        own, layer = (self.manifest(name)["commands"] for name in ("own", "layer"))
        self.assertEqual((layer[0]["omitted"], layer[0]["outputs"]), (["a draw's outputs: a query is active"], []))
        self.assertEqual(own[1:], layer[1:])

    def test_its_transitions_have_the_sample_locations_that_depth_was_drawn_with(self):
        lines = self.on_a_future_driver("sample-locations").splitlines()
        self.assertEqual({line for line in lines if "transition" in line}, {"depth transition at 0.25, 0.125"})

    def test_what_it_does_not_know_stops_the_dump_but_not_the_application(self):
        for scene, reason in [("unknown-command", "the layer does not know vkCmdOfTheFuture"),
                              ("unknown-structure", "a structure of type 1999999000 in vkCmdPipelineBarrier")]:
            with self.subTest(scene):
                output = self.on_a_future_driver(scene, status=2)
                self.assertNotIn("did not run", output)
                self.assertEqual(output.count("recorded vkCmdOfTheFuture"), scene == "unknown-command")
                manifest = self.manifest("layer")
                self.assertEqual((manifest["status"], len(manifest["commands"])), ("stopped", 1))
                self.assertIn(reason, manifest["reason"])

    def test_a_command_that_swivel_lacks_runs_without_a_number(self):
        # Once by the application, and once by the layer.
        self.assertEqual(self.on_a_future_driver("foreign-command").count("recorded vkCmdDecompressMemoryNV"), 2)
        last = self.manifest("layer")["commands"][-1]
        self.assertEqual((last["number"], last["omitted"]),
                         (2, ["what an earlier vkCmdDecompressMemoryNV wrote: Swivel has no such command"]))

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
