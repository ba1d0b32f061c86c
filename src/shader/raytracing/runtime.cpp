#include "shader/raytracing/runtime.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "shader/raytracing/routine.hpp"

namespace swivel::shader::raytracing {
namespace {

using ray::HitType;
using ray::Status;
namespace ray_flag = ray::ray_flag;

// Each level takes about 17 KiB of a worker's stack.
constexpr uint32_t kMaxCallableDepth = 96;

// Without any-hit shaders every triangle is accepted, so the traversal need not stop for those that are not opaque.
uint32_t traversalFlagsOf(uint32_t flags, const Pipeline& pipeline) {
  const bool seesOpacity = (pipeline.stages() & VK_SHADER_STAGE_ANY_HIT_BIT_KHR) != 0 ||
                           (flags & (ray_flag::kCullOpaque | ray_flag::kCullNoOpaque)) != 0;
  return pipeline.rayFlags() | (seesOpacity ? flags : (flags & ~ray_flag::kNoOpaque) | ray_flag::kOpaque);
}

Lanes lanesWith(const ray::Hits& hits, HitType type, Lanes lanes) {
  return lanesWhere(lanes, [&](uint32_t lane) { return hits.type[lane] == type; });
}

void setBarycentrics(Report& report, const ray::Hits& hits, Lanes triangles) {
  forEachLane(triangles, [&](uint32_t lane) {
    for (const size_t row : {0, 1})
      report.attributes[row][lane] = std::bit_cast<uint32_t>(hits.barycentrics[row][lane]);
  });
}

// The lane fields of the result are left for selectRecords().
void inherit(ShaderCall& call, const ShaderCall& caller, const Request& request) {
  call.payload = request.payload;
  call.serve = caller.serve;
  call.runtime = caller.runtime;
  call.block = caller.block;
  call.trace = nullptr;
  call.rayDepth = caller.rayDepth;
  call.callableDepth = caller.callableDepth;
}

}  // namespace

Runtime::Runtime(const Pipeline& pipeline, const texture::Bindings& bindings, const Launch& launch)
    : pipeline_(pipeline),
      bindings_(bindings),
      generation_{launch.generation, "ray generation", VK_SHADER_STAGE_RAYGEN_BIT_KHR},
      miss_{launch.miss, "miss", VK_SHADER_STAGE_MISS_BIT_KHR},
      hit_{launch.hit, "hit", kHitStages},
      callable_{launch.callable, "callable", VK_SHADER_STAGE_CALLABLE_BIT_KHR},
      callees_(pipeline.shaders().size()) {}

// Mistakes

void Runtime::note(Mistake mistake, const char* vuid, FunctionRef<std::string()> text) {
  std::atomic_flag& noted = noted_[size_t(mistake)];
  if (noted.test() || noted.test_and_set()) return;
  const std::lock_guard lock(mutex_);
  mistakes_.try_emplace(mistake, vuid, text());
}

void Runtime::finish(FunctionRef<void(const InvalidUsage&)> report) const {
  for (const auto& [kind, mistake] : mistakes_) report(mistake);
  if (failure_) std::rethrow_exception(failure_);
}

// Shader records

// Null for a record that runs no shader.
const Group* Runtime::groupAt(const Table& table, uint64_t index) {
  const auto& [memory, size, stride] = table.records;
  if (memory.empty()) return nullptr;
  const uint64_t offset = index * stride;
  if (offset + kHandleBytes > size) {
    note(Mistake::Range, "Swivel-shader-record-out-of-range", [&] {
      return fmt::format(
          "a shader uses record {} of the {} table, which has {} bytes with a stride of {}; check the "
          "region's size and the record's index",
          index, table.name, table.records.size, table.records.stride);
    });
  }
  if (offset + kHandleBytes > std::min<uint64_t>(memory.size(), UINT32_MAX)) return nullptr;
  Digest handle;
  std::memcpy(&handle, &memory[offset], sizeof handle);
  if (handle == Digest{}) return nullptr;
  const Group* group = pipeline_.find(handle);
  if (group != nullptr && (group->stages & ~table.stages) == 0) return group->stages != 0 ? group : nullptr;
  note(Mistake::Handle, "VUID-vkCmdTraceRaysKHR-None-03429", [&] {
    return fmt::format(
        "record {0} of the {1} table is skipped, since it does not start with the handle of a {1} group "
        "of the bound pipeline; copy one from vkGetRayTracingShaderGroupHandlesKHR",
        index, table.name);
  });
  return nullptr;
}

void Runtime::selectRecords(ShaderCall& call, const Table& table, Lanes lanes, const auto& indexOf) {
  call.table = table.records.memory.data();
  call.tableBytes = uint32_t(std::min<size_t>(table.records.memory.size(), UINT32_MAX));
  // Neighbouring lanes mostly share a record.
  uint64_t latest = UINT64_MAX;
  const Group* group = nullptr;
  forEachLane(lanes, [&](uint32_t lane) {
    const uint64_t index = indexOf(lane);
    if (index != latest) group = groupAt(table, latest = index);
    call.groups[lane] = group;
    call.recordData[lane] = uint32_t(index * table.records.stride + kHandleBytes);
  });
}

void Runtime::selectHitRecords(ShaderCall& call, const ray::Hits& hits, Lanes lanes) {
  const Trace& trace = *call.trace;
  selectRecords(call, hit_, lanes, [&](uint32_t lane) {
    const auto& instance = *reinterpret_cast<const ray::Instance*>(hits.instance[lane]);
    return instance.bindingTableOffset + uint64_t{hits.geometry[lane]} * trace.recordStride[lane] +
           trace.recordOffset[lane];
  });
}

// Running shaders

const jit::Routine& Runtime::routineOf(uint32_t shader) {
  Callee& callee = callees_[shader];
  if (const jit::Routine* routine = callee.ready.load(std::memory_order_acquire)) return *routine;
  const std::lock_guard lock(mutex_);
  if (!callee.routine) callee.routine = routineFor(*pipeline_.shaders()[shader], bindings_);
  callee.ready.store(callee.routine.get(), std::memory_order_release);
  return *callee.routine;
}

// Lanes with different records still run together if they have the same shader.
void Runtime::run(ShaderCall& call, VkShaderStageFlagBits stage, Lanes lanes) {
  const size_t slot = Group::slotOf(stage);
  lanes = lanesWhere(lanes, [&](uint32_t lane) { return call.groups[lane] && (call.groups[lane]->stages & stage); });
  while (lanes != 0) {
    const uint32_t shader = call.groups[std::countr_zero(lanes)]->shaders[slot];
    call.lanes = lanesWhere(lanes, [&](uint32_t lane) { return call.groups[lane]->shaders[slot] == shader; });
    lanes &= ~call.lanes;
    routineOf(shader).run(argumentsOf(bindings_, call));
  }
}

ShaderCall Runtime::generationCall() {
  ShaderCall call{.serve = serve, .runtime = this};
  selectRecords(call, generation_, (1U << ir::kLanes) - 1, [](uint32_t) { return 0U; });
  return call;
}

// Shader calls

void Runtime::serve(uint64_t call, uint64_t request, uint64_t service) {
  const auto& caller = *reinterpret_cast<const ShaderCall*>(call);
  Runtime& runtime = *caller.runtime;
  runtime.unlessFailed([&] {
    switch (Service(service)) {
      case Service::TraceRay: return runtime.traceRay(caller, *reinterpret_cast<Trace*>(request));
      case Service::ExecuteCallable: return runtime.executeCallable(caller, *reinterpret_cast<Request*>(request));
      case Service::ReportIntersection: return runtime.reportIntersection(caller, *reinterpret_cast<Request*>(request));
    }
  });
}

void Runtime::traceRay(const ShaderCall& caller, Trace& trace) {
  if (caller.rayDepth >= pipeline_.rayDepth()) {
    note(Mistake::Depth, "VUID-vkCmdTraceRaysKHR-maxPipelineRayRecursionDepth-03679", [&] {
      return fmt::format(
          "rays recurse beyond maxPipelineRayRecursionDepth, which is {}; raise it, or end the "
          "recursion sooner",
          pipeline_.rayDepth());
    });
  }
  if (caller.rayDepth == kMaxRayDepth) {
    throw ShaderError(fmt::format(
        "rays recurse beyond maxRayRecursionDepth, which is {}, so the device is lost; count the depth in the payload",
        kMaxRayDepth));
  }
  ShaderCall call;
  inherit(call, caller, trace.request);
  call.trace = &trace;
  ++call.rayDepth;
  const Lanes lanes = trace.request.lanes;
  traverse(call, lanes);

  const ray::Hits& committed = trace.queries.committed;
  const Lanes missed = lanesWith(committed, HitType::None, lanes);
  const Lanes shaded = lanesWhere(
      lanes & ~missed, [&](uint32_t lane) { return (trace.flags[lane] & ray_flag::kSkipClosestHitShader) == 0; });
  setBarycentrics(trace.committed, committed, lanesWith(committed, HitType::Triangle, shaded));
  selectHitRecords(call, committed, shaded);
  run(call, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, shaded);
  selectRecords(call, miss_, missed, [&](uint32_t lane) { return trace.request.record[lane]; });
  run(call, VK_SHADER_STAGE_MISS_BIT_KHR, missed);
}

void Runtime::traverse(ShaderCall& call, Lanes lanes) {
  Trace& trace = *call.trace;
  ray::Queries& queries = trace.queries;
  trace.flags = queries.flags;
  forEachLane(lanes, [&](uint32_t lane) { queries.flags[lane] = traversalFlagsOf(trace.flags[lane], pipeline_); });
  trace.candidate = trace.committed = {};
  for (;;) {
    ray::proceed(queries, lanes);
    lanes = lanesWhere(lanes, [&](uint32_t lane) { return queries.status[lane] == Status::AtCandidate; });
    if (lanes == 0) return;
    selectHitRecords(call, queries.candidate, lanes);
    const Lanes triangles = lanesWith(queries.candidate, HitType::Triangle, lanes);
    setBarycentrics(trace.candidate, queries.candidate, triangles);
    confirm(call, triangles, triangles);
    run(call, VK_SHADER_STAGE_INTERSECTION_BIT_KHR, lanes & ~triangles);
  }
}

// Commits the candidates that no any-hit shader ignores, and gives their lanes.
Lanes Runtime::confirm(ShaderCall& call, Lanes lanes, Lanes notOpaque) {
  Trace& trace = *call.trace;
  trace.verdict.fill(Verdict::Accept);
  run(call, VK_SHADER_STAGE_ANY_HIT_BIT_KHR, notOpaque);
  const Lanes accepted = lanesWhere(lanes, [&](uint32_t lane) { return trace.verdict[lane] != Verdict::Ignore; });
  commitCandidates(trace.queries, accepted);
  forEachLane(accepted, [&](uint32_t lane) {
    if (trace.verdict[lane] == Verdict::Terminate || (trace.flags[lane] & ray_flag::kTerminateOnFirstHit) != 0)
      trace.queries.status[lane] = Status::Done;
  });
  return accepted;
}

void Runtime::reportIntersection(const ShaderCall& caller, Request& request) {
  Trace& trace = *caller.trace;
  const Lanes lanes = lanesInRange(trace.queries, request.lanes);
  const Lanes notOpaque =
      lanesWhere(lanes, [&](uint32_t lane) { return trace.queries.candidate.isFrontOrOpaque[lane] == 0; });
  ShaderCall call = caller;
  request.lanes = confirm(call, lanes, notOpaque);
  forEachLane(request.lanes, [&](uint32_t lane) {
    trace.committed.kind[lane] = trace.candidate.kind[lane];
    for (size_t row = 0; row < trace.committed.attributes.size(); ++row)
      trace.committed.attributes[row][lane] = trace.candidate.attributes[row][lane];
  });
}

void Runtime::executeCallable(const ShaderCall& caller, const Request& request) {
  if (caller.callableDepth == kMaxCallableDepth) {
    throw ShaderError(fmt::format(
        "callable shaders nest more than {} deep, so the device is lost; look for a recursion that never ends",
        kMaxCallableDepth));
  }
  ShaderCall call;
  inherit(call, caller, request);
  ++call.callableDepth;
  selectRecords(call, callable_, request.lanes, [&](uint32_t lane) { return request.record[lane]; });
  run(call, VK_SHADER_STAGE_CALLABLE_BIT_KHR, request.lanes);
}

}  // namespace swivel::shader::raytracing
