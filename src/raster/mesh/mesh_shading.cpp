#include "raster/mesh/mesh_shading.hpp"

#include <algorithm>
#include <optional>

#include "jit/watchdog.hpp"
#include "raster/mesh/segments.hpp"
#include "raster/trace/draw_trace.hpp"
#include "shader/compute/task.hpp"

namespace swivel::raster {
namespace {

namespace compute = shader::compute;
using Triple = std::array<uint32_t, 3>;

// Workgroups are counted along x, then y, then z.
Triple workgroupId(uint32_t index, Triple grid) {
  return {index % grid[0], index / grid[0] % grid[1], index / grid[0] / grid[1]};
}

Triple gridOf(const DrawRange& range) {
  const auto [x, y] = range.groupCount;
  return {x, y, range.count / x / y};
}

// Runs workgroups of one stage.
struct Runner {
  Runner(const Draw& draw, Stage which)
      : stage(which),
        dispatch{compute::WorkgroupLayout(*draw.state->shaderOf(which)), draw.routines->sharedStage(which),
                 draw.bindings} {}

  Stage stage;
  compute::Dispatch dispatch;
  compute::Task task{dispatch};
};

}  // namespace

class MeshShading::SegmentRun {
 public:
  SegmentRun(MeshShading& memory, const Draw& draw, const Segment& segment, Sink sink)
      : memory_(memory),
        draw_(draw),
        segment_(segment),
        sink_(sink),
        meshes_(draw, Stage::Mesh),
        data_{.payload = memory.payload_.data(), .drawIndex = segment.range.drawIndex, .view = segment.view} {}

  void run() {
    const Triple grid = gridOf(segment_.range);
    std::optional<Runner> tasks;
    if (draw_.state->shaders.taskShader) tasks.emplace(draw_, Stage::Task);
    for (element_ = segment_.begin; element_ < segment_.end; ++element_) {
      const Triple id = workgroupId(element_, grid);
      tasks ? runTask(*tasks, id, grid) : runMesh(id, grid);
    }
    flush();
  }

 private:
  void runTask(Runner& tasks, Triple id, Triple grid) {
    std::ranges::fill(memory_.payload_, std::byte{0});
    origin_.taskGroup.reset();
    runWorkgroup(tasks, id, grid);
    memory_.counters_.taskInvocations += tasks.dispatch.layout.invocations;
    origin_.taskGroup = id;

    const Triple emitted = data_.counts;
    const uint32_t count = countMeshGroups(emitted, "a task shader");
    noteEmitted(draw_.state->shaders.taskShader->info(), count);
    const auto startOf = [&](uint32_t share) { return count * share / segment_.shares; };
    for (uint32_t index = startOf(segment_.share), end = startOf(segment_.share + 1); index < end; ++index)
      runMesh(workgroupId(index, emitted), emitted);
  }

  void runMesh(Triple id, Triple grid) {
    MeshAssembler& assembler = memory_.assembler_;
    assembler.prepare(data_);
    runWorkgroup(meshes_, id, grid);
    memory_.counters_.meshInvocations += meshes_.dispatch.layout.invocations;
    origin_.meshGroup = id;
    assembler.add(data_, origin_);
    if (assembler.full()) flush();
  }

  void runWorkgroup(Runner& runner, Triple id, Triple grid) {
    data_.counts = {};
    const compute::GroupRun group{.first = id, .length = 1, .dispatchSize = grid, .stageData = &data_};
    const jit::RunningShader running(runner.dispatch.routine->shader());
    if (draw_.trace &&
        draw_.trace->runWorkgroup(draw_, runner.stage, group, segment_.view, element_, origin_.taskGroup))
      return;
    runner.task.run(group);
  }

  void flush() {
    const PrimitiveList list = memory_.assembler_.take();
    memory_.counters_.meshPrimitives += list.ids.size();
    if (!list.ids.empty()) sink_(list);
  }

  MeshShading& memory_;
  const Draw& draw_;
  const Segment& segment_;
  Sink sink_;
  Runner meshes_;
  WorkgroupData data_;
  // The workgroup of the draw that is running, or that emitted the one that is.
  uint32_t element_ = 0;
  MeshOrigin origin_;
};

void MeshShading::run(const Draw& draw, const Segment& segment, Sink sink) {
  const Shaders& shaders = draw.state->shaders;
  const uint32_t written = shaders.taskShader ? shaders.taskShader->info().payloadBytes : 0;
  payload_.assign(std::max(written, shaders.meshShader->info().payloadBytes), std::byte{0});
  assembler_.begin(draw);
  SegmentRun(*this, draw, segment, sink).run();
}

}  // namespace swivel::raster
