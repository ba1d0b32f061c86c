#include "shader/raytracing/routine.hpp"

#include "shader/raytracing/pipeline.hpp"
#include "shader/raytracing/query_rows.hpp"
#include "shader/raytracing/shader_call.hpp"
#include "shader/shader_routines.hpp"

namespace swivel::shader::raytracing {
namespace {

using ir::Memory;
using ir::Pointer;
using ir::UInt;
using ray::Hits;
using ray::Instance;
using ray::Queries;

constexpr uint32_t kFrontFacingKind = 0xfe;
constexpr uint32_t kBackFacingKind = 0xff;

template <size_t Size>
UInt bitsAt(const std::array<ir::Float, Size>& values, uint32_t element) {
  return ir::as<UInt>(values[element % Size]);
}

// A built-in that the stage does not have reads as zero.
class RayStage final : public StageInterface {
 public:
  RayStage(VkShaderStageFlagBits stage, ir::Bool lanes)
      : stage_(stage),
        trace_{{ir::parameter(kTrace)}, Memory::Invariant, lanes},
        query_{trace_.queries + offsetof(Trace, queries), Memory::Invariant, lanes} {}

  UInt input(uint32_t, Interpolation, const InputPosition&) override { return 0U; }

  UInt builtIn(spv::BuiltIn which, uint32_t element) override {
    const Pointer block{ir::parameter(kBlock)};
    const size_t axis = element % 3;
    if (which == spv::BuiltInLaunchIdKHR)
      return ir::loadInvariant<UInt>(laneOf(block + (offsetof(Block, launchIds) + axis * kRowBytes)));
    if (which == spv::BuiltInLaunchSizeKHR)
      return ir::loadInvariant<UInt>(block + (offsetof(Block, launchSize) + axis * sizeof(uint32_t)));
    return (stage_ & (kHitStages | VK_SHADER_STAGE_MISS_BIT_KHR)) != 0 ? ofRay(which, element) : 0U;
  }

 private:
  bool seesCommitted() const { return stage_ == VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR; }

  UInt ofRay(spv::BuiltIn which, uint32_t element) const {
    switch (which) {
      case spv::BuiltInWorldRayOriginKHR: return bitsAt(query_.vector(offsetof(Queries, origin)), element);
      case spv::BuiltInWorldRayDirectionKHR: return bitsAt(query_.vector(offsetof(Queries, direction)), element);
      case spv::BuiltInRayTminKHR: return query_.row(offsetof(Queries, tMin));
      case spv::BuiltInRayTmaxKHR: return tMax();
      case spv::BuiltInIncomingRayFlagsKHR: return trace_.row(offsetof(Trace, flags));
      case spv::BuiltInCullMaskKHR: return query_.row(offsetof(Queries, cullMask)) & 0xffU;
      default: return (stage_ & kHitStages) != 0 ? ofHit(which, element) : 0U;
    }
  }

  UInt tMax() const {
    if (stage_ == VK_SHADER_STAGE_ANY_HIT_BIT_KHR) return query_.row(offsetof(Queries, candidate.t));
    QueryReader current = query_;
    // Each accepted report shortens the ray.
    if (stage_ == VK_SHADER_STAGE_INTERSECTION_BIT_KHR) current.memory = Memory::Mutable;
    return current.row(offsetof(Queries, committed.t));
  }

  UInt ofHit(spv::BuiltIn which, uint32_t element) const {
    const HitReader hit(query_, seesCommitted());
    switch (which) {
      case spv::BuiltInPrimitiveId: return hit.row(offsetof(Hits, primitive));
      case spv::BuiltInRayGeometryIndexKHR: return hit.row(offsetof(Hits, geometry));
      case spv::BuiltInInstanceId: return hit.ofInstance(offsetof(Instance, index));
      case spv::BuiltInInstanceCustomIndexKHR: return hit.ofInstance(offsetof(Instance, customIndex));
      case spv::BuiltInObjectToWorldKHR: return bitsAt(hit.transform(offsetof(Instance, objectToWorld)), element);
      case spv::BuiltInWorldToObjectKHR: return bitsAt(hit.transform(offsetof(Instance, worldToObject)), element);
      case spv::BuiltInObjectRayOriginKHR: return bitsAt(hit.objectOrigin(), element);
      case spv::BuiltInObjectRayDirectionKHR: return bitsAt(hit.objectDirection(), element);
      case spv::BuiltInHitTriangleVertexPositionsKHR: return bitsAt(hit.vertices(), element);
      case spv::BuiltInHitKindKHR: return kindOf(hit);
      default: return 0U;
    }
  }

  UInt kindOf(const HitReader& hit) const {
    const ir::Bool isFront = hit.row(offsetof(Hits, isFrontOrOpaque)) != 0U;
    return select(hit.is(ray::HitType::Triangle), select(isFront, UInt(kFrontFacingKind), UInt(kBackFacingKind)),
                  trace_.row(seesCommitted() ? offsetof(Trace, committed.kind) : offsetof(Trace, candidate.kind)));
  }

  VkShaderStageFlagBits stage_;
  QueryReader trace_;
  QueryReader query_;
};

}  // namespace

void buildRoutine(const Shader& shader, const texture::Bindings& bound) {
  const ir::Bool lanes =
      ir::laneBit(ir::loadInvariant<UInt>(Pointer{ir::parameter(kCall)} + offsetof(ShaderCall, lanes)));
  RayStage inputs(shader.info().stage, lanes);
  ir::forLanes(lanes, [&] { shader.build({.stage = inputs, .bound = bound, .bindings = ir::parameter(kBindings)}); });
}

jit::RoutinePtr routineFor(const Shader& shader, const texture::Bindings& bound) {
  return shader.routines().find({}, nameOfStage(shader.info().stage), bound,
                                [&shader](const texture::Bindings& known) { buildRoutine(shader, known); });
}

}  // namespace swivel::shader::raytracing
