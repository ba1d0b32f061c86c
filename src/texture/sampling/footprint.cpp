#include "texture/sampling/footprint.hpp"

#include <cassert>

#include "ir/quads.hpp"
#include "texture/sampling/patch.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Bool;
using ir::convert;
using ir::Float;
using ir::Int;
using ir::UInt;

constexpr int32_t kTexelSteps = 1 << kSubTexelBits;

// Exact for the small numbers that texel offsets lead to, and far cheaper than a division of integers.
Int modulo(Int value, Int divisor) {
  return value - divisor * convert<Int>(floor((convert<Float>(value) + 0.5F) / convert<Float>(divisor)));
}

// The specification's "Wrapping Operation", for an index at most one texel outside a repeating mode's first period.
UInt wrap(VkSamplerAddressMode mode, Int index, Int size) {
  const Int last = size - 1;
  switch (mode) {
    // As unsigned, -1 becomes the last texel. Only rounding gives `size`, from just below it; spanOf() wraps a second
    // texel itself.
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return min(as<UInt>(index), as<UInt>(last));
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: index = min(index, last + size - index); break;
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE: index = index ^ (index >> 31); break;
    default: break;
  }
  return as<UInt>(clamp(index, 0, last));
}

// Moves a third of each missing corner texel's weight to each of the two faces beside it. The rest stays with the
// nearest texel of the sampled face, which stands in for the corner. Whole steps keep the sum of the weights exact.
std::array<Float, 4> shareCorners(const Footprint& footprint, const std::array<Bool, 4>& isCorner) {
  constexpr float kSteps = kTexelSteps * kTexelSteps;
  std::array<Float, 4> thirds;
  for (uint32_t texel = 0; texel < 4; ++texel)
    thirds[texel] = select(isCorner[texel], roundEven(footprint.weights[texel] * (kSteps / 3)) * (1 / kSteps), 0.0F);
  std::array<Float, 4> weights;
  for (uint32_t texel = 0; texel < 4; ++texel)
    weights[texel] = fma(thirds[texel], -2.0F, footprint.weights[texel]) + thirds[texel ^ 1] + thirds[texel ^ 2];
  return weights;
}

}  // namespace

// The two texels along one axis.
struct FootprintFinder::Span {
  std::array<UInt, 2> index;
  std::array<Bool, 2> outside;
  std::array<Bool, 2> isBorder;
  UInt fraction;
};

FootprintFinder::FootprintFinder(const ImageOperation& operation, const BoundView& view, const SamplerKey& sampler,
                                 const ImagePosition& position, Bool linear)
    : operation_(operation),
      view_(view),
      sampler_(sampler),
      position_(position),
      linear_(linear),
      filters_(ir::Builder::current().constantBits(linear.id()) != 0),
      seamless_(position.face && sampler.seamlessCubes) {}

VkSamplerAddressMode FootprintFinder::modeOf(uint32_t axis) const {
  return seamless_ ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : sampler_.addressMode(axis);
}

bool FootprintFinder::hasBorder() const {
  for (uint32_t axis = 0; axis < operation_.form.axes(); ++axis) {
    if (modeOf(axis) == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) return true;
  }
  return false;
}

// Range reduction: a coordinate that selects the same texels, and is small enough for fixed point.
Float FootprintFinder::reduced(uint32_t axis) const {
  const Float coordinate = position_.coordinates[axis];
  if (seamless_) return clamp(coordinate, 0.0F, 1.0F);
  if (sampler_.unnormalized) return clamp(coordinate, -0x1p20F, 0x1p20F);
  switch (modeOf(axis)) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return coordinate - floor(coordinate);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: return coordinate - floor(coordinate * 0.5F) * 2.0F;
    // No texel offset reaches back from this far out, even in a level of one texel.
    default: return clamp(coordinate, -128.0F, 128.0F);
  }
}

// The distance from the centre of texel 0, in fixed point.
Int FootprintFinder::stepsOf(uint32_t axis, UInt size) const {
  return ir::roundToInt(fma(reduced(axis) * float(kTexelSteps), scaleOf(size), -0.5F * kTexelSteps));
}

FootprintFinder::Span FootprintFinder::spanOf(uint32_t axis, UInt size) const {
  Span span{.isBorder = {false, false}, .fraction = select(linear_, as<UInt>(stepsOf(axis, size)), 0U)};
  const VkSamplerAddressMode mode = modeOf(axis);
  const Int count = as<Int>(size);
  const Int nearest = convert<Int>(floor(reduced(axis) * scaleOf(size)));
  Int first = select(linear_, stepsOf(axis, size) >> int32_t{kSubTexelBits}, nearest);
  if (const Int offset = operation_.request.offset[axis]; offset.present()) {
    first = first + offset;
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) first = modulo(first, count);
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) first = modulo(first, count + count);
  }

  span.index = {wrap(mode, first, count), wrap(mode, first + 1, count)};
  span.outside = {as<UInt>(first) >= size, as<UInt>(first + 1) >= size};
  if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) span.isBorder = span.outside;
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
    span.index[1] = select(span.index[0] + 1U == size, 0U, span.index[0] + 1U);
  return span;
}

bool FootprintFinder::repeats(uint32_t axis) const {
  const VkSamplerAddressMode mode = modeOf(axis);
  return !sampler_.unnormalized &&
         (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT || mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT);
}

// The first texel in fixed point, before the offset. It is the one that spanOf() finds, if it is inside the level.
Int FootprintFinder::patchStepsOf(uint32_t axis, const Level& level, bool clamps) const {
  const Float coordinate = patchCoordinate(axis);
  const Float scale = sampler_.unnormalized ? float(kTexelSteps) : level.steps[axis];
  const auto limited = [&](Float steps) {
    return clamps ? clamp(steps, 0.0F, level.steps[axis] - float(kTexelSteps)) : steps;
  };
  const Float nearest = limited(coordinate * scale);
  return select(linear_, ir::roundToInt(limited(fma(coordinate, scale, -0.5F * kTexelSteps))),
                convert<Int>(repeats(axis) || clamps ? nearest : floor(nearest)));
}

// The least coordinate need not wait for the level of detail, and the rest is scalar arithmetic.
UInt FootprintFinder::leastTexel(uint32_t axis, const Level& level, bool clamps) const {
  constexpr int64_t kBits = 24;
  const Int least = minOfCorners(convert<Int>(patchCoordinate(axis) * float{1 << kBits}));
  const ir::Long texels = convert<ir::Long>(least) * convert<ir::Long>(level.extent[axis]);
  const Int first = convert<Int>((texels - int64_t{filters_ ? 1 << (kBits - 1) : 0}) >> kBits);
  const Int offset = operation_.request.offset[axis];
  return as<UInt>(offset.present() ? first + ir::shuffle(offset, 0U) : clamps ? max(first, 0) : first);
}

UInt FootprintFinder::layerOf(const Level& level) const {
  if (!position_.layer.present()) return 0U;
  // The clamp matters only if a cube instruction is given a view that is not a cube.
  return min(position_.face ? position_.layer + position_.face->layer() : position_.layer, level.extent[2] - 1U);
}

Footprint FootprintFinder::weigh(const std::array<UInt, 3>& fractions) const {
  Footprint footprint{.count = filters_ ? 1U << axes() : 1, .fractions = fractions};
  for (uint32_t texel = 0; texel < footprint.count; ++texel) {
    footprint.isBorder[texel] = false;
    footprint.weights[texel] = 1.0F;
    for (uint32_t axis = axes(); axis-- > 0;) {
      const Float weight = weightOf(fractions[axis]);
      footprint.weights[texel] = footprint.weights[texel] * ((texel >> axis & 1) == 0 ? 1.0F - weight : weight);
    }
  }
  return footprint;
}

std::pair<Patch, Footprint> FootprintFinder::findPatch(const Level& level, bool mergesEdges) const {
  assert(axes() == 2);
  Patch patch{.side = filters_ ? 2U : 1U, .level = level, .slice = layerOf(level), .isValid = true};
  std::array<UInt, 3> fractions;
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const Int offset = operation_.request.offset[axis];
    const bool clamps = modeOf(axis) == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE && !offset.present() && !seamless_ &&
                        (mergesEdges || !filters_);
    const Int steps = patchStepsOf(axis, level, clamps);
    const Int first = steps >> int32_t{kSubTexelBits};
    patch.first[axis] = as<UInt>(offset.present() ? first + offset : first);
    fractions[axis] = select(linear_, as<UInt>(steps), 0U);
    if (!view_.key.singleLevel && sampler_.levels != SamplerKey::Levels::Base)
      patch.corner[axis] = leastTexel(axis, level, clamps);
    if (!clamps) {
      patch.isValid = patch.isValid & (patch.first[axis] < (filters_ ? level.last[axis] : level.extent[axis]));
    } else if (axis == 1 && filters_) {
      patch.isValid = patch.isValid & (patch.first[axis] < level.pairedRows);
    }
  }
  return {patch, weigh(fractions)};
}

Footprint FootprintFinder::find(const Level& level) const {
  std::array<Span, 3> spans;
  for (uint32_t axis = axes(); axis-- > 0;) spans[axis] = spanOf(axis, level.extent[axis]);
  Footprint footprint = weigh({spans[0].fraction, spans[1].fraction, spans[2].fraction});
  for (uint32_t texel = 0; texel < footprint.count; ++texel) {
    std::array<UInt, 3> at{0U, 0U, layerOf(level)};
    for (uint32_t axis = axes(); axis-- > 0;) {
      at[axis] = spans[axis].index[texel >> axis & 1];
      footprint.isBorder[texel] = footprint.isBorder[texel] | spans[axis].isBorder[texel >> axis & 1];
    }
    footprint.locations[texel] = view_.locate(level, at[0], at[1], at[2]);
  }
  const auto isApart = [](const Span& span) { return span.index[1] != span.index[0] + 1U; };
  footprint.scattered = view_.key.paged && axes() > 1 ? isApart(spans[0]) | isApart(spans[1]) : isApart(spans[0]);
  if (crossesFaces()) crossCubeEdges(footprint, level, spans[0], spans[1]);
  return footprint;
}

void FootprintFinder::crossCubeEdges(Footprint& footprint, const Level& level, const Span& columns,
                                     const Span& rows) const {
  footprint.scattered = columns.outside[0] | columns.outside[1] | rows.outside[0] | rows.outside[1];
  const VariableArray<UInt, 4> offsets;
  const VariableArray<UInt, 4> pages;
  const VariableArray<Float, 4> weights;
  const auto place = [&](uint32_t texel, const Location& location) {
    offsets[texel].set(location.offset);
    if (view_.key.paged) pages[texel].set(location.page);
  };
  for (uint32_t texel = 0; texel < 4; ++texel) {
    place(texel, footprint.locations[texel]);
    weights[texel].set(footprint.weights[texel]);
  }
  ir::ifThen(ir::anyInActiveQuads(footprint.scattered), [&] {
    // At most one of a span's two texels is outside.
    const CubeEdge beside(position_.face->layer(), 0, columns.outside[1]);
    const CubeEdge aboveOrBelow(position_.face->layer(), 1, rows.outside[1]);
    std::array<Bool, 4> isCorner;
    for (uint32_t texel = 0; texel < 4; ++texel) {
      const Bool isBeside = columns.outside[texel % 2];
      const CubeEdge edge = select(isBeside, beside, aboveOrBelow);
      // As in layerOf(), the limits are for views that are not cubes.
      const UInt last = min(level.last[0], level.last[1]);
      const auto [x, y] =
          edge.nextTexel(min(select(isBeside, rows.index[texel / 2], columns.index[texel % 2]), last), last);
      const Location moved = view_.locate(level, x, y, min(position_.layer + edge.nextFace(), level.extent[2] - 1U));
      const Location& own = footprint.locations[texel];
      const Bool moves = isBeside ^ rows.outside[texel / 2];
      place(texel,
            {select(moves, moved.offset, own.offset), view_.key.paged ? select(moves, moved.page, own.page) : UInt()});
      isCorner[texel] = isBeside & rows.outside[texel / 2];
    }
    weights.set(shareCorners(footprint, isCorner));
  });
  for (uint32_t texel = 0; texel < 4; ++texel) {
    footprint.locations[texel] = {offsets[texel].get(), pages[texel].get()};
    footprint.weights[texel] = weights[texel].get();
  }
}

}  // namespace swivel::texture::sampling
