// The cooperative matrices that are offered.
#include <span>

#include "icd/object.hpp"
#include "shader/cooperative/kernels.hpp"

namespace swivel::icd {
namespace {

using shader::cooperative::kGranularity;

struct Size {
  uint32_t m;
  uint32_t n;
  uint32_t k;
};

// Programs take the first that has their types, so the fastest leads. The others are those that GPUs commonly offer.
constexpr Size kFloatSizes[] = {{16, 16, 16}, {16, 8, 16}, {16, 8, 8}, {8, 8, 8}};
constexpr Size kIntegerSizes[] = {{16, 16, 32}, {16, 16, 16}, {16, 8, 32}, {8, 8, 32}, {8, 8, 8}};

struct Combination {
  VkComponentTypeKHR a;
  VkComponentTypeKHR b;
  // Of both C and the result.
  VkComponentTypeKHR sum;
  std::span<const Size> sizes;
  bool saturates = false;
};

constexpr VkComponentTypeKHR kF16 = VK_COMPONENT_TYPE_FLOAT16_KHR;
constexpr VkComponentTypeKHR kF32 = VK_COMPONENT_TYPE_FLOAT32_KHR;
constexpr VkComponentTypeKHR kS8 = VK_COMPONENT_TYPE_SINT8_KHR;
constexpr VkComponentTypeKHR kU8 = VK_COMPONENT_TYPE_UINT8_KHR;
constexpr VkComponentTypeKHR kS32 = VK_COMPONENT_TYPE_SINT32_KHR;
constexpr VkComponentTypeKHR kU32 = VK_COMPONENT_TYPE_UINT32_KHR;

// The last is a plain one: the Khronos suite's op_constant_null cases crash if the list ends with one that they lack.
constexpr Combination kCombinations[] = {
    {kF16, kF16, kF32, kFloatSizes},       {kF16, kF16, kF16, kFloatSizes},       {kF32, kF32, kF32, kFloatSizes},
    {kS8, kS8, kS32, kIntegerSizes},       {kU8, kU8, kU32, kIntegerSizes},       {kU8, kS8, kS32, kIntegerSizes},
    {kS8, kS8, kS32, kIntegerSizes, true}, {kU8, kU8, kU32, kIntegerSizes, true}, {kU8, kS8, kS32, kIntegerSizes, true},
    {kS8, kU8, kS32, kIntegerSizes, true}, {kS8, kU8, kS32, kIntegerSizes},
};

// For the members that both structures have.
template <typename Properties>
void describe(const Combination& combination, Properties& out) {
  out.AType = combination.a;
  out.BType = combination.b;
  out.CType = out.ResultType = combination.sum;
  out.saturatingAccumulation = combination.saturates;
  out.scope = VK_SCOPE_SUBGROUP_KHR;
}

}  // namespace

VkResult GetPhysicalDeviceCooperativeMatrixPropertiesKHR(PhysicalDevice&,
                                                         OutArray<VkCooperativeMatrixPropertiesKHR> properties) {
  for (const Combination& combination : kCombinations) {
    for (const auto [m, n, k] : combination.sizes) {
      auto* const out = properties.next();
      if (out == nullptr) continue;
      describe(combination, *out);
      out->MSize = m;
      out->NSize = n;
      out->KSize = k;
    }
  }
  return properties.result();
}

VkResult GetPhysicalDeviceCooperativeMatrixFlexibleDimensionsPropertiesNV(
    PhysicalDevice&, OutArray<VkCooperativeMatrixFlexibleDimensionsPropertiesNV> properties) {
  for (const Combination& combination : kCombinations) {
    auto* const out = properties.next();
    if (out == nullptr) continue;
    describe(combination, *out);
    out->MGranularity = out->NGranularity = out->KGranularity = kGranularity;
    out->workgroupInvocations = 0;
  }
  return properties.result();
}

}  // namespace swivel::icd
