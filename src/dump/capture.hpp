// Memory that a command writes, to be read once the command has run.
#pragma once

#include "dump/manifest.hpp"
#include "image/layout.hpp"

namespace swivel::dump {

struct Capture {
  // Without its hash and files.
  Output output;
  const std::byte* data = nullptr;
  size_t rowPitch = 0;
};

using Captures = std::vector<Capture>;

// The names of outputs, before their level, layer and sample. `aspect` is one bit, or 0 for a buffer.
std::string attachmentName(VkImageAspectFlags aspect, uint32_t colorIndex);
inline constexpr const char* kResolveSuffix = "-resolve";
std::string regionName(uint32_t index, VkImageAspectFlags aspect);

// `output` gives the name, region, transform and level. The result has one for each sample of one layer. Only the
// surface's format and size are read.
std::vector<Output> outputsOfLayer(Output output, const image::Surface& surface, uint32_t layer);
// Adds a capture for each of those.
void addLayer(Captures& captures, Output output, const image::Surface& surface, uint32_t layer);
void addBytes(Captures& captures, Output output, std::span<const std::byte> bytes);

// The rows, tightly packed.
std::vector<std::byte> contentsOf(const Capture& capture);

}  // namespace swivel::dump
