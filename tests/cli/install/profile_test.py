"""What the device reports under a profile, as vulkaninfo sees it."""

import json
import re
import shutil
import unittest
from pathlib import Path
from typing import Any

from support import BUILD, SWIVEL, UserTest

Block = dict[str, Any]
LAVAPIPE = next(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"), None)


def limits_of(block: Block) -> Block:
    return block["properties"]["VkPhysicalDeviceProperties"]["limits"]


def version_of(block: Block) -> tuple[int, int]:
    version = block["properties"]["VkPhysicalDeviceProperties"]["apiVersion"]
    return version >> 22, version >> 12 & 1023


def features_of(block: Block) -> set[str]:
    return {name for structure in block["features"].values() for name, on in structure.items() if on}


def format_features_of(block: Block) -> set[tuple[str, str, str]]:
    return {(name[len("VK_FORMAT_"):], place, flag[len("VK_FORMAT_FEATURE_"):])
            for name, structures in block["formats"].items()
            for place, flags in structures["VkFormatProperties"].items() for flag in flags}


def with_limits(**limits: object) -> Block:
    return {"properties": {"VkPhysicalDeviceProperties": {"limits": limits}}}


@unittest.skipUnless(shutil.which("vulkaninfo"), "there is no vulkaninfo")
class Reported(UserTest):
    def device(self, *options: object) -> Block:
        self.run_program(SWIVEL, "run", *options, "--", "vulkaninfo", "--json", "-o", "out.json")
        return json.loads((self.home / "out.json").read_text())["capabilities"]["device"]

    def test_android(self) -> None:
        device = self.device("--profile", "android-2022")
        self.assertEqual(version_of(device), (1, 1))
        wanted = {"maxImageDimension2D": 4096, "minUniformBufferOffsetAlignment": 256, "maxViewports": 1,
                  "maxComputeWorkGroupSize": [128, 128, 64], "pointSizeRange": [1, 511],
                  "framebufferColorSampleCounts": ["VK_SAMPLE_COUNT_1_BIT", "VK_SAMPLE_COUNT_4_BIT"]}
        self.assertEqual({name: limits_of(device)[name] for name in wanted}, wanted)
        self.assertEqual(features_of(device) & {"multiview", "geometryShader", "shaderFloat16"}, {"multiview"})
        self.assertEqual(device["extensions"].keys() & {"VK_KHR_swapchain", "VK_KHR_dynamic_rendering"},
                         {"VK_KHR_swapchain"})
        filtered = {name for name, _, flag in format_features_of(device) if flag == "SAMPLED_IMAGE_FILTER_LINEAR_BIT"}
        self.assertEqual(filtered & {"ASTC_8x8_SRGB_BLOCK", "BC7_SRGB_BLOCK", "R16_SFLOAT", "R32_SFLOAT"},
                         {"ASTC_8x8_SRGB_BLOCK", "R16_SFLOAT"})

    def test_a_device_is_its_own_profile(self) -> None:
        for options in [(), ("--profile", "android-2022")]:
            first = self.device(*options)
            self.write("my phone #2.json", "\ufeff" + (self.home / "out.json").read_text().replace("\n", "\r\n"))
            second = self.device("--profile", "my phone #2.json")
            for part in (limits_of, features_of, format_features_of, lambda block: block["extensions"]):
                self.assertEqual(part(second), part(first))

    @unittest.skipUnless(LAVAPIPE, "there is no lavapipe")
    def test_another_driver_leaves_what_both_have(self) -> None:
        self.run_program("vulkaninfo", "--json", "-o", "other.json", VK_ICD_FILENAMES=LAVAPIPE)
        other = json.loads((self.home / "other.json").read_text())["capabilities"]["device"]
        own, both = self.device(), self.device("--profile", "other.json")
        self.assertEqual(both["extensions"].keys(), own["extensions"].keys() & other["extensions"].keys())
        self.assertEqual(features_of(both), features_of(own) & features_of(other))
        self.assertLessEqual(format_features_of(own) & format_features_of(other), format_features_of(both))
        self.assertLessEqual(format_features_of(both), format_features_of(own))
        for name, value in limits_of(both).items():
            if name.startswith("max") and not isinstance(value, list):
                self.assertEqual(value, min(limits_of(own)[name], limits_of(other)[name]), name)

    def test_blocks_alternatives_and_required_profiles_add_up(self) -> None:
        wide = {"features": {"VkPhysicalDeviceFeatures": {"wideLines": True, "sparseResidency16Samples": True}}}
        self.write("p.json", json.dumps({
            "capabilities": {"a": with_limits(maxImageDimension2D=8192, maxPushConstantsSize=1e30),
                             "b": with_limits(maxImageDimension2D=5000, minUniformBufferOffsetAlignment=64),
                             "wide": wide, "other": {"features": {"VkPhysicalDeviceFeatures": {"logicOp": True}}}},
            "profiles": {"base": {"api-version": "1.1", "profiles": ["VP_ANDROID_baseline_2022"],
                                  "capabilities": ["a"]},
                         "top": {"api-version": "1.2.0", "profiles": ["base", "top"],
                                 "capabilities": ["b", ["wide", "other"]]}}}))
        device = self.device("--profile", "p.json#top")
        self.assertEqual(version_of(device), (1, 2))
        wanted = {"maxImageDimension2D": 8192, "minUniformBufferOffsetAlignment": 64, "maxPushConstantsSize": 256,
                  "maxBoundDescriptorSets": 4}
        self.assertEqual({name: limits_of(device)[name] for name in wanted}, wanted)
        asked = {"wideLines", "logicOp", "sparseResidency16Samples", "timelineSemaphore"}
        self.assertEqual(features_of(device) & asked, {"wideLines", "timelineSemaphore"})


class Enforced(UserTest):
    def run_faulty(self, profile: object, *words: str, status: int) -> str:
        return self.run_program(SWIVEL, "run", "--profile", profile, "--", BUILD / "bin/faulty-programs", *words,
                                status=status)

    def test_without_checking_the_call_fails(self) -> None:
        for name, limit in [("wide-image", "maxImageDimension2D"), ("large-workgroup", "WorkGroupInvocations")]:
            self.assertIn(limit, self.run_faulty("android-2022", f"profile-{name}", status=1))
            self.run_faulty("android-2022", f"profile-{name}", "twin", status=0)

    def test_an_android_surface_has_a_size(self) -> None:
        self.run_program(SWIVEL, "run", "--profile", "android-2022", "--orientation", 90, "--frames", "f", "--limit", 1,
                         "--", BUILD / "bin/planted-app")
        self.assertRegex((self.home / "f/frames.csv").read_text(), re.compile("^1,90,90,720,1280,", re.MULTILINE))

    def test_a_bad_file_is_explained(self) -> None:
        def file(block: object = None, **profile: object) -> str:
            return json.dumps({"capabilities": {"a": block},
                               "profiles": {"p": {"api-version": "1.1.0", "capabilities": ["a"], **profile}}})

        self.assertIn("use android-2022", self.run_faulty("android-2021", status=2))
        for text, reason in [("", "not JSON"), ("[" * 100000 + "]" * 100000, 'no "profiles"'),
                             ('{"profiles": {"a": {}, "b": {}}}', "FILE#NAME: a, b"),
                             ('{"profiles": {"a": 1}}', "api-version"), (file(capabilities=["x"]), 'the block "x"'),
                             (file(profiles=["q"]), "put q.json beside it"), (" " * (17 << 20), "larger than"),
                             (file(with_limits(maxViewports="many")), "maxViewports has the wrong type")]:
            with self.subTest(reason):
                self.assertIn(reason, self.run_faulty(self.write("p.json", text), "profile-wide-image", status=1))


if __name__ == "__main__":
    unittest.main()
