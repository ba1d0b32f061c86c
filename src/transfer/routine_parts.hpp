// What the routines that blit are built from.
#pragma once

#include "texture/codec.hpp"
#include "transfer/routines.hpp"

namespace swivel::transfer::routines {

using image::FormatInfo;
using image::formatInfo;
using ir::Address;
using ir::as;
using ir::convert;
using ir::Float;
using ir::Pointer;
using ir::UInt;
using ir::ULong;
using texture::TexelWords;

static_assert(kGroupTexels == ir::kLanes);

inline constexpr uint32_t kVectorBytes = ir::kLanes * sizeof(uint32_t);
static_assert(kVectorBytes <= image::kReadSlack);

// How far along a row to prefetch, so that a later group's reads overlap with this one's arithmetic.
inline constexpr uint64_t kWindowsAhead = 3;

using Color = std::array<Float, 4>;

template <typename Make>
Color eachChannel(Make make) {
  return {make(0), make(1), make(2), make(3)};
}

// A member of the tile that the routine is given.
template <typename Value>
Value member(size_t offset) {
  return ir::loadInvariant<Value>(Pointer{ir::parameter(0)} + offset);
}

inline UInt element(Address table, UInt index) {
  return ir::loadInvariant<UInt>({table, index * uint32_t{sizeof(uint32_t)}});
}

// With `inBytes`, colours run from 0 to 255, where sums of bytes are exact.
inline Color decode(const FormatInfo& format, const TexelWords& words, bool inBytes) {
  const texture::Texel texel = texture::decodeTexel(format, words);
  return eachChannel([&](size_t c) { return inBytes ? roundEven(as<Float>(texel[c]) * 255.0F) : as<Float>(texel[c]); });
}

inline TexelWords encode(const FormatInfo& format, const Color& color, bool inBytes) {
  texture::Texel texel;
  for (size_t c = 0; c < texel.size(); ++c) {
    texel[c] = as<UInt>(inBytes ? floor(color[c] + 0.5F) * (1 / 255.0F) : color[c]);
  }
  return texture::encodeTexel(format, texel);
}

// The source texel that a destination texel starts from along one axis, the next one, and that one's weight.
struct Tap {
  UInt first;
  UInt second;
  Float weight;
};

// What one group of columns can read of a source row. Where they lie close together, whole vectors are loaded and
// shuffled, which is several times as fast as a gather.
class SourceRow {
 public:
  SourceRow(const FormatInfo& format, uint32_t vectors, Address row, const Tap& column) : format_(format), row_(row) {
    if (vectors == 0) return;
    start_ = ir::shuffle(column.first, 0U) * uint32_t{format.blockBytes};
    const UInt end = (ir::shuffle(column.second, ir::kLanes - 1) + 1U) * uint32_t{format.blockBytes};
    for (uint32_t offset = 0; offset < vectors * kVectorBytes; offset += kVectorBytes) {
      const ir::Pointer words{row + convert<ULong>(start_), ir::laneIndex() * 4U, offset};
      window_.push_back(
          ir::load<UInt>(words, ir::Memory::Invariant, offset == 0 ? ir::Bool(true) : start_ + offset < end));
      ir::prefetch(words.base, offset + kWindowsAhead * vectors * kVectorBytes);
    }
  }

  TexelWords at(UInt x) const {
    const UInt offset = x * uint32_t{format_.blockBytes};
    if (window_.empty()) return texture::loadTexelWords(format_, {row_, offset}, ir::Memory::Invariant, true);
    TexelWords words;
    for (uint32_t word = 0; word < format_.wordCount(); ++word) words[word] = wordAt(((offset - start_) >> 2U) + word);
    if (format_.blockBytes < 4) words[0] = words[0] >> ((offset - start_) & 3U) * 8U;
    return words;
  }

  // Without a window, both come from one address, so that their loads are combined.
  std::array<TexelWords, 2> pairAt(const Tap& column) const {
    const TexelWords first = at(column.first);
    if (!window_.empty() || format_.blockBytes % 4 != 0) return {first, at(column.second)};
    const Pointer from{row_, column.first * uint32_t{format_.blockBytes}};
    TexelWords second =
        texture::loadTexelWords(format_, from + size_t{format_.blockBytes}, ir::Memory::Invariant, true);
    for (uint32_t word = 0; word < format_.wordCount(); ++word)
      second[word] = select(column.first == column.second, first[word], second[word]);
    return {first, second};
  }

 private:
  UInt wordAt(UInt index) const {
    UInt word = ir::shuffle(window_[0], index);
    for (uint32_t vector = 1; vector < window_.size(); ++vector) {
      word = select(index >= vector * ir::kLanes, ir::shuffle(window_[vector], index), word);
    }
    return word;
  }

  const FormatInfo& format_;
  Address row_;
  UInt start_;
  std::vector<UInt> window_;
};

struct ColorVariable {
  ColorVariable() { set({0.0F, 0.0F, 0.0F, 0.0F}); }
  Color get() const {
    return eachChannel([&](size_t c) { return channels[c].get(); });
  }
  void set(const Color& color) const {
    for (size_t c = 0; c < color.size(); ++c) channels[c].set(color[c]);
  }

  std::array<ir::Variable<Float>, 4> channels;
};

void buildCubicBlit(const BlitKind& kind);

}  // namespace swivel::transfer::routines
