// A device with the maintenance extensions, and the newer kinds of copy.
#pragma once

#include <random>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {

inline constexpr VkImageLayout kGeneralLayout = VK_IMAGE_LAYOUT_GENERAL;
inline constexpr VkImageAspectFlags kColorAspect = VK_IMAGE_ASPECT_COLOR_BIT;
inline constexpr VkImageUsageFlags kCopyUsage =
    VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT;

inline Device maintenanceDevice() {
  VkPhysicalDeviceMaintenance5Features five{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, nullptr, VK_TRUE};
  VkPhysicalDeviceMaintenance6Features six{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_6_FEATURES, &five, VK_TRUE};
  VkPhysicalDeviceMaintenance8FeaturesKHR eight{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR, &six,
                                                VK_TRUE};
  VkPhysicalDeviceMaintenance9FeaturesKHR nine{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR, &eight,
                                               VK_TRUE};
  VkPhysicalDeviceMaintenance10FeaturesKHR ten{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_FEATURES_KHR, &nine,
                                               VK_TRUE};
  VkPhysicalDeviceHostImageCopyFeatures host{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES, &ten, VK_TRUE};
  VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR indirect{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR, &host, VK_TRUE, VK_TRUE};
  VkPhysicalDeviceImageSlicedViewOf3DFeaturesEXT sliced{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_SLICED_VIEW_OF_3D_FEATURES_EXT, &indirect, VK_TRUE};
  return Device({.instance = {.manifest = testedManifest()},
                 .extensions = {"VK_KHR_maintenance5", "VK_KHR_maintenance6", "VK_KHR_maintenance8",
                                "VK_KHR_maintenance9", "VK_KHR_maintenance10", "VK_EXT_host_image_copy",
                                "VK_KHR_copy_memory_indirect", "VK_EXT_image_sliced_view_of_3d"},
                 .features = &sliced});
}

// Fails if a message is left behind.
class MaintenanceTest : public testing::Test {
 protected:
  void TearDown() override {
    for (const Message& message : device.takeMessages()) ADD_FAILURE() << "unexpected message: " << message.text;
  }
  std::vector<uint8_t> noise(size_t count) {
    std::vector<uint8_t> bytes(count);
    for (uint8_t& byte : bytes) byte = uint8_t(random());
    return bytes;
  }

  Device device = maintenanceDevice();
  std::mt19937 random{14};
};

inline VkResult uploadOnHost(const Device& device, VkImage image, std::vector<VkMemoryToImageCopy> regions,
                             VkHostImageCopyFlags flags = 0) {
  for (VkMemoryToImageCopy& region : regions) region.sType = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY;
  const VkCopyMemoryToImageInfo info{VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO,
                                     nullptr,
                                     flags,
                                     image,
                                     kGeneralLayout,
                                     countOf(regions),
                                     regions.data()};
  return SWIVEL_COMMAND(device, vkCopyMemoryToImageEXT)(device, &info);
}

// `regions` holds an array of VkCopyMemoryIndirectCommandKHR.
inline void copyIndirectly(const Device& device, VkCommandBuffer commands, const Buffer& regions) {
  constexpr size_t kStride = sizeof(VkCopyMemoryIndirectCommandKHR);
  const VkCopyMemoryIndirectInfoKHR info{.sType = VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
                                         .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
                                         .dstCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
                                         .copyCount = uint32_t(regions.size() / kStride),
                                         .copyAddressRange = {addressOf(device, regions), regions.size(), kStride}};
  SWIVEL_COMMAND(device, vkCmdCopyMemoryIndirectKHR)(commands, &info);
}

}  // namespace swivel::test
