// The parts of src/display that need no device.
#include "display/panel.hpp"

#include <cstring>
#include <map>

#include "display/compositor.hpp"
#include "display/screen.hpp"
#include "tests/driver/display/support.hpp"

namespace swivel::display {
namespace {

Settings parsed(const std::map<std::string, std::string>& variables, size_t expectedComplaints = 0) {
  std::vector<std::string> complaints;
  const auto environment = [&](const char* name) {
    return variables.contains(name) ? variables.at(name).c_str() : nullptr;
  };
  Settings result = parseSettings(environment, complaints);
  EXPECT_EQ(complaints.size(), expectedComplaints) << variables.begin()->second;
  return result;
}

TEST(Panel, TurnsAtTheGivenFrames) {
  const Settings settings = parsed({{"SWIVEL_ORIENTATION", "270"}, {"SWIVEL_ORIENTATION_CHANGES", " 3:90,4:0 "}});
  Panel panel(settings);
  for (const int degrees : {270, 270, 90, 0, 0}) {
    EXPECT_EQ(panel.orientation().degrees(), degrees);
    EXPECT_EQ(panel.nextFrame().orientation.degrees(), degrees);
  }
}

TEST(Panel, CountsTheLimitAfterTheSkippedFrames) {
  const Settings settings = parsed({{"SWIVEL_FRAMES", "x"}, {"SWIVEL_FRAME_SKIP", "2"}, {"SWIVEL_FRAME_LIMIT", "2"}});
  Panel panel(settings);
  for (int number = 1; number <= 5; ++number) {
    const Frame frame = panel.nextFrame();
    EXPECT_EQ(frame.isSaved, number == 3 || number == 4);
    EXPECT_EQ(frame.isLast, number == 4);
  }
}

TEST(Panel, IgnoresBadSettings) {
  for (const char* bad : {"90", "0:90", "2:45", "2:360", "2:90,2:180", "2:90,,", "2:", "99999999999:0", "1:90:0"}) {
    EXPECT_TRUE(parsed({{"SWIVEL_ORIENTATION_CHANGES", bad}}, 1).orientationChanges.empty());
  }
  for (const char* bad : {"640", "0x480", "640x", "-1x4", "640x480x2", "99999x1"}) {
    EXPECT_FALSE(parsed({{"SWIVEL_SURFACE_SIZE", bad}}, 1).surfaceSize);
  }
}

struct FakeWindow : Window {
  bool isSupported() const override { return true; }
  std::optional<UprightExtent> extent() const override { return UprightExtent{30, 20}; }
  void show(const ComposedFrame&) override {}
};

TEST(Screen, ReportsAnUprightExtentAndAllowsTheSwappedOne) {
  const Settings settings = parsed({{"SWIVEL_ORIENTATION", "90"}});
  Panel panel(settings);
  const VkSurfaceCapabilitiesKHR capabilities = Screen(panel, std::make_unique<FakeWindow>()).capabilities(99).value();
  EXPECT_EQ(capabilities.currentTransform, VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR);
  EXPECT_EQ(capabilities.currentExtent.width, 30U);
  EXPECT_EQ(capabilities.currentExtent.height, 20U);
  EXPECT_LE(capabilities.minImageExtent.width, 20U);
  EXPECT_GE(capabilities.maxImageExtent.height, 30U);
}

TEST(Screen, TurnsEvenIfTheWindowCannotBeResized) {
  struct StubbornWindow : FakeWindow {
    explicit StubbornWindow(int& requests) : requests(requests) {}
    void resize(UprightExtent) override { ++requests; }
    int& requests;
  };
  const Settings settings = parsed({{"SWIVEL_ORIENTATION_CHANGES", "2:270"}});
  Panel panel(settings);
  int requests = 0;
  Screen screen(panel, std::make_unique<StubbornWindow>(requests));
  const SwapchainShape shape = screen.shapeFor({}, {30, 20});
  screen.present(shape, std::nullopt);
  EXPECT_EQ(screen.capabilities(99).value().currentExtent.width, 20U);
  EXPECT_EQ(screen.statusOf(shape), VK_SUCCESS);
  EXPECT_EQ(requests, 1);
}

// Returns RGBA8.
client::Picture composed(const client::Picture& stored, VkFormat format, int degrees, UprightExtent extent,
                         const Scaling& scaling = {}) {
  image::Image image({.format = format, .extent = {stored.width, stored.height, 1}});
  std::vector<std::byte> memory(image.size());
  image.bind(memory.data());
  const image::Surface surface = image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  for (uint32_t y = 0; y < stored.height; ++y) {
    std::memcpy(surface.at(0, y), stored.texel(0, y), size_t{stored.width} * stored.texelSize);
  }
  ComposedFrame picture;
  compose(surface, Rotation::quarterTurns(degrees / 90), extent, picture, scaling);
  client::Picture result{uint32_t(picture.extent.width), uint32_t(picture.extent.height)};
  uint8_t* out = result.bytes.data();
  for (const uint32_t pixel : picture.pixels) {
    for (const int shift : {16, 8, 0, 24}) *out++ = uint8_t(pixel >> shift);
  }
  return result;
}

TEST(Compositor, UndoesThePreTransform) {
  const client::Picture upright = test::noise(67, 35);
  for (const int degrees : client::kRotations) {
    EXPECT_TRUE(test::picturesMatch(
        composed(client::rotated(upright, degrees), VK_FORMAT_R8G8B8A8_SRGB, degrees, {67, 35}), upright));
  }
}

TEST(Compositor, ShowsEveryFormatOpaqueAndAsStored) {
  // Full red, a third green, no blue and no alpha.
  const std::map<VkFormat, uint32_t> texels = {{VK_FORMAT_B8G8R8A8_UNORM, 0xFF5500},
                                               {VK_FORMAT_B8G8R8A8_SRGB, 0xFF5500},
                                               {VK_FORMAT_R8G8B8A8_UNORM, 0x0055FF},
                                               {VK_FORMAT_R8G8B8A8_SRGB, 0x0055FF},
                                               {VK_FORMAT_R5G6B5_UNORM_PACK16, 31 << 11 | 21 << 5},
                                               {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 341 << 10 | 1023}};
  for (const VkFormat format : surfaceFormats()) {
    client::Picture stored{1, 1, client::texelSizeOf(format)};
    std::memcpy(stored.bytes.data(), &texels.at(format), stored.texelSize);
    EXPECT_EQ(composed(stored, format, 90, {1, 1}).bytes, (std::vector<uint8_t>{255, 85, 0, 255}));
  }
}

TEST(Compositor, StretchesToTheScreen) {
  const client::Picture blackThenRed{2, 1, 4, {0, 0, 0, 255, 200, 0, 0, 255}};
  const client::Picture expected{4, 1, 4, {0, 0, 0, 255, 50, 0, 0, 255, 150, 0, 0, 255, 200, 0, 0, 255}};
  for (const int degrees : client::kRotations) {
    EXPECT_TRUE(test::picturesMatch(
        composed(client::rotated(blackThenRed, degrees), VK_FORMAT_R8G8B8A8_UNORM, degrees, {4, 1}), expected));
  }
}

TEST(Compositor, CropsAndPadsAnUnscaledImageByItsGravity) {
  const client::Picture upright = test::noise(3, 2);
  // One column is cut from the left, and one black row is added below.
  client::Picture expected{2, 3};
  for (uint32_t x = 0; x < 2; ++x) {
    for (uint32_t y = 0; y < 2; ++y) std::memcpy(expected.texel(x, y), upright.texel(x + 1, y), 4);
    expected.texel(x, 2)[3] = 255;
  }
  const Scaling scaling{VK_PRESENT_SCALING_ONE_TO_ONE_BIT_KHR, VK_PRESENT_GRAVITY_MAX_BIT_KHR,
                        VK_PRESENT_GRAVITY_MIN_BIT_KHR};
  for (const int degrees : client::kRotations) {
    EXPECT_TRUE(test::picturesMatch(
        composed(client::rotated(upright, degrees), VK_FORMAT_R8G8B8A8_UNORM, degrees, {2, 3}, scaling), expected));
  }
}

TEST(Scaling, KeepsTheAspectRatioWithinTheScreen) {
  const Scaling scaling{VK_PRESENT_SCALING_ASPECT_RATIO_STRETCH_BIT_KHR, VK_PRESENT_GRAVITY_CENTERED_BIT_KHR,
                        VK_PRESENT_GRAVITY_MAX_BIT_KHR};
  EXPECT_EQ(scaling.place({4, 2}, {100, 100}), (UprightRect{0, 50, 100, 100}));
  EXPECT_EQ(scaling.place({200, 400}, {100, 100}), (UprightRect{25, 0, 75, 100}));
  EXPECT_EQ(scaling.place({16384, 1}, {10, 10}), (UprightRect{0, 9, 10, 10}));
}

}  // namespace
}  // namespace swivel::display
