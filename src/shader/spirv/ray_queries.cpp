#include "shader/spirv/ray_queries.hpp"

#include "shader/raytracing/query_steps.hpp"
#include "shader/spirv/descriptor_place.hpp"
#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/subgroup.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Bool;
using ir::Float;
using ir::UInt;
using ray::Hits;
using ray::HitType;
using ray::Instance;
using ray::Queries;
using raytracing::HitReader;
using raytracing::QueryStep;

constexpr uint32_t kQueryBytes = sizeof(Queries);

// Its descriptor starts with an address, as a buffer's does.
class StructurePlace final : public Place {
 public:
  explicit StructurePlace(PlacePtr descriptors) : Place(descriptors->type()), descriptors_(std::move(descriptors)) {}

  PlacePtr child(UInt index) const override { return std::make_shared<StructurePlace>(descriptors_->child(index)); }
  Scalars load() const override {
    return type().isComposite() ? loadChildren() : Scalars{descriptors_->range().start.base};
  }

 private:
  PlacePtr descriptors_;
};

Scalars scalarsOf(const auto& values) { return {values.begin(), values.end()}; }

// The query that an instruction names. Lanes may name different elements of an array.
class Query {
 public:
  Query(const Place& place, ir::Address bindings) : bindings_(bindings) {
    const BoundedRange range = place.range();
    const UInt index = min(range.position() / kQueryBytes, range.size / kQueryBytes - 1U);
    rows_.queries = {range.start.base, index * kQueryBytes};
  }

  const raytracing::QueryReader& rows() const { return rows_; }
  void set(size_t offset, auto value, Bool guard = true) const {
    ir::store(raytracing::laneOf(rows_.queries + offset), value, guard);
  }

  Bool proceed() const {
    step(QueryStep::Proceed, true);
    return rows_.has(ray::Status::AtCandidate);
  }
  void confirm() const { step(QueryStep::Confirm, HitReader(rows_, false).is(HitType::Triangle)); }
  void generate(Float t) const {
    const Bool isBox = HitReader(rows_, false).is(HitType::Box);
    set(offsetof(Queries, candidate.t), t, isBox);
    step(QueryStep::Confirm, isBox);
  }

 private:
  void step(QueryStep step, Bool lanes) const {
    const UInt offset = rows_.queries.offset;
    const auto callAt = [&](UInt uniformOffset) {
      ir::call(ir::loadInvariant<ir::Address>(ir::Pointer{bindings_} + offsetof(texture::Bindings, stepQueries)),
               rows_.queries.base + ir::convert<ir::ULong>(uniformOffset),
               ir::convert<ir::ULong>(ir::ballot(lanes & ir::activeMask())), uint64_t(step));
    };
    if (Scalar(offset).bits()) return callAt(offset);
    ir::loop([&](ir::Exit done) {
      const UInt first = ir::shuffle(offset, firstActiveLane());
      ir::ifThen(offset == first, [&] { callAt(first); });
      done.takeIf(offset == first);
    });
  }

  ir::Address bindings_;
  raytracing::QueryReader rows_;
};

// The second operand says whether it is the committed intersection.
Scalars readIntersection(const Operation& operation, const Query& query) {
  const bool isCommitted = operation.constant(1) != 0;
  const HitReader hit(query.rows(), isCommitted);
  switch (operation.op()) {
    case spv::OpRayQueryGetIntersectionTypeKHR:
      return {isCommitted ? hit.type() : ir::convert<UInt>(hit.is(HitType::Box))};
    case spv::OpRayQueryGetIntersectionTKHR: return {hit.t()};
    case spv::OpRayQueryGetIntersectionInstanceCustomIndexKHR: return {hit.ofInstance(offsetof(Instance, customIndex))};
    case spv::OpRayQueryGetIntersectionInstanceIdKHR: return {hit.ofInstance(offsetof(Instance, index))};
    case spv::OpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR:
      return {hit.ofInstance(offsetof(Instance, bindingTableOffset))};
    case spv::OpRayQueryGetIntersectionGeometryIndexKHR: return {hit.row(offsetof(Hits, geometry))};
    case spv::OpRayQueryGetIntersectionPrimitiveIndexKHR: return {hit.row(offsetof(Hits, primitive))};
    case spv::OpRayQueryGetIntersectionBarycentricsKHR:
      return {hit.row<Float>(offsetof(Hits, barycentrics)),
              hit.row<Float>(offsetof(Hits, barycentrics) + raytracing::kRowBytes)};
    case spv::OpRayQueryGetIntersectionFrontFaceKHR: return {hit.row(offsetof(Hits, isFrontOrOpaque)) != 0U};
    case spv::OpRayQueryGetIntersectionObjectRayDirectionKHR: return scalarsOf(hit.objectDirection());
    case spv::OpRayQueryGetIntersectionObjectRayOriginKHR: return scalarsOf(hit.objectOrigin());
    case spv::OpRayQueryGetIntersectionObjectToWorldKHR:
      return scalarsOf(hit.transform(offsetof(Instance, objectToWorld)));
    case spv::OpRayQueryGetIntersectionWorldToObjectKHR:
      return scalarsOf(hit.transform(offsetof(Instance, worldToObject)));
    default: return scalarsOf(hit.vertices());
  }
}

}  // namespace

PlacePtr structurePlace(const Type& type, const texture::ImageBinding& binding, ir::Address bindings) {
  return std::make_shared<StructurePlace>(bufferPlace(type, binding, bindings, ir::Memory::Invariant));
}

PlacePtr startQueries(const Type& type, ir::Address frame) {
  raytracing::clearRows(frame, type.bytes);
  return memoryPlace(type, {.start = {frame}, .size = type.bytes});
}

bool isQueryInstruction(spv::Op op) {
  return (op >= spv::OpRayQueryInitializeKHR && op <= spv::OpRayQueryGetIntersectionTypeKHR) ||
         (op >= spv::OpRayQueryGetRayTMinKHR && op <= spv::OpRayQueryGetIntersectionWorldToObjectKHR) ||
         op == spv::OpRayQueryGetIntersectionTriangleVertexPositionsKHR;
}

raytracing::Ray rayOf(const Operation& operation, size_t structure, size_t origin) {
  const auto number = [&](size_t operand, size_t index = 0) {
    return operation.operand(operand).at(index).as<Float>();
  };
  const auto vector = [&](size_t operand) {
    return raytracing::Vector{number(operand), number(operand, 1), number(operand, 2)};
  };
  return {.structure = operation.operand(structure)[0].as<ir::Address>(),
          .flags = operation.index(structure + 1),
          .cullMask = operation.index(structure + 2),
          .origin = vector(origin),
          .tMin = number(origin + 1),
          .direction = vector(origin + 2),
          .tMax = number(origin + 3)};
}

Scalars emitQueryInstruction(const Operation& operation, ir::Address bindings) {
  const Query query(*operation.place(0), bindings);
  const raytracing::QueryReader& rows = query.rows();
  switch (operation.op()) {
    case spv::OpRayQueryInitializeKHR: initializeQuery(rows.queries, rayOf(operation, 1, 4)); return {};
    case spv::OpRayQueryTerminateKHR:
      query.set(offsetof(Queries, status), UInt(uint32_t(ray::Status::Done)));
      return {};
    case spv::OpRayQueryGenerateIntersectionKHR: query.generate(operation.operand(1)[0].as<Float>()); return {};
    case spv::OpRayQueryConfirmIntersectionKHR: query.confirm(); return {};
    case spv::OpRayQueryProceedKHR: return {query.proceed()};
    case spv::OpRayQueryGetRayTMinKHR: return {rows.row<Float>(offsetof(Queries, tMin))};
    case spv::OpRayQueryGetRayFlagsKHR: return {rows.row(offsetof(Queries, flags))};
    case spv::OpRayQueryGetWorldRayOriginKHR: return scalarsOf(rows.vector(offsetof(Queries, origin)));
    case spv::OpRayQueryGetWorldRayDirectionKHR: return scalarsOf(rows.vector(offsetof(Queries, direction)));
    case spv::OpRayQueryGetIntersectionCandidateAABBOpaqueKHR:
      return {HitReader(rows, false).row(offsetof(Hits, isFrontOrOpaque)) != 0U};
    default: return readIntersection(operation, query);
  }
}

}  // namespace swivel::shader::spirv
