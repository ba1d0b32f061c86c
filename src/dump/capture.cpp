#include "dump/capture.hpp"

#include <fmt/core.h>

#include "dump/host_image.hpp"

namespace swivel::dump {
namespace {

Rows rowsOf(const Output& output) {
  if (!output.isPicture()) return {output.bytes, 1};
  return Rows::of(output.format, {output.region.width(), output.region.height()});
}

}  // namespace

std::string attachmentName(VkImageAspectFlags aspect, uint32_t colorIndex) {
  return aspect == VK_IMAGE_ASPECT_DEPTH_BIT     ? "depth"
         : aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? "stencil"
                                                 : fmt::format("color{}", colorIndex);
}

std::string regionName(uint32_t index, VkImageAspectFlags aspect) {
  const std::string name = fmt::format("region{}", index);
  switch (aspect) {
    case VK_IMAGE_ASPECT_DEPTH_BIT: return name + "-depth";
    case VK_IMAGE_ASPECT_STENCIL_BIT: return name + "-stencil";
    case VK_IMAGE_ASPECT_PLANE_0_BIT: return name + "-plane0";
    case VK_IMAGE_ASPECT_PLANE_1_BIT: return name + "-plane1";
    case VK_IMAGE_ASPECT_PLANE_2_BIT: return name + "-plane2";
    default: return name;
  }
}

std::vector<Output> outputsOfLayer(Output output, const image::Surface& surface, uint32_t layer) {
  output.format = surface.format;
  output.whole = {int32_t(surface.width), int32_t(surface.height)};
  output.region = output.region.intersect(NativeRect::of({}, output.whole));
  if (output.region.empty() || layer >= surface.slices) return {};
  output.bytes = rowsOf(output).total();
  output.layer = layer;
  if (output.level > 0) output.name += fmt::format("-level{}", output.level);
  if (surface.slices > 1) output.name += fmt::format("-layer{}", layer);

  std::vector<Output> samples(surface.samples, output);
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    samples[sample].sample = sample;
    if (surface.samples > 1) samples[sample].name += fmt::format("-sample{}", sample);
  }
  return samples;
}

void addLayer(Captures& captures, Output output, const image::Surface& surface, uint32_t layer) {
  if (!surface.data) return;
  const image::FormatInfo& format = image::formatInfo(surface.format);
  for (const Output& each : outputsOfLayer(std::move(output), surface, layer)) {
    const uint32_t x = each.region.left / format.blockWidth;
    const uint32_t y = each.region.top / format.blockHeight;
    captures.push_back({each, surface.at(x, y, layer, each.sample), surface.rowPitch});
  }
}

void addBytes(Captures& captures, Output output, std::span<const std::byte> bytes) {
  output.bytes = bytes.size();
  if (!bytes.empty()) captures.push_back({std::move(output), bytes.data()});
}

std::vector<std::byte> contentsOf(const Capture& capture) {
  const Rows rows = rowsOf(capture.output);
  std::vector<std::byte> bytes;
  bytes.reserve(rows.total());
  for (uint64_t row = 0; row < rows.count; ++row) {
    const std::byte* start = capture.data + row * capture.rowPitch;
    bytes.insert(bytes.end(), start, start + rows.bytes);
  }
  return bytes;
}

}  // namespace swivel::dump
