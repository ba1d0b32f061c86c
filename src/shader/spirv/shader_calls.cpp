#include "shader/spirv/shader_calls.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "shader/raytracing/shader_call.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/ray_queries.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Pointer;
using ir::UInt;
using raytracing::laneOf;
using raytracing::Request;
using raytracing::Service;
using raytracing::ShaderCall;
using raytracing::Trace;
using Rows = ShaderCalls::Rows;

constexpr uint32_t kWordBytes = sizeof(uint32_t);

class RowsPlace final : public Place {
 public:
  RowsPlace(const Type& type, const Rows& rows, UInt position, ir::Bool valid)
      : Place(type), rows_(rows), position_(position), valid_(valid) {}

  PlacePtr child(UInt index) const override {
    if (type().kind == Type::Kind::Struct) {
      const Member& member = type().members.at(Scalar(index).bits().value_or(UINT32_MAX));
      return std::make_shared<RowsPlace>(*member.type, rows_, position_ + member.byteOffset, valid_);
    }
    return std::make_shared<RowsPlace>(*type().element, rows_, position_ + index * type().stride,
                                       valid_ & (index < type().length));
  }

  Scalars load() const override {
    Scalars value;
    forEachScalar(type(), {}, 0, [&](const Type& leaf, uint64_t offset) {
      const auto read = [&](uint64_t at, ir::Type carrier) {
        return loadScalar(addressOf(at), carrier, std::min(leaf.bytes, kWordBytes), ir::Memory::Mutable, holds(at));
      };
      const auto word = [&](uint64_t at) { return read(at, ir::Type::I32).as<UInt>(); };
      value.push_back(leaf.bytes == 8 ? join(word(offset), word(offset + kWordBytes), carrierOf(leaf))
                                      : read(offset, carrierOf(leaf)));
    });
    return value;
  }

  void store(ScalarSpan value, ir::Bool) const override {
    forEachScalar(type(), {}, 0, [&](const Type& leaf, uint64_t offset) {
      for (uint32_t done = 0; done < leaf.bytes; done += kWordBytes) {
        storeScalar(addressOf(offset + done), leaf.bytes == 8 ? wordOf(value[0], done / kWordBytes) : value[0],
                    std::min(leaf.bytes, kWordBytes), holds(offset + done));
      }
      value = value.subspan(1);
    });
  }

 private:
  Pointer addressOf(uint64_t offset) const {
    const UInt byte = position_ + uint32_t(offset);
    return laneOf(rows_.first + (byte / kWordBytes * uint32_t{raytracing::kRowBytes} + byte % kWordBytes));
  }
  ir::Bool holds(uint64_t offset) const { return valid_ & (position_ + uint32_t(offset) < rows_.bytes); }

  Rows rows_;
  UInt position_;
  ir::Bool valid_;
};

template <typename V>
V ofCall(size_t offset) {
  return ir::loadInvariant<V>(Pointer{ir::parameter(raytracing::kCall)} + offset);
}

Pointer inIncomingTrace(size_t offset) { return Pointer{ir::parameter(raytracing::kTrace)} + offset; }

PlacePtr shaderRecordPlace(const Type& type) {
  const ir::Bool lanes = ir::laneBit(ofCall<UInt>(offsetof(ShaderCall, lanes)));
  const Pointer offsets = laneOf(Pointer{ir::parameter(raytracing::kCall)} + offsetof(ShaderCall, recordData));
  return memoryPlace(type, {.start = {ofCall<ir::Address>(offsetof(ShaderCall, table)),
                                      ir::load<UInt>(offsets, ir::Memory::Invariant, lanes)},
                            .size = ofCall<UInt>(offsetof(ShaderCall, tableBytes)),
                            .valid = lanes,
                            .memory = ir::Memory::Invariant});
}

Pointer allocateOnce(ir::Address& memory, size_t bytes) {
  if (!memory.present()) memory = ir::allocate(uint32_t(bytes));
  return {memory};
}

void serve(Service service, Pointer request) {
  ir::storeAllLanes(request + offsetof(Request, lanes), ir::ballot(ir::activeMask()));
  ir::call(ofCall<ir::Address>(offsetof(ShaderCall, serve)), ir::parameter(raytracing::kCall), request.base,
           uint64_t(service));
}

// Other stages lack the parameters that these need, and the validator does not see every use.
void expectModel(bool isAllowed, const char* what) {
  if (!isAllowed) throw ShaderError(fmt::format("invalid SPIR-V: a shader of this stage cannot have {}", what));
}

bool isRayModel(spv::ExecutionModel model) {
  return model >= spv::ExecutionModelRayGenerationKHR && model <= spv::ExecutionModelCallableKHR;
}

}  // namespace

bool passesBetweenShaders(spv::StorageClass storage) {
  return storage == spv::StorageClassRayPayloadKHR || storage == spv::StorageClassIncomingRayPayloadKHR ||
         storage == spv::StorageClassCallableDataKHR || storage == spv::StorageClassIncomingCallableDataKHR ||
         storage == spv::StorageClassHitAttributeKHR;
}

bool isShaderCall(spv::Op op) {
  return op == spv::OpTraceRayKHR || op == spv::OpExecuteCallableKHR || op == spv::OpReportIntersectionKHR;
}

Id payloadOf(const Instruction& instruction) {
  if (instruction.op == spv::OpTraceRayKHR) return instruction[10];
  return instruction.op == spv::OpExecuteCallableKHR ? instruction[1] : 0;
}

// Variables

PlacePtr ShaderCalls::start(Id id, const Variable& variable, const ValueTable& values) {
  expectModel(isRayModel(model_), "payloads, hit attributes or shader records");
  const Type& type = *variable.type;
  if (variable.storage == spv::StorageClassShaderRecordBufferKHR) return shaderRecordPlace(type);
  PlacePtr place = std::make_shared<RowsPlace>(type, variables_[id] = rowsOf(type, variable.storage), 0U, true);
  if (variable.initializer != 0) place->store(values.scalars(variable.initializer), true);
  return place;
}

Rows ShaderCalls::rowsOf(const Type& type, spv::StorageClass storage) const {
  checkValueSize(type);
  if (storage == spv::StorageClassHitAttributeKHR) {
    expectModel(model_ >= spv::ExecutionModelIntersectionKHR && model_ <= spv::ExecutionModelClosestHitKHR,
                "hit attributes");
    checkAtMost("bytes of hit attributes", type.bytes, raytracing::kMaxAttributeBytes);
    const bool isCommitted = model_ == spv::ExecutionModelClosestHitKHR;
    return {
        inIncomingTrace(isCommitted ? offsetof(Trace, committed.attributes) : offsetof(Trace, candidate.attributes)),
        raytracing::kMaxAttributeBytes};
  }
  if (storage == spv::StorageClassIncomingRayPayloadKHR || storage == spv::StorageClassIncomingCallableDataKHR)
    return {{ofCall<ir::Address>(offsetof(ShaderCall, payload.rows))},
            ofCall<UInt>(offsetof(ShaderCall, payload.bytes))};
  const uint32_t bytes = alignUp(type.bytes, kWordBytes);
  const ir::Address rows = ir::allocate(bytes * ir::kLanes);
  raytracing::clearRows(rows, bytes * ir::kLanes);
  return {{rows}, bytes};
}

// Instructions

Scalars ShaderCalls::emit(const Operation& operation, ir::Exit end) {
  expectModel(isRayModel(model_), "shader calls");
  if (operation.op() == spv::OpReportIntersectionKHR) return {reportIntersection(operation, end)};
  operation.op() == spv::OpTraceRayKHR ? traceRay(operation) : executeCallable(operation);
  return {};
}

void ShaderCalls::passPayload(const Operation& operation, Pointer request) const {
  const Rows& payload = variables_.at(payloadOf(operation.instruction()));
  ir::storeAllLanes(request + offsetof(Request, payload.rows), payload.first.base + payload.first.displacement);
  ir::storeAllLanes(request + offsetof(Request, payload.bytes), payload.bytes);
}

// Only some low bits of the records' offset, stride and index count.
void ShaderCalls::traceRay(const Operation& operation) {
  const Pointer trace = allocateOnce(trace_, sizeof(Trace));
  initializeQuery(trace + offsetof(Trace, queries), rayOf(operation, 0, 6));
  ir::store(laneOf(trace + offsetof(Trace, recordOffset)), operation.index(3) & 0xfU);
  ir::store(laneOf(trace + offsetof(Trace, recordStride)), operation.index(4) & 0xfU);
  ir::store(laneOf(trace + offsetof(Trace, request.record)), operation.index(5) & 0xffffU);
  passPayload(operation, trace);
  serve(Service::TraceRay, trace);
}

void ShaderCalls::executeCallable(const Operation& operation) {
  const Pointer request = allocateOnce(request_, sizeof(Request));
  ir::store(laneOf(request + offsetof(Request, record)), operation.index(0));
  passPayload(operation, request);
  serve(Service::ExecuteCallable, request);
}

ir::Bool ShaderCalls::reportIntersection(const Operation& operation, ir::Exit end) {
  expectModel(model_ == spv::ExecutionModelIntersectionKHR, "OpReportIntersectionKHR");
  const Pointer request = allocateOnce(request_, sizeof(Request));
  ir::store(laneOf(inIncomingTrace(offsetof(Trace, queries.candidate.t))), operation.operand(0)[0].as<ir::Float>());
  ir::store(laneOf(inIncomingTrace(offsetof(Trace, candidate.kind))), operation.index(1));
  serve(Service::ReportIntersection, request);
  // A hit that ends the ray ends this shader too.
  end.takeIf(raytracing::QueryReader{inIncomingTrace(offsetof(Trace, queries))}.has(ray::Status::Done));
  return ir::laneBit(ir::load<UInt>(request + offsetof(Request, lanes)));
}

void ShaderCalls::emitVerdict(spv::Op terminator) const {
  if (terminator != spv::OpIgnoreIntersectionKHR && terminator != spv::OpTerminateRayKHR) return;
  expectModel(model_ == spv::ExecutionModelAnyHitKHR, "OpIgnoreIntersectionKHR or OpTerminateRayKHR");
  using raytracing::Verdict;
  const Verdict verdict = terminator == spv::OpTerminateRayKHR ? Verdict::Terminate : Verdict::Ignore;
  ir::store(laneOf(inIncomingTrace(offsetof(Trace, verdict))), UInt(uint32_t(verdict)));
}

}  // namespace swivel::shader::spirv
