// Goes down one group of columns at a time, keeping the last four source rows filtered along x.
#include "texture/cubic.hpp"
#include "transfer/routine_parts.hpp"

namespace swivel::transfer::routines {
namespace {

using texture::CubicWeights;

constexpr uint32_t kTaps = std::tuple_size_v<CubicWeights>;

// The four texels that a destination texel reads along one axis.
struct CubicTap {
  // As in Taps::cubic().
  UInt first;
  CubicWeights weights;
};

UInt clamped(UInt biased, size_t last) {
  return min(max(biased, Taps::kCubicBias) - Taps::kCubicBias, member<UInt>(last));
}

class CubicBlitBuilder {
 public:
  explicit CubicBlitBuilder(const BlitKind& kind)
      : kind_(kind), from_(formatInfo(kind.from)), to_(formatInfo(kind.to)) {}

  void build() const {
    ir::repeat(member<UInt>(offsetof(BlitTile, groups)), [&](UInt group) {
      const UInt x = group * ir::kLanes + ir::laneIndex();
      const CubicTap column = tapOf(offsetof(BlitTile, firstColumns), offsetof(BlitTile, columnWeights), x);
      const std::array<ColorVariable, kTaps> rows;
      const ir::Variable<UInt> nextRow(0U);
      ir::repeat(member<UInt>(offsetof(BlitTile, rows)), [&](UInt y) {
        const CubicTap row = tapOf(offsetof(BlitTile, firstRows), offsetof(BlitTile, rowWeights), y);
        const UInt start = max(nextRow.get(), row.first);
        nextRow.set(row.first + kTaps);
        ir::repeat(row.first + kTaps - start, [&](UInt step) {
          for (uint32_t tap = 1; tap < kTaps; ++tap) rows[tap - 1].set(rows[tap].get());
          rows.back().set(filterRow(column, clamped(start + step, offsetof(BlitTile, lastRow))));
        });
        const Color color = sum(row.weights, [&](uint32_t tap) { return rows[tap].get(); });
        const Address out =
            member<Address>(offsetof(BlitTile, out)) + convert<ULong>(y) * member<ULong>(offsetof(BlitTile, outPitch));
        texture::storeTexelWords(to_, {out, x * uint32_t{to_.blockBytes}}, encode(to_, color, false), true);
      });
    });
  }

 private:
  CubicTap tapOf(size_t firsts, size_t weights, UInt index) const {
    const Float fraction =
        convert<Float>(as<ir::Int>(element(member<Address>(weights), index))) * (1 / float(1U << kFloatWeightBits));
    return {element(member<Address>(firsts), index), texture::cubicWeights(kind_.cubicWeights, fraction)};
  }

  // A texel with no weight has no effect, even if it is infinite.
  Color sum(const CubicWeights& weights, FunctionRef<Color(uint32_t)> colorOf) const {
    const bool finite = from_.numeric != image::Numeric::Sfloat && from_.numeric != image::Numeric::Ufloat;
    Color total{-0.0F, -0.0F, -0.0F, -0.0F};
    for (uint32_t tap = 0; tap < kTaps; ++tap) {
      const ir::Bool counts = finite ? true : weights[tap] != 0.0F;
      const Color color = colorOf(tap);
      total = eachChannel([&](size_t c) { return select(counts, fma(weights[tap], color[c], total[c]), total[c]); });
    }
    return finite ? total : eachChannel([&](size_t c) { return canonical(total[c]); });
  }

  Color filterRow(const CubicTap& column, UInt y) const {
    const auto columnOf = [&](uint32_t tap) { return clamped(column.first + tap, offsetof(BlitTile, lastColumn)); };
    const Address start =
        member<Address>(offsetof(BlitTile, slice)) + convert<ULong>(y) * member<ULong>(offsetof(BlitTile, rowPitch));
    const SourceRow row(from_, kind_.windowVectors, start, {columnOf(0), columnOf(kTaps - 1)});
    return sum(column.weights, [&](uint32_t tap) { return decode(from_, row.at(columnOf(tap)), false); });
  }

  BlitKind kind_;
  const FormatInfo& from_;
  const FormatInfo& to_;
};

}  // namespace

void buildCubicBlit(const BlitKind& kind) { CubicBlitBuilder(kind).build(); }

}  // namespace swivel::transfer::routines
