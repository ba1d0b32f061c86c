#include "tools/layer/capture/samples.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/geometry.hpp"

namespace swivel::layer {
namespace {

constexpr uint32_t kFloatShader[] = {
#include "generated/read_sample_FLOAT.inc"
};
constexpr uint32_t kUintShader[] = {
#include "generated/read_sample_UINT.inc"
};
constexpr int32_t kGroupSide = 8;

struct Constants {
  NativePoint corner;
  NativeExtent size;
  uint32_t sample;
  uint32_t channelCount;
};

VkFormat integerFormatOf(uint32_t bytes) {
  switch (bytes) {
    case 1: return VK_FORMAT_R8_UINT;
    case 2: return VK_FORMAT_R16_UINT;
    case 4: return VK_FORMAT_R32_UINT;
    case 8: return VK_FORMAT_R32G32_UINT;
    case 16: return VK_FORMAT_R32G32B32A32_UINT;
    default: return VK_FORMAT_UNDEFINED;
  }
}

// A float holds a unorm value of up to 24 bits closely enough to round back to it.
uint64_t packUnorm(const image::FormatInfo& format, const std::byte* floats, uint32_t channelCount) {
  uint64_t texel = 0;
  for (uint32_t index = 0; index < channelCount; ++index) {
    float value = 0;
    std::memcpy(&value, floats + index * sizeof value, sizeof value);
    const auto [offset, bits] = format.channels[index];
    texel |= uint64_t(std::llround(double(value) * double((uint64_t{1} << bits) - 1))) << offset;
  }
  return texel;
}

}  // namespace

std::optional<SampleReader::Method> SampleReader::methodFor(const Device& device, const Target& target) {
  const image::FormatInfo& format = image::formatInfo(image::withoutSrgb(target.surface.format));
  auto copy = blank<VkImageCreateInfo>();
  copy.flags = target.image->flags & VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT;
  copy.imageType = VK_IMAGE_TYPE_2D;
  copy.extent = {target.surface.width, target.surface.height, 1};
  copy.mipLevels = copy.arrayLayers = 1;
  copy.samples = VkSampleCountFlagBits(target.surface.samples);
  copy.usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
  const auto attempt = [&](VkFormat copied, bool fetchesFloats, uint32_t channelCount) -> std::optional<Method> {
    copy.format = copied;
    if (copied == VK_FORMAT_UNDEFINED || !device.supports(copy)) return {};
    return Method{copy, fetchesFloats, channelCount};
  };
  if (target.aspect != VK_IMAGE_ASPECT_COLOR_BIT)
    return attempt(target.image->shape.format, target.aspect == VK_IMAGE_ASPECT_DEPTH_BIT, 1);
  if (const auto exact = attempt(integerFormatOf(format.blockBytes), false, format.wordCount())) return exact;
  return format.numeric == image::Numeric::Unorm ? attempt(format.format, true, 4) : std::nullopt;
}

const char* SampleReader::obstacleTo(const Stream& stream, const Target& target) {
  if (!stream.can(VK_QUEUE_COMPUTE_BIT)) return "its queue cannot run the shader that reads samples";
  const std::optional<Method> method = methodFor(stream.device(), target);
  if (!method) return "the device cannot fetch samples of its format";
  const uint64_t bytes =
      uint64_t{target.surface.width} * target.surface.height * method->channelCount * sizeof(uint32_t);
  return bytes > stream.device().properties.limits.maxStorageBufferRange ? "one sample of it outgrows a storage buffer"
                                                                         : nullptr;
}

template <typename Info, typename Handle>
Handle SampleReader::create(VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                            void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const Info& info) const {
  Handle made = VK_NULL_HANDLE;
  check(make(stream_.device().handle, &info, nullptr, &made));
  stream_.destroyLater(destroy, made);
  return made;
}

SampleReader::SampleReader(Stream& stream, const Target& target, uint32_t layer, VkImageLayout layout)
    : stream_(stream), vk_(stream.device().vk), method_(*methodFor(stream.device(), target)) {
  copyLayer(target, layer, layout);
  createPipeline();
}

void SampleReader::copyLayer(const Target& target, uint32_t layer, VkImageLayout layout) {
  VkDevice device = stream_.device().handle;
  VkImage image = create(vk_.CreateImage, vk_.DestroyImage, method_.copy);
  VkMemoryRequirements needs{};
  vk_.GetImageMemoryRequirements(device, image, &needs);
  check(vk_.BindImageMemory(device, image, stream_.allocateForDevice(needs), 0));
  const VkImageViewCreateInfo view{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                   nullptr,
                                   0,
                                   image,
                                   VK_IMAGE_VIEW_TYPE_2D,
                                   method_.copy.format,
                                   {},
                                   {target.aspect, 0, 1, 0, 1}};
  view_ = create(vk_.CreateImageView, vk_.DestroyImageView, view);

  const auto change = [&](VkImageLayout from, VkImageLayout to) {
    VkImageMemoryBarrier barrier = transition(stream_.device(), target, layer, from, to);
    barrier.image = image;
    barrier.subresourceRange = {image::formatInfo(method_.copy.format).aspects, 0, 1, 0, 1};
    stream_.barrier({&barrier, 1});
  };
  change(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
  const VkImageCopy region{
      {target.aspect, 0, target.firstLayer + layer, 1}, {}, {target.aspect, 0, 0, 1}, {}, method_.copy.extent};
  vk_.CmdCopyImage(stream_.commands(), target.image->handle, layout, image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1,
                   &region);
  change(VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
}

void SampleReader::createPipeline() {
  sampler_ = create(vk_.CreateSampler, vk_.DestroySampler, blank<VkSamplerCreateInfo>());
  const VkDescriptorSetLayoutBinding bindings[] = {
      {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
      {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT}};
  const VkDescriptorSetLayoutCreateInfo set{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 2,
                                            bindings};
  setLayout_ = create(vk_.CreateDescriptorSetLayout, vk_.DestroyDescriptorSetLayout, set);
  const VkPushConstantRange constants{VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(Constants)};
  const VkPipelineLayoutCreateInfo layout{
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &setLayout_, 1, &constants};
  layout_ = create(vk_.CreatePipelineLayout, vk_.DestroyPipelineLayout, layout);

  const std::span<const uint32_t> code = method_.fetchesFloats ? std::span<const uint32_t>(kFloatShader) : kUintShader;
  const VkShaderModuleCreateInfo module{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size_bytes(),
                                        code.data()};
  auto info = blank<VkComputePipelineCreateInfo>();
  info.stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                nullptr,
                0,
                VK_SHADER_STAGE_COMPUTE_BIT,
                create(vk_.CreateShaderModule, vk_.DestroyShaderModule, module),
                "main"};
  info.layout = layout_;
  check(vk_.CreateComputePipelines(stream_.device().handle, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline_));
  stream_.destroyLater(vk_.DestroyPipeline, pipeline_);
}

VkDescriptorSet SampleReader::createSet(const VkDescriptorBufferInfo& destination) const {
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1},
                                        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}};
  const VkDescriptorPoolCreateInfo pool{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 2, sizes};
  const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
                                               create(vk_.CreateDescriptorPool, vk_.DestroyDescriptorPool, pool), 1,
                                               &setLayout_};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(vk_.AllocateDescriptorSets(stream_.device().handle, &allocation, &set));
  const VkDescriptorImageInfo source{sampler_, view_, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
  const VkWriteDescriptorSet writes[] = {
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1, sizes[0].type, &source},
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, sizes[1].type, nullptr, &destination}};
  vk_.UpdateDescriptorSets(stream_.device().handle, 2, writes, 0, nullptr);
  return set;
}

const std::byte* SampleReader::read(const dump::Output& output) const {
  const NativeRect& region = output.region;
  const Constants constants{
      {region.left, region.top}, {region.width(), region.height()}, output.sample, method_.channelCount};
  const VkDeviceSize bytes = VkDeviceSize(region.width()) * region.height() * method_.channelCount * sizeof(uint32_t);
  const Staging staging = stream_.stage(bytes);
  VkDescriptorSet set = createSet({staging.buffer, staging.offset, bytes});
  VkCommandBuffer commands = stream_.commands();
  vk_.CmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_);
  vk_.CmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout_, 0, 1, &set, 0, nullptr);
  vk_.CmdPushConstants(commands, layout_, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof constants, &constants);
  vk_.CmdDispatch(commands, divideRoundingUp(region.width(), kGroupSide), divideRoundingUp(region.height(), kGroupSide),
                  1);
  return staging.data;
}

Conversion SampleReader::conversion() const {
  return [fetchesFloats = method_.fetchesFloats, channelCount = method_.channelCount](const dump::Capture& written) {
    const image::FormatInfo& format = image::formatInfo(image::withoutSrgb(written.output.format));
    std::vector<std::byte> bytes(written.output.bytes);
    const std::byte* fetched = written.data;
    for (size_t at = 0; at < bytes.size(); at += format.blockBytes, fetched += channelCount * sizeof(uint32_t)) {
      const bool isPacked = fetchesFloats && format.numeric == image::Numeric::Unorm;
      const uint64_t packed = isPacked ? packUnorm(format, fetched, channelCount) : 0;
      std::memcpy(&bytes[at], isPacked ? static_cast<const void*>(&packed) : fetched, format.blockBytes);
    }
    return bytes;
  };
}

}  // namespace swivel::layer
