// Copies that name memory by a pointer or a device address: the host's, and indirect ones.
#include <fmt/core.h>

#include <algorithm>

#include "bench/transfer/tables.hpp"
#include "bench/transfer/timing.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/image.hpp"

namespace swivel::bench {
namespace {

using namespace client;

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageSubresourceLayers kLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkBufferUsageFlags kAddressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
constexpr size_t kFrameBytes = size_t{k4k.width} * k4k.height * 4;

void printRow(const std::string& label, const Workload& workload) {
  fmt::print("{:<44}{:>8.2f}\n", label, race({workload})[0]);
}

Image frameImage(const Device& device) {
  return {device, {.extent = k4k, .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT}};
}

void printHostCopies(const Device& device) {
  const Image image = frameImage(device);
  const Image other = frameImage(device);
  std::vector<uint8_t> memory(kFrameBytes, 0x35);
  const VkExtent3D extent{k4k.width, k4k.height, 1};

  const VkMemoryToImageCopy upload{
      VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, nullptr, memory.data(), 0, 0, kLayer, {}, extent};
  const VkCopyMemoryToImageInfo toImage{
      VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, nullptr, 0, image, kGeneral, 1, &upload};
  printRow("host, memory to image", {[&] { SWIVEL_COMMAND(device, vkCopyMemoryToImageEXT)(device, &toImage); }});

  const VkImageToMemoryCopy readback{
      VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY, nullptr, memory.data(), 0, 0, kLayer, {}, extent};
  const VkCopyImageToMemoryInfo toMemory{
      VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, nullptr, 0, image, kGeneral, 1, &readback};
  printRow("host, image to memory", {[&] { SWIVEL_COMMAND(device, vkCopyImageToMemoryEXT)(device, &toMemory); }});

  const VkImageCopy2 region{VK_STRUCTURE_TYPE_IMAGE_COPY_2, nullptr, kLayer, {}, kLayer, {}, extent};
  const VkCopyImageToImageInfo between{
      VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO, nullptr, 0, image, kGeneral, other, kGeneral, 1, &region};
  printRow("host, image to image", {[&] { SWIVEL_COMMAND(device, vkCopyImageToImageEXT)(device, &between); }});
}

// Scatters the frame's pieces.
void printIndirectCopies(const Device& device, const Buffer& from, size_t pieceBytes) {
  const Buffer to(device, kFrameBytes, kAddressed);
  const VkDeviceAddress source = addressOf(device, from);
  const VkDeviceAddress target = addressOf(device, to);
  constexpr size_t kPrime = 7919;
  std::vector<VkCopyMemoryIndirectCommandKHR> regions(kFrameBytes / pieceBytes);
  for (size_t index = 0; index < regions.size(); ++index) {
    regions[index] = {source + index * pieceBytes, target + index * kPrime % regions.size() * pieceBytes, pieceBytes};
  }
  const Buffer arguments(device, regions, kAddressed);
  const VkCopyMemoryIndirectInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
      .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
      .dstCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
      .copyCount = countOf(regions),
      .copyAddressRange = {addressOf(device, arguments), arguments.size(), sizeof regions[0]}};
  printRow(fmt::format("indirect, memory to memory, {} regions", regions.size()),
           submission(device, 1, [&](VkCommandBuffer commands, int) {
             SWIVEL_COMMAND(device, vkCmdCopyMemoryIndirectKHR)(commands, &info);
           }));
}

void printIndirectUpload(const Device& device, const Buffer& from) {
  const Image image = frameImage(device);
  const std::vector<VkCopyMemoryToImageIndirectCommandKHR> region{
      {addressOf(device, from), 0, 0, kLayer, {}, {k4k.width, k4k.height, 1}}};
  const Buffer arguments(device, region, kAddressed);
  const VkCopyMemoryToImageIndirectInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
      .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
      .copyCount = 1,
      .copyAddressRange = {addressOf(device, arguments), arguments.size(), arguments.size()},
      .dstImage = image,
      .dstImageLayout = kGeneral,
      .pImageSubresources = &kLayer};
  printRow("indirect, memory to image", submission(device, 1, [&](VkCommandBuffer commands, int) {
             SWIVEL_COMMAND(device, vkCmdCopyMemoryToImageIndirectKHR)(commands, &info);
           }));
}

}  // namespace

void printAddressedCopies(const Device& device) {
  fmt::print("{:<44}{:>8}\n", "Copies of 3840x2160 RGBA8", "ms");
  if (device.hasExtension(VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME)) printHostCopies(device);
  if (!device.hasExtension(VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME)) return;
  const Buffer from(device, std::vector<uint8_t>(kFrameBytes, 0x35), kAddressed);
  for (const size_t pieceBytes : {kFrameBytes, size_t{64} << 10, size_t{1} << 10})
    printIndirectCopies(device, from, pieceBytes);
  printIndirectUpload(device, from);
}

}  // namespace swivel::bench
