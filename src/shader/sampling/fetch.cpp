#include "shader/sampling/fetch.hpp"

#include <vector>

#include "base/cpu.hpp"
#include "shader/ir/quads.hpp"

namespace swivel::shader::sampling {
namespace {

using ir::Bool;
using ir::UInt;
using ir::ULong;

// A footprint's words, carried out of a branch.
class WordVariables {
 public:
  WordVariables(uint32_t texels, uint32_t wordsEach) : wordsEach_(wordsEach), variables_(size_t{texels} * wordsEach) {}

  void set(const FootprintWords& texels) const {
    for (size_t i = 0; i < variables_.size(); ++i) variables_[i].set(texels[i / wordsEach_][i % wordsEach_]);
  }
  FootprintWords get() const {
    FootprintWords texels;
    for (size_t i = 0; i < variables_.size(); ++i) texels[i / wordsEach_][i % wordsEach_] = variables_[i].get();
    return texels;
  }

 private:
  uint32_t wordsEach_;
  std::vector<ir::Variable<UInt>> variables_;
};

// Whole words, which may reach into the next texel or the image's slack.
TexelWords loadWords(const image::FormatInfo& format, ir::Pointer from) {
  TexelWords words;
  for (uint32_t word = 0; word < format.wordCount(); ++word) words[word] = ir::load<UInt>(from + size_t{4} * word);
  return words;
}

// Each lane loads its own texels.
FootprintWords gatherTexels(const Footprint& footprint, const BoundView& view) {
  const image::FormatInfo format = view.format();
  const ir::Address data = view.data();
  if (footprint.count == 1) return {loadWords(format, {data, footprint.offsets[0]})};

  FootprintWords texels;
  for (uint32_t texel = 0; texel < footprint.count; texel += 2) {
    const auto [left, right] = loadNeighbours(format, {data, footprint.offsets[texel]});
    texels[texel] = left;
    texels[texel + 1] = right;
  }
  // That fails where a row wraps or ends, which few blocks of pixels meet.
  const WordVariables result(footprint.count, format.wordCount());
  result.set(texels);
  ir::ifThen(ir::anyInActiveQuads(footprint.scattered), [&] {
    for (uint32_t texel = 1; texel < footprint.count; texel += 2)
      texels[texel] = loadWords(format, {data, footprint.offsets[texel]});
    result.set(texels);
  });
  return result.get();
}

// The 2x2 footprints of a block of pixels mostly lie in a few rows, each one vector wide. Loading those rows and
// shuffling them is much faster than loading lane by lane, on a CPU that shuffles a whole vector at once.
class Window {
 public:
  static bool suits(const Footprint& footprint, const image::FormatInfo& format) {
    return activeIsa() == Isa::Avx512 && footprint.count == 4 && format.blockBytes <= 8 &&
           std::has_single_bit(format.blockBytes);
  }

  Window(const Footprint& footprint, const BoundView& view)
      : footprint_(footprint),
        view_(view),
        format_(view.format()),
        pitch_(ir::shuffle(footprint.picture.rowPitch, 0U)),
        picture_(ir::shuffle(footprint.picture.offset, 0U)),
        left_(ir::as<UInt>(footprint.least[0])),
        top_(ir::as<UInt>(footprint.least[1])),
        origin_(ir::convert<ULong>(picture_ + top_ * pitch_ + left_ * uint32_t{format_.blockBytes})),
        column_(ir::as<UInt>(footprint.first[0]) - left_),
        row_(ir::as<UInt>(footprint.first[1]) - top_) {}

  // Whether every footprint is inside both the window and its picture, so that nothing wraps. Uniform.
  Bool holdsAll() const {
    const UInt width = ir::shuffle(footprint_.picture.extent[0], 0U);
    const UInt height = ir::shuffle(footprint_.picture.extent[1], 0U);
    const Bool inside = (column_ < min(width - left_, kRowBytes / format_.blockBytes) - 1U) &
                        (row_ < min(height - top_, kMostRows) - 1U) & (footprint_.picture.offset == picture_);
    const ULong end = origin_ + ir::convert<ULong>(pitch_) * uint64_t{kMostRows - 1} + uint64_t{kRowBytes};
    return (!ir::anyInActiveQuads(!inside)) & (left_ < width) & (top_ < height) &
           (end <= view_.field<ULong>(offsetof(ImageView, readableBytes)));
  }

  // Blocks mostly come from left to right, and no hardware prefetcher follows them through a texture.
  void prefetchAhead() const {
    const auto ahead = [](UInt value) { return (ir::shuffle(value, 5U) - ir::shuffle(value, 0U)) * 2U; };
    const auto distance = ir::as<ir::Int>(ahead(row_) * pitch_ + ahead(column_) * uint32_t{format_.blockBytes});
    ir::Address start = view_.data() + origin_ + ir::convert<ULong>(distance);
    for (uint32_t row = 0; row < kMostRows; ++row, start = start + ir::convert<ULong>(pitch_)) {
      for (const uint64_t end : {0U, kRowBytes - 1}) ir::prefetch(start, end);
    }
  }

  // Each lane needs one even and one odd row, so until the last step texels 0 and 1 stand for those of the even row.
  FootprintWords pick() const {
    const WordVariables picked(footprint_.count, format_.wordCount());
    picked.set(pickRows({}, 0, kFewestRows));
    ir::ifThen(ir::anyInActiveQuads(row_ >= kFewestRows - 1),
               [&] { picked.set(pickRows(picked.get(), kFewestRows, kMostRows)); });

    const FootprintWords byParity = picked.get();
    const Bool startsOdd = (row_ & 1U) != 0U;
    FootprintWords texels;
    for (uint32_t texel = 0; texel < footprint_.count; ++texel) {
      for (uint32_t word = 0; word < format_.wordCount(); ++word)
        texels[texel][word] = select(startsOdd, byParity[texel ^ 2][word], byParity[texel][word]);
      if (format_.blockBytes < 4) texels[texel][0] = texels[texel][0] >> (byteOf(texel % 2) & 3U) * 8U;
    }
    return texels;
  }

 private:
  static constexpr uint32_t kRowBytes = ir::kLanes * sizeof(uint32_t);
  // Enough for a texel a pixel, and for the two texels a pixel that a level is used down to, in most directions.
  static constexpr uint32_t kFewestRows = 6;
  static constexpr uint32_t kMostRows = 10;

  UInt byteOf(uint32_t side) const { return (column_ + side) * uint32_t{format_.blockBytes}; }
  UInt wordOf(uint32_t side) const {
    return format_.blockBytes < 4 ? byteOf(side) >> 2U : (column_ + side) * format_.wordCount();
  }

  FootprintWords pickRows(FootprintWords picked, uint32_t first, uint32_t end) const {
    for (uint32_t row = first; row < end; ++row) {
      const ir::Address start = view_.data() + origin_ + ir::convert<ULong>(pitch_) * uint64_t{row};
      const auto words = ir::load<UInt>({start, ir::laneIndex() * 4U});
      for (uint32_t side = 0; side < 2; ++side) {
        for (uint32_t word = 0; word < format_.wordCount(); ++word) {
          UInt& target = picked[row % 2 * 2 + side][word];
          const UInt own = ir::shuffle(words, wordOf(side) + word);
          target = row < 2 ? own : select(row_ >= row - 1, own, target);
        }
      }
    }
    return picked;
  }

  const Footprint& footprint_;
  const BoundView& view_;
  image::FormatInfo format_;
  UInt pitch_;
  UInt picture_;
  UInt left_;
  UInt top_;
  ULong origin_;
  // Of each lane's first texel, within the window.
  UInt column_;
  UInt row_;
};

}  // namespace

std::array<TexelWords, 2> loadNeighbours(const image::FormatInfo& format, ir::Pointer first) {
  const TexelWords left = loadWords(format, first);
  return {left, format.blockBytes <= 2 ? TexelWords{left[0] >> 8U * format.blockBytes}
                                       : loadWords(format, first + size_t{format.blockBytes})};
}

FootprintWords fetch(const Footprint& footprint, const BoundView& view) {
  if (!Window::suits(footprint, view.format())) return gatherTexels(footprint, view);
  const Window window(footprint, view);
  const Bool compact = window.holdsAll();
  ir::ifThen(compact, [&] { window.prefetchAhead(); });
  const WordVariables result(footprint.count, view.format().wordCount());
  ir::ifElse(compact, [&] { result.set(window.pick()); }, [&] { result.set(gatherTexels(footprint, view)); });
  return result.get();
}

}  // namespace swivel::shader::sampling
