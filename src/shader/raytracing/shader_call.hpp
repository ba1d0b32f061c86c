// What the routines of a ray tracing pipeline share with the runtime that calls them. An invocation keeps its lane in
// every shader that it calls, so all that passes between them is rows of 16 lanes.
#pragma once

#include <cstddef>

#include "ir/program.hpp"
#include "shader/raytracing/query_steps.hpp"

namespace swivel::shader::raytracing {

class Runtime;
struct Group;

inline constexpr uint32_t kMaxAttributeBytes = 32;

// Every routine's parameters: a texture::Bindings, a ShaderCall, a Block, and the incoming Trace if there is one.
enum Parameter : uint32_t { kBindings, kCall, kBlock, kTrace };

// Sixteen neighbouring invocations of the ray generation shader.
struct alignas(64) Block {
  std::array<ray::PerLane<uint32_t>, 3> launchIds;
  std::array<uint32_t, 3> launchSize;
};

// A ray payload or callable data, packed, with a row for each word.
struct Payload {
  std::byte* rows;
  // For each lane.
  uint32_t bytes;
};

enum class Service : uint8_t { TraceRay, ExecuteCallable, ReportIntersection };

// What a shader asks of the runtime, in its own frame.
struct alignas(64) Request {
  // The index of the miss record, or of the callable one.
  ray::PerLane<uint32_t> record;
  Payload payload;
  // Of a report, the runtime leaves those that it has accepted.
  Lanes lanes;
};

// What an any-hit shader makes of its candidate.
enum class Verdict : uint32_t { Accept, Ignore, Terminate };

// What an intersection shader reports. A triangle's attributes are its barycentrics.
struct Report {
  ray::PerLane<uint32_t> kind;
  std::array<ray::PerLane<uint32_t>, kMaxAttributeBytes / sizeof(uint32_t)> attributes;
};

// The Request to trace a ray. The shader fills it in as far as `queries`.
struct Trace {
  Request request;
  ray::PerLane<uint32_t> recordOffset;
  ray::PerLane<uint32_t> recordStride;
  ray::Queries queries;
  // As the shader gave them. The queries also have the pipeline's.
  ray::PerLane<uint32_t> flags;
  ray::PerLane<Verdict> verdict;
  Report candidate;
  Report committed;
};

// One run of a shader.
struct alignas(64) ShaderCall {
  // Where each lane's shader record has its data in `table`, and the record's group, which may be null.
  ray::PerLane<uint32_t> recordData;
  ray::PerLane<const Group*> groups;
  const std::byte* table;
  uint32_t tableBytes;
  Lanes lanes;
  Payload payload;
  // It takes this call, a Request and a Service.
  ir::HostFunction serve;
  Runtime* runtime;
  const Block* block;
  Trace* trace;
  // How many rays, and how many callable shaders, lead here.
  uint32_t rayDepth;
  uint32_t callableDepth;
};

}  // namespace swivel::shader::raytracing
