// What Vulkan 1.4 and the maintenance extensions add to devices, resources and descriptors.
#include <set>

#include "tests/driver/api/kernel.hpp"
#include "tests/driver/maintenance/maintenance_test.hpp"

namespace swivel::test {
namespace {

using Objects = MaintenanceTest;

TEST_F(Objects, TheVersionIsThatOfTheSpecificationWhateverTheHeaders) {
  EXPECT_EQ(device.properties().apiVersion, VK_MAKE_API_VERSION(0, 1, 4, 341));
  VkPhysicalDeviceVulkan14Features offered{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES};
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &offered};
  vkGetPhysicalDeviceFeatures2(device.physical(), &features);
  EXPECT_TRUE(offered.dynamicRenderingLocalRead && offered.hostImageCopy && offered.pushDescriptor);
}

// The client asks for Vulkan 1.3.
TEST_F(Objects, OnlyMaintenance5HidesTheCommandsOfLaterVersions) {
  EXPECT_EQ(vkGetDeviceProcAddr(device, "vkCmdBindIndexBuffer2"), nullptr);
  EXPECT_NE(vkGetDeviceProcAddr(device, "vkCmdBindIndexBuffer2KHR"), nullptr);
  EXPECT_NE(vkGetDeviceProcAddr(device, "vkCmdBindVertexBuffers2"), nullptr);
  EXPECT_NE(vkGetDeviceProcAddr(testedDevice(), "vkCmdBindIndexBuffer2"), nullptr);
}

TEST_F(Objects, EveryQueueOfEveryFamilyIsItsOwn) {
  std::array<VkQueueFamilyProperties, 3> families{};
  uint32_t count = families.size();
  vkGetPhysicalDeviceQueueFamilyProperties(device.physical(), &count, families.data());
  EXPECT_EQ(families[1].queueFlags, VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT);
  EXPECT_EQ(families[2].queueFlags, VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT);
  const std::array<float, 4> priorities{};
  std::vector<VkDeviceQueueCreateInfo> wanted;
  for (const VkQueueFamilyProperties& family : families) {
    wanted.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, countOf(wanted), family.queueCount,
                      priorities.data()});
  }
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, countOf(wanted), wanted.data()};
  VkDevice all = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateDevice(device.physical(), &info, nullptr, &all), VK_SUCCESS);
  std::set<VkQueue> queues;
  for (const VkDeviceQueueCreateInfo& family : wanted) {
    for (uint32_t index = 0; index < family.queueCount; ++index) {
      VkQueue queue = VK_NULL_HANDLE;
      vkGetDeviceQueue(all, family.queueFamilyIndex, index, &queue);
      EXPECT_EQ(vkQueueWaitIdle(queue), VK_SUCCESS);
      queues.insert(queue);
    }
  }
  EXPECT_EQ(queues.size(), 7);
  vkDestroyDevice(all, nullptr);
}

TEST_F(Objects, UnknownEnumeratorsAreNotSupported) {
  const auto query = [&](VkFormat format, VkImageType type, VkImageTiling tiling) {
    VkImageFormatProperties properties;
    return vkGetPhysicalDeviceImageFormatProperties(device.physical(), format, type, tiling, kCopyUsage, 0,
                                                    &properties);
  };
  EXPECT_EQ(query(VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_LINEAR), VK_SUCCESS);
  EXPECT_EQ(query(VK_FORMAT_MAX_ENUM, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_LINEAR), VK_ERROR_FORMAT_NOT_SUPPORTED);
  EXPECT_EQ(query(VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_MAX_ENUM, VK_IMAGE_TILING_LINEAR), VK_ERROR_FORMAT_NOT_SUPPORTED);
  EXPECT_EQ(query(VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_MAX_ENUM), VK_ERROR_FORMAT_NOT_SUPPORTED);
}

TEST_F(Objects, ALayoutIsKnownBeforeItsImageExists) {
  const VkImageCreateInfo image{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                .imageType = VK_IMAGE_TYPE_2D,
                                .format = VK_FORMAT_R8G8_UNORM,
                                .extent = {10, 6, 1},
                                .mipLevels = 1,
                                .arrayLayers = 3,
                                .samples = VK_SAMPLE_COUNT_1_BIT,
                                .tiling = VK_IMAGE_TILING_LINEAR,
                                .usage = kCopyUsage};
  const VkImageSubresource2 subresource{VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, nullptr, {kColorAspect, 0, 2}};
  const VkDeviceImageSubresourceInfo info{VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, nullptr, &image,
                                          &subresource};
  VkSubresourceLayout2 layout{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2};
  SWIVEL_COMMAND(device, vkGetDeviceImageSubresourceLayoutKHR)(device, &info, &layout);
  EXPECT_EQ(layout.subresourceLayout.rowPitch, 20);
  EXPECT_EQ(layout.subresourceLayout.offset, 240);
}

TEST_F(Objects, EachBindHasItsOwnStatus) {
  const VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 128, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  const auto memory = device.allocate({128, 64, 1});
  const auto beyond = create(device, vkCreateBuffer, vkDestroyBuffer, info);
  const auto inside = create(device, vkCreateBuffer, vkDestroyBuffer, info);
  std::array results{VK_NOT_READY, VK_NOT_READY};
  const VkBindMemoryStatus first{VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, nullptr, results.data()};
  const VkBindMemoryStatus second{VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, nullptr, &results[1]};
  const VkBindBufferMemoryInfo binds[] = {{VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &first, beyond, memory, 64},
                                          {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &second, inside, memory, 0}};
  EXPECT_EQ(vkBindBufferMemory2(device, 2, binds), VK_ERROR_VALIDATION_FAILED_EXT);
  EXPECT_EQ(results, (std::array{VK_ERROR_VALIDATION_FAILED_EXT, VK_SUCCESS}));
  EXPECT_EQ(device.takeMessages().size(), 1);
}

TEST_F(Objects, StagesPickTheBindPoints) {
  const char* source = "layout(binding = 0) buffer B { uint word; }; void main() { word += 7; }";
  Kernel bound(device, {{kStorage}}, source);
  const Kernel pushed(device, {{kStorage}}, source, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT);
  const Buffer computed(device, 4);
  const Buffer other(device, 4);
  const std::array buffers{whole(computed), whole(other)};
  const std::array sets{bound.allocate(), bound.allocate()};
  const std::array writes{writeOf(sets[0], 0, std::span(buffers).first(1)),
                          writeOf(sets[1], 0, std::span(buffers).last(1))};
  vkUpdateDescriptorSets(device, 2, writes.data(), 0, nullptr);
  const VkShaderStageFlags stages[] = {VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_COMPUTE_BIT,
                                       VK_SHADER_STAGE_FRAGMENT_BIT};
  device.run([&](VkCommandBuffer commands) {
    for (const size_t index : {0, 1}) {
      const VkBindDescriptorSetsInfo info{
          VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO, nullptr, stages[index], bound.layout, 0, 1, &sets[index]};
      SWIVEL_COMMAND(device, vkCmdBindDescriptorSets2KHR)(commands, &info);
    }
    bound.dispatch(commands, VK_NULL_HANDLE);
    for (const size_t index : {0, 1}) {
      const VkPushDescriptorSetInfo info{
          VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO, nullptr, stages[index], pushed.layout, 0, 1, &writes[index]};
      SWIVEL_COMMAND(device, vkCmdPushDescriptorSet2KHR)(commands, &info);
    }
    pushed.dispatch(commands, VK_NULL_HANDLE);
  });
  EXPECT_EQ(computed.read<uint32_t>(), Words{14});
  EXPECT_EQ(other.read<uint32_t>(), Words{0});
}

TEST_F(Objects, OnlyAStorageImageSeesASlicedView) {
  const Image image(device, {.format = VK_FORMAT_R32_UINT,
                             .depth = 5,
                             .usage = kCopyUsage | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
                             .type = VK_IMAGE_TYPE_3D});
  const VkImageViewSlicedCreateInfoEXT slices{VK_STRUCTURE_TYPE_IMAGE_VIEW_SLICED_CREATE_INFO_EXT, nullptr, 2, 2};
  const auto view = create(device, vkCreateImageView, vkDestroyImageView,
                           {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                            &slices,
                            0,
                            image,
                            VK_IMAGE_VIEW_TYPE_3D,
                            VK_FORMAT_R32_UINT,
                            {},
                            image.wholeRange()});
  Kernel kernel(device, {{VK_DESCRIPTOR_TYPE_STORAGE_IMAGE}, {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER}}, R"(
      layout(binding = 0, r32ui) uniform uimage3D stored;
      layout(binding = 1) uniform usampler3D sampled;
      void main() {
        for (int z = 0; z < 3; ++z)
          imageStore(stored, ivec3(0, 0, z), uvec4(100 * textureSize(sampled, 0).z + 10 * imageSize(stored).z + z));
      })");
  const auto sampler = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  const VkDescriptorImageInfo info{sampler, view, kGeneralLayout};
  VkDescriptorSet set = kernel.allocate();
  const std::array writes{writeOf(set, 0, info, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE), writeOf(set, 1, info)};
  vkUpdateDescriptorSets(device, 2, writes.data(), 0, nullptr);
  kernel.run(set);
  EXPECT_EQ(wordsOf(image), (Words{0, 0, 520, 521, 0}));
}

}  // namespace
}  // namespace swivel::test
