#include "texture/sampling/filter.hpp"

#include <limits>
#include <optional>

#include "ir/quads.hpp"
#include "texture/compare.hpp"
#include "texture/probe/probe.hpp"
#include "texture/sampling/cubic_filter.hpp"
#include "texture/sampling/fixed_point.hpp"
#include "texture/sampling/patch_fetch.hpp"
#include "texture/sampling/probes.hpp"
#include "texture/sampling/variant_sampling.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Bool;
using ir::Float;
using ir::UInt;
using Levels = SamplerKey::Levels;
using Color = std::array<Float, 4>;

// Which filter each lane takes. A cubic one also counts as linear.
struct FilterChoice {
  Bool linear;
  Bool cubic;
};

// A level for each lane. The step is uniform, so whether lanes share a level is found once for both.
struct LevelChoice {
  UInt first;
  UInt step = 0U;

  UInt index() const { return first + step; }
};

// One level on the fast path.
struct FastLevel {
  PatchFetch texels;
  Footprint footprint;
};

using TexelUse = FunctionRef<Color(const Footprint&, const FootprintWords&)>;

// Integers cannot be blended, cubes have no cubic filter, and anisotropy means nothing without a weighted average.
BoundSampler adjustedFor(const Form& form, const image::FormatInfo& format, BoundSampler sampler) {
  SamplerKey& key = sampler.key;
  if (format.isInteger() || form.isCube()) key.cubicMagnification = key.cubicMinification = 0;
  if (format.isInteger()) {
    key.linearMagnification = key.linearMinification = 0;
    if (key.levels == Levels::Linear) key.levels = Levels::Nearest;
  }
  if (format.isInteger() || key.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) key.anisotropic = 0;
  return sampler;
}

class Filter {
 public:
  Filter(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler)
      : operation_(operation),
        view_(view),
        format_(view.format()),
        sampler_(adjustedFor(operation.form, format_, sampler)),
        levels_(view.key.singleLevel ? Levels::Base : sampler_.key.levels),
        position_(positionOf(operation, view)) {
    varyPosition(position_, operation, view, sampler.key);
  }

  Texel sample() const {
    const LodInfo lodInfo = computeLod(operation_, position_, view_, sampler_);
    const FilterChoice filter = filterAt(lodInfo.lod);
    const LevelBlend levels = blendOf(lodInfo);
    probeLod(operation_, lodInfo, filter.linear, filter.cubic);
    const bool fixedPoint = suitsFixedPoint(finderAt(position_, filter.linear));
    Color color =
        lodInfo.taps.present() ? filterTaps(lodInfo, levels, filter) : filterLevels(position_, levels, filter);
    for (uint32_t component = 0; component < color.size(); ++component) {
      if (format_.channels[component].bits == 0) {
        // An absent channel keeps its exact default, whatever the weights sum to.
        color[component] = as<Float>(decodeTexel(format_, {0U, 0U, 0U, 0U})[component]);
      } else if (fixedPoint) {
        color[component] = color[component] * (1 / fixedPointOne(format_, component));
      }
    }
    return view_.swizzled(eachAs<UInt>(color));
  }

  Texel gather() const {
    // A gather reads the first level, which the view's minimum LOD hides.
    if (view_.key.hasMinLod) return {0U, 0U, 0U, 0U};
    const auto components = [&](const Footprint& footprint, const FootprintWords& words) {
      report(footprint, words, 0U, {});
      const auto component = [&](uint32_t number) {
        const uint32_t texel = number % footprint.count;
        return view_.swizzled(valueOf(words[texel], footprint.isBorder[texel]))[operation_.form.gatherComponent];
      };
      return eachAs<Float>(Texel{component(2), component(3), component(1), component(0)});
    };
    return eachAs<UInt>(withTexels(finderAt(position_, true), {0U}, components));
  }

  Texel queryLod() const {
    const Float lod = computeLod(operation_, position_, view_, sampler_).lod;
    return {as<UInt>(levelOf(lod)), as<UInt>(lod), 0U, 0U};
  }

 private:
  FootprintFinder finderAt(const ImagePosition& position, Bool linear) const {
    return {operation_, view_, sampler_.key, position, linear};
  }

  Float raisedToMinLod(Float lod) const {
    return operation_.request.minLod.present() ? max(lod, operation_.request.minLod) : lod;
  }

  FilterChoice filterAt(Float lod) const {
    const auto choose = [&](bool magnifying, bool minifying) -> Bool {
      if (magnifying == minifying) return minifying;
      const Bool minified = raisedToMinLod(lod) > 0.0F;
      return minifying ? minified : !minified;
    };
    const SamplerKey& key = sampler_.key;
    return {choose(key.linearMagnification, key.linearMinification),
            choose(key.cubicMagnification, key.cubicMinification)};
  }

  Float levelLimit(size_t field) const {
    return clamp(sampler_.field<Float>(field), toFloat(view_.lowestLevel()), toFloat(view_.levelCount() - 1U));
  }
  Float lowestLevel() const { return levelLimit(offsetof(Sampler, minLod)); }
  Float highestLevel() const { return levelLimit(offsetof(Sampler, maxLod)); }

  // An integer, unless levels are blended.
  Float levelOf(Float lod) const {
    if (levels_ == Levels::Base) return toFloat(view_.lowestLevel());
    const Float level = clamp(raisedToMinLod(lod), lowestLevel(), highestLevel());
    // A query must not give the -0 that ceil() does.
    return levels_ == Levels::Nearest ? abs(ceil(level - 0.5F)) : level;
  }

  LevelBlend blendOf(const LodInfo& lodInfo) const {
    const SampleRequest& request = operation_.request;
    if (levels_ == Levels::Linear && sampler_.key.wholeLods && lodInfo.squaredScale.present() &&
        !request.bias.present() && !request.minLod.present())
      return blendForScale(lodInfo.squaredScale, lowestLevel(), highestLevel());
    return blendForLevel(levelOf(lodInfo.lod));
  }

  bool averages() const { return sampler_.key.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE; }

  bool suitsFixedPoint(const FootprintFinder& finder) const {
    return hasFixedPointFilter(format_) && averages() && finder.filters() && !finder.hasBorder() &&
           !finder.crossesFaces() && !sampler_.key.hasCubicFilter() && !operation_.request.depthReference.present();
  }

  // Such sums are exact, so their order does not matter.
  bool averagesComparisons(const FootprintFinder& finder) const {
    return operation_.request.depthReference.present() && averages() && finder.filters() && finder.axes() == 2 &&
           !finder.crossesFaces() && !sampler_.key.hasCubicFilter() && format_.channels[1].bits == 0 &&
           format_.channels[3].bits == 0;
  }

  Texel colorOf(const TexelWords& words, Bool isBorder) const {
    Texel texel = decodeTexel(format_, words);
    for (uint32_t component = 0; component < texel.size(); ++component) {
      if (format_.channels[component].bits == 0) continue;
      const UInt border = sampler_.field(offsetof(Sampler, border) + component * sizeof(uint32_t));
      texel[component] = select(isBorder, view_.showsHoles ? UInt(0U) : border, texel[component]);
    }
    return texel;
  }

  Bool passesComparison(const Texel& texel) const {
    Float reference = operation_.request.depthReference;
    if (format_.numeric == image::Numeric::Unorm) reference = clamp(reference, 0.0F, 1.0F);
    return compare(VkCompareOp(sampler_.key.compareOp), reference, as<Float>(texel[0]));
  }

  // A texel after border replacement and depth comparison.
  Texel valueOf(const TexelWords& words, Bool isBorder) const {
    Texel texel = colorOf(words, isBorder);
    if (operation_.request.depthReference.present()) texel[0] = as<UInt>(ir::convert<Float>(passesComparison(texel)));
    return texel;
  }

  Color filterComparisons(const Footprint& footprint, const FootprintWords& words) const {
    const Float right = weightOf(footprint.fractions[0]);
    const auto share = [&](uint32_t texel) {
      const Bool passes = passesComparison(colorOf(words[texel], footprint.isBorder[texel]));
      return select(passes, texel % 2 == 0 ? 1.0F - right : right, 0.0F);
    };
    const Float upper = share(0) + share(1);
    return {fma(weightOf(footprint.fractions[1]), share(2) + share(3) - upper, upper), 0.0F, 0.0F, 1.0F};
  }

  void report(const Footprint& footprint, const FootprintWords& words, UInt level, Float levelWeight) const {
    probeTexels(view_, level, levelWeight, footprint, words,
                [&](uint32_t texel) { return valueOf(words[texel], footprint.isBorder[texel]); });
  }

  // The identity of combine().
  Color identity() const {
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
  Color combineIfWeighted(Color total, const Color& color, Float weight) const {
    const bool bounded = format_.numeric == image::Numeric::Unorm || format_.numeric == image::Numeric::Srgb ||
                         operation_.request.depthReference.present();
    const Bool counts = averages() && bounded ? true : weight > 0.0F;
    const Color combined = combine(total, color, weight);
    for (size_t i = 0; i < total.size(); ++i) total[i] = select(counts, combined[i], total[i]);
    return total;
  }

  // A trace reports from the general path, and a cubic sum could not forget texels that are not confirmed.
  bool hasFastPath(const FootprintFinder& finder) const {
    return finder.axes() == 2 && !view_.showsHoles && !probe::active() &&
           !(view_.key.paged && sampler_.key.hasCubicFilter());
  }

  FastLevel fastLevel(const FootprintFinder& finder, const LevelChoice& level) const {
    const UInt shared = ir::shuffle(level.first, 0U);
    const bool sumsExactly =
        operation_.form.kind == Form::Kind::Sample && (suitsFixedPoint(finder) || averagesComparisons(finder));
    auto [patch, footprint] = finder.findPatch(view_.uniformLevel(shared + level.step), sumsExactly);
    patch.isValid = patch.isValid & (level.first == shared);
    patch.mayBeUnscaled = levels_ == Levels::Base && !operation_.form.isCube() && !sampler_.key.anisotropic &&
                          !operation_.request.depthReference.present();
    // As in image-based lighting.
    patch.isBlurry = operation_.form.isCube() && operation_.request.lod.present();
    return {{view_, patch}, footprint};
  }

  Color withAnyTexels(const FootprintFinder& finder, const LevelChoice& level, TexelUse use) const {
    const Footprint footprint = finder.find(view_.level(level.index()));
    return use(footprint, fetch(footprint, view_));
  }

  // Passes `use` the texels of one level, fetched by the fastest path that suits all lanes.
  Color withTexels(const FootprintFinder& finder, const LevelChoice& level, TexelUse use) const {
    if (!hasFastPath(finder)) return withAnyTexels(finder, level, use);
    const FastLevel fast = fastLevel(finder, level);
    const VariableArray<Float, 4> color(identity());
    const auto attempt = [&] {
      // Compositing often has a linear sampler, and a pixel at the centre of each texel.
      const UInt fractions = (fast.footprint.fractions[0] | fast.footprint.fractions[1]) % (1U << kSubTexelBits);
      const bool maySkip = operation_.form.kind == Form::Kind::Sample && suitsFixedPoint(finder);
      ir::ifElse(
          maySkip ? fast.texels.isUnscaled() & (ir::ballot(fractions != 0U) == 0U) : false,
          [&] { color.set(use({}, fast.texels.fetchFirst())); },
          [&] { color.set(use(fast.footprint, fast.texels.fetch())); });
      return fast.texels.confirm();
    };
    tryPatches(view_, fast.texels.isPossible(), attempt, [&] { color.set(withAnyTexels(finder, level, use)); });
    return color.get();
  }

  Color filterLevel(const FootprintFinder& finder, const LevelChoice& level, Float levelWeight) const {
    return withTexels(finder, level, [&](const Footprint& footprint, const FootprintWords& words) {
      report(footprint, words, level.index(), levelWeight);
      return filterTexels(finder, footprint, words);
    });
  }

  Color filterCubic(const ImagePosition& position, const FilterChoice& filter, const LevelChoice& level,
                    Float levelWeight) const {
    const CubicSum sum(operation_, sampler_.key, filter.cubic);
    ir::repeat(sum.blockCount(), [&](UInt block) {
      const ImageOperation moved = sum.movedTo(block);
      const FootprintFinder finder(moved, view_, sampler_.key, position, filter.linear);
      withTexels(finder, level, [&](const Footprint& linear, const FootprintWords& words) {
        const Footprint footprint = sum.weighted(linear, block);
        report(footprint, words, level.index(), levelWeight);
        sum.add(footprint,
                [&](uint32_t texel) { return eachAs<Float>(valueOf(words[texel], footprint.isBorder[texel])); });
        return identity();
      });
    });
    return sum.result();
  }

  Color filterTexels(const FootprintFinder& finder, const Footprint& footprint, const FootprintWords& words) const {
    if (suitsFixedPoint(finder)) return filterInFixedPoint(format_, footprint, words);
    if (averagesComparisons(finder)) return filterComparisons(footprint, words);
    const auto valueAt = [&](uint32_t texel) {
      return eachAs<Float>(valueOf(words[texel], footprint.isBorder[texel]));
    };
    if (footprint.count == 1) return valueAt(0);
    // The first texel always has some weight.
    Color total = combine(identity(), valueAt(0), footprint.weights[0]);
    for (uint32_t texel = 1; texel < footprint.count; ++texel)
      total = combineIfWeighted(total, valueAt(texel), footprint.weights[texel]);
    return total;
  }

  // All lanes take the second level if any needs it, which is cheaper than masking.
  static Bool needsSecond(const LevelBlend& levels) { return ir::anyInActiveQuads(levels.fraction > 0.0F); }

  // A loop keeps the code small.
  Color blendLevels(const LevelBlend& levels, FunctionRef<Color(UInt step, Float weight)> filtered) const {
    const VariableArray<Float, 4> total(identity());
    const ir::Variable<UInt> step(0U);
    const ir::Variable<Float> weight(1.0F - levels.fraction);
    const UInt lastStep = ir::convert<UInt>(needsSecond(levels));
    ir::loop([&](ir::Exit exit) {
      total.set(combineIfWeighted(total.get(), filtered(step.get(), weight.get()), weight.get()));
      exit.takeIf(step.get() == lastStep);
      step.set(1U);
      weight.set(levels.fraction);
    });
    return total.get();
  }

  // Both levels are addressed before either is loaded, so that their latencies overlap. The view is not paged.
  Color blendLevelsAtOnce(const FootprintFinder& finder, const LevelBlend& levels) const {
    const FastLevel first = fastLevel(finder, {levels.first, 0U});
    const Bool blends = needsSecond(levels);
    std::optional<FastLevel> second;
    const ir::Variable<Bool> isSecondPossible(true);
    ir::ifThen(blends, [&] {
      isSecondPossible.set(second.emplace(fastLevel(finder, {levels.first, 1U})).texels.isPossible());
    });
    const auto filtered = [&](const Footprint& footprint, const FootprintWords& words) {
      return filterTexels(finder, footprint, words);
    };
    const VariableArray<Float, 4> total;
    const auto add = [&](const Color& sum, const FastLevel& level, Float weight) {
      total.set(combineIfWeighted(sum, filtered(level.footprint, level.texels.fetch()), weight));
    };
    const auto fastPath = [&] {
      add(identity(), first, 1.0F - levels.fraction);
      if (second) ir::ifThen(blends, [&] { add(total.get(), *second, levels.fraction); });
    };
    const auto anyLevel = [&](UInt step, Float) { return withAnyTexels(finder, {levels.first, step}, filtered); };
    ir::ifLikely(first.texels.isPossible() & isSecondPossible.get(), fastPath,
                 [&] { total.set(blendLevels(levels, anyLevel)); });
    return total.get();
  }

  Color filterLevels(const ImagePosition& position, const LevelBlend& levels, const FilterChoice& filter) const {
    const FootprintFinder finder = finderAt(position, filter.linear);
    const bool isCubic = sampler_.key.hasCubicFilter();
    const auto filtered = [&](UInt step, Float weight) {
      const LevelChoice level{levels.first, step};
      return isCubic ? filterCubic(position, filter, level, weight) : filterLevel(finder, level, weight);
    };
    if (levels_ != Levels::Linear) return filtered(0U, 1.0F);
    // With pages, two levels at once would not fit the registers.
    const bool atOnce = hasFastPath(finder) && !isCubic && !view_.key.paged;
    return atOnce ? blendLevelsAtOnce(finder, levels) : blendLevels(levels, filtered);
  }

  Color filterTaps(const LodInfo& lodInfo, const LevelBlend& levels, const FilterChoice& filter) const {
    const VariableArray<Float, 4> total(identity());
    const ir::Variable<Float> tap(1.0F);
    ir::loop([&](ir::Exit exit) {
      const Float along = tap.get() / (lodInfo.taps + 1.0F) - 0.5F;
      ImagePosition position = position_;
      for (uint32_t axis = 0; axis < operation_.form.axes(); ++axis)
        position.coordinates[axis] = fma(lodInfo.majorAxis[axis], along, position.coordinates[axis]);
      total.set(combine(total.get(), filterLevels(position, levels, filter), 1.0F));
      // Inactive lanes must get the same result here as in a callee, which knows nothing of its operands.
      exit.takeIf(ir::varying(!(tap.get() < lodInfo.taps)));
      tap.set(tap.get() + 1.0F);
    });
    Color color = total.get();
    for (Float& component : color) component = component / lodInfo.taps;
    return color;
  }

  const ImageOperation& operation_;
  const BoundView& view_;
  image::FormatInfo format_;
  BoundSampler sampler_;
  Levels levels_;
  ImagePosition position_;
};

}  // namespace

Texel sample(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  return Filter(operation, view, sampler).sample();
}

Texel gather(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  return Filter(operation, view, sampler).gather();
}

Texel queryLod(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  return Filter(operation, view, sampler).queryLod();
}

}  // namespace swivel::texture::sampling
