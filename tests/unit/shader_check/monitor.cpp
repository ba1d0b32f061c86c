#include "tests/unit/shader_check/monitor.hpp"

#include <algorithm>
#include <cstdlib>

#include "shader/check/attach.hpp"

namespace swivel::test {
namespace {

[[maybe_unused]] const int kChecking = setenv("SWIVEL_CHECK", "1", 1);

std::string kindsOfModule(Spirv module) {
  Uints result(64);
  Uints data = counting(64);
  Monitor monitor;
  monitor.run(Kernel(std::move(module)).bind(result).bind(data));
  return monitor.kinds();
}

}  // namespace

void Monitor::run(Kernel& kernel) {
  ++serial;
  shader::checking::attach(kernel.bindings, this);
  kernel.run();
}

std::string Monitor::kinds() const {
  std::set<std::string> sorted;
  for (const check::Finding& finding : findings) sorted.insert(finding.kind);
  std::string text;
  for (const std::string& kind : sorted) text += (text.empty() ? "" : " ") + kind;
  return text;
}

check::LaneMask Monitor::accessBytes(const check::ShaderAccess& access, const check::PerLane<uint64_t>& addresses,
                                     uint32_t bytes, check::PerLane<check::Origin>& origins) {
  const std::lock_guard lock(mutex_);
  check::LaneMask found = 0;
  for (uint32_t lane = 0; lane < addresses.size(); ++lane) {
    if ((access.lanes >> lane & 1) == 0) continue;
    for (uint64_t byte = addresses[lane]; byte < addresses[lane] + bytes; ++byte) {
      if (access.access & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) written.insert(byte);
      if (access.access == VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) continue;
      read.insert(byte);
      if (undefined.contains(byte)) found |= 1U << lane;
    }
    origins[lane] = kDiscarded;
  }
  return found;
}

check::LaneMask Monitor::wildLanes(const check::PerLane<uint64_t>& addresses, uint32_t bytes, check::LaneMask lanes) {
  for (uint32_t lane = 0; lane < addresses.size(); ++lane) {
    const auto holds = [&](const texture::BufferDescriptor& buffer) {
      return addresses[lane] - reinterpret_cast<uintptr_t>(buffer.data) <= buffer.size - bytes;
    };
    if (std::ranges::any_of(live, holds)) lanes &= ~(1U << lane);
  }
  return lanes;
}

void Monitor::reachedOutput(check::Origin origin, const check::ShaderPlace& where) {
  report({.kind = origin == kDiscarded ? "undefined-contents" : "wrong-origin", .shader = where});
}

void Monitor::report(check::Finding finding) {
  const std::lock_guard lock(mutex_);
  findings.push_back(std::move(finding));
}

Spirv checkedKernel(const std::string& body, const std::string& declarations) {
  return glsl(R"(layout(local_size_x = 64) in;
                 layout(binding = 0) buffer Result { uint result[]; };
                 layout(binding = 1) buffer Data { uint data[]; };)" +
              declarations + "\nvoid main() { uint x = gl_LocalInvocationIndex; float f = float(x);\n" + body + "\n}");
}

std::string kindsOf(const std::string& body, const std::string& declarations) {
  const Spirv module = checkedKernel(body, declarations);
  std::string kinds = kindsOfModule(module);
  EXPECT_EQ(kindsOfModule(optimized(module)), kinds) << "optimised: " << body;
  return kinds;
}

}  // namespace swivel::test
