#include "raster/routines/stage_routines.hpp"

#include <algorithm>

#include "raster/routines/fields.hpp"

namespace swivel::raster {
namespace {

UInt invocationCount() { return listField<UInt>(offsetof(StageList, count)); }
UInt cornerCount() { return listField<UInt>(offsetof(StageList, cornerCount)); }

// Lanes past the end repeat the last invocation, so that every address they form is safe to read.
UInt withinList(UInt position) { return min(position, invocationCount() - 1U); }

// What the three stages share: a primitive in each lane.
class PrimitiveStage : public shader::StageInterface {
 public:
  PrimitiveStage(const StageKey& key, UInt primitive, UInt invocation)
      : key_(key), primitive_(primitive), invocation_(invocation) {}

  UInt input(uint32_t, shader::Interpolation, const shader::InputPosition&) override { return 0U; }

  UInt builtIn(spv::BuiltIn which, uint32_t) override {
    switch (which) {
      case spv::BuiltInInvocationId: return invocation_;
      case spv::BuiltInPatchVertices: return cornerCount();
      case spv::BuiltInPrimitiveId: return field<UInt>(listElement(offsetof(StageList, ids), primitive_, 4), 0);
      case spv::BuiltInViewIndex: return listField<UInt>(offsetof(StageList, view));
      default: return 0U;
    }
  }

  UInt vertexInput(UInt vertex, uint32_t item) override {
    const UInt corner = primitive_ * cornerCount() + min(vertex, cornerCount() - 1U);
    const UInt position = field<UInt>(listElement(offsetof(StageList, corners), corner, 4), 0);
    return loadItem(key_.inputs, listElement(offsetof(StageList, inputs), position, key_.inputs.stride()), item);
  }

  shader::OutputUse useOf(uint32_t slot) const override { return {.consumed = key_.consumed.has(slot)}; }

 protected:
  // The record of a vertex of this lane's patch or, without one, of the patch itself.
  Pointer patchRecord(size_t list, const ItemLayout& layout, UInt vertices, UInt vertex) const {
    const UInt index = vertex.present() ? min(vertex, vertices - 1U) : vertices;
    return listElement(list, primitive_ * (vertices + 1U) + index, layout.stride());
  }

  const StageKey& key_;

 private:
  UInt primitive_;
  UInt invocation_;
};

class ControlStage final : public PrimitiveStage {
 public:
  ControlStage(const StageKey& key, UInt patch, UInt invocation, uint32_t vertices)
      : PrimitiveStage(key, patch, invocation), vertices_(vertices) {}

  UInt sharedOutput(UInt vertex, uint32_t item) override {
    return loadItem(key_.outputs, output(vertex), item, ir::Memory::Mutable);
  }
  void setSharedOutput(UInt vertex, uint32_t item, UInt value, Bool guard) override {
    if (key_.outputs.has(item)) ir::store(output(vertex) + key_.outputs.offsetOf(item), value, guard);
  }

 private:
  Pointer output(UInt vertex) const {
    return patchRecord(offsetof(StageList, outputs), key_.outputs, vertices_, vertex);
  }

  uint32_t vertices_;
};

class EvaluationStage final : public PrimitiveStage {
 public:
  EvaluationStage(const StageKey& key, Pointer point)
      : PrimitiveStage(key, field<UInt>(point, offsetof(DomainPoint, patch)), 0U), point_(point) {}

  UInt input(uint32_t slot, shader::Interpolation, const shader::InputPosition&) override {
    return vertexInput({}, slot);
  }

  UInt builtIn(spv::BuiltIn which, uint32_t element) override {
    switch (which) {
      case spv::BuiltInTessCoord: return field<UInt>(point_, 4 * size_t{std::min(element, 2U)});
      case spv::BuiltInTessLevelOuter:
      case spv::BuiltInTessLevelInner: return vertexInput({}, shader::itemOf(which, element));
      default: return PrimitiveStage::builtIn(which, element);
    }
  }

  UInt vertexInput(UInt vertex, uint32_t item) override {
    return loadItem(key_.inputs, patchRecord(offsetof(StageList, inputs), key_.inputs, cornerCount(), vertex), item);
  }

 private:
  Pointer point_;
};

class GeometryStage final : public PrimitiveStage {
 public:
  GeometryStage(const StageKey& key, const shader::ShaderInfo& info, UInt position)
      : PrimitiveStage(key, position / info.invocations, position % info.invocations),
        end_((position + 1U) * info.outputVertices),
        next_(position * info.outputVertices) {}

  void emitVertex(uint32_t stream, const shader::ShaderOutputs& current) override {
    if (stream >= kMaxStreams) return;
    const UInt position = next_.get();
    const Bool fits = position < end_;
    storeItems(key_.outputs, listElement(offsetof(StageList, outputs), position, key_.outputs.stride()),
               itemsOf(current), fits);
    const UInt continues = (openStrips_.get() >> stream & 1U) * emitted::kContinuesStrip;
    ir::store(listElement(offsetof(StageList, emitted), position, 4),
              continues | (emitted::kVertex | stream << emitted::kStreamShift), fits);
    next_.set(min(position + 1U, end_));
    openStrips_.set(openStrips_.get() | 1U << stream);
  }

  void endPrimitive(uint32_t stream) override {
    if (stream < kMaxStreams) openStrips_.set(openStrips_.get() & ~(1U << stream));
  }

 private:
  UInt end_;
  ir::Variable<UInt> next_;
  // A bit for each stream.
  ir::Variable<UInt> openStrips_{0U};
};

}  // namespace

uint32_t lanesPerPatch(const StageKey& control) { return std::bit_ceil(control.patchVertices); }

void buildControl(const StageKey& key, const shader::Shader& shader, const texture::Bindings& bound) {
  const uint32_t lanes = lanesPerPatch(key);
  const uint32_t vertices = key.patchVertices;
  const UInt position = ir::convert<UInt>(ir::parameter(3)) * ir::kLanes + ir::laneIndex();
  const UInt invocation = position & (lanes - 1);
  ControlStage stage(key, withinList(position) >> uint32_t(std::countr_zero(lanes)), invocation, vertices);
  ir::ifThen((position < invocationCount()) & (invocation < vertices),
             [&] { shader.build({stage, bound, bindingsArgument()}); });
}

void buildEvaluation(const StageKey& key, const shader::Shader& shader, const texture::Bindings& bound) {
  forEachGroup(invocationCount(), [&](UInt position) {
    EvaluationStage stage(key, listElement(offsetof(StageList, points), withinList(position), sizeof(DomainPoint)));
    ir::ifThen(position < invocationCount(), [&] {
      storeItems(key.outputs, listElement(offsetof(StageList, outputs), position, key.outputs.stride()),
                 itemsOf(shader.build({stage, bound, bindingsArgument()})));
    });
  });
}

void buildGeometry(const StageKey& key, const shader::Shader& shader, const texture::Bindings& bound) {
  forEachGroup(invocationCount(), [&](UInt position) {
    GeometryStage stage(key, shader.info(), withinList(position));
    ir::ifThen(position < invocationCount(), [&] { shader.build({stage, bound, bindingsArgument()}); });
  });
}

}  // namespace swivel::raster
