"""Drives tools/conformance through its command line, with a fake deqp-vk."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
TOOL = HERE.parents[2] / "tools" / "conformance"


class RunnerTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "icd.json").write_text("{}")

    def tool(self, arguments: str, status: int = 0) -> str:
        command, *rest = arguments.split()
        if command in ("run", "list"):
            rest += ["--deqp", str(HERE / "fake_deqp.py"), "--cache", "cache"]
        if command == "run":
            rest += ["--icd", "icd.json"]
        done = subprocess.run([sys.executable, "-B", str(TOOL), command, *rest], cwd=self.folder, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, status, done.stdout)
        return done.stdout

    def listed(self, arguments: str) -> set[str]:
        lines = self.tool("list " + arguments).splitlines()
        return {line.removeprefix("dEQP-VK.") for line in lines if line.startswith("dEQP-VK")}

    def verdicts(self, file: str) -> list[str]:
        lines = sorted((self.folder / file).read_text().splitlines())
        return [line.split("\t")[1] for line in lines if not line.startswith("#")]

    def test_patterns_name_groups_cases_and_globs(self) -> None:
        self.assertEqual(self.listed("draw dEQP-VK.api.other.warn *.e.pass --exclude draw.[ab]"),
                         {"draw.c.pass", "api.other.warn", "fatal.e.pass"})
        self.assertIn("no case matches", self.tool("list dra", status=2))

    def test_standard_exclusions_hold_unless_asked_for(self) -> None:
        self.assertEqual(self.listed("--everything") - self.listed(""), {"wsi.headless.pass"})
        self.assertEqual(self.listed("wsi pipeline"),
                         {"wsi.headless.pass", "pipeline.monolithic.pass", "pipeline.pipeline_library.pass"})

    def test_a_few_cases_come_from_every_group(self) -> None:
        chosen = self.listed("--per-group 3")
        left_out = self.listed("") - chosen
        self.assertEqual(len(left_out), 7)
        self.assertTrue(all(name.startswith("glsl.a.b.c.") for name in left_out))
        self.assertEqual(chosen, self.listed("--per-group 3"))
        self.assertNotEqual(chosen, self.listed("--per-group 3 --seed 1"))

    def test_a_sample_depends_only_on_seed_and_name(self) -> None:
        sample = self.listed("api --sample 10 --seed 1")
        self.assertTrue(150 < len(sample) < 250)
        self.assertEqual(sample, {name for name in self.listed("--sample 10 --seed 1") if name.startswith("api.")})
        self.assertLess(len(sample & self.listed("api --sample 10 --seed 2")), 50)

    def test_shards_partition_a_sample(self) -> None:
        shards = [self.listed(f"--sample 2 --shard {index}/2") for index in (1, 2)]
        self.assertEqual(sorted([*shards[0], *shards[1]]), sorted(self.listed("--sample 2")))
        self.assertGreater(min(map(len, shards)), 400)
        self.tool("list --shard 0/2", status=2)

    def test_parallel_run_counts_every_case_once(self) -> None:
        self.assertRegex(self.tool("run api -j 3 -o out"), r"api +2001 +0 +1 +0 +0 ")
        self.assertEqual(len(self.verdicts("out")), 2002)

    def test_resumes_after_each_way_of_dying(self) -> None:
        output = self.tool("run fatal -j 1 -o out", status=1)
        self.assertEqual(self.verdicts("out"), ["pass", "crash", "fail", "crash", "pass"])
        self.assertIn("Segmentation fault | driver: last words", output)
        self.assertIn("exit status 3", output)

    def test_sleeping_and_spinning_are_hangs(self) -> None:
        self.tool("run slow -j 2 --hang-limit 0.6 -o out", status=1)
        self.assertEqual(self.verdicts("out"), ["hang", "hang", "pass"])

    def test_a_crash_between_cases_is_reported(self) -> None:
        self.assertIn("ended after dEQP-VK.teardown.a", self.tool("run teardown -j 1 -o out", status=1))
        self.assertEqual(self.verdicts("out"), ["pass", "pass"])

    def test_a_driver_that_cannot_start_ends_the_run(self) -> None:
        (self.folder / "icd.json").write_text("broken")
        self.assertIn("FATAL ERROR: no device", self.tool("run draw", status=2))

    def test_an_unknown_case_fails(self) -> None:
        (self.folder / "list").write_text("# comment\ndraw.c.pass\ndEQP-VK.draw.typo\n")
        self.assertIn("no such case", self.tool("run --case-list list -o out", status=1))
        self.assertEqual(self.verdicts("out"), ["pass", "fail"])

    def test_a_stopped_run_can_be_resumed(self) -> None:
        self.assertIn("3 cases not run", self.tool("run fatal -j 1 --max-crashes 1 -o out", status=1))
        self.assertIn("Running 3 cases", self.tool("run fatal -j 1 --resume -o out", status=1))
        self.assertEqual(len(self.verdicts("out")), 5)

    def test_failures_are_grouped_run_again_and_compared(self) -> None:
        self.assertRegex(self.tool("run draw -o first", status=1), r"2 x fail: \d+ pixels differ")
        self.tool("run --failures-of first -o second", status=1)
        self.assertEqual(self.verdicts("second"), ["fail", "fail"])
        self.assertIn("pass -> absent: dEQP-VK.draw.c.pass", self.tool("compare first second", status=1))
        self.assertIn("0 of 3", self.tool("compare first first"))
        self.assertIn("| draw | 1 / 2 / 0 | 0 / 2 / 0 |", self.tool("table first second"))
        self.assertRegex(self.tool("report first second --depth 2", status=1), r"draw\.c +1 +0 ")

    def test_a_torn_shader_cache_entry_is_dropped(self) -> None:
        whole = (8).to_bytes(4, "little") + b"done"
        shaders = self.folder / "cache" / "shaders-0.bin"
        shaders.parent.mkdir()
        shaders.write_bytes(whole + (100).to_bytes(4, "little") + b"torn")
        self.tool("run draw.c")
        self.assertEqual(shaders.read_bytes(), whole)


if __name__ == "__main__":
    unittest.main()
