// Which samples of one attachment are undefined, while a pass draws to it.
#pragma once

#include "check/shader_monitor.hpp"
#include "check/texels.hpp"

namespace swivel::check {

// It has a byte for each sample, so the threads that draw different tiles share nothing.
class TargetShadow {
 public:
  // Tells which draw has blended with an undefined sample.
  using Tag = uint8_t;
  static constexpr Tag kUntouched = 1;

  // `area` is what the pass draws to, and `frame` the upright extent that its rotation applies to.
  TargetShadow(const TexelBox& area, Rotation rotation, UprightExtent frame);

  // Takes over the undefined texels of a part of the area, whose first slice is `layer`. They count as defined in the
  // allocation until the pass ends, since a shader may read them after they are drawn.
  void load(Allocation& allocation, const TexelBox& part, uint32_t layer, Tiling tiling);
  const DiscardRef& discard() const { return discard_; }
  Tag addBlender(const CommandRef& draw);

  // Any thread may call this. It says whether the block reads an undefined sample.
  bool access(const TargetBlock& block, Tag tag);
  void clear(NativeRect rect, uint32_t firstLayer, uint32_t layerCount);

  // A draw that has blended with a sample that is still undefined, or null. Those samples then count as defined.
  CommandRef takeBlender();
  // Marks what is undefined in a surface that is like the attachment, or that it is resolved to.
  void store(Allocation& allocation, const image::Surface& surface) const;

 private:
  size_t rowOf(uint32_t layer, uint32_t sample, int32_t y) const {
    return ((size_t{layer} * area_.surface.samples + sample) * area_.blocks.height() + y) * area_.blocks.width();
  }

  TexelBox area_;
  // Where the upright origin is in a layer's tags, and the steps to the next upright column and row.
  ptrdiff_t origin_, stepX_, stepY_;
  // 0 for a defined sample.
  std::vector<Tag> tags_;
  DiscardRef discard_;
  std::vector<CommandRef> blenders_;
};

}  // namespace swivel::check
