// Turning a tile's visibility buffer into blocks to shade.
#pragma once

#include <span>
#include <vector>

#include "base/cpu.hpp"
#include "raster/records.hpp"

namespace swivel::raster {

struct Draw;

// A draw whose samples wait in the visibility buffer.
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
  // It is left holding kNoPrimitive.
  std::byte* buffer;
  uint32_t samples;
  // Holds every sample that waits.
  TileRect bounds;
  std::span<DeferredDraw> draws;
  // Where mixed blocks put their primitives. When null, each primitive in a block is shaded apart.
  std::vector<LanePrimitives>* lanePrimitives;
};

struct VisibilityKernels {
  // Appends to each draw's lists.
  void (*scan)(const VisibilityScan& scan);

  template <typename Level>
  static VisibilityKernels build(Level);
};

}  // namespace swivel::raster
