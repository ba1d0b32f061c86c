// The properties of extensions that no core version holds. Each function fills `out` if it is one of its family's.
#pragma once

#include "icd/chain.hpp"
#include "icd/objects/capabilities.hpp"

namespace swivel::icd {

inline constexpr uint32_t kMaxObjects = 1U << 20;

void fillPipelineProperties(VkBaseOutStructure& out);
void fillShaderProperties(VkBaseOutStructure& out);
void fillPassProperties(VkBaseOutStructure& out);
void fillFragmentProperties(VkBaseOutStructure& out);
void fillSamplingProperties(VkBaseOutStructure& out);
void fillMemoryProperties(VkBaseOutStructure& out);

}  // namespace swivel::icd
