#include "texture/sampling/window.hpp"

#include "base/target.hpp"
#include "ir/quads.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Bool;
using ir::UInt;
using ir::ULong;

constexpr uint32_t kTexels = 4;
constexpr uint32_t kRowBytes = ir::kLanes * sizeof(uint32_t);
// Enough, in most directions, for one texel per pixel and for two, beyond which the next mip level takes over.
constexpr uint32_t kMinRows = 6;
constexpr uint32_t kMaxRows = 10;

}  // namespace

bool TexelWindow::suitsTarget() { return activeTarget().permuteTableBytes >= kRowBytes; }

bool TexelWindow::suits(const FootprintFinder& finder, const image::FormatInfo& format) {
  return suitsTarget() && finder.filters() && finder.axes() == 2 && format.blockBytes <= 8 &&
         std::has_single_bit(format.blockBytes);
}

TexelWindow::TexelWindow(const FootprintFinder& finder, const BoundView& view, UInt level)
    : finder_(finder),
      view_(view),
      format_(view.format()),
      level_(view.level(level)),
      slices_(finder.sliceOffset(level_)),
      pitch_(ir::shuffle(level_.rowPitch, 0U)),
      left_(as<UInt>(finder.minIndex(0, level_.extent[0]))),
      top_(as<UInt>(finder.minIndex(1, level_.extent[1]))),
      origin_(ir::convert<ULong>(ir::shuffle(slices_, 0U) + top_ * pitch_ + left_ * uint32_t{format_.blockBytes})),
      column_(as<UInt>(finder.firstTexel(0, level_.extent[0])) - left_),
      row_(as<UInt>(finder.firstTexel(1, level_.extent[1])) - top_) {}

Bool TexelWindow::coversAllLanes() const {
  const UInt width = ir::shuffle(level_.extent[0], 0U);
  const UInt height = ir::shuffle(level_.extent[1], 0U);
  const Bool inside = (column_ < min(width - left_, kRowBytes / format_.blockBytes) - 1U) &
                      (row_ < min(height - top_, kMaxRows) - 1U) & (slices_ == ir::shuffle(slices_, 0U));
  const ULong end = origin_ + ir::convert<ULong>(pitch_) * uint64_t{kMaxRows - 1} + uint64_t{kRowBytes};
  return (!ir::anyInActiveQuads(!inside)) & (left_ < width) & (top_ < height) &
         (end <= view_.field<ULong>(offsetof(ImageView, readableBytes)));
}

// Each lane needs one even and one odd row, so until the last step texels 0 and 1 stand for those of the even row.
FootprintWords TexelWindow::fetch() const {
  const WordVariables picked(kTexels, format_.wordCount());
  picked.set(pickRows({}, 0, kMinRows));
  ir::ifThen(ir::anyInActiveQuads(row_ >= kMinRows - 1),
             [&] { picked.set(pickRows(picked.get(), kMinRows, kMaxRows)); });

  const FootprintWords byParity = picked.get();
  const Bool startsOdd = (row_ & 1U) != 0U;
  FootprintWords texels;
  for (uint32_t texel = 0; texel < kTexels; ++texel) {
    for (uint32_t word = 0; word < format_.wordCount(); ++word)
      texels[texel][word] = select(startsOdd, byParity[texel ^ 2][word], byParity[texel][word]);
    if (format_.blockBytes < 4) texels[texel][0] = texels[texel][0] >> (byteOf(texel % 2) & 3U) * 8U;
  }
  return texels;
}

UInt TexelWindow::byteOf(uint32_t side) const { return (column_ + side) * uint32_t{format_.blockBytes}; }

UInt TexelWindow::wordOf(uint32_t side) const {
  return format_.blockBytes < 4 ? byteOf(side) >> 2U : (column_ + side) * format_.wordCount();
}

ir::Address TexelWindow::rowStart(uint32_t row) const {
  ir::Address start = view_.data() + origin_;
  while (row-- > 0) start = start + ir::convert<ULong>(pitch_);
  return start;
}

// Blocks mostly come from left to right, and no hardware prefetcher follows them through a texture.
void TexelWindow::prefetchAhead(uint32_t first, uint32_t end) const {
  const auto ahead = [](UInt value) { return (ir::shuffle(value, 5U) - ir::shuffle(value, 0U)) * 2U; };
  const auto distance = as<ir::Int>(ahead(row_) * pitch_ + ahead(column_) * uint32_t{format_.blockBytes});
  for (uint32_t row = first; row < end; ++row) {
    for (const uint64_t last : {0U, kRowBytes - 1}) ir::prefetch(rowStart(row) + ir::convert<ULong>(distance), last);
  }
}

FootprintWords TexelWindow::pickRows(FootprintWords picked, uint32_t first, uint32_t end) const {
  for (uint32_t row = first; row < end; ++row) {
    const auto words = ir::load<UInt>({rowStart(row), ir::laneIndex() * 4U});
    for (uint32_t side = 0; side < 2; ++side) {
      for (uint32_t word = 0; word < format_.wordCount(); ++word) {
        UInt& target = picked[row % 2 * 2 + side][word];
        const UInt own = ir::shuffle(words, wordOf(side) + word);
        target = row < 2 ? own : select(row_ >= row - 1, own, target);
      }
    }
  }
  prefetchAhead(first, end);
  return picked;
}

}  // namespace swivel::texture::sampling
