#include "transfer/routines.hpp"

#include "base/target.hpp"
#include "image/byte_unorm.hpp"
#include "texture/resolve.hpp"

namespace swivel::transfer {
namespace {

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

constexpr uint32_t kVectorBytes = ir::kLanes * sizeof(uint32_t);
static_assert(kVectorBytes <= image::kReadSlack);

// How far along a row to prefetch, so that a later group's reads overlap with this one's arithmetic.
constexpr uint64_t kWindowsAhead = 3;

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

UInt element(Address table, UInt index) { return ir::loadInvariant<UInt>({table, index * uint32_t{sizeof(uint32_t)}}); }

// With `inBytes`, colours run from 0 to 255, where sums of bytes are exact.
Color decode(const FormatInfo& format, const TexelWords& words, bool inBytes) {
  const texture::Texel texel = texture::decodeTexel(format, words);
  return eachChannel([&](size_t c) { return inBytes ? roundEven(as<Float>(texel[c]) * 255.0F) : as<Float>(texel[c]); });
}

TexelWords encode(const FormatInfo& format, const Color& color, bool inBytes) {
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

// The last two source rows of a slice, filtered along x. Magnification uses each for several destination rows.
struct FilteredRows {
  ir::Variable<UInt> upperRow{~0U};
  ir::Variable<UInt> lowerRow{~0U};
  ColorVariable upper;
  ColorVariable lower;
};

// Goes down one group of columns at a time, so that their taps are read once.
class BlitBuilder {
 public:
  explicit BlitBuilder(const BlitKind& kind)
      : kind_(kind),
        from_(formatInfo(kind.from)),
        to_(formatInfo(kind.to)),
        inBytes_(kind.weightBits() == kByteWeightBits) {}

  void build() const {
    ir::repeat(member<UInt>(offsetof(BlitTile, groups)), [&](UInt group) {
      const UInt x = group * ir::kLanes + ir::laneIndex();
      const Tap column = tapOf(offsetof(BlitTile, firstColumns), offsetof(BlitTile, columnWeights), x);
      const std::array<FilteredRows, 2> slices;
      ir::repeat(member<UInt>(offsetof(BlitTile, rows)), [&](UInt y) {
        const Tap row = tapOf(offsetof(BlitTile, firstRows), offsetof(BlitTile, rowWeights), y);
        const Address out =
            member<Address>(offsetof(BlitTile, out)) + convert<ULong>(y) * member<ULong>(offsetof(BlitTile, outPitch));
        const TexelWords words = kind_.filteredAxes == 0 ? nearest(column, row) : filtered(slices, column, row);
        texture::storeTexelWords(to_, {out, x * uint32_t{to_.blockBytes}}, words, true);
      });
    });
  }

 private:
  Float fraction(UInt weight) const {
    return convert<Float>(as<ir::Int>(weight)) * (1 / float(1U << kind_.weightBits()));
  }

  Tap tapOf(size_t firsts, size_t weights, UInt index) const {
    const UInt first = element(member<Address>(firsts), index);
    const UInt weight = element(member<Address>(weights), index);
    return {first, first + min(weight, 1U), fraction(weight)};
  }

  SourceRow sourceRow(size_t slice, const Tap& column, UInt y) const {
    const Address row = member<Address>(slice) + convert<ULong>(y) * member<ULong>(offsetof(BlitTile, rowPitch));
    return {from_, kind_.windowVectors, row, column};
  }

  TexelWords nearest(const Tap& column, const Tap& row) const {
    const TexelWords words = sourceRow(offsetof(BlitTile, slice), column, row.first).at(column.first);
    return kind_.from == kind_.to ? words : texture::encodeTexel(to_, texture::decodeTexel(from_, words));
  }

  // Equal values stay exactly as they are, infinities too.
  Color mix(const Color& a, const Color& b, Float weight) const {
    const bool finite = from_.numeric != image::Numeric::Sfloat && from_.numeric != image::Numeric::Ufloat;
    return eachChannel([&](size_t c) {
      return finite ? a[c] + (b[c] - a[c]) * weight
                    : canonical(select(a[c] == b[c], a[c], a[c] * (1.0F - weight) + b[c] * weight));
    });
  }

  Color filterRow(size_t slice, const Tap& column, UInt y) const {
    const auto [left, right] = sourceRow(slice, column, y).pairAt(column);
    const Color first = decode(from_, left, inBytes_);
    return mix(first, decode(from_, right, inBytes_), column.weight);
  }

  Color filterSlice(size_t slice, const FilteredRows& held, const Tap& column, const Tap& row) const {
    ir::ifThen(row.first != held.upperRow.get(), [&] {
      ir::ifElse(
          row.first == held.lowerRow.get(), [&] { held.upper.set(held.lower.get()); },
          [&] { held.upper.set(filterRow(slice, column, row.first)); });
    });
    ir::ifThen(row.second != held.lowerRow.get(), [&] { held.lower.set(filterRow(slice, column, row.second)); });
    held.upperRow.set(row.first);
    held.lowerRow.set(row.second);
    return mix(held.upper.get(), held.lower.get(), row.weight);
  }

  TexelWords filtered(const std::array<FilteredRows, 2>& slices, const Tap& column, const Tap& row) const {
    Color color = filterSlice(offsetof(BlitTile, slice), slices[0], column, row);
    if (kind_.filteredAxes == 3) {
      const Float weight = fraction(member<UInt>(offsetof(BlitTile, sliceWeight)));
      color = mix(color, filterSlice(offsetof(BlitTile, nextSlice), slices[1], column, row), weight);
    }
    return encode(to_, color, inBytes_);
  }

  BlitKind kind_;
  const FormatInfo& from_;
  const FormatInfo& to_;
  bool inBytes_;
};

TexelWords resolved(const FormatInfo& format, uint32_t count, VkResolveModeFlagBits mode, Pointer first,
                    ir::Bool guard) {
  std::vector<TexelWords> samples;
  for (uint64_t sample = 0; sample < count; ++sample) {
    const Pointer at{first.base + member<ULong>(offsetof(ResolveTile, samplePitch)) * sample, first.offset};
    samples.push_back(texture::loadTexelWords(format, at, ir::Memory::Invariant, guard));
  }
  return texture::resolveSamples(format, mode, samples);
}

void buildResolve(const FormatInfo& format, uint32_t samples, VkResolveModeFlagBits mode) {
  const UInt width = member<UInt>(offsetof(ResolveTile, width));
  ir::repeat(member<UInt>(offsetof(ResolveTile, rows)), [&](UInt y) {
    const auto rowOf = [&](size_t start, size_t pitch) {
      return member<Address>(start) + convert<ULong>(y) * member<ULong>(pitch);
    };
    const Address from = rowOf(offsetof(ResolveTile, firstSample), offsetof(ResolveTile, rowPitch));
    const Address to = rowOf(offsetof(ResolveTile, out), offsetof(ResolveTile, outPitch));
    ir::repeat((width + (ir::kLanes - 1)) / ir::kLanes, [&](UInt group) {
      const UInt x = group * ir::kLanes + ir::laneIndex();
      const UInt offset = x * uint32_t{format.blockBytes};
      texture::storeTexelWords(format, {to, offset}, resolved(format, samples, mode, {from, offset}, x < width), true);
    });
  });
}

}  // namespace

uint32_t BlitKind::weightBits() const {
  if (filteredAxes == 0) return 0;
  return isByteUnorm(formatInfo(from)) && isByteUnorm(formatInfo(to)) ? kByteWeightBits : kFloatWeightBits;
}

uint32_t windowVectorsFor(size_t texels, uint32_t texelBytes) {
  // Past this many registers, the permutes and selects cost more than a gather.
  constexpr uint32_t kMostRegisters = 4;
  const Target& target = activeTarget();
  const uint32_t most = target.permuteTableBytes == 0 ? 0 : kMostRegisters * target.vectorBytes / kVectorBytes;
  const size_t vectors = std::bit_ceil(divideRoundingUp<size_t>(texels * texelBytes, kVectorBytes));
  return std::has_single_bit(texelBytes) && vectors <= most ? uint32_t(vectors) : 0;
}

jit::RoutinePtr blitRoutine(const BlitKind& kind) {
  static constexpr char kName[] = "blit";
  return jit::findRoutine(digestOf(kind, digestOf(kName)), kName, [&] { BlitBuilder(kind).build(); });
}

jit::RoutinePtr resolveRoutine(VkFormat format, uint32_t samples, VkResolveModeFlagBits mode) {
  static constexpr char kName[] = "resolve";
  return jit::findRoutine(digestOf(std::array{uint32_t(format), samples, uint32_t(mode)}, digestOf(kName)), kName,
                          [&] { buildResolve(formatInfo(format), samples, mode); });
}

}  // namespace swivel::transfer
