"""Each fault of tests/support/fault_layer fails the cases that it should, and no others, and is named."""

import unittest
from collections.abc import Sequence

from harness import HAS_LAVAPIPE, ConformTest, Report, filters, matching

# Each holds all the cases of one kind, or all at one rotation, and a few of the other kind.
TRANSFERS = ("copy", "blit", "pass.basic.*.rotate90")
PASSES = ("pass.[!ms]*.rotate90", "pass.s[!i]*.rotate90", "pass.*.4x.rotate90", "pass.size.201x119", "pass.basic",
          "pass.*.identity", "pass.instance.secondaries", "*.interior")

SCISSORED = ("pass.*scissor*.rotate*", "pass.basic.frag_coord*", "pass.basic.mipmapped*", "pass.size.*",
             "pass.instance.*subpasses.rotate*", "pass.instance.*render_pass2.rotate*", "pass.instance.*secondaries.*",
             "*.clear_rectangles.*", "*.load_under_a_small_draw.*", "*.several_*viewports.*", "*.occlusion_query.*",
             "*.depth_comparisons.*", "*.stencil_operations.*", "*.blend_factors.*", "*.blend_operations.*",
             "*.logic_operations.*")

# The cause that is found for a fault, where that has another name.
CAUSES = {"copy-row-length": "buffer-layout", "viewport-offset": "pass-offset", "scissor-not-turned": "scissors",
          "scissor-offset": "scissors", "clear-not-turned": "clear-rectangles", "derivatives-swapped": "derivatives",
          "flag-turns": "flag-rotates", "depth-offset": "depth", "rate-transposed": "shading-rates"}
IGNORED = {"pass-transform-ignored", "copy-transform-ignored"}


class Faults(ConformTest):
    def expect(self, fault: str, scope: Sequence[str], failing: Sequence[str], but: Sequence[str] = ()) -> Report:
        self.conform(*filters(scope), fault=fault, status=1 if failing else 0)
        report = self.report()
        self.assertEqual(report.failed.keys() | set(), matching(report.cases, *failing) - matching(report.cases, *but))
        self.assertEqual(report.skipped, {})
        self.assertEqual(report.causes, {CAUSES.get(fault, fault): set(report.failed)} if failing else {})
        return report

    def test_copies_turned_the_wrong_way(self) -> None:
        self.expect("copy-direction", TRANSFERS, ["copy.*.rotate90", "copy.*.rotate270", "copy.*.mixed_regions.*"],
                    but=["copy.round_trip.*", "*.one_texel.*"])

    def test_copy_offset_off_by_one(self) -> None:
        self.expect("copy-offset", TRANSFERS, ["copy.*.rotate*", "copy.*.mixed_regions.*"],
                    but=["copy.round_trip.interior.*"])

    def test_row_length_ignored(self) -> None:
        self.expect("copy-row-length", TRANSFERS, ["*.row_length.rotate*", "*.image_height.rotate*"])

    def test_blits_turned_the_wrong_way(self) -> None:
        self.expect("blit-direction", TRANSFERS, ["blit.*.rotate90", "blit.*.rotate270", "blit.*.mixed_regions.*"])

    def test_blit_offset_off_by_one(self) -> None:
        self.expect("blit-offset", TRANSFERS, ["blit.*.rotate*", "blit.*.mixed_regions.*"])

    def test_passes_turned_the_wrong_way(self) -> None:
        report = self.expect("pass-direction", PASSES, ["pass.*.rotate90", "pass.*.rotate270"], but=["pass.reported.*"])
        self.assertIn("rotated by 180 degrees", report.failed["pass.built_in.smooth.rotate90"])

    def test_viewport_off_by_one(self) -> None:
        # Under a triangle that fills the frame only the first column changes, and these draw nothing there.
        blind = ["*.scissor_edges.*", "*.demote_keeps_*", "*.alpha_to_coverage_ends.*", "*.dynamic_samples_and_masks.*"]
        report = self.expect("viewport-offset", PASSES, ["pass.*.rotate*"],
                             but=[*blind, "*.tile_properties.*", "*.after_another_transform.*"])
        self.assertIn("moved down by one texel", report.failed["pass.built_in.smooth.rotate90"])

    def test_scissor_not_turned(self) -> None:
        self.expect("scissor-not-turned", PASSES, SCISSORED, but=["*.empty_scissor.*"])

    def test_scissor_off_by_one(self) -> None:
        self.expect("scissor-offset", PASSES, SCISSORED, but=["*.empty_scissor.*"])

    def test_clear_rectangles_not_turned(self) -> None:
        self.expect("clear-not-turned", PASSES,
                    ["*.clear_rectangles*", "*.clear_of_one_layer.*", "*_and_clear.*", "pass.size.*", "*.multiview*",
                     "*.conditional_rendering.*"])

    def test_inheritance_ignored(self) -> None:
        self.expect("inheritance-ignored", PASSES, ["pass.*secondaries*.rotate*"])

    def test_derivatives_swapped(self) -> None:
        self.expect("derivatives-swapped", PASSES,
                    ["*derivatives*", "*.helper_invocations.*", "*negative_height.*", "pass.shading_rate.*"])

    def test_the_flag_alone_turns(self) -> None:
        self.expect("flag-turns", ["pass.*.identity", "pass.basic"],
                    ["pass.identity.flag_only_*", "*.after_another_transform.identity"], but=["*secondaries*"])

    def test_a_driver_that_draws_nothing_does_not_agree_with_itself(self) -> None:
        self.expect("draws-nothing", ["pass.basic", "*.interior"], ["pass.*"])

    def test_depth_off_by_less_than_a_colour_may_be(self) -> None:
        self.expect("depth-offset", ["pass.output.depth[123]?.rotate90", "pass.output.alpha_blending"], ["*.depth*"])

    def test_shading_rates_transposed(self) -> None:
        self.expect("rate-transposed", ["pass.shading_rate.pipeline*"], ["*"], but=["*1x1*", "*2x2*", "*4x4*"])

    def test_a_driver_that_ignores_the_transforms_is_told_so_first(self) -> None:
        text = self.conform("--filter=pass.basic", "--filter=pass.instance.secondaries", "--filter=blit.*.interior",
                            fault="transforms-ignored", status=1)
        report = self.report()
        self.assertEqual(report.causes.keys(), IGNORED)
        title = "The driver advertises VK_QCOM_render_pass_transform but ignores it"
        self.assertLess(text.index(f"Likely cause of 15 failures: {title}"), text.index("FAIL"))
        self.assertEqual(next(report.root.iter("property")).attrib["value"], title)
        for failure in report.cases["pass.basic.mipmapped_texture.rotate90"]:
            self.assertEqual(failure.attrib["type"], "pass-transform-ignored")
            self.assertIn(f"Likely cause: {title}", failure.text or "")

    def test_a_lone_failure_is_not_blamed_on_a_known_fault(self) -> None:
        self.conform("--filter=pass.size.64x64.rotate90", fault="clear-not-turned", status=1)
        self.assertEqual(self.report().causes.keys(), {"unknown"})

    def test_other_rounding_is_no_fault(self) -> None:
        self.expect("rounding", PASSES, [])
        self.expect("rounding-in-y", ["pass.size.*x?", "pass.size.*x??"], [])

    def test_clamping_blits_to_the_source_region_is_no_fault(self) -> None:
        self.expect("region-clamp", ["blit"], [])

    def test_another_stand_in_for_a_missing_shading_rate_is_no_fault(self) -> None:
        self.expect("other-rate-clamp", ["pass.shading_rate", "pass.reported"], [])

    def test_fine_derivatives_for_coarse_ones_are_no_fault(self) -> None:
        self.expect("fine-derivatives", ["pass.b*.rotate90", "*negative_height"], [])

    def test_upright_samples_under_a_native_fill_rule_are_no_fault(self) -> None:
        self.conform("--filter=pass.multisample.*.rotate90", fault="upright-samples", rules="native")

    @unittest.skipUnless(HAS_LAVAPIPE, "lavapipe is not installed")
    def test_another_driver_passes_only_where_nothing_turns(self) -> None:
        """This also holds the models of copies and blits against a second implementation."""
        scope = ["*.[!m]*.identity", "blit", "pass.basic.*.rotate180"]
        scope = [name for name in self.listed(*filters(scope)) if "mixed_regions" not in name]
        self.conform("--icd=lavapipe", *filters(scope), fault="only-advertised", status=1)
        report = self.report()
        self.assertEqual(report.failed.keys(), matching(report.cases, "*.rotate*") - report.skipped.keys())
        self.assertEqual(report.causes.keys(), IGNORED)
        # Lavapipe lacks most of the other extensions.
        skipped = [name for name in report.skipped if not name.startswith("extension.")]
        self.assertLess(len(skipped), len(report.cases) / 10)


class Deaths(ConformTest):
    def test_fail_one_case_and_the_rest_run(self) -> None:
        for fault, words in (("crash", "the driver crashed (Aborted)"),
                             ("exit", "the driver ended the process with status 0"),
                             ("hang", "the driver hung, and was stopped after 5 s"),
                             ("device-loss", "could not wait for the queue: the device was lost")):
            with self.subTest(fault):
                timeout = ["--timeout=5"] if fault == "hang" else []
                self.conform("--filter=blit.linear.interior", *timeout, fault=fault, status=1)
                self.assertEqual(self.report().failed, {"blit.linear.interior.rotate180": words})
                self.assertEqual(len(self.report().passed), 3)
                self.assertEqual(self.report().causes.keys(), {"driver-died"})

    def test_a_driver_that_cannot_start_is_an_error(self) -> None:
        self.assertIn("the driver crashed (Aborted) before any case", self.conform(fault="crash-at-start", status=2))


if __name__ == "__main__":
    unittest.main()
