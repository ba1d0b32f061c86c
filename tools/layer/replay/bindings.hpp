// The shaders and resources that a command buffer has bound, and what a draw or a dispatch may write through them.
#pragma once

#include <tuple>

#include "tools/layer/capture/target.hpp"
#include "tools/layer/objects/descriptors.hpp"
#include "tools/layer/objects/shaders.hpp"
#include "tools/layer/recording/recording.hpp"

namespace swivel::layer {

// What the shaders of one entry write, each range once.
class ShaderWrites {
 public:
  void add(const char* prefix, Target target);
  const Targets& targets() const { return targets_; }

 private:
  Targets targets_;
  std::set<std::tuple<const Resource*, uint64_t, uint64_t, uint32_t>> ranges_;
};

class Bindings {
 public:
  explicit Bindings(const Device& device) : device_(&device) {}

  // Ignores a command that binds nothing.
  void apply(const Command& command);
  // Adds the shaders to the entry, and writes their files.
  void describe(VkPipelineBindPoint point, dump::Entry& entry, ShaderWrites& writes) const;
  bool readsDrawIndex() const;
  bool isFeedbackActive() const { return isFeedbackActive_; }

 private:
  struct BoundSet {
    // Null for one that is in a descriptor buffer.
    std::shared_ptr<DescriptorSet> set;
    std::vector<uint32_t> dynamicOffsets;
    bool isPushed = false;
  };
  struct BindPoint {
    Shaders shaders;
    std::map<uint32_t, BoundSet> sets;
  };

  // Of a command's arguments, or of the structure of its 2 form.
  void forEachPoint(const auto& arguments, const auto& visit);
  void bindSets(const auto& bind);
  void push(const auto& push);
  void bindDescriptorBuffers(const auto& bind);
  void bindShaders(const cmd::BindShadersEXT& bind);
  void bindFeedback(const cmd::BindTransformFeedbackBuffersEXT& bind);
  static void addBinding(const BoundSet& bound, uint32_t set, uint32_t binding, ShaderWrites& writes);

  const Device* device_;
  std::map<VkPipelineBindPoint, BindPoint> points_;
  std::map<uint32_t, BufferView> feedback_;
  bool isFeedbackActive_ = false;
};

}  // namespace swivel::layer
