// Converts a tile's visibility buffer into lists of blocks to shade.
#pragma once

#include <span>
#include <vector>

#include "base/cpu.hpp"
#include "raster/records.hpp"

namespace swivel::raster {

struct Draw;

// A draw whose shading is deferred: its samples are in the visibility buffer.
struct DeferredDraw {
  const Draw* draw = nullptr;
  // The offset of its first Primitive. Its primitives end where the next draw's begin.
  uint32_t firstPrimitive = 0;
  // Whether the lanes of a quad must share a primitive.
  bool wholeQuads = false;
  std::vector<BlockWork> blocks;
  std::vector<BlockWork> mixedBlocks;
};

struct VisibilityScan {
  // The scan resets it to kNoPrimitive.
  std::byte* buffer;
  uint32_t samples;
  // Bounds all deferred samples.
  TileRect bounds;
  std::span<DeferredDraw> draws;
  // Where mixed blocks put their primitives. When null, each primitive in a block is shaded separately.
  std::vector<LanePrimitives>* lanePrimitives;
};

struct VisibilityKernels {
  // Appends to each draw's lists.
  void (*scan)(const VisibilityScan& scan);

  template <typename Level>
  static VisibilityKernels build(Level);
};

}  // namespace swivel::raster
