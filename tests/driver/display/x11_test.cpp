// Windows on an X server that the tests start for themselves.
#include <cmath>
#include <cstring>
#include <optional>

#include "display/screen.hpp"
#include "display/x11.hpp"
#include "tests/driver/display/support.hpp"

// Last, since Xlib makes macros of everyday words.
#include <X11/Xlib.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

namespace swivel::test {
namespace {

using client::Picture;
using client::Swapchain;
using Surface = client::Owned<VkSurfaceKHR, VkInstance>;

// The server ends when its last client goes, so it cannot outlive the tests.
class Server {
 public:
  explicit Server(const std::string& options = "-screen 0 600x600x24")
      : process_(popen(("exec Xvfb -displayfd 1 -terminate -nolisten tcp " + options).c_str(), "r")) {
    int number = 0;
    if (std::fscanf(process_, "%d", &number) != 1) throw std::runtime_error("Xvfb did not start");
    name = ":" + std::to_string(number);
    connection = xcb_connect(name.c_str(), nullptr);
  }
  Server(const Server&) = delete;
  ~Server() {
    xcb_disconnect(connection);
    pclose(process_);
  }

  std::string name;
  xcb_connection_t* connection;

 private:
  std::FILE* process_;
};

class X11 : public testing::Test {
 protected:
  static void SetUpTestSuite() {
    if (isInstalled("Xvfb")) server.emplace();
  }
  static void TearDownTestSuite() { server.reset(); }

  void SetUp() override {
    if (!server) GTEST_SKIP() << "Xvfb is not installed";
    openWindowOn(*server);
  }

  void openWindowOn(const Server& chosen) {
    connection = chosen.connection;
    const xcb_screen_t& screen = *xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
    visual = screen.root_visual;
    window = xcb_generate_id(connection);
    xcb_create_window(connection, XCB_COPY_FROM_PARENT, window, screen.root, 0, 0, 61, 37, 0,
                      XCB_WINDOW_CLASS_INPUT_OUTPUT, visual, 0, nullptr);
    ASSERT_EQ(xcb_request_check(connection, xcb_map_window_checked(connection, window)), nullptr);
  }

  Surface xcbSurface() const {
    const VkXcbSurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0, connection, window};
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    client::check(vkCreateXcbSurfaceKHR(device.instance(), &info, nullptr, &surface), "create a surface");
    return {device.instance(), surface, vkDestroySurfaceKHR};
  }

  void resize(VkExtent2D extent) const {
    xcb_configure_window(connection, window, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, &extent);
  }

  testing::AssertionResult windowShows(const Picture& expected, int16_t top = 0) const {
    const auto request =
        xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, top, expected.width, expected.height, ~0U);
    xcb_get_image_reply_t* reply = xcb_get_image_reply(connection, request, nullptr);
    if (!reply) return testing::AssertionFailure() << "the window cannot be read";
    const uint8_t* bgrx = xcb_get_image_data(reply);
    Picture actual{expected.width, expected.height};
    for (uint8_t* rgba = actual.bytes.data(); rgba != std::to_address(actual.bytes.end()); bgrx += 4) {
      for (const uint8_t value : {bgrx[2], bgrx[1], bgrx[0], uint8_t{255}}) *rgba++ = value;
    }
    std::free(reply);
    return picturesMatch(actual, expected);
  }

  static inline std::optional<Server> server;
  client::Device device{client::withPresentation(
      {.instance = {testedManifest(), {VK_KHR_XCB_SURFACE_EXTENSION_NAME, VK_KHR_XLIB_SURFACE_EXTENSION_NAME}}})};
  xcb_connection_t* connection = nullptr;
  xcb_visualid_t visual = 0;
  xcb_window_t window = 0;
};

TEST(Driver, IsNotLinkedToAWindowSystem) {
  const ShellResult libraries = shell({}, "ldd \"$(dirname \"$(command -v swivel)\")/../libvulkan_swivel.so\"");
  EXPECT_TRUE(libraries.is(0, {"libc.so"}));
  for (const char* name : {"libX11", "libxcb", "libwayland"}) EXPECT_EQ(libraries.output.find(name), std::string::npos);
}

TEST_F(X11, AnXcbWindowShowsPreRotatedFramesUpright) {
  EXPECT_TRUE(vkGetPhysicalDeviceXcbPresentationSupportKHR(device.physical(), 0, connection, visual));
  const Surface surface = xcbSurface();
  Picture upright = noise(61, 37);
  for (const int degrees : client::kRotations) {
    upright.bytes[0] = uint8_t(degrees);
    const Swapchain swapchain(device, {surface, client::rotated(VkExtent2D{61, 37}, degrees), degrees});
    EXPECT_GE(show(device, swapchain, client::rotated(upright, degrees)), 0);
    EXPECT_TRUE(windowShows(upright));
  }
}

TEST_F(X11, EachFrameOfAReusedImageIsShown) {
  const Surface surface = xcbSurface();
  // Rows of 1,024 bytes are padded.
  resize({256, 5});
  const Swapchain swapchain(device, {.surface = surface, .extent = {256, 5}, .format = VK_FORMAT_B8G8R8A8_UNORM});
  Picture picture = noise(256, 5);
  for (uint8_t frame = 0; frame < 6; ++frame) {
    picture.bytes[1] = frame;
    EXPECT_EQ(show(device, swapchain, asBgra(picture)), VK_SUCCESS);
    EXPECT_TRUE(windowShows(picture));
  }
}

TEST_F(X11, AServerWithoutSharedMemoryGetsFramesThroughItsSocket) {
  const Server plain("-screen 0 2400x2000x24 -extension MIT-SHM");
  openWindowOn(plain);
  const Surface surface = xcbSurface();
  // More pixels than fit in one request.
  resize({2300, 1900});
  const Swapchain swapchain(device, {surface, {2300, 1900}});
  Picture picture{2300, 1900};
  client::paste(picture, noise(40, 200), 0, 1700);
  EXPECT_EQ(show(device, swapchain, picture), VK_SUCCESS);
  EXPECT_TRUE(windowShows(noise(40, 200), 1700));
}

TEST_F(X11, ScreensOfOtherDepthsShowTheNearestColours) {
  struct Depth {
    int depth;
    size_t pixelBytes;
    int bits[3];
  };
  for (const auto& [depth, pixelBytes, bits] : {Depth{15, 2, {5, 5, 5}}, {16, 2, {5, 6, 5}}, {30, 4, {10, 10, 10}}}) {
    const Server other("-screen 0 100x100x" + std::to_string(depth));
    openWindowOn(other);
    EXPECT_TRUE(vkGetPhysicalDeviceXcbPresentationSupportKHR(device.physical(), 0, connection, visual));
    const Surface surface = xcbSurface();
    const Swapchain swapchain(device, {surface, {61, 37}});
    const Picture picture = noise(61, 37);
    EXPECT_EQ(show(device, swapchain, picture), VK_SUCCESS);

    const auto request = xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0, 61, 37, ~0U);
    xcb_get_image_reply_t* reply = xcb_get_image_reply(connection, request, nullptr);
    ASSERT_NE(reply, nullptr);
    const size_t rowBytes = xcb_get_image_data_length(reply) / 37;
    int wrong = 0;
    for (uint32_t pixel = 0; pixel < 61 * 37; ++pixel) {
      uint32_t expected = 0;
      for (int channel = 0; channel < 3; ++channel) {
        const double value = picture.bytes[pixel * 4 + channel] / 255.0;
        expected = expected << bits[channel] | std::lround(value * ((1 << bits[channel]) - 1));
      }
      wrong += std::memcmp(xcb_get_image_data(reply) + pixel / 61 * rowBytes + pixel % 61 * pixelBytes, &expected,
                           pixelBytes) != 0;
    }
    std::free(reply);
    EXPECT_EQ(wrong, 0) << "at depth " << depth;
  }
}

TEST_F(X11, AQuarterTurnResizesTheWindowWithoutPuttingItsSwapchainOutOfDate) {
  const Settings settings{.orientationChanges = {{2, Rotation::quarterTurns(1)}}};
  display::Panel panel(settings);
  const auto windowExtent = [&] { return display::openX11Window(connection, window)->extent(); };
  display::Screen screen(panel, display::openX11Window(connection, window));
  const display::SwapchainShape shape = screen.shapeFor({}, {61, 37});
  EXPECT_FALSE(screen.present(shape, std::nullopt).isSuboptimal);
  EXPECT_EQ(windowExtent(), (UprightExtent{37, 61}));
  EXPECT_EQ(screen.statusOf(shape), VK_SUCCESS);
  EXPECT_TRUE(screen.present(shape, Rotation()).isSuboptimal);

  const display::Screen again(panel, display::openX11Window(connection, window));
  EXPECT_EQ(again.capabilities(99).value().currentExtent.width, 37U) << "a new surface must not swap it back";
  resize({50, 80});
  EXPECT_EQ(screen.statusOf(shape), VK_ERROR_OUT_OF_DATE_KHR);
  EXPECT_EQ(windowExtent(), (UprightExtent{50, 80}));
}

TEST_F(X11, AGivenSizeIsTheWindowsEvenIfItsManagerObjects) {
  // A window manager that grants no request.
  xcb_connection_t* manager = xcb_connect(server->name.c_str(), nullptr);
  const xcb_window_t root = xcb_setup_roots_iterator(xcb_get_setup(manager)).data->root;
  const uint32_t events = XCB_EVENT_MASK_SUBSTRUCTURE_REDIRECT;
  EXPECT_EQ(xcb_request_check(manager, xcb_change_window_attributes_checked(manager, root, XCB_CW_EVENT_MASK, &events)),
            nullptr);

  const Settings settings{.surfaceSize = UprightExtent{20, 90}};
  display::Panel panel(settings);
  const display::Screen screen(panel, display::openX11Window(connection, window));
  EXPECT_EQ(screen.capabilities(99).value().currentExtent.height, 90U);
  EXPECT_EQ(display::openX11Window(connection, window)->extent(), settings.surfaceSize);

  const uint32_t none = 0;
  xcb_request_check(manager, xcb_change_window_attributes_checked(manager, root, XCB_CW_EVENT_MASK, &none));
  xcb_disconnect(manager);
}

TEST_F(X11, AnXlibWindowShowsFrames) {
  Display* xlib = XOpenDisplay(server->name.c_str());
  EXPECT_TRUE(vkGetPhysicalDeviceXlibPresentationSupportKHR(device.physical(), 0, xlib, visual));
  const VkXlibSurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr, 0, xlib, window};
  VkSurfaceKHR handle = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateXlibSurfaceKHR(device.instance(), &info, nullptr, &handle), VK_SUCCESS);
  const Surface surface(device.instance(), handle, vkDestroySurfaceKHR);
  const Swapchain swapchain(device, {surface, {61, 37}});
  EXPECT_EQ(show(device, swapchain, noise(61, 37)), VK_SUCCESS);
  // This waits for the server, and the swapchain and surface must be able to outlive it.
  XCloseDisplay(xlib);
  EXPECT_TRUE(windowShows(noise(61, 37)));
}

TEST_F(X11, ResizingPutsTheSwapchainOutOfDate) {
  const Surface surface = xcbSurface();
  const Swapchain old(device, {surface, {61, 37}});
  uint32_t index = 0;
  ASSERT_EQ(old.acquire(index), VK_SUCCESS);
  resize({90, 70});
  EXPECT_EQ(old.present(index), VK_ERROR_OUT_OF_DATE_KHR);
  EXPECT_EQ(old.acquire(index), VK_ERROR_OUT_OF_DATE_KHR);

  const VkSurfaceCapabilitiesKHR capabilities = client::capabilitiesOf(device, surface);
  EXPECT_EQ(capabilities.minImageExtent.width, 90U);
  EXPECT_EQ(capabilities.maxImageExtent.height, 70U);
  const Swapchain current(device, {.surface = surface, .extent = capabilities.currentExtent, .old = old});
  EXPECT_EQ(show(device, current, noise(90, 70)), VK_SUCCESS);
  EXPECT_TRUE(windowShows(noise(90, 70)));
}

TEST_F(X11, AScalingSwapchainFollowsItsWindow) {
  const Surface surface = xcbSurface();
  const VkSwapchainPresentScalingCreateInfoKHR scaling{
      VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_SCALING_CREATE_INFO_KHR, nullptr, VK_PRESENT_SCALING_ONE_TO_ONE_BIT_KHR,
      VK_PRESENT_GRAVITY_MAX_BIT_KHR, VK_PRESENT_GRAVITY_CENTERED_BIT_KHR};
  const Swapchain swapchain(device, {.surface = surface, .extent = {61, 37}, .chain = &scaling});
  resize({90, 47});
  Picture expected{90, 47};
  for (size_t alpha = 3; alpha < expected.bytes.size(); alpha += 4) expected.bytes[alpha] = 255;
  client::paste(expected, noise(61, 37), 29, 5);
  EXPECT_EQ(show(device, swapchain, noise(61, 37)), VK_SUCCESS);
  EXPECT_TRUE(windowShows(expected));
}

TEST_F(X11, ADestroyedWindowLosesTheSurfaceAndSendsNoError) {
  const Surface surface = xcbSurface();
  const Swapchain swapchain(device, {surface, {61, 37}});
  xcb_destroy_window(connection, window);
  EXPECT_EQ(show(device, swapchain, noise(61, 37)), VK_ERROR_SURFACE_LOST_KHR);
  EXPECT_THROW(client::capabilitiesOf(device, surface), client::VulkanError);
  EXPECT_EQ(xcb_poll_for_event(connection), nullptr);
}

TEST_F(X11, VkcubePassesTheSweep) {
  if (!isInstalled("vkcube")) GTEST_SKIP() << "vkcube is not installed";
  const ScratchFolder folder;
  EXPECT_TRUE(shell(folder, "DISPLAY=" + server->name + " swivel sweep --exact -- vkcube --width 200 --height 120")
                  .is(0, {"270  ok    left to the compositor"}));
  const Picture first = client::readPng(folder / "swivel-sweep/90/frame-0001.png");
  const Picture last = client::readPng(folder / "swivel-sweep/90/frame-0005.png");
  EXPECT_GT(client::compare(first, last).texels, 1000U) << "the cube spins";
}

// This server ends, where another would reset, as soon as it has no client.
TEST_F(X11, TheSweepKeepsTheServerAliveAndFollowsVkcubeThroughTurns) {
  if (!isInstalled("vkcube")) GTEST_SKIP() << "vkcube is not installed";
  const ScratchFolder folder;
  EXPECT_TRUE(
      shell(folder,
            "mkfifo number; Xvfb -displayfd 1 -terminate -nolisten tcp >number & "
            "DISPLAY=:$(head -n 1 number) swivel sweep --exact --turn 2:90,4:180 -- vkcube --width 200 --height 120")
          .is(0, {"swapped  5 frames", "turning  ok    left to the compositor"}));
  EXPECT_EQ(client::readPng(folder / "swivel-sweep/turning/frame-0003.png").width, 120U);
}

}  // namespace
}  // namespace swivel::test
