#include "transfer/routines.hpp"

#include "shader/texel/codec.hpp"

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
using shader::TexelWords;

static_assert(kGroupTexels == ir::kLanes);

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

// With `inSteps`, colours run from 0 to 255, where sums of bytes are exact.
Color decode(const FormatInfo& format, const TexelWords& words, bool inSteps) {
  const shader::Texel texel = shader::decodeTexel(format, words);
  return eachChannel([&](size_t c) { return inSteps ? roundEven(as<Float>(texel[c]) * 255.0F) : as<Float>(texel[c]); });
}

TexelWords encode(const FormatInfo& format, const Color& color, bool inSteps) {
  shader::Texel texel;
  for (size_t c = 0; c < texel.size(); ++c) {
    texel[c] = as<UInt>(inSteps ? floor(color[c] + 0.5F) * (1 / 255.0F) : color[c]);
  }
  return shader::encodeTexel(format, texel);
}

class BlitBuilder {
 public:
  explicit BlitBuilder(const BlitKind& kind)
      : kind_(kind),
        from_(formatInfo(kind.from)),
        to_(formatInfo(kind.to)),
        inSteps_(kind.weightBits() == kByteWeightBits) {}

  void build() const {
    ir::repeat(member<UInt>(offsetof(BlitTile, rows)), [&](UInt y) {
      const Tap row = tapOf(offsetof(BlitTile, firstRows), offsetof(BlitTile, rowWeights), y);
      const Address out =
          member<Address>(offsetof(BlitTile, out)) + convert<ULong>(y) * member<ULong>(offsetof(BlitTile, outPitch));
      ir::repeat(member<UInt>(offsetof(BlitTile, groups)), [&](UInt group) {
        const UInt x = group * ir::kLanes + ir::laneIndex();
        const Tap column = tapOf(offsetof(BlitTile, firstColumns), offsetof(BlitTile, columnWeights), x);
        const TexelWords words = kind_.filteredAxes == 0 ? nearest(column, row) : filtered(column, row);
        shader::storeTexelWords(to_, {out, x * uint32_t{to_.blockBytes}}, words, true);
      });
    });
  }

 private:
  struct Tap {
    UInt first;
    UInt second;
    Float weight;
  };

  Float fraction(UInt weight) const {
    return convert<Float>(as<ir::Int>(weight)) * (1 / float(1U << kind_.weightBits()));
  }

  Tap tapOf(size_t firsts, size_t weights, UInt index) const {
    const UInt first = element(member<Address>(firsts), index);
    const UInt weight = element(member<Address>(weights), index);
    return {first, first + min(weight, 1U), fraction(weight)};
  }

  TexelWords fetch(size_t slice, UInt x, UInt y) const {
    const Address row = member<Address>(slice) + convert<ULong>(y) * member<ULong>(offsetof(BlitTile, rowPitch));
    return shader::loadTexelWords(from_, {row, x * uint32_t{from_.blockBytes}}, ir::Memory::Invariant, true);
  }

  TexelWords nearest(const Tap& column, const Tap& row) const {
    const TexelWords words = fetch(offsetof(BlitTile, slice), column.first, row.first);
    return kind_.from == kind_.to ? words : shader::encodeTexel(to_, shader::decodeTexel(from_, words));
  }

  // Equal values stay exactly as they are, infinities too.
  Color mix(const Color& a, const Color& b, Float weight) const {
    const bool finite = from_.numeric != image::Numeric::Sfloat && from_.numeric != image::Numeric::Ufloat;
    return eachChannel([&](size_t c) {
      return finite ? a[c] + (b[c] - a[c]) * weight
                    : select(a[c] == b[c], a[c], a[c] * (1.0F - weight) + b[c] * weight);
    });
  }

  Color filterRow(size_t slice, const Tap& column, UInt y) const {
    const Color left = decode(from_, fetch(slice, column.first, y), inSteps_);
    return mix(left, decode(from_, fetch(slice, column.second, y), inSteps_), column.weight);
  }

  Color filterSlice(size_t slice, const Tap& column, const Tap& row) const {
    const Color upper = filterRow(slice, column, row.first);
    return mix(upper, filterRow(slice, column, row.second), row.weight);
  }

  TexelWords filtered(const Tap& column, const Tap& row) const {
    Color color = filterSlice(offsetof(BlitTile, slice), column, row);
    if (kind_.filteredAxes == 3) {
      const Float weight = fraction(member<UInt>(offsetof(BlitTile, sliceWeight)));
      color = mix(color, filterSlice(offsetof(BlitTile, nextSlice), column, row), weight);
    }
    return encode(to_, color, inSteps_);
  }

  BlitKind kind_;
  const FormatInfo& from_;
  const FormatInfo& to_;
  bool inSteps_;
};

TexelWords average(const FormatInfo& format, uint32_t samples, Pointer first, ir::Bool guard) {
  const bool inSteps = isByteUnorm(format);
  Color sum;
  for (uint32_t sample = 0; sample < samples; ++sample) {
    const Pointer at{first.base + member<ULong>(offsetof(ResolveTile, samplePitch)) * uint64_t{sample}, first.offset};
    const Color color = decode(format, shader::loadTexelWords(format, at, ir::Memory::Invariant, guard), inSteps);
    sum = sample == 0 ? color : eachChannel([&](size_t c) { return sum[c] + color[c]; });
  }
  return encode(format, eachChannel([&](size_t c) { return sum[c] * (1 / float(samples)); }), inSteps);
}

void buildResolve(const FormatInfo& format, uint32_t samples) {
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
      shader::storeTexelWords(format, {to, offset}, average(format, samples, {from, offset}, x < width), true);
    });
  });
}

}  // namespace

uint32_t BlitKind::weightBits() const {
  if (filteredAxes == 0) return 0;
  return isByteUnorm(formatInfo(from)) && isByteUnorm(formatInfo(to)) ? kByteWeightBits : kFloatWeightBits;
}

shader::RoutinePtr blitRoutine(const BlitKind& kind) {
  static constexpr char kName[] = "blit";
  return shader::findRoutine(digestOf(kind, digestOf(kName)), kName, [&] { BlitBuilder(kind).build(); });
}

shader::RoutinePtr resolveRoutine(VkFormat format, uint32_t samples) {
  static constexpr char kName[] = "resolve";
  return shader::findRoutine(digestOf(std::array{uint32_t(format), samples}, digestOf(kName)), kName,
                             [&] { buildResolve(formatInfo(format), samples); });
}

}  // namespace swivel::transfer
