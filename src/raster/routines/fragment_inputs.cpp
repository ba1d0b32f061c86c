#include "raster/routines/fragment_inputs.hpp"

#include "base/variant.hpp"
#include "raster/routines/probes.hpp"
#include "raster/routines/tile_inputs.hpp"

namespace swivel::raster {

using ir::as;
using shader::InputPosition;
using shader::Interpolation;

// These values are computed before the shader, so that all its branches share them. Unused ones are removed as dead
// code.
FragmentInputs::FragmentInputs(const FragmentKey& key, const Block& block, const FragmentGrid& grid,
                               const Coverage& rasterized, const Coverage& reported)
    : key_(key),
      block_(block),
      grid_(grid),
      sample_(rasterized[0].index),
      sampleMask_(sampleBits(reported)),
      primitive_(block.primitive(key.mixed)),
      position_(key.perSample || key.offCenter ? atSample(sample_) : grid.center()),
      centroid_(key.perSample || (key.samples == 1 && !key.coarse) ? position_ : grid.centroid()),
      differences_(findDifferences()),
      weights_(weightsAtPosition()) {}

PixelPosition FragmentInputs::atSample(UInt sample) const {
  if (key_.samples == 1 && !key_.offCenter) return grid_.center();
  const PixelPosition location = sampleLocation(key_.samples == 1 ? UInt(0U) : sample);
  return {grid_.center().x + (location.x - 0.5F), grid_.center().y + (location.y - 0.5F)};
}

PixelPosition FragmentInputs::locate(const InputPosition& position) const {
  switch (position.kind) {
    case InputPosition::Kind::Centroid: return centroid_;
    case InputPosition::Kind::AtSample: return atSample(position.sample);
    case InputPosition::Kind::AtOffset:
      return {grid_.center().x + position.offsetX, grid_.center().y + position.offsetY};
    default: return position_;
  }
}

Float FragmentInputs::weightOverW(uint32_t index, PixelPosition at) const {
  return primitive_.evaluate(offsetof(Primitive, weights) + index * sizeof(Plane), at);
}

FragmentInputs::Weights FragmentInputs::perspectiveWeights(PixelPosition at) const {
  const Float w = 1.0F / primitive_.evaluate(offsetof(Primitive, inverseW), at);
  return {weightOverW(0, at) * w, weightOverW(1, at) * w};
}

FragmentInputs::Weights FragmentInputs::linearWeights(PixelPosition at) const {
  const auto weight = [&](uint32_t index) {
    return weightOverW(index, at) / field<Float>(primitive_.vertex(index + 1), offsetof(ScreenVertex, inverseW));
  };
  return {weight(0), weight(1)};
}

// The same as perspectiveWeights(), with no division where w is 1.
FragmentInputs::Weights FragmentInputs::weightsAtPosition() const {
  if (key_.mixed != Mixing::None) return perspectiveWeights(position_);
  const ir::Variable<Float> first(weightOverW(0, position_));
  const ir::Variable<Float> second(weightOverW(1, position_));
  ir::ifThen(!primitive_.hasUnitW(), [&] {
    const Weights divided = perspectiveWeights(position_);
    first.set(divided[0]);
    second.set(divided[1]);
  });
  return {first.get(), second.get()};
}

// The last lanes read past the vertex, which the arena allows.
std::vector<FragmentInputs::Differences> FragmentInputs::findDifferences() const {
  std::vector<Differences> all;
  if (key_.mixed != Mixing::None || key_.points) return all;
  for (size_t offset = key_.varyings.headerBytes; offset < key_.varyings.offsetOf(kItemCount); offset += kVectorBytes) {
    const auto at = [&](uint32_t vertex) {
      const Pointer record = primitive_.vertex(vertex);
      return field<Float>({record.base + ir::convert<ir::ULong>(record.offset), ir::laneIndex() * 4U}, offset);
    };
    all.push_back({at(1) - at(0), at(2) - at(0)});
  }
  return all;
}

// Interpolating differences keeps a constant exact.
UInt FragmentInputs::interpolate(size_t offset, const Weights& weights) const {
  const auto at = [&](uint32_t vertex) { return field<Float>(primitive_.vertex(vertex), offset); };
  if (key_.points) return as<UInt>(at(0));
  const auto number = uint32_t(offset - key_.varyings.headerBytes) / 4;
  const auto difference = [&](uint32_t vertex) {
    if (differences_.empty()) return at(vertex) - at(0);
    return ir::shuffle(differences_[number / ir::kLanes][vertex - 1], number % ir::kLanes);
  };
  const Float value = fma(weights[1], difference(2), fma(weights[0], difference(1), at(0)));
  if (variant().rounding == 0) return as<UInt>(value);
  // One part in 10^5 of the terms, which in a large triangle are far larger than their sum.
  return as<UInt>(fma(abs(difference(1)) + abs(difference(2)), 1e-5F * float(variant().rounding), value));
}

UInt FragmentInputs::input(uint32_t slot, Interpolation interpolation, const InputPosition& position) {
  if (!key_.varyings.has(slot)) return 0U;
  const size_t offset = key_.varyings.offsetOf(slot);
  if (interpolation == Interpolation::Flat) return field<UInt>(primitive_.vertex(0), offset);
  const PixelPosition at = locate(position);
  const bool atPosition = at.x.id() == position_.x.id() && at.y.id() == position_.y.id();
  const UInt value = interpolate(offset, interpolation == Interpolation::Linear ? linearWeights(at)
                                         : atPosition                           ? weights_
                                                                                : perspectiveWeights(at));
  probeInterpolation(slot, position.kind, at, value);
  return value;
}

Float FragmentInputs::fragCoord(uint32_t element) const {
  const PixelPosition at = key_.perSample ? position_ : grid_.center();
  if (element < 2) return element == 0 ? at.x : at.y;
  return primitive_.evaluate(element == 2 ? offsetof(Primitive, depth) : offsetof(Primitive, inverseW), position_);
}

UInt FragmentInputs::builtIn(spv::BuiltIn which, uint32_t element) {
  const UInt layer = primitive_.flags() & flag::kLayerMask;
  switch (which) {
    case spv::BuiltInFragCoord: return as<UInt>(fragCoord(element));
    case spv::BuiltInPointCoord: return as<UInt>(key_.points ? weightOverW(element, position_) : Float(0.5F));
    case spv::BuiltInFrontFacing: return ir::convert<UInt>(!primitive_.backFacing());
    case spv::BuiltInSampleId: return sample_;
    case spv::BuiltInSamplePosition: {
      const PixelPosition location = sampleLocation(sample_);
      return as<UInt>(element == 0 ? location.x : location.y);
    }
    case spv::BuiltInSampleMask: return element == 0 ? sampleMask_ : 0U;
    case spv::BuiltInPrimitiveId: return primitive_.id();
    case spv::BuiltInLayer: return key_.multiview ? 0U : layer;
    case spv::BuiltInViewIndex: return key_.multiview ? layer : 0U;
    case spv::BuiltInViewportIndex: return primitive_.viewport();
    case spv::BuiltInShadingRateKHR: return key_.coarse ? block_.rate() : 0U;
    case spv::BuiltInFragSizeEXT:
      return key_.coarse ? 1U << (block_.rate() >> (element == 0 ? 2U : 0U) & 3U) : UInt(1U);
    case spv::BuiltInFragInvocationCountEXT: return key_.perSample ? key_.samples : 1U;
    case spv::BuiltInClipDistance:
    case spv::BuiltInCullDistance: return input(shader::itemOf(which, element), Interpolation::Perspective, {});
    default: return 0U;
  }
}

texture::Texel FragmentInputs::inputAttachment(const shader::InputAttachment& variable, UInt element, Int sample,
                                               FunctionRef<Texel()> readDescriptor) {
  return readInputAttachment(key_, block_, grid_, variable, element, sample, readDescriptor);
}

}  // namespace swivel::raster
