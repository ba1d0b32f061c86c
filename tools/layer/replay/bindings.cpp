#include "tools/layer/replay/bindings.hpp"

#include <algorithm>

#include "tools/layer/capture/readback.hpp"

namespace swivel::layer {
namespace {

constexpr VkPipelineBindPoint kGraphics = VK_PIPELINE_BIND_POINT_GRAPHICS;
constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;

Target targetOf(const Descriptor& descriptor, dump::Output output, uint32_t dynamicOffset) {
  if (const auto* range = std::get_if<BufferView>(&descriptor)) {
    return {.output = output, .bytes = BufferView::of(range->buffer, range->offset + dynamicOffset, range->size)};
  }
  if (const auto* texels = std::get_if<std::weak_ptr<BufferView>>(&descriptor)) {
    const std::shared_ptr<const BufferView> view = texels->lock();
    return {.output = output, .bytes = view ? *view : BufferView()};
  }
  const std::shared_ptr<const ImageView> view = std::get<std::weak_ptr<ImageView>>(descriptor).lock();
  if (!view) return {};
  const bool isColor = !(view->aspects & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT));
  return Target::of(output, view.get(), isColor ? VkImageAspectFlags{VK_IMAGE_ASPECT_COLOR_BIT} : view->aspects,
                    VK_IMAGE_LAYOUT_GENERAL);
}

}  // namespace

void ShaderWrites::add(const char* prefix, Target target) {
  const Resource* resource =
      target.image ? static_cast<const Resource*>(target.image.get()) : target.bytes.buffer.get();
  if (!resource || !resource->isAlive()) return;
  const bool isNew = target.image
                         ? ranges_.emplace(resource, target.firstLayer, target.layers.size(), target.level).second
                         : ranges_.emplace(resource, target.bytes.offset, target.bytes.size, 0).second;
  if (!isNew) return;
  target.output.name = prefix + std::to_string(targets_.size());
  targets_.push_back(std::move(target));
}

void Bindings::forEachPoint(const auto& arguments, const auto& visit) {
  if constexpr (requires { arguments.stageFlags; }) {
    if (arguments.stageFlags & VK_SHADER_STAGE_ALL_GRAPHICS) visit(points_[kGraphics]);
    if (arguments.stageFlags & VK_SHADER_STAGE_COMPUTE_BIT) visit(points_[kCompute]);
  } else {
    visit(points_[arguments.pipelineBindPoint]);
  }
}

void Bindings::bindSets(const auto& bind) {
  const uint32_t* offsets = bind.pDynamicOffsets;
  for (uint32_t index = 0; index < bind.descriptorSetCount; ++index) {
    const std::shared_ptr<DescriptorSet> set = device_->descriptorSets.find(bind.pDescriptorSets[index]);
    if (!set) continue;
    const BoundSet bound{set, {offsets, offsets + set->layout->dynamicCount}};
    offsets += set->layout->dynamicCount;
    forEachPoint(bind, [&](BindPoint& point) { point.sets[bind.firstSet + index] = bound; });
  }
}

void Bindings::push(const auto& push) {
  const std::shared_ptr<const SetLayout> layout = device_->pipelineLayouts.find(push.layout)->sets[push.set];
  forEachPoint(push, [&](BindPoint& point) {
    BoundSet& bound = point.sets[push.set];
    if (!bound.isPushed) bound = {std::make_shared<DescriptorSet>(), {}, true};
    bound.set->layout = layout;
    for (const auto& each : std::span(push.pDescriptorWrites, push.descriptorWriteCount))
      bound.set->write(*device_, each);
  });
}

void Bindings::bindDescriptorBuffers(const auto& bind) {
  forEachPoint(bind, [&](BindPoint& point) {
    for (uint32_t index = 0; index < bind.setCount; ++index) point.sets[bind.firstSet + index] = {};
  });
}

void Bindings::bindShaders(const cmd::BindShadersEXT& bind) {
  for (uint32_t index = 0; index < bind.stageCount; ++index) {
    const VkShaderStageFlagBits stage = bind.pStages[index];
    Shaders& shaders = points_[stage == VK_SHADER_STAGE_COMPUTE_BIT ? kCompute : kGraphics].shaders;
    shaders.erase(stage);
    if (bind.pShaders && bind.pShaders[index]) shaders[stage] = device_->shaders.find(bind.pShaders[index]);
  }
}

void Bindings::bindFeedback(const cmd::BindTransformFeedbackBuffersEXT& bind) {
  for (uint32_t index = 0; index < bind.bindingCount; ++index) {
    feedback_[bind.firstBinding + index] =
        BufferView::of(device_->buffers.find(bind.pBuffers[index]), bind.pOffsets[index],
                       bind.pSizes ? bind.pSizes[index] : VK_WHOLE_SIZE);
  }
}

void Bindings::apply(const Command& command) {
  switch (command.id) {
    case Id::BindPipeline: {
      const auto& bind = command.as<cmd::BindPipeline>();
      const std::shared_ptr<const Pipeline> pipeline = device_->pipelines.find(bind.pipeline);
      points_[bind.pipelineBindPoint].shaders = pipeline ? pipeline->shaders : Shaders();
      break;
    }
    case Id::BindShadersEXT: return bindShaders(command.as<cmd::BindShadersEXT>());
    case Id::BindDescriptorSets: return bindSets(command.as<cmd::BindDescriptorSets>());
    case Id::BindDescriptorSets2: return bindSets(*command.as<cmd::BindDescriptorSets2>().pBindDescriptorSetsInfo);
    case Id::PushDescriptorSet: return push(command.as<cmd::PushDescriptorSet>());
    case Id::PushDescriptorSet2: return push(*command.as<cmd::PushDescriptorSet2>().pPushDescriptorSetInfo);
    case Id::SetDescriptorBufferOffsetsEXT:
      return bindDescriptorBuffers(command.as<cmd::SetDescriptorBufferOffsetsEXT>());
    case Id::SetDescriptorBufferOffsets2EXT:
      return bindDescriptorBuffers(*command.as<cmd::SetDescriptorBufferOffsets2EXT>().pSetDescriptorBufferOffsetsInfo);
    case Id::BindResourceHeapEXT: points_[kGraphics].sets = points_[kCompute].sets = {}; break;
    case Id::BindTransformFeedbackBuffersEXT: return bindFeedback(command.as<cmd::BindTransformFeedbackBuffersEXT>());
    case Id::BeginTransformFeedbackEXT: isFeedbackActive_ = true; break;
    case Id::EndTransformFeedbackEXT: isFeedbackActive_ = false; break;
    default: break;
  }
}

void Bindings::addBinding(const BoundSet& bound, uint32_t set, uint32_t binding, ShaderWrites& writes) {
  const DescriptorSet& contents = *bound.set;
  const auto declared = contents.layout->bindings.find(binding);
  if (declared == contents.layout->bindings.end()) return;
  const std::optional<uint32_t> dynamicIndex = declared->second.dynamicIndex;
  const auto end = contents.descriptors.upper_bound({binding, UINT32_MAX});
  for (auto each = contents.descriptors.lower_bound({binding, 0}); each != end; ++each) {
    const uint32_t element = each->first.second;
    const dump::Output output{.descriptor = dump::Descriptor{set, binding, element}};
    writes.add("storage",
               targetOf(each->second, output, dynamicIndex ? bound.dynamicOffsets[*dynamicIndex + element] : 0));
  }
}

void Bindings::describe(VkPipelineBindPoint which, dump::Entry& entry, ShaderWrites& writes) const {
  const auto point = points_.find(which);
  if (point == points_.end()) return;
  bool writesThroughAddress = false;
  for (const auto& [stage, shader] : point->second.shaders) {
    const auto& [files, reflection, obstacle] = shader->describe();
    if (!obstacle.empty()) omit(entry, obstacle);
    if (obstacle.empty() && std::ranges::count(entry.shaders, files) == 0) entry.shaders.push_back(files);
    writesThroughAddress |= reflection.writesThroughAddress;
    for (const auto& [set, binding] : reflection.writable) {
      const auto bound = point->second.sets.find(set);
      if (bound != point->second.sets.end() && bound->second.set) {
        addBinding(bound->second, set, binding, writes);
      } else {
        omit(entry, "shader writes: the layer cannot follow descriptor buffers or heaps");
      }
    }
  }
  if (writesThroughAddress) {
    for (const auto& [serial, buffer] : device_->addressable)
      writes.add("address", {.bytes = {buffer, 0, buffer->size}});
  }
  if (isFeedbackActive_) {
    for (const auto& [binding, bytes] : feedback_) writes.add("feedback", {.bytes = bytes});
  }
}

bool Bindings::readsDrawIndex() const {
  return points_.contains(kGraphics) && std::ranges::any_of(points_.at(kGraphics).shaders, [](const auto& each) {
           const Shader::Description& description = each.second->describe();
           return description.reflection.readsDrawIndex || !description.obstacle.empty();
         });
}

}  // namespace swivel::layer
