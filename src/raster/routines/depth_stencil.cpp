#include "raster/routines/depth_stencil.hpp"

#include "raster/routines/target_checks.hpp"
#include "texture/codec.hpp"
#include "texture/compare.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::raster {
namespace {

namespace probe = texture::probe;
using probe::Field;
using texture::compare;

constexpr uint32_t kStencilMax = 255;
constexpr std::array kCompareOps = {
    "never", "less", "equal", "less_or_equal", "greater", "not_equal", "greater_or_equal", "always"};
constexpr std::array kStencilOps = {"keep",
                                    "zero",
                                    "replace",
                                    "increment_and_clamp",
                                    "decrement_and_clamp",
                                    "invert",
                                    "increment_and_wrap",
                                    "decrement_and_wrap"};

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

// Each test gives the lanes that pass it. Only those in `tested` are affected.
class DepthSample {
 public:
  DepthSample(const DepthStencilKey& key, const Block& block, UInt sample, Float exported)
      : key_(key),
        format_(image::formatInfo(key.depth.format)),
        sample_(sample),
        at_(block.texels(key.depth.region, sample)),
        stored_(ir::load<UInt>(at_)),
        incoming_(texture::encodeTexel(format_, {bitsUnlessNan(clamped(block, sample, exported)), 0U, 0U, 0U})[0]) {}

  Bool testBounds(Bool tested) const {
    const Float stored = ir::as<Float>(texture::decodeTexel(format_, {stored_})[0]);
    const Float least = field<Float>(uniformsArgument(), offsetof(Uniforms, minDepthBounds));
    const Float most = field<Float>(uniformsArgument(), offsetof(Uniforms, maxDepthBounds));
    const Bool passed = (stored >= least) & (stored <= most);
    if (probe::active()) {
      probe::event(
          "depth_bounds_test",
          {{"sample", sample_}, encoded("stored", stored_), {"bounds", std::array{least, most}}, {"passed", passed}},
          tested);
    }
    return passed;
  }

  Bool passes() const {
    const VkCompareOp op = key_.depthCompare;
    if (format_.numeric == image::Numeric::Sfloat) return compare(op, ir::as<Float>(incoming_), ir::as<Float>(stored_));
    return compare(op, ir::as<Int>(incoming_), ir::as<Int>(stored_ & ((1U << format_.channels[0].bits) - 1)));
  }

  Bool test(Bool tested) const {
    const Bool passed = passes();
    probeTest(tested);
    if (key_.depthWrite) ir::store(at_, select(tested & passed, incoming_, stored_));
    return passed;
  }

  void probeTest(Bool tested) const {
    if (!probe::active()) return;
    probe::event("depth_test",
                 {{"attachment", "depth"},
                  {"sample", sample_},
                  Field::choice("compare", key_.depthCompare, kCompareOps),
                  encoded("incoming", incoming_),
                  encoded("stored", stored_),
                  {"passed", passes()}},
                 tested);
    if (key_.depthWrite) probe::detail({encoded("result", incoming_)}, tested & passes());
  }

 private:
  // A NaN becomes the minimum depth.
  static Float clamped(const Block& block, UInt sample, Float depth) {
    const PrimitiveView primitive = block.primitive();
    if (!depth.present()) {
      const PixelPosition location = sampleLocation(sample);
      depth = primitive.evaluate(offsetof(Primitive, depth), block.inPixel(location));
    }
    const Pointer viewport = viewportTransform(primitive.viewport());
    return clamp(depth, field<Float>(viewport, offsetof(ViewportTransform, minDepth)),
                 field<Float>(viewport, offsetof(ViewportTransform, maxDepth)));
  }

  Field encoded(const char* name, UInt word) const { return Field::encoded(name, format_.format, {word}); }

  const DepthStencilKey& key_;
  const image::FormatInfo& format_;
  UInt sample_;
  Pointer at_;
  UInt stored_;
  UInt incoming_;
};

class StencilSample {
  using Face = Uniforms::StencilFace;

 public:
  StencilSample(const DepthStencilKey& key, const Block& block, UInt sample, UInt exportedReference)
      : key_(key),
        sample_(sample),
        back_(block.primitive().backFacing()),
        at_(block.texels(key.stencil.region, sample)),
        stored_(ir::load<UInt>(at_)),
        reference_((exportedReference.present() ? exportedReference : ofFace(offsetof(Face, reference))) & kStencilMax),
        compareMask_(ofFace(offsetof(Face, compareMask))),
        writeMask_(ofFace(offsetof(Face, writeMask)) & kStencilMax) {}

  Bool passes() const {
    return byFace(
        [&](const StencilOps& ops) { return compare(ops.compare, reference_ & compareMask_, stored_ & compareMask_); });
  }

  Bool test(Bool tested, Bool depthPassed) const {
    const Bool passed = passes();
    const auto byOutcome = [&](auto valueOf) {
      return byFace([&](const StencilOps& ops) {
        return select(passed, select(depthPassed, valueOf(ops.pass), valueOf(ops.depthFail)), valueOf(ops.fail));
      });
    };
    const UInt updated = byOutcome([&](VkStencilOp op) { return applyStencilOp(op, stored_, reference_); });
    const UInt result = stored_ ^ ((updated ^ stored_) & writeMask_);
    ir::store(at_, select(tested, result, stored_));
    if (probe::active()) probeTest(tested, passed, byOutcome([](VkStencilOp op) { return UInt(op); }), result);
    return passed;
  }

 private:
  UInt ofFace(size_t member) const {
    return field<UInt>(uniformsArgument() + offsetof(Uniforms, stencil) + select(back_, UInt(sizeof(Face)), 0U),
                       member);
  }
  template <typename ValueOf>
  std::invoke_result_t<ValueOf, StencilOps> byFace(ValueOf valueOf) const {
    return select(back_, valueOf(key_.faces[1]), valueOf(key_.faces[0]));
  }

  void probeTest(Bool tested, Bool passed, UInt operation, UInt result) const {
    probe::event(
        "stencil_test",
        {{"attachment", "stencil"},
         {"sample", sample_},
         Field::choice("compare", byFace([](const StencilOps& ops) { return UInt(ops.compare); }), kCompareOps),
         {"reference", reference_},
         {"compare_mask", compareMask_ & kStencilMax},
         Field::encoded("stored", key_.stencil.format, {stored_}),
         {"passed", passed},
         Field::choice("operation", operation, kStencilOps),
         {"write_mask", writeMask_},
         Field::encoded("result", key_.stencil.format, {result})},
        tested);
  }

  const DepthStencilKey& key_;
  UInt sample_;
  Bool back_;
  Pointer at_;
  UInt stored_;
  UInt reference_;
  UInt compareMask_;
  UInt writeMask_;
};

Bool survivesMask(const DepthStencilKey& key, UInt sample) {
  return key.maskedAfterTests == 0 ? Bool(true) : (UInt(key.maskedAfterTests) >> sample & 1U) == 0U;
}

}  // namespace

void testDepthAndStencil(const DepthStencilKey& key, const Block& block, Coverage& coverage,
                         const DepthStencilExports& exports) {
  for (auto& [sample, covered] : coverage) {
    const Bool tested = covered;
    std::optional<DepthSample> depth;
    if (key.depth.present()) depth.emplace(key, block, sample, exports.depth);
    if (depth && key.depthBounds) covered = covered & depth->testBounds(covered);
    if (key.stencil.present()) {
      const StencilSample stencil(key, block, sample, exports.stencilReference);
      covered = covered & stencil.test(covered, depth ? depth->passes() : Bool(true));
    }
    if (depth) covered = covered & depth->test(covered);
    checkTests(key, block, sample, tested, covered);
    covered = covered & survivesMask(key, sample);
    if (key.countsSamples) countLanes(offsetof(Counters, samplesPassed), covered);
  }
}

void dropHiddenSamples(const DepthStencilKey& key, const Block& block, Coverage& coverage) {
  if (!key.depth.present()) return;
  for (auto& [sample, covered] : coverage) {
    const DepthSample depth(key, block, sample, {});
    // Only failures are traced, since samples that pass are tested again after the shader.
    depth.probeTest(covered & !depth.passes());
    covered = covered & depth.passes();
  }
}

Coverage samplesThatWillPass(const DepthStencilKey& key, const Block& block, Coverage coverage) {
  for (auto& [sample, covered] : coverage) {
    if (key.depth.present()) {
      const DepthSample depth(key, block, sample, {});
      covered = covered & depth.passes() & (key.depthBounds ? depth.testBounds(false) : Bool(true));
    }
    if (key.stencil.present()) covered = covered & StencilSample(key, block, sample, {}).passes();
    covered = covered & survivesMask(key, sample);
  }
  return coverage;
}

}  // namespace swivel::raster
