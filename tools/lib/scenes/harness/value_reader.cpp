#include "tools/lib/scenes/harness/value_reader.hpp"

#include <fmt/core.h>

#include "tools/lib/scenes/harness/shaders.hpp"

namespace swivel::render {

using namespace client;

namespace {

constexpr uint32_t kGroupSize = 64;

Spirv readerShader(const Device& device, const std::string& samplerType) {
  return compileFor(device, VK_SHADER_STAGE_COMPUTE_BIT,
                    fmt::format(R"(
      layout(local_size_x = {}) in;
      layout(binding = 0) uniform {} source;
      layout(binding = 1) buffer Values {{ vec4 values[]; }};
      layout(push_constant) uniform Shape {{ uint width, samples; }};
      void main() {{
        uvec3 id = gl_GlobalInvocationID;
        if (id.x < width) values[(id.y * width + id.x) * samples + id.z] = texelFetch(source, ivec2(id), int(id.z));
      }})",
                                kGroupSize, samplerType));
}

}  // namespace

ValueReader::ValueReader(const Device& device)
    : device_(device), sampler_(createSampler(device, samplerInfo(VK_FILTER_NEAREST))) {}

Picture ValueReader::read(const Image& image, VkImageAspectFlags aspect, uint32_t layer, uint32_t level) {
  const uint32_t width = image.extent(level).width;
  const uint32_t height = image.extent(level).height;
  const uint32_t samples = image.info().samples;
  const uint32_t texelSize = samples * 4 * sizeof(float);
  const size_t size = size_t{width} * height * texelSize;
  if (!values_ || values_->size() < size) values_.emplace(device_, size);
  const Owned<VkImageView> view = image.createView(VK_IMAGE_VIEW_TYPE_2D, {aspect, level, 1, layer, 1});
  const std::vector descriptors = {sampledTexture(view, sampler_), storageBuffer(*values_, 0, size)};
  const DescriptorSet set(device_, descriptors);
  if (!layoutOwner_) layoutOwner_.emplace(device_, descriptors);

  const bool integers = aspect == VK_IMAGE_ASPECT_STENCIL_BIT || holdsIntegers(image.info().format);
  const std::string type = fmt::format("{}sampler2D{}", integers ? "u" : "", samples > 1 ? "MS" : "");
  if (!pipelines_.contains(type))
    pipelines_.try_emplace(type, device_,
                           ComputePipelineInfo{.shader = readerShader(device_, type), .sets = {&*layoutOwner_}});
  const Pipeline& pipeline = pipelines_.at(type);
  device_.run([&](VkCommandBuffer commands) {
    const VkDescriptorSet handle = set;
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline.layout(), 0, 1, &handle, 0, nullptr);
    pipeline.push(commands, VkExtent2D{width, samples});
    vkCmdDispatch(commands, (width + kGroupSize - 1) / kGroupSize, height, samples);
  });
  const uint8_t* bytes = values_->mapped().data();
  return {width, height, texelSize, {bytes, bytes + size}};
}

}  // namespace swivel::render
