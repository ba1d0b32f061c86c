// The instance, the device, memory and the objects that need no queue.
#include <atomic>
#include <bit>
#include <list>
#include <thread>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

using Api = LoaderTest;

VkResult tryDevice(const Device& like, const void* features, const char* extension = nullptr) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = features,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = extension ? 1U : 0U,
                                .ppEnabledExtensionNames = &extension};
  VkDevice device = VK_NULL_HANDLE;
  const VkResult result = vkCreateDevice(like.physical(), &info, nullptr, &device);
  vkDestroyDevice(device, nullptr);
  return result;
}

TEST_F(Api, IsAnUncertifiedCpuDeviceOfVersion14) {
  VkPhysicalDeviceDriverProperties driver{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
                                          .conformanceVersion = {9, 9, 9, 9}};
  VkPhysicalDeviceSubgroupProperties subgroups{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES, &driver};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroups};
  vkGetPhysicalDeviceProperties2(device.physical(), &all);
  EXPECT_EQ(all.properties.deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
  EXPECT_EQ(VK_API_VERSION_MINOR(all.properties.apiVersion), 4U);
  EXPECT_EQ(subgroups.subgroupSize, 16U);
  EXPECT_TRUE(subgroups.supportedStages & VK_SHADER_STAGE_COMPUTE_BIT);
  EXPECT_EQ(std::bit_cast<uint32_t>(driver.conformanceVersion), 0U);
  EXPECT_TRUE(device.hasExtension(VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME));
  EXPECT_TRUE(device.hasExtension(VK_QCOM_ROTATED_COPY_COMMANDS_EXTENSION_NAME));
}

TEST_F(Api, RefusesWhatItDoesNotOffer) {
  VkPhysicalDeviceMultiviewFeatures multiview{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES, nullptr, VK_TRUE};
  EXPECT_EQ(tryDevice(device, &multiview), VK_SUCCESS);
  const VkPhysicalDeviceProtectedMemoryFeatures protection{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES,
                                                           &multiview, VK_TRUE};
  EXPECT_EQ(tryDevice(device, &protection), VK_ERROR_FEATURE_NOT_PRESENT);
  EXPECT_EQ(tryDevice(device, nullptr, VK_KHR_VIDEO_QUEUE_EXTENSION_NAME), VK_ERROR_EXTENSION_NOT_PRESENT);
  device.takeMessages();
}

TEST_F(Api, GivesAnExtensionsCommandsOnlyIfItIsEnabled) {
  EXPECT_NE(vkGetDeviceProcAddr(device, "vkCmdBlitImage2KHR"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device, "vkCmdDrawIndirectCountKHR"), nullptr);
  EXPECT_EQ(vkGetDeviceProcAddr(device, "vkNoSuchCommand"), nullptr);
}

TEST_F(Api, TheHeapsUsageFollowsAllocations) {
  const auto usage = [&] {
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT, nullptr, {0, 9}, {0, 9}};
    VkPhysicalDeviceMemoryProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};
    vkGetPhysicalDeviceMemoryProperties2(device.physical(), &all);
    EXPECT_LE(budget.heapBudget[0], all.memoryProperties.memoryHeaps[0].size);
    EXPECT_GT(budget.heapBudget[0], budget.heapUsage[0]);
    EXPECT_EQ(budget.heapBudget[1] | budget.heapUsage[1], 0U);
    return budget.heapUsage[0];
  };
  EXPECT_EQ(tryDevice(device, nullptr, VK_EXT_MEMORY_BUDGET_EXTENSION_NAME), VK_SUCCESS);
  const VkDeviceSize before = usage();
  for (const VkDeviceSize size : {1000, 3 << 20}) {
    const Owned<VkDeviceMemory> memory = device.allocate({size, 1, 1});
    EXPECT_EQ(usage(), before + size);
  }
  EXPECT_EQ(usage(), before);
}

TEST_F(Api, AShortArrayIsIncomplete) {
  const auto getRates = reinterpret_cast<PFN_vkGetPhysicalDeviceFragmentShadingRatesKHR>(
      vkGetInstanceProcAddr(device.instance(), "vkGetPhysicalDeviceFragmentShadingRatesKHR"));
  VkPhysicalDeviceFragmentShadingRateKHR largest{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_KHR};
  uint32_t count = 1;
  EXPECT_EQ(getRates(device.physical(), &count, &largest), VK_INCOMPLETE);
  EXPECT_EQ(count, 1U);
  EXPECT_EQ(largest.fragmentSize.width * largest.fragmentSize.height, 16U);
}

TEST_F(Api, FormatsHaveTheirRequiredFeatures) {
  constexpr VkFormatFeatureFlags kFiltered =
      VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
  const std::pair<VkFormat, VkFormatFeatureFlags> required[] = {
      {VK_FORMAT_R5G6B5_UNORM_PACK16, kFiltered | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT},
      {VK_FORMAT_R32_UINT, VK_FORMAT_FEATURE_STORAGE_IMAGE_ATOMIC_BIT},
      {VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT},
      {VK_FORMAT_BC7_SRGB_BLOCK, kFiltered},
      {VK_FORMAT_ASTC_12x12_UNORM_BLOCK, kFiltered | VK_FORMAT_FEATURE_BLIT_SRC_BIT}};
  for (const auto& [format, features] : required)
    EXPECT_EQ(device.formatFeatures(format) & features, features) << format;
  EXPECT_EQ(device.formatFeatures(VK_FORMAT_UNDEFINED), 0U);
  VkImageFormatProperties limits;
  EXPECT_EQ(vkGetPhysicalDeviceImageFormatProperties(device.physical(), VK_FORMAT_BC7_SRGB_BLOCK, VK_IMAGE_TYPE_2D,
                                                     VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_STORAGE_BIT, 0, &limits),
            VK_ERROR_FORMAT_NOT_SUPPORTED);
}

TEST_F(Api, AcceptsTheUsageThatZinkGivesEveryTexture) {
  const VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
  VkImageFormatProperties limits;
  EXPECT_EQ(vkGetPhysicalDeviceImageFormatProperties(device.physical(), VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D,
                                                     VK_IMAGE_TILING_OPTIMAL, usage, 0, &limits),
            VK_SUCCESS);
}

TEST_F(Api, NewMemoryIsZero) {
  for (const VkDeviceSize size : {100, 100, 300'000, 5'000'000}) {
    const Owned<VkDeviceMemory> memory = device.allocate({size, 1, 1});
    void* data = nullptr;
    ASSERT_EQ(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &data), VK_SUCCESS);
    EXPECT_EQ(std::memcmp(data, std::vector<char>(size).data(), size), 0);
    std::memset(data, 1, size);
  }
}

TEST_F(Api, TooMuchMemoryIsAnErrorCode) {
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, UINT64_MAX - 8};
  VkDeviceMemory memory;
  EXPECT_EQ(vkAllocateMemory(device, &info, nullptr, &memory), VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

TEST_F(Api, RequirementsAreKnownBeforeAnImageExists) {
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = VK_FORMAT_R8G8B8A8_UNORM,
                               .extent = {33, 17, 1},
                               .mipLevels = 3,
                               .arrayLayers = 2,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
  const VkDeviceImageMemoryRequirements question{VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, nullptr, &info};
  VkMemoryRequirements2 before{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  vkGetDeviceImageMemoryRequirements(device, &question, &before);
  VkMemoryRequirements after;
  vkGetImageMemoryRequirements(device, create(device, vkCreateImage, vkDestroyImage, info), &after);
  EXPECT_EQ(before.memoryRequirements.size, after.size);
  EXPECT_GE(after.size, 33U * 17 * 4 * 2);
}

TEST_F(Api, ObjectsUseTheAllocationCallbacks) {
  struct Heap {
    int live = 0;
    bool exhausted = false;
  } heap;
  const VkAllocationCallbacks callbacks{
      .pUserData = &heap,
      .pfnAllocation = [](void* user, size_t size, size_t, VkSystemAllocationScope) -> void* {
        if (static_cast<Heap*>(user)->exhausted) return nullptr;
        ++static_cast<Heap*>(user)->live;
        return std::malloc(size);
      },
      .pfnReallocation = [](void*, void* old, size_t size, size_t,
                            VkSystemAllocationScope) { return std::realloc(old, size); },
      .pfnFree =
          [](void* user, void* memory) {
            static_cast<Heap*>(user)->live -= memory != nullptr;
            std::free(memory);
          }};
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkFence fence;
  ASSERT_EQ(vkCreateFence(device, &info, &callbacks, &fence), VK_SUCCESS);
  EXPECT_GT(heap.live, 0);
  vkDestroyFence(device, fence, &callbacks);
  EXPECT_EQ(heap.live, 0);
  heap.exhausted = true;
  EXPECT_EQ(vkCreateFence(device, &info, &callbacks, &fence), VK_ERROR_OUT_OF_HOST_MEMORY);
}

TEST_F(Api, PrivateDataBelongsToOneObjectAndOneSlot) {
  const Buffer first(device, 4);
  const Buffer second(device, 4);
  for (int round = 0; round < 2; ++round) {
    const auto slot = create(device, vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot,
                             {VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO});
    const auto valueOf = [&](VkBuffer buffer) {
      uint64_t value = 1;
      vkGetPrivateData(device, VK_OBJECT_TYPE_BUFFER, uint64_t(buffer), slot, &value);
      return value;
    };
    EXPECT_EQ(valueOf(first), 0U);
    vkSetPrivateData(device, VK_OBJECT_TYPE_BUFFER, uint64_t(VkBuffer(first)), slot, 42);
    EXPECT_EQ(valueOf(first), 42U);
    EXPECT_EQ(valueOf(second), 0U);
  }
}

TEST_F(Api, APipelineCacheIgnoresForeignDataAndWritesAValidHeader) {
  const auto cache = create(device, vkCreatePipelineCache, vkDestroyPipelineCache,
                            {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, 7, "foreign"});
  VkPipelineCacheHeaderVersionOne header{};
  size_t size = sizeof header - 1;
  EXPECT_EQ(vkGetPipelineCacheData(device, cache, &size, &header), VK_INCOMPLETE);
  EXPECT_EQ(size, 0U);
  size = sizeof header;
  ASSERT_EQ(vkGetPipelineCacheData(device, cache, &size, &header), VK_SUCCESS);
  EXPECT_EQ(header.headerSize, 32U);
  EXPECT_EQ(std::memcmp(header.pipelineCacheUUID, device.properties().pipelineCacheUUID, VK_UUID_SIZE), 0);
}

TEST_F(Api, ACachedPipelineNeedsNoCompiling) {
  const auto cache =
      create(device, vkCreatePipelineCache, vkDestroyPipelineCache, {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
  const auto layout =
      create(device, vkCreatePipelineLayout, vkDestroyPipelineLayout, {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO});
  const auto module = createShaderModule(device, computing("void main() {}"));
  VkPipelineCreationFeedback feedback{};
  const VkPipelineCreationFeedbackCreateInfo request{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, nullptr,
                                                     &feedback};
  const auto tryCreating = [&](VkPipelineCreateFlags flags) {
    const VkComputePipelineCreateInfo info{
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        &request,
        flags,
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, VK_SHADER_STAGE_COMPUTE_BIT, module, "main"},
        layout};
    VkPipeline pipeline;
    const VkResult result = vkCreateComputePipelines(device, cache, 1, &info, nullptr, &pipeline);
    vkDestroyPipeline(device, pipeline, nullptr);
    return result;
  };
  EXPECT_EQ(tryCreating(VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT), VK_PIPELINE_COMPILE_REQUIRED);
  EXPECT_EQ(tryCreating(0), VK_SUCCESS);
  EXPECT_EQ(feedback.flags, VkFlags{VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT});
  EXPECT_EQ(tryCreating(VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT), VK_SUCCESS);
  EXPECT_TRUE(feedback.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT);
}

TEST_F(Api, ThreadsDrawOnTheirOwnDevicesAtOnce) {
  const GraphicsPipelineInfo shaders{.vertex = coveringTriangle(), .fragment = writing("pushed")};
  std::list<Device> devices;
  for (int index = 0; index < 3; ++index) devices.emplace_back(testedManifest());
  std::vector<std::jthread> threads;
  std::atomic<uint32_t> next = 0;
  for (const Device& own : devices) {
    threads.emplace_back([&] {
      const Image target = wordImage(own, 100);
      const RenderPass pass(own, {.attachments = {{&target}}});
      const Pipeline pipeline(own, pass, shaders);
      for (int frame = 0; frame < 10; ++frame) {
        const uint32_t value = ++next;
        runPass(own, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline, value); });
        EXPECT_EQ(wordsOf(target), Words(100, value));
      }
    });
  }
  threads.clear();
}

}  // namespace
}  // namespace swivel::test
