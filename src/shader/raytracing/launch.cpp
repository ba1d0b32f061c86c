#include "shader/raytracing/launch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "base/current.hpp"
#include "base/geometry.hpp"
#include "base/parallel.hpp"
#include "base/stopwatch.hpp"
#include "image/decode_cache.hpp"
#include "jit/watchdog.hpp"
#include "shader/compute/traced_routine.hpp"
#include "shader/raytracing/routine.hpp"
#include "shader/raytracing/runtime.hpp"
#include "shader/symbols.hpp"

namespace swivel::shader::raytracing {
namespace {

using Extent = std::array<uint32_t, 3>;

// Rays vary much in cost, so the runs are shorter than a dispatch's.
constexpr uint64_t kRunsPerWorker = 128;

// Cuts a launch into blocks of 16 invocations, as near to 4x4 as its size allows, so that their rays stay together.
class BlockGrid {
 public:
  explicit BlockGrid(const Extent& size) : size_(size) {
    for (uint32_t lanes = 1; lanes < ir::kLanes; lanes *= 2) shape_[axisToDouble()] *= 2;
    for (size_t axis = 0; axis < 3; ++axis) blocks_[axis] = divideRoundingUp(size[axis], shape_[axis]);
    for (uint32_t lane = 0; lane < ir::kLanes; ++lane) {
      const Extent position = positionOf(lane, shape_);
      for (size_t axis = 0; axis < 3; ++axis) offsets_[axis][lane] = position[axis];
    }
  }

  uint32_t count() const { return blocks_[0] * blocks_[1] * blocks_[2]; }

  // Gives the lanes that lie within the launch.
  Lanes fill(Block& block, uint32_t index) const {
    const Extent position = positionOf(index, blocks_);
    block.launchSize = size_;
    Lanes lanes = (1U << ir::kLanes) - 1;
    for (size_t axis = 0; axis < 3; ++axis) {
      const uint32_t first = position[axis] * shape_[axis];
      ray::PerLane<uint32_t>& ids = block.launchIds[axis];
      for (uint32_t lane = 0; lane < ir::kLanes; ++lane) ids[lane] = first + offsets_[axis][lane];
      if (first + shape_[axis] > size_[axis])
        lanes = lanesWhere(lanes, [&](uint32_t lane) { return ids[lane] < size_[axis]; });
    }
    return lanes;
  }

  std::optional<uint32_t> blockOf(const Extent& id) const {
    if (id[0] >= size_[0] || id[1] >= size_[1] || id[2] >= size_[2]) return {};
    return (id[2] / shape_[2] * blocks_[1] + id[1] / shape_[1]) * blocks_[0] + id[0] / shape_[0];
  }

 private:
  static Extent positionOf(uint32_t index, const Extent& extent) {
    return {index % extent[0], index / extent[0] % extent[1], index / extent[0] / extent[1]};
  }

  size_t axisToDouble() const {
    const auto hasRoom = [&](size_t axis) { return shape_[axis] < size_[axis]; };
    if (hasRoom(1) && (shape_[1] < shape_[0] || !hasRoom(0))) return 1;
    return hasRoom(0) ? 0 : 2;
  }

  Extent size_;
  Extent shape_{1, 1, 1};
  Extent blocks_{};
  std::array<ray::PerLane<uint32_t>, 3> offsets_{};
};

// The ray generation shader, with probes for the block of the invocation that `swivel trace` follows.
class Generator {
 public:
  Generator(const Shader& shader, const texture::Bindings& bindings, const BlockGrid& grid)
      : bindings_(bindings), plain_(routineFor(shader, bindings)) {
    if (trace_) tracedBlock_ = grid.blockOf(trace_->globalId);
    if (!tracedBlock_) return;
    trace_->stage = nameOfStage(shader.info().stage);
    Symbols symbols = *shader.info().symbols;
    for (uint32_t axis = 0; axis < 3; ++axis)
      symbols.chosen.push_back({spv::BuiltInLaunchIdKHR, axis, trace_->globalId[axis]});
    probed_.emplace(symbols, [&] { buildRoutine(shader, bindings); });
  }

  std::string name() const { return plain_->shader().empty() ? "" : plain_->shader() + ", with those that it calls,"; }

  void run(const ShaderCall& call, uint32_t block) const {
    const jit::Arguments arguments = argumentsOf(bindings_, call);
    if (block != tracedBlock_) return plain_->run(arguments);
    trace_->recording.during([&] { probed_->routine().run(arguments); });
  }

 private:
  const texture::Bindings& bindings_;
  jit::RoutinePtr plain_;
  compute::InvocationTrace* trace_ = Current<compute::InvocationTrace>::pointer;
  std::optional<uint32_t> tracedBlock_;
  std::optional<texture::probe::ProbedRoutine> probed_;
};

bool needsOrder(const Pipeline& pipeline) {
  AtomicUse atomics;
  for (const ShaderPtr& shader : pipeline.shaders()) atomics = atomics | shader->info().atomics;
  return atomics.needsOrder();
}

void runBlocks(Runtime& runtime, const Pipeline& pipeline, const texture::Bindings& bindings, const Extent& size) {
  const ShaderCall first = runtime.generationCall();
  const Group* group = first.groups[0];
  if (group == nullptr) return;
  const BlockGrid grid(size);
  const Generator generator(*pipeline.shaders()[group->shaderOf(VK_SHADER_STAGE_RAYGEN_BIT_KHR)], bindings, grid);
  const uint64_t total = grid.count();
  const uint64_t perRun = needsOrder(pipeline) ? total : divideRoundingUp(total, workerCount() * kRunsPerWorker);

  image::beginDecodeEpoch();
  Stopwatch shaderTime;
  const Stopwatch::Scope timed(&shaderTime);
  const std::string name = generator.name();
  const jit::RunningShader running(name);
  parallelFor(divideRoundingUp(total, perRun), [&](size_t run, int) {
    Block block;
    ShaderCall call = first;
    call.block = &block;
    for (auto index = uint32_t(run * perRun); index < std::min(total, (run + 1) * perRun); ++index) {
      call.lanes = grid.fill(block, index);
      runtime.unlessFailed([&] { generator.run(call, index); });
    }
  });
}

}  // namespace

void traceRays(const Pipeline& pipeline, const texture::Bindings& bindings, const Launch& launch,
               FunctionRef<void(const InvalidUsage&)> report) {
  const auto [width, height, depth] = launch.size;
  if (std::ranges::min(launch.size) == 0) return;
  if (double(width) * height * depth > kMaxLaunchInvocations) {
    return report(
        {"VUID-vkCmdTraceRaysKHR-width-03641",
         fmt::format("a launch of {}x{}x{} is skipped; keep within maxRayDispatchInvocationCount, which is {}", width,
                     height, depth, kMaxLaunchInvocations)});
  }
  Runtime runtime(pipeline, bindings, launch);
  runBlocks(runtime, pipeline, bindings, launch.size);
  runtime.finish(report);
}

}  // namespace swivel::shader::raytracing
