#include "transfer/routines.hpp"

#include "base/target.hpp"
#include "image/byte_unorm.hpp"
#include "texture/resolve.hpp"
#include "transfer/routine_parts.hpp"

namespace swivel::transfer {
namespace {

using namespace routines;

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
  return !isCubic && isByteUnorm(formatInfo(from)) && isByteUnorm(formatInfo(to)) ? kByteWeightBits : kFloatWeightBits;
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
  return jit::findRoutine(digestOf(kind, digestOf(kName)), kName,
                          [&] { kind.isCubic ? buildCubicBlit(kind) : BlitBuilder(kind).build(); });
}

jit::RoutinePtr resolveRoutine(VkFormat format, uint32_t samples, VkResolveModeFlagBits mode) {
  static constexpr char kName[] = "resolve";
  return jit::findRoutine(digestOf(std::array{uint32_t(format), samples, uint32_t(mode)}, digestOf(kName)), kName,
                          [&] { buildResolve(formatInfo(format), samples, mode); });
}

}  // namespace swivel::transfer
