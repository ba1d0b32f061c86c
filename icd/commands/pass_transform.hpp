// VK_QCOM_render_pass_transform: its structures and its valid usage, which the validation layer does not check.
// These throw InvalidUsage if the pass cannot run, and report other mistakes.
#pragma once

#include <optional>

#include "base/rotation.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {

struct Subpass;

struct PassTransform {
  Rotation rotation;
  UprightRect area;
};

// Each is empty if the application chained no structure.
std::optional<PassTransform> transformOf(const VkRenderPassBeginInfo& info, const UsageReporter& reporter);
std::optional<PassTransform> inheritedTransform(const VkCommandBufferBeginInfo& info, const UsageReporter& reporter);

void checkNoTransform(const VkRenderingInfo& info, const UsageReporter& reporter);
void checkTransformable(const Subpass& subpass, uint32_t index);
void checkInheritedTransform(const std::optional<PassTransform>& pass, const std::optional<PassTransform>& inherited);

}  // namespace swivel::icd
