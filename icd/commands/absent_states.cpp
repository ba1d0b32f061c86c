// The commands that VK_EXT_shader_object has for the state of extensions that Swivel does not offer.
#include "icd/failure.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

// Defines vkCmdSet<State>, which has these parameters after the command buffer.
#define SWIVEL_ABSENT_STATE(State, extension, ...)                                                               \
  void CmdSet##State(CommandBuffer& commands, __VA_ARGS__) {                                                     \
    UsageReporter(commands).report("Swivel-absent-feature",                                                      \
                                   "this needs VK_" #extension ", which Swivel does not offer; query it first"); \
  }

SWIVEL_ABSENT_STATE(ConservativeRasterizationModeEXT, EXT_conservative_rasterization,
                    VkConservativeRasterizationModeEXT)
SWIVEL_ABSENT_STATE(CoverageModulationModeNV, NV_framebuffer_mixed_samples, VkCoverageModulationModeNV)
SWIVEL_ABSENT_STATE(CoverageModulationTableEnableNV, NV_framebuffer_mixed_samples, VkBool32)
SWIVEL_ABSENT_STATE(CoverageModulationTableNV, NV_framebuffer_mixed_samples, std::span<const float>)
SWIVEL_ABSENT_STATE(CoverageReductionModeNV, NV_coverage_reduction_mode, VkCoverageReductionModeNV)
SWIVEL_ABSENT_STATE(CoverageToColorEnableNV, NV_fragment_coverage_to_color, VkBool32)
SWIVEL_ABSENT_STATE(CoverageToColorLocationNV, NV_fragment_coverage_to_color, uint32_t)
SWIVEL_ABSENT_STATE(DepthClampRangeEXT, EXT_depth_clamp_control, VkDepthClampModeEXT, const VkDepthClampRangeEXT*)
SWIVEL_ABSENT_STATE(ExtraPrimitiveOverestimationSizeEXT, EXT_conservative_rasterization, float)
SWIVEL_ABSENT_STATE(RepresentativeFragmentTestEnableNV, NV_representative_fragment_test, VkBool32)
SWIVEL_ABSENT_STATE(ShadingRateImageEnableNV, NV_shading_rate_image, VkBool32)
SWIVEL_ABSENT_STATE(ViewportSwizzleNV, NV_viewport_swizzle, uint32_t, std::span<const VkViewportSwizzleNV>)
SWIVEL_ABSENT_STATE(ViewportWScalingEnableNV, NV_clip_space_w_scaling, VkBool32)

}  // namespace swivel::icd
