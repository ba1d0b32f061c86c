#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <list>

#include "bench/transfer/tables.hpp"
#include "bench/transfer/timing.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/image.hpp"

namespace swivel::bench {
namespace {

using namespace client;

struct BlitCase {
  const char* label;
  VkFormat fromFormat;
  VkExtent2D from;
  VkFormat toFormat;
  VkExtent2D to;
  VkFilter filter = VK_FILTER_LINEAR;
};

constexpr VkFormat kRgba8 = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkFormat kSrgb8 = VK_FORMAT_R8G8B8A8_SRGB;
constexpr VkFormat kHalves = VK_FORMAT_R16G16B16A16_SFLOAT;
constexpr VkExtent2D k1080p{1920, 1080};
constexpr VkExtent2D k1440p{2560, 1440};

constexpr BlitCase kCases[] = {{"RGBA8 to BGRA8, 4K", kRgba8, k4k, VK_FORMAT_B8G8R8A8_UNORM, k4k, VK_FILTER_NEAREST},
                               {"linear, 1080p to 4K", kRgba8, k1080p, kRgba8, k4k},
                               {"linear, 1440p to 4K", kRgba8, k1440p, kRgba8, k4k},
                               {"linear, 4K to 1440p", kRgba8, k4k, kRgba8, k1440p},
                               {"linear, 4K to 1080p", kRgba8, k4k, kRgba8, k1080p},
                               {"nearest, 1440p to 4K", kRgba8, k1440p, kRgba8, k4k, VK_FILTER_NEAREST},
                               {"sRGB linear, 4K to 1080p", kSrgb8, k4k, kSrgb8, k1080p},
                               {"sRGB linear, 1080p to 4K", kSrgb8, k1080p, kSrgb8, k4k},
                               {"RGBA16F linear, 1080p to 4K", kHalves, k1080p, kHalves, k4k},
                               {"RGBA16F linear, 4K to 1080p", kHalves, k4k, kHalves, k1080p},
                               {"R8 linear, 1080p to 4K", VK_FORMAT_R8_UNORM, k1080p, VK_FORMAT_R8_UNORM, k4k},
                               {"RGBA16F to sRGB, 4K", kHalves, k4k, kSrgb8, k4k, VK_FILTER_NEAREST}};

// Bytes that are neither constant nor, read as halves or floats, out of the ordinary.
std::vector<uint8_t> testPattern(size_t size) {
  std::vector<uint8_t> bytes(size);
  for (size_t i = 0; i < size; ++i) bytes[i] = uint8_t(0x30 + (i * 7 + i / 4093) % 11);
  return bytes;
}

// The workload keeps its images alive.
Workload blitOn(const Device& device, const BlitCase& blit, int degrees) {
  const auto from = std::make_shared<Image>(device, ImageInfo{.format = blit.fromFormat, .extent = blit.from});
  const auto to =
      std::make_shared<Image>(device, ImageInfo{.format = blit.toFormat, .extent = rotated(blit.to, degrees)});
  from->upload(testPattern(size_t{blit.from.width} * blit.from.height * texelSizeOf(blit.fromFormat)));
  to->upload(testPattern(size_t{blit.to.width} * blit.to.height * texelSizeOf(blit.toFormat)));

  const auto corner = [](VkExtent2D extent) { return VkOffset3D{int32_t(extent.width), int32_t(extent.height), 1}; };
  const VkCopyCommandTransformInfoQCOM transform{VK_STRUCTURE_TYPE_COPY_COMMAND_TRANSFORM_INFO_QCOM, nullptr,
                                                 transformOf(degrees)};
  const VkImageSubresourceLayers layer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageBlit2 region{
      VK_STRUCTURE_TYPE_IMAGE_BLIT_2, degrees != 0 ? &transform : nullptr, layer, {{}, corner(from->extent())}, layer,
      {{}, corner(to->extent())}};
  const VkBlitImageInfo2 info{VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2,
                              nullptr,
                              *from,
                              VK_IMAGE_LAYOUT_GENERAL,
                              *to,
                              VK_IMAGE_LAYOUT_GENERAL,
                              1,
                              &region,
                              blit.filter};
  const Workload work = submission(device, 1, [&](VkCommandBuffer commands, int) { vkCmdBlitImage2(commands, &info); });
  return {[from, to, work] { work.run(); }};
}

}  // namespace

void printBlits(const Device& device) {
  const int degrees = quarterTurnOn(device);
  fmt::print("Blits in ms. The speed-up is of the turned blit over the faster peer, which works upright.\n");
  fmt::print("{:<28}{:>12}{:>12}{:>12}", "", "first call", fmt::format("at {}", degrees), "upright");
  std::list<Device> peers;
  for (const auto& [name, manifest] :
       {std::pair{"swiftshader", swiftShaderManifest()}, {"lavapipe", lavapipeManifest()}}) {
    if (manifest.empty()) continue;
    peers.emplace_back(manifest);
    fmt::print("{:>12}", name);
  }
  fmt::print("{:>12}\n", "speed-up");

  for (const BlitCase& blit : kCases) {
    std::vector<Workload> workloads{blitOn(device, blit, degrees), blitOn(device, blit, 0)};
    for (const Device& peer : peers) workloads.push_back(blitOn(peer, blit, 0));
    fmt::print("{:<28}{:>12.2f}", blit.label, timeOnce(workloads[0]));
    const std::vector<double> ms = race(workloads);
    for (const double each : ms) fmt::print("{:>12.2f}", each);
    fmt::print("{:>12.1f}\n", peers.empty() ? NAN : *std::min_element(ms.begin() + 2, ms.end()) / ms[0]);
    std::fflush(stdout);
  }
}

}  // namespace swivel::bench
