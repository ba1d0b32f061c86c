#include "texture/sampling/window.hpp"

#include <algorithm>
#include <bit>

#include "base/target.hpp"
#include "ir/quads.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Bool;
using ir::convert;
using ir::UInt;
using ir::ULong;

constexpr uint32_t kRowBytes = ir::kLanes * sizeof(uint32_t);

}  // namespace

bool TexelWindow::suits(const image::FormatInfo& format) {
  return activeTarget().permuteTableBytes >= kRowBytes && format.blockBytes <= 8 &&
         std::has_single_bit(format.blockBytes);
}

TexelWindow::TexelWindow(const PlacedPatch& patch, UInt origin)
    : patch_(patch),
      origin_(convert<ULong>(origin)),
      column_(patch.first[0] - patch.corner[0]),
      row_(patch.first[1] - patch.corner[1]) {}

Bool TexelWindow::holdsLane() const {
  return (column_ <= std::min(kRowBytes / patch_.format.blockBytes, ir::kLanes) - patch_.side) &
         (row_ <= maxRows() - patch_.side);
}

Bool TexelWindow::isReadable() const {
  return origin_ + (convert<ULong>(patch_.rowPitch) * uint64_t{maxRows() - 1} + uint64_t{kRowBytes}) <=
         patch_.readableBytes;
}

// A lane that filters needs one even and one odd row, so until the last step texels 0 and 1 stand for the even row's.
FootprintWords TexelWindow::fetch() const {
  const uint32_t count = patch_.side * patch_.side;
  const WordVariables picked(count, patch_.format.wordCount());
  picked.set(pickRows({}, 0, usualRows()));
  ir::ifThen(ir::anyInActiveQuads(row_ > usualRows() - patch_.side),
             [&] { picked.set(pickRows(picked.get(), usualRows(), maxRows())); });

  const FootprintWords byParity = picked.get();
  const Bool startsOdd = (row_ & 1U) != 0U;
  FootprintWords texels;
  for (uint32_t texel = 0; texel < count; ++texel) {
    for (uint32_t word = 0; word < patch_.format.wordCount(); ++word)
      texels[texel][word] = select(startsOdd, byParity[(texel ^ 2) % count][word], byParity[texel][word]);
    if (patch_.format.blockBytes < 4) texels[texel][0] = texels[texel][0] >> (byteOf(texel % 2) & 3U) * 8U;
  }
  return texels;
}

UInt TexelWindow::byteOf(uint32_t side) const { return (column_ + side) * uint32_t{patch_.format.blockBytes}; }

UInt TexelWindow::wordOf(uint32_t side) const {
  return patch_.format.blockBytes < 4 ? byteOf(side) >> 2U : (column_ + side) * patch_.format.wordCount();
}

ir::Address TexelWindow::rowStart(uint32_t row) const {
  ir::Address start = patch_.data + origin_;
  while (row-- > 0) start = start + convert<ULong>(patch_.rowPitch);
  return start;
}

void TexelWindow::prefetchAhead(uint32_t first, uint32_t end) const {
  const auto distance = as<ir::Int>(prefetchDistance(row_) * patch_.rowPitch +
                                    prefetchDistance(column_) * uint32_t{patch_.format.blockBytes});
  for (uint32_t row = first; row < end; ++row) {
    for (const uint64_t last : {0U, kRowBytes - 1}) ir::prefetch(rowStart(row) + convert<ULong>(distance), last);
  }
}

FootprintWords TexelWindow::pickRows(FootprintWords picked, uint32_t first, uint32_t end) const {
  const uint32_t sides = patch_.side;
  for (uint32_t row = first; row < end; ++row) {
    const auto words = ir::load<UInt>({rowStart(row), ir::laneIndex() * 4U});
    for (uint32_t side = 0; side < sides; ++side) {
      for (uint32_t word = 0; word < patch_.format.wordCount(); ++word) {
        UInt& target = picked[row % sides * 2 + side][word];
        const UInt own = ir::shuffle(words, wordOf(side) + word);
        target = row < sides ? own : select(row_ > row - sides, own, target);
      }
    }
  }
  if (!patch_.isBlurry) prefetchAhead(first, end);
  return picked;
}

}  // namespace swivel::texture::sampling
