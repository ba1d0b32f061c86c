// Surfaces on a compositor that the tests start for themselves.
#include "tests/support/wayland/wayland.hpp"

#include <vulkan/vulkan_wayland.h>

#include "tests/driver/display/support.hpp"

namespace swivel::test {
namespace {

using client::Picture;
using client::Swapchain;

constexpr VkExtent2D kOutput{300, 200};
constexpr VkExtent2D kWindow{62, 38};

class Wayland : public testing::Test {
 protected:
  void SetUp() override {
    if (!isInstalled("weston")) GTEST_SKIP() << "Weston is not installed";
    window.emplace(weston.emplace(kOutput));
    surface = window->createSurface(device);
  }
  void TearDown() override { EXPECT_TRUE(device.takeMessages().empty()); }

  ShellResult run(const std::string& command) const {
    return shell(folder, "export WAYLAND_DISPLAY=" + weston->socket() + "; " + command);
  }

  testing::AssertionResult windowShows(const Picture& expected) const {
    wl_display_roundtrip(window->connection());
    const auto shot = run("XDG_PICTURES_DIR=. weston-screenshooter && mv wayland-screenshot*.png screen.png").is(0);
    if (!shot) return shot;
    const Picture screen = client::readPng(folder / "screen.png");
    // Weston's releases place the window differently, so its first row is looked for.
    const size_t rowBytes = size_t{expected.width} * 4;
    for (uint32_t top = 0; top + expected.height <= screen.height; ++top) {
      for (uint32_t left = 0; left + expected.width <= screen.width; ++left) {
        if (std::memcmp(screen.texel(left, top), expected.texel(0, 0), rowBytes) != 0) continue;
        Picture actual{expected.width, expected.height};
        for (uint32_t y = 0; y < actual.height; ++y)
          std::memcpy(actual.texel(0, y), screen.texel(left, top + y), rowBytes);
        return picturesMatch(actual, expected);
      }
    }
    return testing::AssertionFailure() << "the picture's first row is nowhere on the screen";
  }

  ScratchFolder folder;
  client::Device device{
      client::withPresentation({.instance = {testedManifest(), {VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME}}})};
  std::optional<Weston> weston;
  std::optional<WaylandWindow> window;
  client::Owned<VkSurfaceKHR, VkInstance> surface;
};

TEST_F(Wayland, ASurfaceShowsPreRotatedFramesUpright) {
  EXPECT_TRUE(vkGetPhysicalDeviceWaylandPresentationSupportKHR(device.physical(), 0, window->connection()));
  EXPECT_EQ(client::capabilitiesOf(device, surface).currentExtent.width, UINT32_MAX);
  Picture upright = noise(kWindow.width, kWindow.height);
  for (const int degrees : client::kRotations) {
    upright.bytes[0] = uint8_t(degrees);
    const Swapchain swapchain(device, {surface, client::rotated(kWindow, degrees), degrees});
    EXPECT_GE(show(device, swapchain, client::rotated(upright, degrees)), 0);
    EXPECT_TRUE(windowShows(upright));
  }
}

TEST_F(Wayland, TheCompositorReadsBgraImagesInPlace) {
  // Rows of 1,024 bytes are padded.
  const Swapchain swapchain(device, {.surface = surface, .extent = {256, 6}, .format = VK_FORMAT_B8G8R8A8_UNORM});
  Picture picture = noise(256, 6);
  for (uint8_t frame = 0; frame < 3; ++frame) {
    picture.bytes[1] = frame;
    EXPECT_EQ(show(device, swapchain, asBgra(picture)), VK_SUCCESS);
    EXPECT_TRUE(windowShows(picture));
  }
}

TEST_F(Wayland, AnImageIsNotAcquiredWhileTheCompositorHoldsIt) {
  const Swapchain swapchain(device, {.surface = surface, .extent = kWindow, .format = VK_FORMAT_B8G8R8A8_UNORM});
  ASSERT_EQ(show(device, swapchain, noise(kWindow.width, kWindow.height)), VK_SUCCESS);
  uint32_t other = 0;
  uint32_t held = 0;
  ASSERT_EQ(swapchain.acquire(other), VK_SUCCESS);
  // Weston's software renderer keeps the latest frame.
  EXPECT_EQ(swapchain.acquire(held, 0), VK_NOT_READY);
  EXPECT_EQ(swapchain.acquire(held, 1'000'000), VK_TIMEOUT);
  EXPECT_LT(swapchain.acquire(held), 0);
  EXPECT_TRUE(device.takeMessages().at(0).id.ends_with("07783"));
  ASSERT_EQ(swapchain.present(other), VK_SUCCESS);
  EXPECT_EQ(swapchain.acquire(held), VK_SUCCESS);
  EXPECT_NE(held, other);
}

TEST_F(Wayland, PresentingCommitsAndRunsNoneOfTheApplicationsListeners) {
  static constexpr wl_callback_listener kListener{
      [](void* isDone, wl_callback*, uint32_t) { *static_cast<bool*>(isDone) = true; }};
  const Swapchain swapchain(device, {.surface = surface, .extent = kWindow});
  bool isDone = false;
  wl_callback* callback = wl_surface_frame(window->surface());
  wl_callback_add_listener(callback, &kListener, &isDone);
  for (int frame = 0; frame < 4; ++frame) show(device, swapchain, noise(kWindow.width, kWindow.height));
  EXPECT_FALSE(isDone);
  while (!isDone) ASSERT_GE(wl_display_dispatch(window->connection()), 0);
  wl_callback_destroy(callback);
}

TEST_F(Wayland, AHiddenSurfaceStillTakesFrames) {
  const WaylandWindow hidden(*weston, true);
  const auto hiddenSurface = hidden.createSurface(device);
  const Swapchain swapchain(device, {.surface = hiddenSurface, .extent = {3, 2}});
  for (int frame = 0; frame < 4; ++frame) EXPECT_EQ(show(device, swapchain, noise(3, 2)), VK_SUCCESS);
}

TEST_F(Wayland, ACompositorThatEndsLosesTheSurface) {
  {
    const Swapchain swapchain(device, {.surface = surface, .extent = {3, 2}});
    uint32_t index = 0;
    EXPECT_EQ(show(device, swapchain, noise(3, 2)), VK_SUCCESS);
    ASSERT_EQ(swapchain.acquire(index), VK_SUCCESS);
    weston->stop();
    EXPECT_EQ(swapchain.present(index), VK_ERROR_SURFACE_LOST_KHR);
    EXPECT_EQ(swapchain.acquire(index), VK_ERROR_SURFACE_LOST_KHR);
    EXPECT_THROW(client::capabilitiesOf(device, surface), client::VulkanError);
  }
  // The surface may outlive the connection.
  window.reset();
}

TEST_F(Wayland, VkcubePassesTheSweepThroughTurns) {
  const std::string vkcube = isInstalled("vkcube-wayland") ? "vkcube-wayland" : "vkcube --wsi wayland";
  if (!isInstalled("vkcube")) GTEST_SKIP() << "vkcube is not installed";
  EXPECT_TRUE(run("swivel sweep --exact --size 160x100 --turn 2:90,4:180 -- " + vkcube)
                  .is(0, {"270  ok    left to the compositor", "turning  ok    left to the compositor"}));
  EXPECT_EQ(client::readPng(folder / "swivel-sweep/turning/frame-0003.png").width, 100U);
}

}  // namespace
}  // namespace swivel::test
