// The input is a Vulkan Profiles file.
#include "icd/profile/profile.hpp"

#include "tests/robustness/fuzz/targets/targets.hpp"

namespace swivel::fuzz {
namespace {

// As vulkaninfo writes one.
constexpr char kDevice[] = R"({"capabilities": {"device": {
  "extensions": {"VK_KHR_swapchain": 70, "VK_ANDROID_external_memory_android_hardware_buffer": 5},
  "features": {"VkPhysicalDeviceFeatures": {"wideLines": false, "samplerAnisotropy": true}},
  "properties": {
    "VkPhysicalDeviceProperties": {"limits": {"maxImageDimension2D": 4096, "pointSizeRange": [1, 511.5],
      "maxComputeWorkGroupSize": [256, 256, 64], "minTexelOffset": -8, "minUniformBufferOffsetAlignment": 256,
      "framebufferColorSampleCounts": ["VK_SAMPLE_COUNT_1_BIT", "VK_SAMPLE_COUNT_4_BIT"]}},
    "VkPhysicalDeviceSubgroupProperties": {"supportedStages": ["VK_SHADER_STAGE_COMPUTE_BIT"]}},
  "formats": {"VK_FORMAT_R8_UNORM": {"VkFormatProperties": {"bufferFeatures": 8,
    "optimalTilingFeatures": ["VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT"]}}}}},
"profiles": {"phone": {"api-version": "1.1.128", "capabilities": ["device"]}}})";

// It requires a built-in profile and itself, and has alternatives.
constexpr char kPublished[] = R"(// A comment.
{"capabilities": {"a": {"extensions": ["VK_KHR_maintenance4"], "properties": {"maxMemoryAllocationSize": "0x40000000",
  "maxFragmentSize": {"width": 2, "height": 2}}}, "b": {}},
"profiles": {"later": {"api-version": "1.3.0", "profiles": ["android-2022", "later"], "capabilities": [["a", "b"]]}}})";

constexpr VkPhysicalDeviceProperties kOwn{.limits = {.maxImageDimension2D = 16384,
                                                     .maxComputeWorkGroupSize = {1024, 1024, 1024},
                                                     .minUniformBufferOffsetAlignment = 16,
                                                     .minTexelOffset = -32,
                                                     .framebufferColorSampleCounts = 5,
                                                     .pointSizeRange = {1, 1024}}};

std::vector<std::string> seeds() { return {kDevice, kPublished}; }

bool run(std::string_view input) {
  icd::profile::Profile profile;
  try {
    profile = icd::profile::parseProfile(input, "", "/nonexistent/");
  } catch (const std::runtime_error&) {
    return false;
  }
  profile.complete(kOwn);
  const VkPhysicalDeviceLimits &limits = profile.limits, &own = kOwn.limits;
  expect(VK_API_VERSION_MAJOR(profile.apiVersion) == 1 && VK_API_VERSION_MINOR(profile.apiVersion) <= 4,
         "its version exists");
  expect(limits.maxImageDimension2D <= own.maxImageDimension2D &&
             limits.maxComputeWorkGroupSize[2] <= own.maxComputeWorkGroupSize[2] &&
             limits.pointSizeRange[1] <= own.pointSizeRange[1],
         "no upper limit rises");
  expect(limits.minUniformBufferOffsetAlignment >= own.minUniformBufferOffsetAlignment &&
             limits.minTexelOffset >= own.minTexelOffset && limits.pointSizeRange[0] >= own.pointSizeRange[0],
         "no lower limit falls");
  expect((limits.framebufferColorSampleCounts & ~own.framebufferColorSampleCounts) == 0, "no mask gains a bit");
  return true;
}

}  // namespace

Target profileTarget() { return {"profile", seeds, run}; }

}  // namespace swivel::fuzz
