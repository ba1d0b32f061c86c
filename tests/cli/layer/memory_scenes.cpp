#include <numeric>
#include <stdexcept>

#include "tests/cli/layer/scenes.hpp"
#include "tools/lib/client/commands.hpp"
#include "tools/lib/client/descriptor_buffer.hpp"
#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::test {
namespace {

using namespace client;

constexpr VkBufferUsageFlags kAddressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

void fillAround(FunctionRef<void(const Device&, VkCommandBuffer)> record) {
  const Device device(DeviceOptions{.extensions = {"VK_SWIVEL_future"}});
  const Buffer buffer(device, 8);
  device.run([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer, 0, 4, 1); });
  device.run([&](VkCommandBuffer commands) {
    record(device, commands);
    vkCmdFillBuffer(commands, buffer, 4, 4, 2);
  });
  if (buffer.read<uint32_t>() != std::vector<uint32_t>{1, 2}) throw std::runtime_error("a fill did not run");
}

}  // namespace

void writeThroughDescriptorBuffer() {
  const Device device(DeviceOptions{.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME}});
  const Buffer words(device, 2048, kAddressed);
  const Image image(device, {.extent = {4, 4}, .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  image.upload(std::vector<uint8_t>(64));
  const auto setAt = [&](VkDeviceSize offset) -> std::vector<Descriptor> {
    Descriptor next = storageBuffer(words, offset + 256, 32);
    next.continuesArray = true;
    return {storageBuffer(words, offset, 16),
            next,
            {.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
             .buffer = {words, offset + 512, 24},
             .format = VK_FORMAT_R32_UINT},
            storageImage(image.view())};
  };
  const DescriptorBuffer sets(device, {setAt(0), setAt(1024)});
  const char* source = R"(
      layout(local_size_x = 4) in;
      layout(binding = 0) buffer Words { uint words[]; } blocks[2];
      layout(binding = 1, r32ui) uniform uimageBuffer texels;
      layout(binding = 2, rgba8) uniform image2D picture;
      layout(push_constant) uniform Set { int set; };
      void main() {
        int x = int(gl_LocalInvocationIndex);
        blocks[0].words[x] = x + set;
        blocks[1].words[x] = 10 * x + set;
        imageStore(texels, x, uvec4(100 * x + set));
        imageStore(picture, ivec2(x, set), vec4(1));
      })";
  const Pipeline pipeline(device,
                          ComputePipelineInfo{glsl::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, source), {sets.layout()}});
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    sets.bind(commands);
    for (const uint32_t set : {0, 1}) {
      sets.select(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline.layout(), set);
      pipeline.push(commands, set);
      vkCmdDispatch(commands, 1, 1, 1);
      barrier(commands);
    }
  });
}

void copyIndirectly() {
  VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR, nullptr, VK_TRUE, VK_TRUE};
  const Device device(DeviceOptions{.extensions = {VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME}, .features = &features});
  std::vector<uint8_t> bytes(256);
  std::iota(bytes.begin(), bytes.end(), 0);
  const Buffer source(device, bytes, kAddressed);
  const Buffer target(device, 64, kAddressed);
  const Image volume(device, {.extent = {4, 4}, .depth = 3, .type = VK_IMAGE_TYPE_3D});
  const VkDeviceAddress from = addressOf(device, source);
  const VkDeviceAddress to = addressOf(device, target);
  const Buffer ranges(device,
                      std::vector<VkCopyMemoryIndirectCommandKHR>{{from + 4, to + 8, 12}, {from + 64, to + 32, 20}},
                      kAddressed);
  const VkImageSubresourceLayers slices{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2};
  const Buffer boxes(device,
                     std::vector<VkCopyMemoryToImageIndirectCommandKHR>{{from, 0, 0, slices, {1, 1, 0}, {3, 2, 1}}},
                     kAddressed);
  const VkCopyMemoryIndirectInfoKHR toMemory{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
      .copyCount = 2,
      .copyAddressRange = {addressOf(device, ranges), ranges.size(), ranges.size() / 2}};
  const VkCopyMemoryToImageIndirectInfoKHR toImage{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
      .copyCount = 1,
      .copyAddressRange = {addressOf(device, boxes), boxes.size(), boxes.size()},
      .dstImage = volume,
      .dstImageLayout = VK_IMAGE_LAYOUT_GENERAL,
      .pImageSubresources = &slices};
  device.run([&](VkCommandBuffer commands) {
    SWIVEL_COMMAND(device, vkCmdCopyMemoryIndirectKHR)(commands, &toMemory);
    SWIVEL_COMMAND(device, vkCmdCopyMemoryToImageIndirectKHR)(commands, &toImage);
  });
}

void useUnknownCommand() {
  fillAround([](const Device& device, VkCommandBuffer commands) {
    device.function<void (*)(VkCommandBuffer)>("vkCmdOfTheFuture")(commands);
  });
}

void useUnknownStructure() {
  fillAround([](const Device&, VkCommandBuffer commands) {
    const VkBaseInStructure unknown{VkStructureType(1999999000)};
    const VkMemoryBarrier chained{VK_STRUCTURE_TYPE_MEMORY_BARRIER, &unknown};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 1, &chained, 0,
                         nullptr, 0, nullptr);
  });
}

void useForeignCommand() {
  fillAround([](const Device& device, VkCommandBuffer commands) {
    SWIVEL_COMMAND(device, vkCmdDecompressMemoryNV)(commands, 0, nullptr);
  });
}

}  // namespace swivel::test
