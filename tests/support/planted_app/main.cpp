// An application for the sweep's tests, written to Android's pre-rotation guide. Each argument plants a habit or a bug.
#include <fmt/core.h>

#include <array>
#include <bit>
#include <cstring>
#include <optional>
#include <random>
#include <set>

#include "tools/lib/client/swapchain.hpp"

namespace {

using namespace swivel::client;
using Habits = std::set<std::string>;

constexpr VkExtent2D kPreferred{64, 40};
constexpr uint8_t kWhite[] = {255, 255, 255, 255};
constexpr uint8_t kGreen[] = {0, 255, 0, 255};

void fillSquare(Picture& picture, uint32_t left, uint32_t top, uint32_t side, const uint8_t* color) {
  for (uint32_t pixel = 0; pixel < side * side; ++pixel) {
    std::memcpy(picture.texel(left + pixel % side, top + pixel / side), color, 4);
  }
}

// Its squares are laid out in pixels, so stretching shows.
Picture drawUpright(VkExtent2D extent, int degrees, int frame, const Habits& habits) {
  Picture picture{extent.width, extent.height};
  const bool isMisplaced = habits.contains("marker") && degrees != 0;
  fillSquare(picture, isMisplaced ? extent.width - 14 : 2, 2, 12, kWhite);
  fillSquare(picture, uint32_t(frame), extent.height - 6, 4, kWhite);
  if (habits.contains(fmt::format("glitch-{}", frame)) && std::getenv("SWIVEL_ORIENTATION_CHANGES")) {
    fillSquare(picture, 16, 16, 10, kGreen);
  }
  if (habits.contains("random")) {
    fillSquare(picture, 16, 16, 10, std::bit_cast<std::array<uint8_t, 4>>(std::random_device()()).data());
  }
  return picture;
}

[[noreturn]] void play(const Habits& habits) {
  const Device device(withPresentation({}));
  auto surface = createHeadlessSurface(device);
  std::optional<Swapchain> swapchain;
  std::optional<VkExtent2D> native;
  for (int frame = 1;; ++frame) {
    if (!swapchain) {
      if (habits.contains("new-surface")) surface = createHeadlessSurface(device);
      const VkSurfaceCapabilitiesKHR capabilities = capabilitiesOf(device, surface);
      const bool isFree = capabilities.currentExtent.width == UINT32_MAX || habits.contains("fixed-size");
      const int degrees = 90 * std::countr_zero(uint32_t(capabilities.currentTransform));
      if (!native || !habits.contains("native-once")) {
        native = rotated(isFree ? kPreferred : capabilities.currentExtent, degrees);
      }
      swapchain.emplace(device, SwapchainInfo{surface, *native, degrees});
    }
    const int degrees = swapchain->info().degrees;
    if (frame == 2 && habits.contains(fmt::format("invalid-at-{}", degrees))) swapchain->present(99);
    const Image image(device, {.extent = *native});
    image.upload(rotated(drawUpright(rotated(*native, degrees), degrees, frame, habits), degrees).bytes);
    const VkResult result = swapchain->show(image);
    check(result, "present");
    if (result == VK_SUBOPTIMAL_KHR || habits.contains("recreates-every-frame")) swapchain.reset();
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    play({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "planted-app: {}\n", error.what());
    return 1;
  }
}
