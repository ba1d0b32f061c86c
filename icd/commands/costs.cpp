#include "icd/commands/costs.hpp"

#include <algorithm>
#include <cstdlib>

#include "shader/shader.hpp"

namespace swivel::icd {
namespace {

using std::chrono::nanoseconds;

constexpr size_t kBytesPerNanosecond = 16;
constexpr float kUsualInvocation = 2;
// It keeps the sum of many estimates from overflowing.
constexpr float kLongest = 1e9;

// In bytes copied.
struct Weigh {
  size_t operator()(const transfer::Copy& copy) const { return copy.size.count() * copy.texelBytes; }
  size_t operator()(const transfer::Fill& fill) const { return fill.size.count() * std::abs(fill.to.xStep); }
  size_t operator()(const transfer::SparseFill& fill) const { return fill.to.slices * fill.to.slicePitch; }
  size_t operator()(const transfer::CopyList& list) const {
    size_t bytes = 0;
    for (const transfer::ByteCopy& copy : list.copies) bytes += copy.from.size();
    return bytes;
  }
  // Blits, resolves and checks take about a nanosecond a texel.
  size_t operator()(const auto& job) const {
    if constexpr (requires { job.size.count(); }) return job.size.count() * kBytesPerNanosecond;
    return 0;
  }
};

}  // namespace

nanoseconds costOf(const cmd::Transfer& transfer) {
  size_t bytes = 0;
  for (const transfer::Job& job : transfer.jobs) bytes += std::visit(Weigh(), job);
  return nanoseconds(bytes / kBytesPerNanosecond);
}

nanoseconds DispatchCosts::of(const shader::Shader& shader, uint64_t invocations) const {
  const float known = perInvocation_[shader.info().digest.low % perInvocation_.size()].load(std::memory_order_relaxed);
  return nanoseconds(int64_t(std::min((known > 0 ? known : kUsualInvocation) * float(invocations), kLongest)));
}

void DispatchCosts::time(const shader::Shader& shader, uint64_t invocations, FunctionRef<void()> dispatch) {
  const auto start = std::chrono::steady_clock::now();
  dispatch();
  const nanoseconds time = std::chrono::steady_clock::now() - start;
  perInvocation_[shader.info().digest.low % perInvocation_.size()].store(float(time.count()) / float(invocations),
                                                                         std::memory_order_relaxed);
}

}  // namespace swivel::icd
