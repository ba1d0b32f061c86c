#include "texture/sampling/level_of_detail.hpp"

#include "texture/sampling/variant_sampling.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::convert;
using ir::Float;
using ir::Int;
using ir::UInt;

constexpr int32_t kOneBits = std::bit_cast<int32_t>(1.0F);
constexpr float kLevelSteps = 1 << kMipmapBits;

constexpr uint32_t kTopLeft = 0;
constexpr uint32_t kTopRight = 1;
constexpr uint32_t kBottomLeft = 2;

Float ofQuad(Float value, uint32_t corner) {
  return ir::permute(value, [&](uint32_t lane) { return (lane & ~3U) | corner; });
}

// The top right lane of each quad gets the gradient in x, and the bottom left lane that in y.
Vector quadDifferences(const ImageOperation& operation) {
  Vector differences;
  for (uint32_t axis = 0; axis < operation.form.coordinates(); ++axis) {
    const Float coordinate = operation.request.coordinates[axis];
    differences[axis] = coordinate - ofQuad(coordinate, kTopLeft);
  }
  return differences;
}

bool isImplicit(const SampleRequest& request) { return !request.lod.present() && !request.gradientX[0].present(); }

Vector directionOf(const SampleRequest& request) {
  return {request.coordinates[0], request.coordinates[1], request.coordinates[2]};
}

// log2(sqrt(squared)), within 0.0006 and exact at powers of two. A float's bits are a piecewise linear approximation of
// its logarithm; a cubic in the mantissa corrects it.
Float halfLog2(Float squared) {
  constexpr float kUnit = 0x1p-23F;
  const Float mantissa = convert<Float>(as<Int>(squared) & 0x7fffff);
  const Float straight = convert<Float>(as<Int>(squared) - kOneBits);
  const Float slope = fma(fma(mantissa, 0.15922F * kUnit * kUnit, -0.58208F * kUnit), mantissa, 0.42286F);
  return fma(slope, mantissa, straight) * (0.5F * kUnit);
}

class Gradients {
 public:
  Gradients(const ImageOperation& operation, const ImagePosition& position, const BoundView& view)
      : operation_(operation), position_(position), base_(view.level(0U)) {}

  Float squaredScale() const {
    if (isImplicit(operation_.request) && !position_.face) {
      // Both gradients are measured at once, in different lanes.
      const Float squared = squaredTexels(quadDifferences(operation_));
      return max(ofQuad(squared, kTopRight), ofQuad(squared, kBottomLeft));
    }
    const auto [x, y] = inImageSpace();
    return max(squaredTexels(x), squaredTexels(y));
  }

  LodInfo anisotropic(Float maxAnisotropy) const {
    const auto [x, y] = inImageSpace();
    const Float squaredX = squaredTexels(x);
    const Float squaredY = squaredTexels(y);
    const Float major = max(squaredX, squaredY);
    // Taps closer together than a texel would add nothing.
    const Float minor = max(min(squaredX, squaredY), 1.0F);
    const Float squaredRatio = clamp(major / minor, 1.0F, maxAnisotropy * maxAnisotropy);
    // Rounding errors in a round footprint must not cost a second tap.
    constexpr float kSlack = 1.0F / 64;
    LodInfo lodInfo{.squaredScale = major / squaredRatio, .taps = ceil(sqrt(squaredRatio) - kSlack)};
    for (uint32_t axis = 0; axis < operation_.form.axes(); ++axis) {
      // One tap needs no axis, which may not even be finite.
      lodInfo.majorAxis[axis] = select(lodInfo.taps > 1.0F, select(squaredX > squaredY, x[axis], y[axis]), 0.0F);
    }
    return lodInfo;
  }

 private:
  // The gradients of ImagePosition::coordinates.
  std::array<Vector, 2> inImageSpace() const {
    ImageOperation operation = operation_;
    makeGradientsExplicit(operation);
    const SampleRequest& request = operation.request;
    if (!position_.face) return {request.gradientX, request.gradientY};
    return {onFace(request.gradientX), onFace(request.gradientY)};
  }

  Vector onFace(const Vector& gradient) const {
    const auto [s, t, distance] = position_.face->toFace(directionOf(operation_.request));
    const auto [ds, dt, outward] = position_.face->toFace(gradient);
    const Float scale = 0.5F / distance;
    const Float shrink = outward * scale * -2.0F;
    return {fma(s, shrink, ds) * scale, fma(t, shrink, dt) * scale};
  }

  Float squaredTexels(const Vector& gradient) const {
    Float sum;
    for (uint32_t axis = 0; axis < operation_.form.axes(); ++axis) {
      const Float texels = gradient[axis] * toFloat(base_.extent[axis]);
      sum = axis == 0 ? texels * texels : fma(texels, texels, sum);
    }
    return sum;
  }

  const ImageOperation& operation_;
  const ImagePosition& position_;
  Level base_;
};

}  // namespace

LevelBlend blendForLevel(Float level) {
  const UInt steps = as<UInt>(ir::roundToInt(level * kLevelSteps));
  return {steps >> kMipmapBits, toFloat(steps & ((1U << kMipmapBits) - 1)) * (1 / kLevelSteps)};
}

LevelBlend blendForScale(Float squaredScale, Float lowestLevel, Float highestLevel) {
  // Each level is two steps of the exponent.
  constexpr int32_t kLevelShift = 24;
  const auto scaleOf = [](Float level) { return as<Float>((convert<Int>(level) << kLevelShift) + kOneBits); };
  const Int above = as<Int>(bitsUnlessNan(clamp(squaredScale, scaleOf(lowestLevel), scaleOf(highestLevel)))) - kOneBits;
  const Float fraction = halfLog2(as<Float>((above & ((1 << kLevelShift) - 1)) + kOneBits));
  // Adding and subtracting this rounds to a multiple of 1 / kLevelSteps.
  constexpr float kRounder = 0x1p23F / kLevelSteps;
  return {as<UInt>(above >> kLevelShift), fraction + kRounder - kRounder};
}

void makeGradientsExplicit(ImageOperation& operation) {
  if (!isImplicit(operation.request) || operation.form.kind == Form::Kind::Gather) return;
  const Vector differences = quadDifferences(operation);
  for (uint32_t axis = 0; axis < operation.form.coordinates(); ++axis) {
    operation.request.gradientX[axis] = ofQuad(differences[axis], kTopRight);
    operation.request.gradientY[axis] = ofQuad(differences[axis], kBottomLeft);
  }
}

ImagePosition positionOf(const ImageOperation& operation, const BoundView& view) {
  const Form& form = operation.form;
  ImagePosition position{.coordinates = directionOf(operation.request)};
  if (form.isCube()) {
    position.face.emplace(position.coordinates);
    const auto [s, t, distance] = position.face->toFace(position.coordinates);
    const Float scale = 0.5F / distance;
    position.coordinates = {fma(s, scale, 0.5F), fma(t, scale, 0.5F)};
    position.layer = 0U;
  }
  const Float layer = operation.request.coordinates[form.coordinates()];
  if (form.arrayed && layer.present()) {
    const UInt stride = form.isCube() ? 6U : 1U;
    const UInt last = max(view.level(0U).extent[2] / stride, 1U) - 1U;
    position.layer = as<UInt>(ir::roundToInt(clamp(layer, 0.0F, toFloat(last)))) * stride;
  }
  return position;
}

LodInfo computeLod(const ImageOperation& operation, const ImagePosition& position, const BoundView& view,
                   const BoundSampler& sampler) {
  const SampleRequest& request = operation.request;
  const Gradients gradients(operation, position, view);
  LodInfo lodInfo{.lod = request.lod};
  if (!request.lod.present()) {
    lodInfo = sampler.key.anisotropic ? gradients.anisotropic(sampler.field<Float>(offsetof(Sampler, maxAnisotropy)))
                                      : LodInfo{.squaredScale = gradients.squaredScale()};
  }
  varyLod(lodInfo);
  if (!request.lod.present()) lodInfo.lod = halfLog2(lodInfo.squaredScale);
  const auto bias = sampler.field<Float>(offsetof(Sampler, lodBias));
  lodInfo.lod = lodInfo.lod + clamp(request.bias.present() ? bias + request.bias : bias, -kMaxLodBias, kMaxLodBias);
  return lodInfo;
}

}  // namespace swivel::texture::sampling
