#include "shader/sampling/filter.hpp"

#include <algorithm>
#include <limits>

#include "shader/sampling/fetch.hpp"

namespace swivel::shader::sampling {
namespace {

using ir::as;
using ir::Bool;
using ir::Float;
using ir::Op;
using ir::UInt;
using Levels = SamplerKey::Levels;
using Color = std::array<Float, 4>;

constexpr uint32_t kLevelSteps = 1U << kMipmapBits;
// What 255 becomes in the 8.8 fixed point of filterBytes().
constexpr float kFixedOne = 255 * 256;

template <typename To, typename From>
std::array<To, 4> eachAs(const std::array<From, 4>& values) {
  return {as<To>(values[0]), as<To>(values[1]), as<To>(values[2]), as<To>(values[3])};
}

Bool compare(VkCompareOp op, Float reference, Float depth) {
  switch (op) {
    case VK_COMPARE_OP_LESS: return reference < depth;
    case VK_COMPARE_OP_EQUAL: return reference == depth;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return reference <= depth;
    case VK_COMPARE_OP_GREATER: return reference > depth;
    case VK_COMPARE_OP_NOT_EQUAL: return reference != depth;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return reference >= depth;
    default: return op == VK_COMPARE_OP_ALWAYS;
  }
}

bool hasUnormBytes(const image::FormatInfo& format) {
  return format.numeric == image::Numeric::Unorm &&
         std::all_of(format.channels.begin(), format.channels.end(), [](image::Channel channel) {
           return channel.bits == 0 || (channel.bits == 8 && channel.offset % 8 == 0);
         });
}

UInt swizzleBytes(UInt word, uint32_t sources) {
  return UInt::fromId(ir::Builder::current().emit(Op::ByteSwizzle, ir::Type::I32, {word.id()}, sources));
}

// Filters bytes 0 and 2 of each texel together, and bytes 1 and 3. The first axis is exact, and each further one is
// within 1/256 of a step. A weight of zero, or equal texels, leave a value as it is.
std::array<Float, 4> filterBytes(const Footprint& footprint, const FootprintWords& texels) {
  const UInt second = swizzleBytes(footprint.fractions[0], 0x04000400);
  const UInt first = UInt::of(Op::PairSub, UInt(0x01000100U), second);
  std::array<Float, 4> bytes;
  for (uint32_t half = 0; half < 2; ++half) {
    const auto weighted = [&](uint32_t texel, UInt weight) {
      const UInt word = texels[texel][0];
      return UInt::of(Op::PairMul, half == 0 ? word & 0x00ff00ffU : swizzleBytes(word, 0x04030401), weight);
    };
    std::array<UInt, kMaxFootprint / 2> sums;
    for (uint32_t row = 0; row < footprint.count / 2; ++row)
      sums[row] = UInt::of(Op::PairAdd, weighted(2 * row, first), weighted(2 * row + 1, second));
    for (uint32_t axis = 1, count = footprint.count / 4; count > 0; ++axis, count /= 2) {
      const UInt weight = swizzleBytes(footprint.fractions[axis], 0x00040004);
      const auto part = [&](UInt sum) { return UInt::of(Op::PairMulHighU, sum, weight); };
      for (size_t i = 0; i < count; ++i)
        sums[i] = UInt::of(Op::PairAdd, UInt::of(Op::PairSub, sums[2 * i], part(sums[2 * i])), part(sums[2 * i + 1]));
    }
    bytes[half] = toFloat(sums[0] & 0xffffU);
    bytes[half + 2] = toFloat(sums[0] >> 16U);
  }
  return bytes;
}

// Integers cannot be blended, and anisotropy means nothing without a weighted average.
BoundSampler suitedTo(const image::FormatInfo& format, BoundSampler sampler) {
  SamplerKey& key = sampler.key;
  if (format.isInteger()) {
    key.linearMagnification = key.linearMinification = 0;
    key.levels = std::min(key.levels, Levels::Nearest);
  }
  if (!key.linearMinification || key.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) key.anisotropic = 0;
  return sampler;
}

class Filter {
 public:
  Filter(const Operation& operation, const BoundView& view, const BoundSampler& sampler)
      : operation_(operation),
        view_(view),
        format_(view.format()),
        sampler_(suitedTo(format_, sampler)),
        levels_(view.key.singleLevel ? Levels::Base : sampler_.key.levels),
        position_(positionOf(operation, view)) {}

  Texel sample() const {
    const Detail detail = detailOf(operation_, position_, view_, sampler_);
    const Bool linear = isLinear(detail.lod);
    const Float level = levelOf(detail.lod);
    const bool fixedPoint = suitsFixedPoint(finderAt(position_, linear));
    Color color = detail.taps.present() ? filterTaps(detail, level, linear) : filterLevels(position_, level, linear);
    for (uint32_t component = 0; component < color.size(); ++component) {
      if (format_.channels[component].bits == 0) {
        color[component] = as<Float>(decodeTexel(format_, {0U, 0U, 0U, 0U})[component]);
      } else if (fixedPoint) {
        color[component] = color[component] * (1 / kFixedOne);
      }
    }
    return view_.swizzled(eachAs<UInt>(color));
  }

  Texel gather() const {
    const Footprint footprint = finderAt(position_, true).find(view_.level(0U));
    const FootprintWords words = fetch(footprint, view_);
    const auto component = [&](uint32_t number) {
      const uint32_t texel = number % footprint.count;
      return view_.swizzled(valueOf(words[texel], footprint.isBorder[texel]))[operation_.form.gatherComponent];
    };
    return {component(2), component(3), component(1), component(0)};
  }

  Texel queryLod() const {
    const Float lod = detailOf(operation_, position_, view_, sampler_).lod;
    return {as<UInt>(levelOf(lod)), as<UInt>(lod), 0U, 0U};
  }

 private:
  FootprintFinder finderAt(const Position& position, Bool linear) const {
    return {operation_, view_, sampler_.key, position, linear};
  }

  Float raisedToMinLod(Float lod) const {
    return operation_.request.minLod.present() ? max(lod, operation_.request.minLod) : lod;
  }

  Bool isLinear(Float lod) const {
    const SamplerKey& key = sampler_.key;
    if (key.linearMinification == key.linearMagnification) return key.linearMinification != 0;
    const Bool minified = raisedToMinLod(lod) > 0.0F;
    return key.linearMinification ? minified : !minified;
  }

  // Whole, unless levels are blended.
  Float levelOf(Float lod) const {
    if (levels_ == Levels::Base) return 0.0F;
    const Float last = toFloat(view_.levelCount() - 1U);
    const auto limit = [&](size_t field) { return clamp(sampler_.field<Float>(field), 0.0F, last); };
    const Float level = clamp(raisedToMinLod(lod), limit(offsetof(Sampler, minLod)), limit(offsetof(Sampler, maxLod)));
    return levels_ == Levels::Nearest ? abs(ceil(level - 0.5F)) : level;
  }

  bool averages() const { return sampler_.key.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE; }

  bool suitsFixedPoint(const FootprintFinder& finder) const {
    return hasUnormBytes(format_) && averages() && finder.filters() && !finder.hasBorder() && !finder.crossesFaces() &&
           !operation_.request.depthReference.present();
  }

  // A texel after border replacement and depth comparison.
  Texel valueOf(const TexelWords& words, Bool isBorder) const {
    Texel texel = decodeTexel(format_, words);
    for (uint32_t component = 0; component < texel.size(); ++component) {
      if (format_.channels[component].bits == 0) continue;
      const UInt border = sampler_.field(offsetof(Sampler, border) + component * sizeof(uint32_t));
      texel[component] = select(isBorder, border, texel[component]);
    }
    if (Float reference = operation_.request.depthReference; reference.present()) {
      if (format_.numeric == image::Numeric::Unorm) reference = clamp(reference, 0.0F, 1.0F);
      const Bool passes = compare(VkCompareOp(sampler_.key.compareOp), reference, as<Float>(texel[0]));
      texel[0] = as<UInt>(ir::convert<Float>(passes));
    }
    return texel;
  }

  // What combine() leaves any value unchanged with.
  Color neutral() const {
    constexpr float kInfinity = std::numeric_limits<float>::infinity();
    const bool minimum = sampler_.key.reduction == VK_SAMPLER_REDUCTION_MODE_MIN;
    const Float value = averages() ? -0.0F : minimum ? kInfinity : -kInfinity;
    return {value, value, value, value};
  }

  Color combine(Color total, const Color& color, Float weight) const {
    const bool minimum = sampler_.key.reduction == VK_SAMPLER_REDUCTION_MODE_MIN;
    for (size_t i = 0; i < total.size(); ++i) {
      total[i] = averages() ? fma(weight, color[i], total[i])
                 : minimum  ? min(color[i], total[i])
                            : max(color[i], total[i]);
    }
    return total;
  }

  // Zero times an infinity would be a NaN.
  bool mustSkipUnweighted() const {
    const bool isFloat = format_.numeric == image::Numeric::Sfloat || format_.numeric == image::Numeric::Ufloat;
    return !averages() || (isFloat && !operation_.request.depthReference.present());
  }

  Color filterLevel(const FootprintFinder& finder, UInt level) const {
    const Footprint footprint = finder.find(view_.level(level));
    const FootprintWords words = fetch(footprint, view_);
    if (suitsFixedPoint(finder)) {
      const std::array<Float, 4> bytes = filterBytes(footprint, words);
      const auto channel = [&](size_t component) { return bytes[format_.channels[component].offset / 8]; };
      return {channel(0), channel(1), channel(2), channel(3)};
    }
    const auto colorOf = [&](uint32_t texel) {
      return eachAs<Float>(valueOf(words[texel], footprint.isBorder[texel]));
    };
    if (footprint.count == 1) return colorOf(0);
    // The first texel always has some weight.
    Color total = combine(neutral(), colorOf(0), footprint.weights[0]);
    for (uint32_t texel = 1; texel < footprint.count; ++texel) {
      const Bool counts = mustSkipUnweighted() ? footprint.weights[texel] > 0.0F : true;
      const Color combined = combine(total, colorOf(texel), footprint.weights[texel]);
      for (size_t i = 0; i < total.size(); ++i) total[i] = select(counts, combined[i], total[i]);
    }
    return total;
  }

  Color filterLevels(const Position& position, Float level, Bool linear) const {
    const FootprintFinder finder = finderAt(position, linear);
    if (levels_ != Levels::Linear) return filterLevel(finder, as<UInt>(ir::convert<ir::Int>(level)));

    const UInt steps = as<UInt>(ir::roundToInt(level * float(kLevelSteps)));
    const UInt first = steps >> kMipmapBits;
    const UInt last = (steps + (kLevelSteps - 1)) >> kMipmapBits;
    const Float fraction = toFloat(steps & (kLevelSteps - 1)) * (1.0F / kLevelSteps);
    // A loop keeps the code small, and skips the second level where no lane needs it.
    const Variables<Float, 4> total(neutral());
    const ir::Variable<UInt> index(first);
    const ir::Variable<Float> weight(1.0F - fraction);
    ir::loop([&](ir::Exit exit) {
      total.set(combine(total.get(), filterLevel(finder, index.get()), weight.get()));
      exit.takeIf(index.get() == last);
      index.set(last);
      weight.set(fraction);
    });
    return total.get();
  }

  Color filterTaps(const Detail& detail, Float level, Bool linear) const {
    const Variables<Float, 4> total(neutral());
    const ir::Variable<Float> tap(1.0F);
    ir::loop([&](ir::Exit exit) {
      const Float along = tap.get() / (detail.taps + 1.0F) - 0.5F;
      Position position = position_;
      for (uint32_t axis = 0; axis < operation_.form.axes(); ++axis)
        position.coordinates[axis] = fma(detail.majorAxis[axis], along, position.coordinates[axis]);
      total.set(combine(total.get(), filterLevels(position, level, linear), 1.0F));
      exit.takeIf(!(tap.get() < detail.taps));
      tap.set(tap.get() + 1.0F);
    });
    Color color = total.get();
    for (Float& component : color) component = component / detail.taps;
    return color;
  }

  const Operation& operation_;
  const BoundView& view_;
  image::FormatInfo format_;
  BoundSampler sampler_;
  Levels levels_;
  Position position_;
};

}  // namespace

Texel sample(const Operation& operation, const BoundView& view, const BoundSampler& sampler) {
  return Filter(operation, view, sampler).sample();
}

Texel gather(const Operation& operation, const BoundView& view, const BoundSampler& sampler) {
  return Filter(operation, view, sampler).gather();
}

Texel queryLod(const Operation& operation, const BoundView& view, const BoundSampler& sampler) {
  return Filter(operation, view, sampler).queryLod();
}

}  // namespace swivel::shader::sampling
