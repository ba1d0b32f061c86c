#include <fmt/core.h>
#include <libyuv/rotate_argb.h>

#include <algorithm>
#include <fstream>

#include "bench/transfer/tables.hpp"
#include "bench/transfer/timing.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/image.hpp"

namespace swivel::bench {
namespace {

using namespace client;

constexpr VkFormat kRgba8 = VK_FORMAT_R8G8B8A8_UNORM;

// An upright buffer, a second one for memcpy to write, and a native image.
struct Frame {
  Frame(const Device& device, VkFormat format, VkExtent2D upright, int degrees)
      : buffer(device, size_t{upright.width} * upright.height * texelSizeOf(format)),
        spare(device, buffer.size()),
        image(device, {.format = format, .extent = rotated(upright, degrees)}) {
    std::ranges::fill(buffer.mapped(), 0x35);
    device.run([&](VkCommandBuffer commands) { image.copyFrom(commands, buffer, {.degrees = degrees}); });
  }

  Buffer buffer;
  Buffer spare;
  Image image;
};

// The most memory that the process has held since the last call.
double takePeakMegabytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") continue;
  double kilobytes = 0;
  status >> kilobytes;
  std::ofstream("/proc/self/clear_refs") << "5";
  return kilobytes / 1024;
}

void printHeading(const char* title, int degrees) {
  fmt::print("{}, turned {} degrees. Shares are of memcpy's speed on all cores.\n", title, degrees);
  fmt::print("{:<26}{:>10}{:>10}{:>7}{:>12}{:>7}{:>13}{:>10}\n", "", "memcpy ms", "upload ms", "share", "readback ms",
             "share", "worse ms/GB", "extra MB");
}

// With more than one frame, each copy moves on to the next, so that none finds its source in a cache.
void printCopies(const Device& device, const std::string& label, VkFormat format, VkExtent2D upright, int degrees,
                 int frameCount = 1) {
  std::vector<Frame> frames;
  frames.reserve(frameCount);
  for (int i = 0; i < frameCount; ++i) frames.emplace_back(device, format, upright, degrees);
  const size_t bytes = frames[0].buffer.size();
  const int count = std::max(frameCount, int((size_t{160} << 20) / bytes));
  const auto frame = [&](int index) -> const Frame& { return frames[index % frameCount]; };
  std::vector<HostCopy> copies(count);
  for (int i = 0; i < count; ++i) copies[i] = {frame(i).buffer.mapped(), frame(i).spare.mapped()};

  const Slice slice{.degrees = degrees};
  const auto upload = [&](VkCommandBuffer commands, int i) {
    frame(i).image.copyFrom(commands, frame(i).buffer, slice);
  };
  const auto readBack = [&](VkCommandBuffer commands, int i) {
    frame(i).image.copyTo(commands, frame(i).buffer, slice);
  };
  takePeakMegabytes();
  const double before = takePeakMegabytes();
  const std::vector<double> ms =
      race({memcpyOnAllCores(copies), submission(device, count, upload), submission(device, count, readBack)});
  fmt::print("{:<26}{:>10.2f}{:>10.2f}{:>7.2f}{:>12.2f}{:>7.2f}{:>13.1f}{:>10.1f}\n", label, ms[0], ms[1],
             ms[0] / ms[1], ms[2], ms[0] / ms[2], std::max(ms[1], ms[2]) * 1e9 / double(bytes),
             takePeakMegabytes() - before);
  std::fflush(stdout);
}

}  // namespace

void printTexelSizes(const Device& device) {
  const int degrees = quarterTurnOn(device);
  printHeading("Copies of 3840x2160", degrees);
  for (const VkFormat format :
       {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8B8_UNORM, kRgba8, VK_FORMAT_R16G16B16_SFLOAT,
        VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT,
        VK_FORMAT_R64G64B64_SFLOAT, VK_FORMAT_R64G64B64A64_SFLOAT}) {
    if (device.formatFeatures(format) == 0) continue;
    printCopies(device, fmt::format("{}-byte texels", texelSizeOf(format)), format, k4k, degrees);
  }
  printCopies(device, "1-byte texels, 20 in turn", VK_FORMAT_R8_UNORM, k4k, degrees, 20);
  if (degrees == 0) return;
  for (const int other : {0, 180, 270})
    printCopies(device, fmt::format("4-byte texels, at {}", other), kRgba8, k4k, other);
  printCopies(device, "3-byte texels, at 180", VK_FORMAT_R8G8B8_UNORM, k4k, 180);
}

void printImageSizes(const Device& device) {
  const int degrees = quarterTurnOn(device);
  printHeading("Copies of RGBA8", degrees);
  struct Row {
    VkExtent2D extent;
    int frames;
  };
  for (const auto [extent, frames] : {Row{{1920, 1080}, 1}, Row{{1080, 2400}, 1}, Row{k4k, 1}, Row{{4096, 4096}, 1},
                                      Row{k4k, 10}, Row{{4096, 4096}, 5}, Row{{12144, 6831}, 1}}) {
    const std::string turns = frames > 1 ? fmt::format(", {} in turn", frames) : "";
    printCopies(device, fmt::format("{}x{}{}", extent.width, extent.height, turns), kRgba8, extent, degrees, frames);
  }
}

void printSmallRegions(const Device& device) {
  constexpr uint32_t kSide = 64;
  const int degrees = quarterTurnOn(device);
  const Frame frame(device, kRgba8, k4k, degrees);
  const uint32_t across = frame.image.extent().width / kSide;
  const int count = int(across * (frame.image.extent().height / kSide));
  const VkCopyCommandTransformInfoQCOM transform{VK_STRUCTURE_TYPE_COPY_COMMAND_TRANSFORM_INFO_QCOM, nullptr,
                                                 transformOf(degrees)};
  const auto upload = [&](VkCommandBuffer commands, int index) {
    const VkOffset2D pivot = pivotOf({kSide, kSide}, degrees);
    const VkBufferImageCopy2 region{
        .sType = VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
        .pNext = degrees != 0 ? &transform : nullptr,
        .bufferOffset = VkDeviceSize{kSide} * kSide * 4 * index,
        .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
        .imageOffset = {pivot.x + int32_t(index % across * kSide), pivot.y + int32_t(index / across * kSide), 0},
        .imageExtent = {kSide, kSide, 1}};
    const VkCopyBufferToImageInfo2 info{VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2,
                                        nullptr,
                                        frame.buffer,
                                        frame.image,
                                        VK_IMAGE_LAYOUT_GENERAL,
                                        1,
                                        &region};
    vkCmdCopyBufferToImage2(commands, &info);
  };
  const std::vector<double> ms =
      race({{[&] { submission(device, count, upload); }, count}, submission(device, count, upload)});
  fmt::print(
      "Uploads of 64x64 RGBA8 regions all over a 3840x2160 image, turned {} degrees: {:.2f} us each to record, "
      "{:.2f} us to run\n",
      degrees, ms[0] * 1e3, ms[1] * 1e3);
}

void printLibyuv(const Device& device) {
  const int degrees = quarterTurnOn(device);
  const Frame frame(device, kRgba8, k4k, degrees);
  const auto rotate = [&] {
    libyuv::ARGBRotate(frame.buffer.mapped().data(), k4k.width * 4, frame.spare.mapped().data(), k4k.height * 4,
                       k4k.width, k4k.height, libyuv::kRotate90);
  };
  const auto upload = [&](VkCommandBuffer commands, int) {
    frame.image.copyFrom(commands, frame.buffer, {.degrees = degrees});
  };
  const std::vector<double> ms = race({{rotate}, submission(device, 1, upload)});
  fmt::print(
      "One 3840x2160 RGBA8 upload, turned {} degrees, from submit to idle: {:.2f} ms, {:.1f} times as fast as "
      "libyuv's ARGBRotate ({:.2f} ms)\n",
      degrees, ms[1], ms[0] / ms[1], ms[0]);
}

}  // namespace swivel::bench
