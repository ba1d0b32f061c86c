#include "shader/compute/dispatch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/geometry.hpp"
#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/stopwatch.hpp"
#include "image/decode_cache.hpp"
#include "jit/watchdog.hpp"
#include "shader/compute/ordered.hpp"

namespace swivel::shader {
namespace {

using compute::Dispatch;
using compute::Task;

// Enough runs of workgroups to even out the load, and few enough that handing them out costs nothing.
constexpr uint64_t kRunsPerWorker = 32;

// Applications exceed maxComputeWorkGroupCount and still work on GPUs, but billions of groups beyond it can only be
// garbage in an indirect buffer.
bool isImplausible(std::array<uint32_t, 3> count) {
  return std::ranges::max(count) > UINT16_MAX && double(count[0]) * count[1] * count[2] > INT32_MAX;
}

void runInParallel(const Dispatch& dispatch) {
  const uint64_t width = dispatch.groupCount[0];
  const uint64_t total = width * dispatch.groupCount[1] * dispatch.groupCount[2];
  const uint64_t groupsPerRun =
      alignUp<uint64_t>(divideRoundingUp(total, workerCount() * kRunsPerWorker), dispatch.layout.groupsPerSubgroup);
  std::vector<std::unique_ptr<Task>> tasks(workerCount());
  parallelFor(divideRoundingUp(total, groupsPerRun), [&](size_t run, int worker) {
    std::unique_ptr<Task>& task = tasks[worker];
    if (!task) task = std::make_unique<Task>(dispatch);
    const uint64_t end = std::min(total, (run + 1) * groupsPerRun);
    for (uint64_t next = run * groupsPerRun; next < end;) {
      const uint64_t row = next / width;
      const uint64_t length = std::min(end, (row + 1) * width) - next;
      task->run(dispatch.groupsAt(row, next % width, length));
      next += length;
    }
  });
}

}  // namespace

void dispatch(const Shader& shader, const texture::Bindings& bindings, std::array<uint32_t, 3> firstGroup,
              std::array<uint32_t, 3> groupCount) {
  if (isImplausible(groupCount)) {
    return log(LogLevel::Warning,
               fmt::format("a dispatch of {}x{}x{} workgroups is skipped; use at most {} on each axis", groupCount[0],
                           groupCount[1], groupCount[2], UINT16_MAX));
  }
  if (std::ranges::min(groupCount) == 0) return;
  const Dispatch work{compute::WorkgroupLayout(shader), compute::routineFor(shader, bindings), bindings, firstGroup,
                      groupCount};
  image::beginDecodeEpoch();
  Stopwatch shaderTime;
  const Stopwatch::Scope timed(&shaderTime);
  const jit::RunningShader running(work.routine->shader());
  work.layout.ordered ? compute::runInOrder(work) : runInParallel(work);
}

}  // namespace swivel::shader
