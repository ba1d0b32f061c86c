// One vkCmdTraceRaysKHR.
#pragma once

#include "base/errors.hpp"
#include "base/function_ref.hpp"
#include "shader/raytracing/pipeline.hpp"

namespace swivel::shader::raytracing {

inline constexpr uint32_t kMaxLaunchInvocations = 1U << 30;

struct BindingTable {
  // From the table's start to the end of its buffer, since applications understate sizes and still work on GPUs.
  // Empty if there is no table.
  std::span<const std::byte> memory;
  uint64_t size = 0;
  uint64_t stride = 0;
};

struct Launch {
  // The table of the ray generation shader has one record.
  BindingTable generation, miss, hit, callable;
  std::array<uint32_t, 3> size{};
};

// Runs the invocations in parallel, unless the order of their atomics matters, and waits. `report` hears of the
// mistakes that it survives. Throws ShaderError if shaders nest without end.
void traceRays(const Pipeline& pipeline, const texture::Bindings& bindings, const Launch& launch,
               FunctionRef<void(const InvalidUsage&)> report);

}  // namespace swivel::shader::raytracing
