#include "tools/layer/replay/bindings.hpp"

#include <algorithm>

#include "tools/layer/capture/readback.hpp"
#include "tools/layer/objects/descriptor_buffers.hpp"

namespace swivel::layer {
namespace {

constexpr VkPipelineBindPoint kGraphics = VK_PIPELINE_BIND_POINT_GRAPHICS;
constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;

constexpr std::pair<VkPipelineBindPoint, VkShaderStageFlags> kStagesByPoint[] = {
    {kGraphics, VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT},
    {kCompute, VK_SHADER_STAGE_COMPUTE_BIT},
    {VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR,
     VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR |
         VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR}};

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
  const Resource* resource = target.resource();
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
    for (const auto& [point, stages] : kStagesByPoint) {
      if (arguments.stageFlags & stages) visit(points_[point]);
    }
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

std::vector<BufferView> Bindings::buffersOf(const cmd::BindDescriptorBuffersEXT& bind) const {
  std::vector<BufferView> buffers;
  for (const auto& each : std::span(bind.pBindingInfos, bind.bufferCount))
    buffers.push_back(BufferView::at(*device_, each.address, VK_WHOLE_SIZE));
  return buffers;
}

void Bindings::setDescriptorOffsets(const auto& bind) {
  const std::shared_ptr<const PipelineLayout> layout = device_->pipelineLayouts.find(bind.layout);
  for (uint32_t index = 0; index < bind.setCount; ++index) {
    const BoundSet bound{.set = std::make_shared<DescriptorSet>(DescriptorSet{layout->sets[bind.firstSet + index]}),
                         .buffer = descriptorBuffers_[bind.pBufferIndices[index]],
                         .offset = bind.pOffsets[index]};
    forEachPoint(bind, [&](BindPoint& point) { point.sets[bind.firstSet + index] = bound; });
  }
}

void Bindings::bindPipeline(const cmd::BindPipeline& bind) {
  const std::shared_ptr<const Pipeline> pipeline = device_->pipelines.find(bind.pipeline);
  points_[bind.pipelineBindPoint].shaders = pipeline ? pipeline->shaders : Shaders();
  if (pipeline) sampleLocations_.apply(pipeline->sampleLocations);
}

void Bindings::bindShaders(const cmd::BindShadersEXT& bind) {
  for (uint32_t index = 0; index < bind.stageCount; ++index) {
    const VkShaderStageFlagBits stage = bind.pStages[index];
    Shaders& shaders = points_[stage == VK_SHADER_STAGE_COMPUTE_BIT ? kCompute : kGraphics].shaders;
    std::erase_if(shaders, [&](const auto& each) { return each->stage() == stage; });
    if (bind.pShaders && bind.pShaders[index]) shaders.push_back(device_->shaders.find(bind.pShaders[index]));
    sortByStage(shaders);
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
    case Id::BindPipeline: return bindPipeline(command.as<cmd::BindPipeline>());
    case Id::BindShadersEXT: return bindShaders(command.as<cmd::BindShadersEXT>());
    case Id::BindDescriptorSets: return bindSets(command.as<cmd::BindDescriptorSets>());
    case Id::BindDescriptorSets2: return bindSets(*command.as<cmd::BindDescriptorSets2>().pBindDescriptorSetsInfo);
    case Id::PushDescriptorSet: return push(command.as<cmd::PushDescriptorSet>());
    case Id::PushDescriptorSet2: return push(*command.as<cmd::PushDescriptorSet2>().pPushDescriptorSetInfo);
    case Id::BindDescriptorBuffersEXT: {
      // Those above the last stay bound.
      const std::vector<BufferView> bound = buffersOf(command.as<cmd::BindDescriptorBuffersEXT>());
      descriptorBuffers_.resize(std::max(descriptorBuffers_.size(), bound.size()));
      std::ranges::copy(bound, descriptorBuffers_.begin());
      break;
    }
    case Id::SetDescriptorBufferOffsetsEXT:
      return setDescriptorOffsets(command.as<cmd::SetDescriptorBufferOffsetsEXT>());
    case Id::SetDescriptorBufferOffsets2EXT:
      return setDescriptorOffsets(*command.as<cmd::SetDescriptorBufferOffsets2EXT>().pSetDescriptorBufferOffsetsInfo);
    case Id::BindResourceHeapEXT:
      for (auto& [which, point] : points_) point.sets.clear();
      break;
    case Id::BindTransformFeedbackBuffersEXT: return bindFeedback(command.as<cmd::BindTransformFeedbackBuffersEXT>());
    case Id::BeginTransformFeedbackEXT: isFeedbackActive_ = true; break;
    case Id::EndTransformFeedbackEXT: isFeedbackActive_ = false; break;
    case Id::SetSampleLocationsEXT:
      return sampleLocations_.apply({{}, copyOf(*command.as<cmd::SetSampleLocationsEXT>().pSampleLocationsInfo)});
    case Id::SetSampleLocationsEnableEXT:
      return sampleLocations_.apply({command.as<cmd::SetSampleLocationsEnableEXT>().sampleLocationsEnable != 0});
    default: break;
  }
}

void Bindings::wantDescriptors(std::span<const Command> commands, Arguments& arguments) const {
  if (device_->descriptorsByBytes.empty()) return;
  for (const BufferView& buffer : descriptorBuffers_) arguments.want(buffer);
  for (const Command& command : commands) {
    command.visit<cmd::BindDescriptorBuffersEXT>([&](const auto& bind) {
      for (const BufferView& buffer : buffersOf(bind)) arguments.want(buffer);
    });
  }
}

const char* Bindings::addBinding(const BindPoint& point, dump::Descriptor binding, const Arguments& arguments,
                                 ShaderWrites& writes) const {
  if (!point.sets.contains(binding.set)) return "the layer cannot follow descriptor heaps";
  const BoundSet& bound = point.sets.at(binding.set);
  const SetLayout& layout = *bound.set->layout;
  if (!layout.bindings.contains(binding.binding)) return nullptr;
  std::map<Element, Descriptor> inBuffer;
  if (bound.buffer && !device_->descriptorsByBytes.empty()) {
    const std::span<const std::byte> bytes = arguments.bytesOf(*bound.buffer);
    if (bound.offset >= bytes.size()) return "a descriptor buffer cannot be read while a query is active";
    inBuffer = descriptorsIn(*device_, bytes.subspan(bound.offset), layout, binding.binding);
  }
  const std::map<Element, Descriptor>& descriptors = bound.buffer ? inBuffer : bound.set->descriptors;
  const std::optional<uint32_t> dynamicIndex = layout.bindings.at(binding.binding).dynamicIndex;
  const auto end = descriptors.upper_bound({binding.binding, UINT32_MAX});
  for (auto each = descriptors.lower_bound({binding.binding, 0}); each != end; ++each) {
    binding.element = each->first.second;
    const uint32_t moved = dynamicIndex ? bound.dynamicOffsets[*dynamicIndex + binding.element] : 0;
    writes.add("storage", targetOf(each->second, {.descriptor = binding}, moved));
  }
  return nullptr;
}

void Bindings::describe(VkPipelineBindPoint which, const Arguments& arguments, dump::Entry& entry,
                        ShaderWrites& writes) const {
  const auto point = points_.find(which);
  if (point == points_.end()) return;
  bool writesThroughAddress = false;
  for (const std::shared_ptr<Shader>& shader : point->second.shaders) {
    const auto& [reflection, obstacle] = shader->analysis();
    if (!obstacle.empty()) omit(entry, obstacle);
    if (obstacle.empty() && std::ranges::count(entry.shaders, shader->files()) == 0)
      entry.shaders.push_back(shader->files());
    writesThroughAddress |= reflection.writesThroughAddress;
    for (const auto& [set, binding] : reflection.writable) {
      if (const char* unseen = addBinding(point->second, {set, binding}, arguments, writes))
        omit(entry, std::string("shader writes: ") + unseen);
    }
  }
  if (writesThroughAddress) {
    for (const auto& [serial, buffer] : device_->addressable)
      writes.add("address", {.bytes = {buffer, 0, buffer->size}});
  }
  for (const auto& [binding, bytes] : activeFeedback()) writes.add("feedback", {.bytes = bytes});
}

bool Bindings::drawsWithSideEffects() const {
  return points_.contains(kGraphics) && std::ranges::any_of(points_.at(kGraphics).shaders, [](const auto& shader) {
           const auto& [reflection, obstacle] = shader->analysis();
           return !reflection.writable.empty() || reflection.writesThroughAddress || !obstacle.empty();
         });
}

}  // namespace swivel::layer
