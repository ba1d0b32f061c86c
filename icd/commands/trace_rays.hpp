// What a cmd::TraceRays comes to when it runs.
#pragma once

#include "icd/commands/commands.hpp"
#include "icd/failure.hpp"
#include "shader/raytracing/launch.hpp"

namespace swivel::icd {

inline bool hasIndirectTables(const cmd::TraceRays& trace) {
  return trace.indirect.size() > sizeof(VkTraceRaysIndirectCommandKHR);
}

// Its indirect arguments must have been written.
cmd::TraceRays withIndirectArguments(const cmd::TraceRays& trace);

// A table that is in no buffer is left out, and reported if there is a reporter.
shader::raytracing::Launch launchOf(const cmd::TraceRays& trace, const Device& device,
                                    const UsageReporter* reporter = nullptr);
// The bytes of each table that the command names.
std::array<std::span<const std::byte>, 4> bindingTablesOf(const cmd::TraceRays& trace, const Device& device);

void traceRays(const cmd::TraceRays& trace, const shader::raytracing::Pipeline& pipeline,
               const texture::Bindings& bindings, Device& device);

}  // namespace swivel::icd
