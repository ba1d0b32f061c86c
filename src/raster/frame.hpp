// State derived from a pass: its tile grid, its targets, and the space in which tie-breaking rules apply.
#pragma once

#include "jit/routine.hpp"
#include "raster/pass.hpp"
#include "raster/tile_layout.hpp"

namespace swivel::raster {

using TexelBits = std::array<uint32_t, 4>;

class TileGrid {
 public:
  TileGrid() = default;
  TileGrid(UprightRect area, Rotation rotation);

  uint32_t tilesPerLayer() const { return columns_ * rows_; }
  uint32_t columns() const { return columns_; }
  uint32_t columnOf(int32_t x) const { return uint32_t(x - corner_.x) / kTileSize; }
  uint32_t rowOf(int32_t y) const { return uint32_t(y - corner_.y) / kTileSize; }
  // Tiles are numbered by layer, then row, then column.
  uint32_t layerOf(uint32_t tile) const { return tile / tilesPerLayer(); }
  UprightPoint cornerOf(uint32_t tile) const;

 private:
  UprightPoint corner_;
  uint32_t columns_ = 0;
  uint32_t rows_ = 0;
};

struct Target {
  Attachment attachment;
  TexelBits clearBits{};
  // Null unless the resolve has to combine samples.
  jit::RoutinePtr resolve;
  // Resolving equal samples gives exactly their value.
  bool resolvesLosslessly = false;
};

struct Frame {
  Frame() = default;
  explicit Frame(const Pass& source);

  // The layers that the pass loads and stores.
  bool usesLayer(uint32_t layer) const {
    return layer < layers && (pass.viewMask == 0 || (pass.viewMask >> layer & 1));
  }

  UprightRect areaOf(uint32_t layer) const { return pass.areaOf(layer).intersect(area); }

  Pass pass;
  // The pass's area and layers, clamped to the attachments.
  UprightRect area;
  uint32_t layers = 0;
  TileGrid grid;
  // From upright to the space in which the fill rule and the standard sample locations hold.
  Rotation ruleSpace;
  // The tile grid in that space. Any ordering that can affect results follows this one.
  TileGrid ruleGrid;
  TileLayout layout;
  std::array<Target, kTargetCount> targets;
  TargetMask cleared = 0;
  TargetMask resolved = 0;
  // Their samples are not stored when the pass ends.
  TargetMask discarded = 0;
  // Those of the discarded whose images have no room for their samples: see Pass::hasImplicitSamples().
  TargetMask implicit = 0;
  // Their images are partially resident.
  TargetMask sparse = 0;
};

// The upright extent that a pass's rotation applies to. A rotated pass's area is all of it; the identity ignores it.
inline UprightExtent frameExtentOf(const Pass& pass) { return {pass.area.right, pass.area.bottom}; }

// Calls visit(i) for each bit i that is set.
template <typename Visit>
void forEachBit(uint32_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) visit(uint32_t(__builtin_ctz(bits)));
}

}  // namespace swivel::raster
