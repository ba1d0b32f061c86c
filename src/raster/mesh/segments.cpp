#include "raster/mesh/segments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "base/log.hpp"
#include "base/parallel.hpp"

namespace swivel::raster {
namespace {

// A draw with this many task workgroups for each worker has no need to share them.
constexpr uint32_t kSegmentsPerWorker = 16;
constexpr uint64_t kLargestEstimate = 1 << 20;
constexpr int kMostWarnings = 8;

// The most that one workgroup of a task shader has emitted. Shaders may share an entry, since it is only a guide.
std::atomic<uint32_t>& mostEmittedBy(const shader::ShaderInfo& task) {
  static constinit std::array<std::atomic<uint32_t>, 256> table{};
  return table[task.digest.low % table.size()];
}

}  // namespace

uint32_t countMeshGroups(std::array<uint32_t, 3> grid, const char* source) {
  const auto [x, y, z] = grid;
  if (std::ranges::min(grid) == 0) return 0;
  if (std::ranges::max(grid) <= kMaxMeshGroupCount && uint64_t{x} * y * z <= kMaxMeshGroups) return x * y * z;
  static constinit std::atomic<int> warnings = 0;
  if (warnings < kMostWarnings && warnings++ < kMostWarnings) {
    log(LogLevel::Warning,
        fmt::format("{} asks for {}x{}x{} workgroups, which are skipped; use at most {} on each axis and {} in all",
                    source, x, y, z, kMaxMeshGroupCount, kMaxMeshGroups));
  }
  return 0;
}

uint64_t primitivesPerWorkgroup(const DrawState& state, bool fromHistory) {
  if (!state.shaders.taskShader) return state.amplification;
  const shader::ShaderInfo& task = state.shaders.taskShader->info();
  const uint32_t known = fromHistory ? mostEmittedBy(task).load(std::memory_order_relaxed) : 0;
  // Each invocation of a task shader usually decides on one meshlet.
  const auto [x, y, z] = task.workgroupSize;
  return uint64_t{state.amplification} * (known != 0 ? known : x * y * z);
}

void noteEmitted(const shader::ShaderInfo& task, uint32_t meshGroups) {
  std::atomic<uint32_t>& most = mostEmittedBy(task);
  if (meshGroups > most.load(std::memory_order_relaxed)) most.store(meshGroups, std::memory_order_relaxed);
}

void splitMeshDraw(const DrawRange& range, uint64_t primitivesPerGroup, uint32_t maxPrimitives, bool mayShare,
                   FunctionRef<void(const Segment&, uint32_t primitives)> take) {
  const auto step = uint32_t(std::max<uint64_t>(maxPrimitives / primitivesPerGroup, 1));
  const uint64_t wanted = mayShare ? kSegmentsPerWorker * workerCount() / range.count : 1;
  const auto shares = uint8_t(std::clamp<uint64_t>(std::min(wanted, primitivesPerGroup / maxPrimitives), 1, UINT8_MAX));
  for (Segment segment{.shares = shares, .range = range}; segment.begin < range.count; segment.begin = segment.end) {
    segment.end = std::min(segment.begin + step, range.count);
    const uint64_t primitives = primitivesPerGroup * (segment.end - segment.begin) / shares;
    for (segment.share = 0; segment.share < shares; ++segment.share)
      take(segment, uint32_t(std::min(primitives, kLargestEstimate)));
  }
}

}  // namespace swivel::raster
