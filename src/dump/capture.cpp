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

void addLayer(Captures& captures, Output output, const image::Surface& surface, uint32_t layer) {
  output.format = surface.format;
  output.whole = {int32_t(surface.width), int32_t(surface.height)};
  output.region = output.region.intersect(NativeRect::of({}, output.whole));
  if (!surface.data || output.region.empty() || layer >= surface.slices) return;
  output.bytes = rowsOf(output).total();
  output.layer = layer;
  if (output.level > 0) output.name += fmt::format("-level{}", output.level);
  if (surface.slices > 1) output.name += fmt::format("-layer{}", layer);

  const image::FormatInfo& format = image::formatInfo(surface.format);
  const uint32_t x = output.region.left / format.blockWidth;
  const uint32_t y = output.region.top / format.blockHeight;
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    Output& added = captures.emplace_back(Capture{output, surface.at(x, y, layer, sample), surface.rowPitch}).output;
    added.sample = sample;
    if (surface.samples > 1) added.name += fmt::format("-sample{}", sample);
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
