#include "shader/raytracing/pipeline.hpp"

namespace swivel::shader::raytracing {

void Pipeline::addShader(const ShaderPtr& shader) {
  const auto [position, isNew] = positions_.try_emplace(shader->info().digest, uint32_t(shaders_.size()));
  if (isNew) shaders_.push_back(shader);
  added_.push_back(position->second);
  stages_ |= shader->info().stage;
}

void Pipeline::addShadersOf(const Pipeline& library) {
  for (const uint32_t position : library.added_) addShader(library.shaders_[position]);
}

void Pipeline::addGroupAt(std::span<const uint32_t> positions) {
  Group group;
  std::array<Digest, std::tuple_size_v<decltype(Group::shaders)>> digests{};
  for (const uint32_t position : positions) {
    const ShaderInfo& info = shaders_[position]->info();
    group.stages |= info.stage;
    group.shaders[Group::slotOf(info.stage)] = position;
    digests[Group::slotOf(info.stage)] = info.digest;
  }
  groups_.emplace(handles_.emplace_back(digestOf(digests)), group);
}

void Pipeline::addGroup(std::span<const uint32_t> indices) {
  std::vector<uint32_t> positions;
  for (const uint32_t index : indices) positions.push_back(added_.at(index));
  addGroupAt(positions);
}

void Pipeline::addGroupsOf(const Pipeline& library) {
  for (const Digest& handle : library.handles_) {
    const Group& group = library.groups_.at(handle);
    std::vector<uint32_t> positions;
    for (VkShaderStageFlags left = group.stages; left != 0; left &= left - 1) {
      const ShaderPtr& shader = library.shaders_[group.shaderOf(VkShaderStageFlagBits(left & -left))];
      positions.push_back(positions_.at(shader->info().digest));
    }
    addGroupAt(positions);
  }
}

const Group* Pipeline::find(const Digest& handle) const {
  const auto found = groups_.find(handle);
  return found != groups_.end() ? &found->second : nullptr;
}

}  // namespace swivel::shader::raytracing
