#include "tools/lib/scenes/transfers/commands.hpp"

namespace swivel::transfers {

using namespace client;

constexpr VkImageLayout kLayout = VK_IMAGE_LAYOUT_GENERAL;

const VkCopyCommandTransformInfoQCOM* copyTransform(int degrees) {
  constexpr auto kType = VK_STRUCTURE_TYPE_COPY_COMMAND_TRANSFORM_INFO_QCOM;
  static constexpr VkCopyCommandTransformInfoQCOM kTransforms[] = {{kType, nullptr, transformOf(0)},
                                                                   {kType, nullptr, transformOf(90)},
                                                                   {kType, nullptr, transformOf(180)},
                                                                   {kType, nullptr, transformOf(270)}};
  return &kTransforms[degrees / 90];
}

void upload(const Device& device, VkCommandBuffer commands, VkBuffer from, VkImage to, const Regions& regions) {
  const VkCopyBufferToImageInfo2 info{
      VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, nullptr, from, to, kLayout, countOf(regions), regions.data()};
  SWIVEL_COMMAND(device, vkCmdCopyBufferToImage2)(commands, &info);
}

void readBack(const Device& device, VkCommandBuffer commands, VkImage from, VkBuffer to, const Regions& regions) {
  const VkCopyImageToBufferInfo2 info{
      VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2, nullptr, from, kLayout, to, countOf(regions), regions.data()};
  SWIVEL_COMMAND(device, vkCmdCopyImageToBuffer2)(commands, &info);
}

VkImageBlit2 wholeBlit(const Image& from, const Image& to, int degrees) {
  const VkImageSubresourceLayers layers{aspectsOf(from.info().format), 0, 0, from.info().layers};
  const auto corner = [](VkExtent2D extent) { return VkOffset3D{int32_t(extent.width), int32_t(extent.height), 1}; };
  return {VK_STRUCTURE_TYPE_IMAGE_BLIT_2,
          degrees != 0 ? copyTransform(degrees) : nullptr,
          layers,
          {{}, corner(from.extent())},
          layers,
          {{}, corner(to.extent())}};
}

void blit(const Device& device, VkImage from, VkImage to, const std::vector<VkImageBlit2>& regions, VkFilter filter,
          const void* chain) {
  const VkBlitImageInfo2 info{
      VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, chain, from, kLayout, to, kLayout, countOf(regions), regions.data(), filter};
  device.run([&](VkCommandBuffer commands) { SWIVEL_COMMAND(device, vkCmdBlitImage2)(commands, &info); });
}

}  // namespace swivel::transfers
