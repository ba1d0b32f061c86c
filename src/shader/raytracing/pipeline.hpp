// The shader groups of a ray tracing pipeline or library.
#pragma once

#include <bit>
#include <unordered_map>

#include "shader/shader.hpp"

namespace swivel::shader::raytracing {

// A handle is a digest of its group's shaders, followed by zeros. So it is the same in every pipeline and every run,
// and no handle is ever followed as an address.
inline constexpr uint32_t kHandleBytes = 32;
inline constexpr uint32_t kMaxRayDepth = 31;

inline constexpr VkShaderStageFlags kHitStages =
    VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR;
inline constexpr VkShaderStageFlags kGeneralStages =
    VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;
inline constexpr VkShaderStageFlags kStages = kHitStages | kGeneralStages;

struct Group {
  VkShaderStageFlags stages = 0;
  // For each of those stages, a position in Pipeline::shaders().
  std::array<uint32_t, std::popcount(kStages)> shaders{};

  static size_t slotOf(VkShaderStageFlagBits stage) { return std::popcount(kStages & (stage - 1U)); }
  uint32_t shaderOf(VkShaderStageFlagBits stage) const { return shaders[slotOf(stage)]; }
};

class Pipeline {
 public:
  // `rayFlags` are added to every ray's.
  Pipeline(uint32_t rayDepth, uint32_t rayFlags) : rayDepth_(rayDepth), rayFlags_(rayFlags) {}

  // Groups name shaders by their index in the order that they are added, a library's included.
  void addShader(const ShaderPtr& shader);
  // At most one shader of each stage.
  void addGroup(std::span<const uint32_t> indices);
  void addShadersOf(const Pipeline& library);
  void addGroupsOf(const Pipeline& library);
  // 0 if there is no such shader.
  VkShaderStageFlags stageAt(uint32_t index) const {
    return index < added_.size() ? shaders_[added_[index]]->info().stage : 0;
  }

  uint32_t rayDepth() const { return rayDepth_; }
  uint32_t rayFlags() const { return rayFlags_; }
  VkShaderStageFlags stages() const { return stages_; }
  // Each is there once.
  std::span<const ShaderPtr> shaders() const { return shaders_; }
  // In the order of the groups.
  std::span<const Digest> handles() const { return handles_; }
  // Null if it has no such group.
  const Group* find(const Digest& handle) const;

 private:
  void addGroupAt(std::span<const uint32_t> positions);

  uint32_t rayDepth_;
  uint32_t rayFlags_;
  VkShaderStageFlags stages_ = 0;
  std::vector<ShaderPtr> shaders_;
  std::unordered_map<Digest, uint32_t, Digest::Hasher> positions_;
  // The position of each shader that was added.
  std::vector<uint32_t> added_;
  std::vector<Digest> handles_;
  std::unordered_map<Digest, Group, Digest::Hasher> groups_;
};

}  // namespace swivel::shader::raytracing
