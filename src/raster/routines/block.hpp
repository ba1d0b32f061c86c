// One BlockWork, as fragment and visibility routines see it.
#pragma once

#include <vector>

#include "raster/routines/fields.hpp"
#include "raster/routines/keys.hpp"

namespace swivel::raster {

struct SampleCoverage {
  UInt index;
  Bool covered;
};
// The samples being processed: all of a pixel's, or one at a time when shading per sample.
using Coverage = std::vector<SampleCoverage>;

Bool anySample(const Coverage& coverage);
// A bit for each sample that is covered.
UInt sampleBits(const Coverage& coverage);

// A Primitive, which may differ between lanes.
class PrimitiveView {
 public:
  // `offset` is from WorkList::primitives.
  PrimitiveView(UInt offset, Mixing mixing);

  // `plane` is the offset of a Plane in Primitive.
  Float evaluate(size_t plane, PixelPosition at) const;
  Pointer vertex(uint32_t index) const;
  // Whether w is exactly 1 all over it, as it is in two-dimensional drawing.
  Bool hasUnitW() const { return (flags() & flag::kUnitW) != 0U; }
  // The approximate coverage, by a smooth line, of the pixel with this centre.
  Float lineCoverage(PixelPosition center) const;
  UInt flags() const { return field<UInt>(record_, offsetof(Primitive, flags)); }
  UInt id() const { return field<UInt>(record_, offsetof(Primitive, id)); }
  UInt viewport() const { return (flags() >> flag::kViewportShift) & flag::kFieldMask; }
  Bool backFacing() const { return (flags() & flag::kBackFacing) != 0U; }

 private:
  UInt shared(UInt offset) const;

  Mixing mixing_;
  Pointer record_;
};

class Block {
 public:
  // Builds a loop over the routine's WorkList.
  static void forEach(FunctionRef<void(const Block&)> body);
  // The same, but `test` runs on a batch of blocks first, and `body` only on those that it leaves a sample of.
  static void forEachSurvivor(uint32_t samples, FunctionRef<void(const Block&, Coverage&)> test,
                              FunctionRef<void(const Block&, const Coverage& tested)> body);

  UInt primitiveOffset() const { return field<UInt>(work_, offsetof(BlockWork, primitive)); }
  PrimitiveView primitive(Mixing mixing = Mixing::None) const;
  UInt rate() const { return narrowField(offsetof(BlockWork, rate), 1); }
  SampleCoverage sample(UInt index) const;
  Coverage coverage(uint32_t samples) const;

  // The block's corner within its tile.
  UInt left() const;
  UInt top() const;
  // The upright position of a point given within the tile.
  static PixelPosition upright(UInt x, UInt y);
  // The point of each lane's pixel that is this far from its top left corner.
  PixelPosition inPixel(PixelPosition offset) const;

  Bool inRenderArea(UInt lane) const;
  // The lane of a pixel given within the tile, or of the nearest one in the render area.
  static UInt laneNearest(UInt x, UInt y);

  // The first word of one sample, for each lane.
  Pointer texels(const TileRegion& region, UInt sample, UInt lane = ir::laneIndex()) const;

 private:
  explicit Block(UInt index);
  UInt narrowField(size_t offset, uint8_t bytes) const {
    return ir::load<UInt>(work_ + offset, ir::Memory::Invariant, true, bytes);
  }

  Pointer work_;
  UInt number_;
};

// Adds the lanes where `counted` holds to a member of Counters. All lanes must be active.
void countLanes(size_t counter, Bool counted);

}  // namespace swivel::raster
