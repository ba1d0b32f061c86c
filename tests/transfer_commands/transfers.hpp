// Short ways to record transfer commands.
#pragma once

#include <random>

#include "tests/support/loader_test.hpp"
#include "tools/client/commands.hpp"
#include "tools/client/image.hpp"

namespace swivel::test {

using Bytes = std::vector<uint8_t>;

inline constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
inline constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
inline constexpr VkImageSubresourceLayers kFirstLayer{kColor, 0, 0, 1};

inline Bytes randomBytes(std::mt19937& random, size_t count) {
  Bytes bytes(count);
  for (uint8_t *byte = bytes.data(), *end = byte + count; byte != end; ++byte) *byte = uint8_t(random());
  return bytes;
}

// Null for 0 degrees.
inline const VkCopyCommandTransformInfoQCOM* turnBy(int degrees) {
  constexpr auto kType = VK_STRUCTURE_TYPE_COPY_COMMAND_TRANSFORM_INFO_QCOM;
  static constexpr VkCopyCommandTransformInfoQCOM kTurns[] = {{kType, nullptr, client::transformOf(90)},
                                                              {kType, nullptr, client::transformOf(180)},
                                                              {kType, nullptr, client::transformOf(270)}};
  return degrees == 0 ? nullptr : &kTurns[degrees / 90 - 1];
}

inline void upload(VkCommandBuffer commands, VkBuffer from, VkImage to,
                   const std::vector<VkBufferImageCopy2>& regions) {
  const VkCopyBufferToImageInfo2 info{VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2,
                                      nullptr,
                                      from,
                                      to,
                                      kGeneral,
                                      client::countOf(regions),
                                      regions.data()};
  vkCmdCopyBufferToImage2(commands, &info);
}

inline void readBack(VkCommandBuffer commands, VkImage from, VkBuffer to,
                     const std::vector<VkBufferImageCopy2>& regions) {
  const VkCopyImageToBufferInfo2 info{VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2,
                                      nullptr,
                                      from,
                                      kGeneral,
                                      to,
                                      client::countOf(regions),
                                      regions.data()};
  vkCmdCopyImageToBuffer2(commands, &info);
}

// From all of one image to all of another.
inline VkImageBlit2 wholeBlit(const client::Image& from, const client::Image& to, int degrees = 0) {
  const VkImageSubresourceLayers layers{client::aspectsOf(from.info().format), 0, 0, from.info().layers};
  const auto corner = [](VkExtent2D extent) { return VkOffset3D{int32_t(extent.width), int32_t(extent.height), 1}; };
  return {VK_STRUCTURE_TYPE_IMAGE_BLIT_2, turnBy(degrees), layers,
          {{}, corner(from.extent())},    layers,          {{}, corner(to.extent())}};
}

inline void blit(const client::Device& device, VkImage from, VkImage to, const VkImageBlit2& region,
                 VkFilter filter = VK_FILTER_NEAREST, const void* chain = nullptr) {
  const VkBlitImageInfo2 info{
      VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, chain, from, kGeneral, to, kGeneral, 1, &region, filter};
  device.run([&](VkCommandBuffer commands) { vkCmdBlitImage2(commands, &info); });
}

}  // namespace swivel::test
