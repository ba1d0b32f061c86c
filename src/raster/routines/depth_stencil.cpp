#include "raster/routines/depth_stencil.hpp"

#include "shader/texel/codec.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kStencilMax = 255;

template <typename V>
Bool compare(VkCompareOp op, V incoming, V stored) {
  switch (op) {
    case VK_COMPARE_OP_NEVER: return false;
    case VK_COMPARE_OP_LESS: return incoming < stored;
    case VK_COMPARE_OP_EQUAL: return incoming == stored;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return incoming <= stored;
    case VK_COMPARE_OP_GREATER: return incoming > stored;
    case VK_COMPARE_OP_NOT_EQUAL: return incoming != stored;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return incoming >= stored;
    default: return true;
  }
}

UInt applyStencilOp(VkStencilOp op, UInt stored, UInt reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO: return 0U;
    case VK_STENCIL_OP_REPLACE: return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return min(stored + 1U, kStencilMax);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return max(stored, 1U) - 1U;
    case VK_STENCIL_OP_INVERT: return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return stored + 1U;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return stored - 1U;
    default: return stored;
  }
}

class DepthSample {
 public:
  DepthSample(const TargetLayout& target, const Block& block, UInt sample, Float exported)
      : format_(image::formatInfo(target.format)),
        at_(block.texels(target.region, sample)),
        stored_(ir::load<UInt>(at_)),
        incoming_(shader::encodeTexel(format_, {ir::as<UInt>(clamped(block, sample, exported)), 0U, 0U, 0U})[0]) {}

  Bool withinBounds() const {
    const Float stored = ir::as<Float>(shader::decodeTexel(format_, {stored_})[0]);
    return (stored >= field<Float>(uniformsArgument(), offsetof(Uniforms, minDepthBounds))) &
           (stored <= field<Float>(uniformsArgument(), offsetof(Uniforms, maxDepthBounds)));
  }

  Bool passes(VkCompareOp op) const {
    if (format_.numeric == image::Numeric::Sfloat) return compare(op, ir::as<Float>(incoming_), ir::as<Float>(stored_));
    return compare(op, ir::as<Int>(incoming_), ir::as<Int>(stored_ & ((1U << format_.channels[0].bits) - 1)));
  }

  void write(Bool where) const { ir::store(at_, select(where, incoming_, stored_)); }

 private:
  static Float clamped(const Block& block, UInt sample, Float depth) {
    const PrimitiveView primitive = block.primitive();
    if (!depth.present()) {
      const Position corner = block.pixelCorner();
      const Position location = sampleLocation(sample);
      depth = primitive.evaluate(offsetof(Primitive, depth), {corner.x + location.x, corner.y + location.y});
    }
    const Pointer viewport = viewportTransform(primitive.viewport());
    return clamp(depth, field<Float>(viewport, offsetof(ViewportTransform, minDepth)),
                 field<Float>(viewport, offsetof(ViewportTransform, maxDepth)));
  }

  const image::FormatInfo& format_;
  Pointer at_;
  UInt stored_;
  UInt incoming_;
};

// Gives the lanes that pass the stencil test.
Bool testStencil(const DepthStencilKey& key, const Block& block, const SampleCoverage& sample, Bool depthPassed,
                 UInt exportedReference) {
  using Face = Uniforms::StencilFace;
  const Bool back = block.primitive().backFacing();
  const Pointer face = uniformsArgument() + offsetof(Uniforms, stencil) + select(back, UInt(sizeof(Face)), 0U);
  const UInt reference =
      (exportedReference.present() ? exportedReference : field<UInt>(face, offsetof(Face, reference))) & kStencilMax;
  const UInt compareMask = field<UInt>(face, offsetof(Face, compareMask));
  const UInt writeMask = field<UInt>(face, offsetof(Face, writeMask)) & kStencilMax;

  const Pointer at = block.texels(key.stencil.region, sample.index);
  const UInt stored = ir::load<UInt>(at);
  const auto passes = [&](const StencilOps& ops) {
    return compare(ops.compare, reference & compareMask, stored & compareMask);
  };
  const Bool passed = select(back, passes(key.faces[1]), passes(key.faces[0]));
  const auto updated = [&](const StencilOps& ops) {
    const auto apply = [&](VkStencilOp op) { return applyStencilOp(op, stored, reference); };
    return select(passed, select(depthPassed, apply(ops.pass), apply(ops.depthFail)), apply(ops.fail));
  };
  const UInt changed = (select(back, updated(key.faces[1]), updated(key.faces[0])) ^ stored) & writeMask;
  ir::store(at, select(sample.covered, stored ^ changed, stored));
  return passed;
}

}  // namespace

void testDepthAndStencil(const DepthStencilKey& key, const Block& block, Coverage& coverage,
                         const DepthStencilExports& exports) {
  for (SampleCoverage& sample : coverage) {
    std::optional<DepthSample> depth;
    if (key.depth.present()) depth.emplace(key.depth, block, sample.index, exports.depth);
    if (depth && key.depthBounds) sample.covered = sample.covered & depth->withinBounds();
    Bool passed = depth ? depth->passes(key.depthCompare) : Bool(true);
    if (key.stencil.present()) passed = passed & testStencil(key, block, sample, passed, exports.stencilReference);
    sample.covered = sample.covered & passed;
    if (depth && key.depthWrite) depth->write(sample.covered);
    if (key.countsSamples) countLanes(offsetof(FragmentCounters, samplesPassed), sample.covered);
  }
}

}  // namespace swivel::raster
