// Each function measures and prints one table. A driver without rotated copies works upright.
#pragma once

#include "tools/lib/client/device.hpp"

namespace swivel::bench {

inline constexpr VkExtent2D k4k{3840, 2160};

inline int quarterTurnOn(const client::Device& device) {
  return device.hasExtension(VK_QCOM_ROTATED_COPY_COMMANDS_EXTENSION_NAME) ? 90 : 0;
}

void printTexelSizes(const client::Device& device);
void printImageSizes(const client::Device& device);
void printSmallRegions(const client::Device& device);
void printLibyuv(const client::Device& device);
void printAddressedCopies(const client::Device& device);
void printBlits(const client::Device& device);

}  // namespace swivel::bench
