#include "texture/sampling/footprint.hpp"

#include <cassert>

#include "ir/quads.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Bool;
using ir::convert;
using ir::Float;
using ir::Int;
using ir::UInt;

constexpr int32_t kTexelSteps = 1 << kSubTexelBits;
constexpr int64_t kCornerFractionBits = 24;

// The corners of a 4x4 block are lanes 0, 5, 10 and 15.
Float minOfCorners(Float value) {
  for (const uint32_t across : {5, 10})
    value = min(value, ir::permute(value, [&](uint32_t lane) { return lane ^ across; }));
  return ir::shuffle(value, 0U);
}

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
  // Before wrapping.
  std::array<Int, 2> unwrapped;
  std::array<Bool, 2> outside;
  std::array<Bool, 2> isBorder;
  UInt fraction;
};

FootprintFinder::FootprintFinder(const ImageOperation& operation, const BoundView& view, const SamplerKey& sampler,
                                 const ImagePosition& position, Bool linear)
    : operation_(operation),
      sampler_(sampler),
      position_(position),
      linear_(linear),
      texelBytes_(view.format().blockBytes),
      filters_(ir::Builder::current().constantBits(linear.id()) != 0),
      seamless_(position.face && sampler.seamlessCubes) {
  for (uint32_t axis = 0; axis < operation.form.axes(); ++axis) reduced_[axis] = reduced(axis);
  if (operation.form.axes() != 2) return;
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const float scale = sampler.unnormalized ? kTexelSteps : 1 << kCornerFractionBits;
    cornerMin_[axis] = convert<ir::Long>(convert<Int>(minOfCorners(reduced_[axis]) * scale));
  }
}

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
  return ir::roundToInt(fma(reduced_[axis] * float(kTexelSteps), scaleOf(size), -0.5F * kTexelSteps));
}

Int FootprintFinder::firstTexel(uint32_t axis, UInt size) const {
  const Int nearest = convert<Int>(floor(reduced_[axis] * scaleOf(size)));
  const Int first = select(linear_, stepsOf(axis, size) >> int32_t{kSubTexelBits}, nearest);
  const Int offset = operation_.request.offset[axis];
  return offset.present() ? first + offset : first;
}

FootprintFinder::Span FootprintFinder::unwrappedSpan(uint32_t axis, UInt size) const {
  const Int first = firstTexel(axis, size);
  return {.index = {as<UInt>(first), as<UInt>(first + 1)},
          .unwrapped = {first, first + 1},
          .outside = {false, false},
          .isBorder = {false, false},
          .fraction = select(linear_, as<UInt>(stepsOf(axis, size)), 0U)};
}

FootprintFinder::Span FootprintFinder::spanOf(uint32_t axis, UInt size) const {
  Span span = unwrappedSpan(axis, size);
  const VkSamplerAddressMode mode = modeOf(axis);
  const Int count = as<Int>(size);
  Int first = span.unwrapped[0];
  if (operation_.request.offset[axis].present()) {
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) first = modulo(first, count);
    if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) first = modulo(first, count + count);
  }

  span.index = {wrap(mode, first, count), wrap(mode, first + 1, count)};
  span.unwrapped = {first, first + 1};
  span.outside = {as<UInt>(first) >= size, as<UInt>(first + 1) >= size};
  if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) span.isBorder = span.outside;
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
    span.index[1] = select(span.index[0] + 1U == size, 0U, span.index[0] + 1U);
  return span;
}

// Scalar arithmetic is cheaper than a reduction over the lanes' indices, and does not depend on them.
Int FootprintFinder::minIndex(uint32_t axis, UInt size) const {
  const ir::Long scale = sampler_.unnormalized ? int64_t{1} << (kCornerFractionBits - kSubTexelBits)
                                               : convert<ir::Long>(ir::shuffle(size, 0U));
  const Int index =
      convert<Int>((cornerMin_[axis] * scale - (int64_t{1} << (kCornerFractionBits - 1))) >> kCornerFractionBits);
  const Int offset = operation_.request.offset[axis];
  return offset.present() ? index + ir::shuffle(offset, 0U) : index;
}

UInt FootprintFinder::sliceOffset(const Level& level, const std::optional<CubeFace>& face) const {
  if (!position_.layer.present()) return level.offset;
  // The clamp matters only if a cube instruction is given a view that is not a cube.
  const UInt layer = face ? position_.layer + face->layer() : position_.layer;
  return level.offset + min(layer, level.extent[2] - 1U) * level.slicePitch;
}

Footprint FootprintFinder::footprintOf(const Level& level, const std::array<Span, 3>& spans) const {
  const std::array<UInt, 3> pitches{texelBytes_, level.rowPitch, level.slicePitch};
  Footprint footprint{.offsets = {sliceOffset(level)}, .isBorder = {false}, .weights = {1.0F}};
  // Each axis doubles the texels so far. The first axis comes last, so that the rows' sums are shared.
  for (uint32_t axis = operation_.form.axes(); axis-- > 0;) {
    const Span& span = spans[axis];
    const Float weight = toFloat(span.fraction & uint32_t{kTexelSteps - 1}) * (1.0F / kTexelSteps);
    const uint32_t sides = filters_ ? 2 : 1;
    const Footprint before = footprint;
    footprint.count *= sides;
    assert(footprint.count <= kMaxFootprint);
    footprint.fractions[axis] = span.fraction;
    for (uint32_t texel = 0; texel < footprint.count; ++texel) {
      const uint32_t side = texel % sides;
      const uint32_t parent = texel / sides;
      footprint.offsets[texel] = before.offsets[parent] + span.index[side] * pitches[axis];
      footprint.isBorder[texel] = before.isBorder[parent] | span.isBorder[side];
      footprint.weights[texel] = before.weights[parent] * (side == 0 ? 1.0F - weight : weight);
    }
  }
  return footprint;
}

Footprint FootprintFinder::findInside(const Level& level) const {
  std::array<Span, 3> spans;
  for (uint32_t axis = axes(); axis-- > 0;) spans[axis] = unwrappedSpan(axis, level.extent[axis]);
  return footprintOf(level, spans);
}

Footprint FootprintFinder::find(const Level& level) const {
  std::array<Span, 3> spans;
  for (uint32_t axis = axes(); axis-- > 0;) spans[axis] = spanOf(axis, level.extent[axis]);
  Footprint footprint = footprintOf(level, spans);
  footprint.scattered = spans[0].index[1] != spans[0].index[0] + 1U;
  if (crossesFaces()) crossCubeEdges(footprint, level, spans[0], spans[1]);
  return footprint;
}

void FootprintFinder::crossCubeEdges(Footprint& footprint, const Level& level, const Span& columns,
                                     const Span& rows) const {
  const Bool onEdge =
      (columns.outside[0] | columns.outside[1] | rows.outside[0] | rows.outside[1]) & ir::wholeQuads(ir::activeMask());
  const VariableArray<UInt, 4> offsets;
  const VariableArray<Float, 4> weights;
  ir::ifThen(ir::ballot(onEdge) != 0U, [&] {
    // In half texels from the cube's centre, a texel beyond an edge points at the one that replaces it.
    const Float size = toFloat(level.extent[0]);
    const auto centered = [&](Int index) { return fma(convert<Float>(index), 2.0F, 1.0F - size); };
    const auto indexOf = [&](Float halves, uint32_t axis) {
      return min(as<UInt>(convert<Int>((halves + size) * 0.5F)), level.extent[axis] - 1U);
    };
    std::array<UInt, 4> moved;
    std::array<Bool, 4> isCorner;
    for (uint32_t texel = 0; texel < 4; ++texel) {
      const Vector direction =
          position_.face->fromFace({centered(columns.unwrapped[texel % 2]), centered(rows.unwrapped[texel / 2]), size});
      const CubeFace face(direction);
      const Vector within = face.toFace(direction);
      const UInt offset =
          sliceOffset(level, face) + indexOf(within[1], 1) * level.rowPitch + indexOf(within[0], 0) * texelBytes_;
      isCorner[texel] = columns.outside[texel % 2] & rows.outside[texel / 2];
      moved[texel] = select(isCorner[texel], footprint.offsets[texel], offset);
    }
    offsets.set(moved);
    weights.set(shareCorners(footprint, isCorner));
  });
  for (uint32_t texel = 0; texel < 4; ++texel) {
    footprint.offsets[texel] = select(onEdge, offsets.get()[texel], footprint.offsets[texel]);
    footprint.weights[texel] = select(onEdge, weights.get()[texel], footprint.weights[texel]);
  }
  footprint.scattered = onEdge;
}

}  // namespace swivel::texture::sampling
