"""`swivel conform` on sound drivers: its verdicts, options, names and reports."""

import re
import unittest
from pathlib import Path

from harness import BUILD, HAS_LAVAPIPE, HAS_VALIDATION, ROOT, ConformTest, matching

ONE_CASE = "--filter=copy.upload.interior.rotate90"
REPORTS = {"junit.xml", "report.json", "report.html"}


class Verdicts(ConformTest):
    def test_swivel_passes_everything_under_both_raster_rules(self) -> None:
        for rules in ("upright", "native"):
            with self.subTest(rules):
                self.assertIn("Result: passed", self.conform("--promises", rules=rules))
                self.assertEqual(self.report().passed, set(self.listed("--promises")))

    @unittest.skipUnless(HAS_LAVAPIPE, "lavapipe is not installed")
    def test_lavapipe_is_not_supported(self) -> None:
        self.assertIn("Result: not supported", self.conform("--icd", "lavapipe"))
        report = self.report()
        self.assertEqual(report.skipped.keys(), report.cases.keys())
        reasons = {reason for name, reason in report.skipped.items() if not name.startswith("extension.")}
        self.assertEqual(reasons, {"needs VK_QCOM_render_pass_transform", "needs VK_QCOM_rotated_copy_commands"})
        self.assertEqual(report.skipped["extension.shader_resolve.to_one_sample.identity"],
                         "needs VK_QCOM_render_pass_shader_resolve")

    @unittest.skipUnless(HAS_VALIDATION, "the validation layer is not installed")
    def test_the_cases_are_valid_vulkan(self) -> None:
        # The system's layer may be older than the extensions of the `extension` cases.
        self.conform("--filter=[!e]*.rotate90", "--filter=[!e]*.identity", validate=True, rules="native")
        self.assertEqual(self.report().output, {})

    def test_the_cases_keep_the_rules_that_only_newer_layers_check(self) -> None:
        self.conform("--filter=pass.[!m]*.rotate180", fault="none")
        self.assertEqual(self.report().output, {})

    def test_a_minimal_vulkan_1_1_device_passes_or_skips_validly(self) -> None:
        self.conform("--filter=*.rotate270", fault="old-phone", validate=HAS_VALIDATION)
        report = self.report()
        self.assertEqual(report.output, {})
        self.assertLessEqual(matching(report.cases, "blit.*", "pass.basic.*", "pass.size.*", "pass.*.secondaries.*",
                                      "*.dynamic_viewport_and_scissor.*", "*.multiview.*"), report.passed)
        for name, reason in (("primitive.wide_lines", "the wideLines feature"),
                             ("stage.isolines", "the tessellationShader feature"),
                             ("state.multi_draw", "VK_EXT_multi_draw"),
                             ("output.stencil_only", "VkFormat 127"),
                             ("multisample.sample_mask_in.8x", "8 samples")):
            self.assertIn("needs " + reason, report.skipped[f"pass.{name}.rotate270"])


class Names(ConformTest):
    def test_are_unique_and_dotted(self) -> None:
        names = self.listed("--promises")
        self.assertEqual(len(names), len(set(names)))
        self.assertEqual([name for name in names if not re.fullmatch(r"([a-z0-9_]+\.){3,4}[a-z0-9]+", name)], [])

    def test_never_change(self) -> None:
        """names.txt has each case but for its last component. Lines may be added, and none may go."""
        stems = {name.rsplit(".", 1)[0] for name in self.listed("--promises")}
        self.assertEqual(stems, set(Path(__file__).with_name("names.txt").read_text().split()))

    def test_the_manual_gives_each_a_rule(self) -> None:
        names = self.listed("--promises")
        manual = (ROOT / "docs" / "conform.md").read_text()
        patterns = re.findall(r"`((?:copy|blit|pass|extension|promise)\.[a-z0-9_.*]+)`", manual)
        self.assertEqual([pattern for pattern in patterns if not matching(names, pattern, pattern + ".*")], [])
        self.assertEqual(matching(names, *patterns, *(pattern + ".*" for pattern in patterns)), set(names))


class Options(ConformTest):
    def test_filters_take_globs_and_leading_components(self) -> None:
        names = self.listed()
        self.assertEqual(set(self.listed("--filter", "blit.linear", "--filter", "*.one_?ow.*")),
                         matching(names, "blit.linear.*", "*.one_row.*"))
        self.assertEqual(matching(names, "promise.*"), set())
        self.assertFalse(self.reports.exists())

    def test_a_filter_must_match(self) -> None:
        self.assertIn("no case matches 'blit.lin'", self.conform(ONE_CASE, "--filter=blit.lin", status=2))
        self.assertIn("need --promises", self.conform("--filter=promise.*", status=2))

    def test_a_device_is_chosen_by_number_or_name(self) -> None:
        self.conform(ONE_CASE, "--device=0")
        self.conform(ONE_CASE, "--device=WIVE")
        self.assertIn("no device '1': choose from 0 (Swivel)", self.conform(ONE_CASE, "--device=1", status=2))
        self.assertFalse((self.reports / "junit.xml").exists(), "the earlier verdict is still there")

    def test_a_bad_manifest_is_explained(self) -> None:
        sound = (BUILD / "swivel_icd.json").read_text()
        for name, text, words in (("cut.json", sound[:40], "is not valid JSON"),
                                  ("empty.json", "{}", "lacks"),
                                  ("moved.json", sound, "names the library"),
                                  ("renamed.txt", sound.replace('"./', f'"{BUILD}/'), "end in .json")):
            (self.folder / name).write_text(text)
            self.assertRegex(self.conform("--icd", name, status=2), f"^swivel: .*{name}.*{words}")
        self.assertIn("found no driver 'absent.json'", self.conform("--icd", "absent.json", status=2))
        self.assertIn("is a folder", self.conform("--icd", str(BUILD), status=2))

    def test_the_output_folder_is_made_or_its_failure_named(self) -> None:
        text = self.conform(ONE_CASE, "-o", "a/b c")
        self.assertNotIn("\r", text, "progress is for terminals")
        self.assertEqual({path.name for path in (self.folder / "a/b c").iterdir()}, REPORTS)
        self.assertIn("could not make the folder", self.conform(ONE_CASE, "-o", "a/b c/junit.xml/d", status=2))
        (self.folder / "e/report.html/f").mkdir(parents=True)
        self.assertIn("could not write e/report.html", self.conform(ONE_CASE, "-o", "e", status=2))


class Reports(ConformTest):
    """tests/cli/report opens the page."""

    def test_junit_and_json_agree(self) -> None:
        self.conform("--filter=copy.upload.interior", fault="copy-offset", status=1)
        report = self.report()
        self.assertEqual({key: report.root.attrib[key] for key in ("tests", "failures", "skipped")},
                         {"tests": "4", "failures": "3", "skipped": "0"})
        self.assertEqual([report.json[key] for key in ("type", "version", "verdict")], ["swivel-conform", 1, "failed"])
        self.assertEqual({case["name"]: case["message"] for case in report.json["cases"] if case["status"] == "failed"},
                         report.failed)

    def test_a_device_name_stays_text(self) -> None:
        name = "<img src=x onerror=\"alert('1')\"> ../Old\\Phone &amp; \u00e9\ufffd\ufffd"
        self.assertIn(name, self.conform(ONE_CASE, fault="old-phone"))
        self.assertIn(name, [fact.attrib["value"] for fact in self.report().root.iter("property")])
        self.assertNotIn("<img", (self.reports / "report.html").read_text())
        self.assertEqual({path.name for path in self.folder.rglob("*")}, {"swivel-conform", *REPORTS})

    def test_what_a_driver_prints_stays_text(self) -> None:
        printed = "<script>alert('../a/b')</script> & ]]> \ufffd[31m \ufffd\n"
        self.conform("--filter=blit.linear.interior.rotate180", fault="crash", status=1)
        self.assertEqual(list(self.report().output.values()), [printed])
        self.assertNotIn("<script>alert", (self.reports / "report.html").read_text())


if __name__ == "__main__":
    unittest.main()
