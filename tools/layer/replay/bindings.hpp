// The shaders and resources that a command buffer has bound, and what a draw or a dispatch may write through them.
#pragma once

#include <tuple>

#include "tools/layer/capture/target.hpp"
#include "tools/layer/objects/descriptors.hpp"
#include "tools/layer/objects/shaders.hpp"
#include "tools/layer/replay/arguments.hpp"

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
  // The descriptor buffers that are bound now, or by one of the commands.
  void wantDescriptors(std::span<const Command> commands, Arguments& arguments) const;
  // Adds the shaders to the entry, and writes their files.
  void describe(VkPipelineBindPoint point, const Arguments& arguments, dump::Entry& entry, ShaderWrites& writes) const;
  // Whether a draw's shaders may write to memory.
  bool drawsWithSideEffects() const;
  SampleLocations sampleLocations() const { return sampleLocations_.inUse(); }
  // By binding. Empty unless transform feedback is active.
  std::map<uint32_t, BufferView> activeFeedback() const {
    return isFeedbackActive_ ? feedback_ : decltype(feedback_)();
  }

 private:
  struct BoundSet {
    // One in a descriptor buffer has only its layout.
    std::shared_ptr<DescriptorSet> set;
    std::vector<uint32_t> dynamicOffsets;
    bool isPushed = false;
    // The descriptor buffer as it was bound, and where the set starts in that.
    std::optional<BufferView> buffer;
    VkDeviceSize offset = 0;
  };
  struct BindPoint {
    Shaders shaders;
    std::map<uint32_t, BoundSet> sets;
  };

  // Of a command's arguments, or of the structure of its 2 form.
  void forEachPoint(const auto& arguments, const auto& visit);
  void bindSets(const auto& bind);
  void push(const auto& push);
  void setDescriptorOffsets(const auto& bind);
  void bindPipeline(const cmd::BindPipeline& bind);
  void bindShaders(const cmd::BindShadersEXT& bind);
  void bindFeedback(const cmd::BindTransformFeedbackBuffersEXT& bind);
  std::vector<BufferView> buffersOf(const cmd::BindDescriptorBuffersEXT& bind) const;
  // Gives why it cannot, or null.
  const char* addBinding(const BindPoint& point, dump::Descriptor binding, const Arguments& arguments,
                         ShaderWrites& writes) const;

  const Device* device_;
  std::map<VkPipelineBindPoint, BindPoint> points_;
  std::vector<BufferView> descriptorBuffers_;
  std::map<uint32_t, BufferView> feedback_;
  bool isFeedbackActive_ = false;
  SampleLocationState sampleLocations_;
};

}  // namespace swivel::layer
