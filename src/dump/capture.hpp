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

// `output` gives the name, region, transform and level. This adds a capture for each sample of one layer.
void addLayer(Captures& captures, Output output, const image::Surface& surface, uint32_t layer);
void addBytes(Captures& captures, Output output, std::span<const std::byte> bytes);

// The rows, tightly packed.
std::vector<std::byte> contentsOf(const Capture& capture);

}  // namespace swivel::dump
