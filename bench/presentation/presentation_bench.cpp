// Times presenting on Wayland, and round trips over semaphores, on any Vulkan driver.
#include <fmt/core.h>

#include <chrono>
#include <ctime>

#include "tests/support/sharing/sharing.hpp"
#include "tests/support/wayland/wayland.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/swapchain.hpp"

namespace {

using namespace swivel;
using test::SemaphoreType;

// Prints the microseconds for one step: elapsed, and of this process's CPU time.
void measure(std::string_view name, int steps, FunctionRef<void()> step) {
  for (int warm = 0; warm < steps / 10; ++warm) step();
  const auto start = std::chrono::steady_clock::now();
  const std::clock_t cpuStart = std::clock();
  for (int count = 0; count < steps; ++count) step();
  const std::chrono::duration<double, std::micro> elapsed = std::chrono::steady_clock::now() - start;
  const double cpu = double(std::clock() - cpuStart) * 1e6 / CLOCKS_PER_SEC;
  fmt::print("| {} | {:.1f} | {:.1f} |\n", name, elapsed.count() / steps, cpu / steps);
}

void printNotOffered(std::string_view name) { fmt::print("| {} | not offered | |\n", name); }

// Each frame is copied into the swapchain. The elapsed time includes waiting for the compositor.
void presentOnWayland(const std::string& manifest) {
  constexpr VkExtent2D kExtent{1920, 1080};
  constexpr VkFormat kFormat = VK_FORMAT_B8G8R8A8_UNORM;
  constexpr std::string_view kName = "copy and present 1920x1080 on Wayland";
  const client::Device device(
      {.instance = {.manifest = manifest, .extensions = {"VK_KHR_surface"}, .wanted = {"VK_KHR_wayland_surface"}},
       .extensions = {"VK_KHR_swapchain"}});
  if (!vkGetInstanceProcAddr(device.instance(), "vkCreateWaylandSurfaceKHR")) return printNotOffered(kName);
  const test::Weston weston(kExtent);
  const test::WaylandWindow window(weston);
  const auto surface = window.createSurface(device);
  const client::Swapchain swapchain(
      device,
      {.surface = surface, .extent = kExtent, .format = kFormat, .imageCount = 4, .mode = VK_PRESENT_MODE_MAILBOX_KHR});
  const client::Image frame(device, {.format = kFormat, .extent = kExtent});
  measure(kName, 300, [&] { client::check(swapchain.show(frame), "present"); });
}

// The host signals `here` and waits for it, while the device's queue answers on `there`.
void pingPong(std::string_view name, const test::SharingDevice& host, VkSemaphore here,
              const test::SharingDevice& device, VkSemaphore there) {
  uint64_t value = 0;
  measure(name, 5000, [&] {
    device.submit({.wait = there, .waitValue = value + 1, .signal = there, .signalValue = value + 2});
    host.signal(here, value + 1);
    client::check(host.wait({here}, value += 2, UINT64_MAX), "wait for a semaphore");
  });
  vkDeviceWaitIdle(device);
}

bool sharesTimelines(const client::Device& device) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const VkPhysicalDeviceExternalSemaphoreInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO, &type,
                                                   VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
  VkExternalSemaphoreProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
  vkGetPhysicalDeviceExternalSemaphoreProperties(device.physical(), &info, &properties);
  return properties.externalSemaphoreFeatures != 0;
}

void roundTrips(const std::string& manifest) {
  constexpr std::string_view kShared = "round trip over a timeline that two devices share";
  const test::SharingDevice first(manifest);
  const auto local = first.semaphore(SemaphoreType::Timeline, false);
  pingPong("round trip over one device's timeline", first, local, first, local);
  if (!sharesTimelines(first)) return printNotOffered(kShared);
  const test::SharingDevice second(manifest);
  const auto exported = first.semaphore(SemaphoreType::Timeline, true);
  const auto imported = second.importSemaphore(SemaphoreType::Timeline, first.descriptorOf(exported));
  pingPong(kShared, first, exported, second, imported);
}

}  // namespace

int main(int argc, char** argv) try {
  const std::string manifest = client::findManifest(argc > 1 ? argv[1] : "swivel");
  fmt::print("| | microseconds | of CPU time |\n|---|---:|---:|\n");
  roundTrips(manifest);
  presentOnWayland(manifest);
} catch (const std::exception& error) {
  fmt::print(stderr, "presentation_bench: {}\nUsage: presentation_bench [swivel|lavapipe|MANIFEST]\n", error.what());
  return 2;
}
