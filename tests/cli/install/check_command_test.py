"""`swivel check`, as a CI job uses it."""

import json
import unittest
import xml.etree.ElementTree as ElementTree
from typing import Any

from support import BUILD, SWIVEL, UserTest

FAULTY = BUILD / "bin/faulty-programs"
PLANTED = BUILD / "bin/planted-app"


class CheckTest(UserTest):
    def check(self, *words: object, status: int, **variables: object) -> str:
        return self.run_program(SWIVEL, "check", *words, status=status, **variables)

    def findings(self) -> list[dict[str, Any]]:
        return json.loads((self.home / "swivel-check/report.json").read_text())["findings"]

    def runs(self) -> list[str]:
        folder = self.home / "swivel-check"
        return sorted(str(log.parent.relative_to(folder)) for log in folder.rglob("output.txt"))


class Verdicts(CheckTest):
    def test_a_clean_program_runs_once(self) -> None:
        self.assertIn("PASS", self.check("--", FAULTY, "fill-past-the-end", "twin", status=0))
        self.assertEqual(self.runs(), ["run"])

    def test_a_finding_is_in_every_report(self) -> None:
        text = self.check("--junit", "a b/j.xml", "--json", "r.json", "--", FAULTY, "fill-past-the-end", status=1)
        self.assertRegex(text, r"(?s)invalid-usage: VUID.*culprit: vkCmdFillBuffer.*fix: .*FAIL: 1 finding")
        self.assertIn("vkCmdFillBuffer", ElementTree.parse(self.home / "a b/j.xml").findtext(".//failure", ""))
        self.assertEqual(json.loads((self.home / "r.json").read_text())["verdict"], "findings")

    def test_what_cannot_be_judged_says_why(self) -> None:
        bad = self.write("p.json", "{")
        for words, reason in [(["--", "true"], "Swivel was never used"), (["--", "./absent"], "cannot run ./absent"),
                              (["--", "sh", "-c", '"$0" fill-past-the-end twin; kill -SEGV $$', FAULTY], "crashed"),
                              (["--suppressions", "absent", "--", "true"], "suppression file absent"),
                              (["--profile", bad, "--", FAULTY, "fill-past-the-end"], "not JSON")]:
            with self.subTest(reason):
                self.assertIn(reason, self.check(*words, status=2))
                junit = ElementTree.parse(self.home / "swivel-check/junit.xml")
                self.assertIn(reason, junit.findtext(".//failure", ""))

    def test_children_are_counted_even_if_they_outlive_it(self) -> None:
        script = '"$0" profile-wide-image; (sleep 0.3; cd /; "$0" profile-wide-image) & exit 0'
        self.check("--profile", "android-2022", "--", "sh", "-c", script, FAULTY, status=1)
        self.assertEqual([(each["kind"], each["count"]) for each in self.findings()], [("profile-exceeded", 2)])

    def test_one_that_never_exits_is_judged_so_far(self) -> None:
        script = '"$0" fill-past-the-end $1; sleep 600'
        text = self.check("--timeout", 2, "--", "sh", "-c", script, FAULTY, "twin", status=0)
        self.assertIn("stopped after 2 s", text)

    def test_one_that_the_default_timeout_cuts_short_does_not_pass(self) -> None:
        script = '"$0" fill-past-the-end twin; sleep 600'
        self.assertIn("--timeout 0", self.check("--", "sh", "-c", script, FAULTY, status=2))

    def test_suppressions(self) -> None:
        for text, status in [("\ufeff# Theirs\r\n\r\n profile-* : Image*2D \r\n", 0), ("*: vkCreateImage", 0),
                             ("profile-exceeded", 0), ("profile-exceeded: 3D", 1), ("profile", 1), ("two words", 2)]:
            with self.subTest(text):
                self.write("list.txt", text)
                self.check("--suppressions", "list.txt", "--profile", "android-2022", "--",
                           FAULTY, "profile-wide-image", status=status)


class Rotation(CheckTest):
    def test_a_correct_program_runs_once_at_each_orientation(self) -> None:
        self.assertIn("four orientations", self.check("--limit", 3, "--", PLANTED, status=0))
        self.assertEqual(self.runs(), ["run", "sweep/180", "sweep/270", "sweep/90"])

    def test_mistakes_are_found(self) -> None:
        for words in [(PLANTED, "marker"), (BUILD / "bin/pre-rotation-example", "extent")]:
            self.check("--limit", 2, "--size", "64x40", "--", *words, status=1)
            self.assertEqual([each["kind"] for each in self.findings()], ["pre-rotation"])

    def test_random_frames_raise_no_alarm(self) -> None:
        self.assertIn("pre-rotation was not judged", self.check("--limit", 2, "--", PLANTED, "random", status=0))

    def test_a_repeated_finding_is_counted_up_to_the_frame_limit(self) -> None:
        properties = {"VkPhysicalDeviceProperties": {"limits": {"maxImageDimension2D": 8}}}
        profile = self.write("tiny.json", json.dumps({
            "capabilities": {"a": {"properties": properties}},
            "profiles": {"tiny": {"api-version": "1.1.0", "capabilities": ["a"]}}}))
        self.check("--no-sweep", "--limit", 7, "--profile", profile, "--", PLANTED, status=1)
        self.assertEqual([each["count"] for each in self.findings()], [7])


class Subgroups(CheckTest):
    def test_a_dependence_is_traced_to_its_dispatch(self) -> None:
        for name, label in [("subgroups-of-sixteen", "reduce"), ("subgroups-four-at-most", "finish")]:
            with self.subTest(name):
                self.assertIn("subgroup sizes 64, 4", self.check("--", FAULTY, name, "twin", status=0))
                self.check("--", FAULTY, name, status=1)
                found = [(each["kind"], each["culprit"]["position"]["labels"]) for each in self.findings()]
                self.assertEqual(found, [("subgroup-size", [label])])

    def test_random_results_raise_no_alarm(self) -> None:
        text = self.check("--", FAULTY, "subgroups-of-sixteen", status=0, FAULTY_PROGRAMS_UNSEEDED=1)
        self.assertIn("two runs at one size differ too", text)


class Validation(CheckTest):
    def test_the_layer_is_heard_if_it_is_installed(self) -> None:
        self.assertIn("is not installed", self.check("--", FAULTY, "inverted-lod-range", status=0))
        del self.environment["XDG_DATA_DIRS"]
        if "is not installed" in self.check("--", FAULTY, "inverted-lod-range", "twin", status=0):
            self.skipTest("there is no validation layer")
        self.check("--", "sh", "-c", '"$0" inverted-lod-range; "$0" clear-without-usage >/dev/null', FAULTY, status=1)
        found = [(each["kind"], each["culprit"]["name"]) for each in self.findings()]
        self.assertEqual(found, [("validation", "vkCreateSampler"), ("validation", "vkCmdClearColorImage")])
        self.check("--no-validation", "--", FAULTY, "inverted-lod-range", status=0)
        self.check("--limit", 2, "--size", "32x24", "--", BUILD / "bin/pre-rotation-example", "extension", status=0)


if __name__ == "__main__":
    unittest.main()
