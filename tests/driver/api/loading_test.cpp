// How loaders and frameworks find the driver and its commands.
#include <dlfcn.h>

#include <filesystem>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

using OwnedInstance = Owned<VkInstance, std::nullptr_t>;

OwnedInstance createInstance(VkInstanceCreateInfo info) {
  info.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO;
  VkInstance instance = VK_NULL_HANDLE;
  check(vkCreateInstance(&info, nullptr, &instance), "create an instance");
  return {nullptr, instance, [](auto, VkInstance handle, auto* allocator) { vkDestroyInstance(handle, allocator); }};
}

VkPhysicalDevice deviceOf(VkInstance instance) {
  uint32_t count = 1;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  check(vkEnumeratePhysicalDevices(instance, &count, &physical), "find the device");
  return physical;
}

VkPhysicalDeviceDriverProperties driverOf(VkInstance instance) {
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  vkGetPhysicalDeviceProperties2(deviceOf(instance), &all);
  return driver;
}

// The driver reads its settings once, so this runs in a new process. `errors` must match all of its standard error.
void expectAsEngine(const char* engine, const char* setting, const char* errors) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto printVersionTwice = [&] {
    setenv("VK_DRIVER_FILES", testedManifest().c_str(), 1);
    setenv("SWIVEL_CONFORMANCE_VERSION", setting, 1);
    const VkApplicationInfo application{
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = engine, .apiVersion = VK_API_VERSION_1_3};
    for (int round = 0; round < 2; ++round) {
      const VkConformanceVersion version =
          driverOf(createInstance({.pApplicationInfo = &application})).conformanceVersion;
      std::fprintf(stderr, "%d.%d.%d.%d;", version.major, version.minor, version.subminor, version.patch);
    }
    std::_Exit(0);
  };
  EXPECT_EXIT(printVersionTwice(), testing::ExitedWithCode(0), errors);
}

TEST(Loading, TheConformanceVersionIsTheUsers) { expectAsEngine("wgpu-hal", "1.4.6.2", "^1.4.6.2;1.4.6.2;$"); }

TEST(Loading, WgpuGetsOneHint) {
  expectAsEngine("wgpu-hal", "", "^swivel: wgpu-hal [^\n]*SWIVEL_CONFORMANCE_VERSION=1.4.0.0\n0.0.0.0;0.0.0.0;$");
}

TEST(Loading, SdlGetsOneHint) {
  expectAsEngine("SDLGPU", "", "^swivel: SDLGPU [^\n]*SWIVEL_CONFORMANCE_VERSION=1.4.0.0\n0.0.0.0;0.0.0.0;$");
}

TEST(Loading, OtherEnginesGetNoHint) { expectAsEngine("Godot", "", "^0.0.0.0;0.0.0.0;$"); }

TEST(Loading, OnlyZinkIsDeniedTheFormatThatItMisreads) {
  setenv("VK_DRIVER_FILES", testedManifest().c_str(), 1);
  const auto offers = [](const char* engine, VkFormat format) {
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = engine};
    const OwnedInstance instance = createInstance({.pApplicationInfo = &application});
    VkFormatProperties features;
    vkGetPhysicalDeviceFormatProperties(deviceOf(instance), format, &features);
    VkImageFormatProperties limits;
    const VkResult result = vkGetPhysicalDeviceImageFormatProperties(
        deviceOf(instance), format, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_SAMPLED_BIT, 0, &limits);
    EXPECT_EQ(result == VK_SUCCESS, features.optimalTilingFeatures != 0);
    return result == VK_SUCCESS;
  };
  EXPECT_FALSE(offers("mesa zink", VK_FORMAT_R4G4_UNORM_PACK8));
  EXPECT_TRUE(offers("mesa zink", VK_FORMAT_R8G8_UNORM));
  EXPECT_TRUE(offers("Godot", VK_FORMAT_R4G4_UNORM_PACK8));
  EXPECT_TRUE(offers(nullptr, VK_FORMAT_R4G4_UNORM_PACK8));
}

// The driver is never unloaded.
PFN_vkGetInstanceProcAddr driversEntryPoint() {
  const auto path = std::filesystem::path(testedManifest()).replace_filename("libvulkan_swivel.so");
  void* library = dlopen(path.c_str(), RTLD_NOW);
  if (!library) throw std::runtime_error(dlerror());
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vk_icdGetInstanceProcAddr"));
}

TEST(Loading, OneFunctionLeadsToInterfaceVersion7) {
  const PFN_vkGetInstanceProcAddr find = driversEntryPoint();
  EXPECT_NE(find(VK_NULL_HANDLE, "vk_icdGetPhysicalDeviceProcAddr"), nullptr);
  const auto negotiate =
      reinterpret_cast<VkResult (*)(uint32_t*)>(find(VK_NULL_HANDLE, "vk_icdNegotiateLoaderICDInterfaceVersion"));
  ASSERT_NE(negotiate, nullptr);
  for (const uint32_t offered : {5U, 7U, 8U}) {
    uint32_t version = offered;
    EXPECT_EQ(negotiate(&version), VK_SUCCESS);
    EXPECT_EQ(version, std::min(offered, 7U));
  }
}

TEST(Loading, AnApplicationCanHandTheDriverToTheLoader) {
  uint32_t loader = 0;
  vkEnumerateInstanceVersion(&loader);
  if (loader < VK_MAKE_API_VERSION(0, 1, 3, 250)) GTEST_SKIP() << "the loader lacks VK_LUNARG_direct_driver_loading";
  const PFN_vkGetInstanceProcAddr find = driversEntryPoint();
  const VkDirectDriverLoadingInfoLUNARG driver{VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_INFO_LUNARG, nullptr, 0, find};
  const VkDirectDriverLoadingListLUNARG list{VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_LIST_LUNARG, nullptr,
                                             VK_DIRECT_DRIVER_LOADING_MODE_EXCLUSIVE_LUNARG, 1, &driver};
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const char* extension = VK_LUNARG_DIRECT_DRIVER_LOADING_EXTENSION_NAME;
  const OwnedInstance instance = createInstance({.pNext = &list,
                                                 .pApplicationInfo = &application,
                                                 .enabledExtensionCount = 1,
                                                 .ppEnabledExtensionNames = &extension});
  EXPECT_STREQ(driverOf(instance).driverName, "Swivel");
}

// A newer loader hands out the KHR name whatever the driver offers, and aborts if the driver lacks it.
TEST(Loading, CalibratedTimestampsHaveTheirKhrNames) {
  const Device device({.instance = {.manifest = testedManifest()}, .extensions = {"VK_KHR_calibrated_timestamps"}});
  const auto getDomains = reinterpret_cast<PFN_vkGetPhysicalDeviceCalibrateableTimeDomainsEXT>(
      vkGetInstanceProcAddr(device.instance(), "vkGetPhysicalDeviceCalibrateableTimeDomainsKHR"));
  ASSERT_NE(getDomains, nullptr);
  uint32_t count = 0;
  EXPECT_EQ(getDomains(device.physical(), &count, nullptr), VK_SUCCESS);
  EXPECT_EQ(count, 3U);

  EXPECT_EQ(vkGetDeviceProcAddr(device, "vkGetCalibratedTimestampsEXT"), nullptr);
  const auto getTimes = device.function<PFN_vkGetCalibratedTimestampsEXT>("vkGetCalibratedTimestampsKHR");
  ASSERT_NE(getTimes, nullptr);
  const VkCalibratedTimestampInfoEXT info{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, nullptr,
                                          VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT};
  const uint64_t before = monotonicNanoseconds();
  uint64_t time = 0;
  uint64_t deviation = 0;
  EXPECT_EQ(getTimes(device, 1, &info, &time, &deviation), VK_SUCCESS);
  EXPECT_GE(time, before);
  EXPECT_LE(time, monotonicNanoseconds());
}

}  // namespace
}  // namespace swivel::test
