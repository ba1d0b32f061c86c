#include "raster/trace/draw_trace.hpp"

#include <algorithm>

#include "base/current.hpp"
#include "base/settings.hpp"
#include "raster/mesh/routine.hpp"
#include "raster/routines/fragment_routine.hpp"
#include "raster/routines/vertex_routine.hpp"
#include "raster/trace/candidate_finder.hpp"
#include "shader/compute/task.hpp"
#include "shader/compute/traced_routine.hpp"
#include "shader/symbols.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::raster {
namespace {

using texture::probe::ProbedRoutine;

// The lane of the pixel, if the block covers any of its samples.
std::optional<uint32_t> laneOver(UprightPoint pixel, UprightPoint tileCorner, const BlockWork& work, uint32_t samples) {
  const auto column = uint32_t(pixel.x - tileCorner.x - work.block % kBlocksAcross * kBlockSize);
  const auto row = uint32_t(pixel.y - tileCorner.y - work.block / kBlocksAcross * kBlockSize);
  if (std::max(column, row) >= kBlockSize) return {};
  const uint32_t lane = laneAt(column, row);
  const auto coversLane = [&](uint16_t lanes) { return (lanes >> lane & 1) != 0; };
  if (std::none_of(work.coverage.begin(), work.coverage.begin() + samples, coversLane)) return {};
  return lane;
}

std::unique_ptr<const ProbedRoutine> buildProbed(const Draw& draw, int64_t number) {
  const DrawState& state = *draw.state;
  const shader::Shader* shader = state.shaderOf(Stage::Fragment);
  if (!shader) return std::make_unique<ProbedRoutine>(shader::Symbols(), [&] { buildVisibility(state.visibilityKey); });
  shader::Symbols symbols = *shader->info().symbols;
  if (!settings().traceDraws.contains(number)) symbols.source = nullptr;
  return std::make_unique<ProbedRoutine>(symbols, [&] { buildFragments(state.fragmentKey, *shader, draw.bindings); });
}

bool holds(const VertexList& list, uint32_t vertex, uint32_t instance) {
  for (uint32_t position = 0; position < list.count; ++position) {
    if (list.vertexIndices[position] == vertex && list.instanceIndices[position] == instance) return true;
  }
  return false;
}

std::vector<texture::Report> probeVertex(const Draw& draw, const VertexList& list, uint32_t vertex, uint32_t instance) {
  const shader::Shader& shader = *draw.state->shaderOf(Stage::Vertex);
  shader::Symbols symbols = *shader.info().symbols;
  symbols.chosen = {{spv::BuiltInVertexIndex, 0, vertex}, {spv::BuiltInInstanceIndex, 0, instance}};
  const ProbedRoutine probed(symbols, [&] { buildVertices(draw.state->vertexKey, shader, draw.bindings); });
  texture::probe::Recording recording;
  recording.during([&] { probed.routine().run(draw.argumentsFor(list)); });
  return recording.take();
}

bool holds(const shader::compute::GroupRun& group, std::array<uint32_t, 3> size, std::array<uint32_t, 3> globalId) {
  for (size_t axis = 0; axis < 3; ++axis) globalId[axis] /= size[axis];
  return globalId == group.first;
}

std::vector<texture::Report> probeWorkgroup(const Draw& draw, const shader::Shader& shader,
                                            const shader::compute::GroupRun& group, std::array<uint32_t, 3> globalId) {
  shader::compute::InvocationTrace trace{globalId};
  const Current current(trace);
  const shader::compute::Dispatch dispatch{shader::compute::WorkgroupLayout(shader),
                                           workgroupRoutineFor(shader, draw.bindings), draw.bindings};
  shader::compute::Task(dispatch).run(group);
  return trace.recording.take();
}

}  // namespace

DrawTrace::DrawTrace(int64_t number, std::optional<UprightPoint> pixel) : pixel_(pixel), history_{.number = number} {}
DrawTrace::~DrawTrace() = default;

DrawTrace::PrimitiveKey DrawTrace::keyOf(std::array<uint32_t, 3> vertices, uint32_t id) {
  std::ranges::sort(vertices);
  return {vertices[0], vertices[1], vertices[2], id};
}

bool DrawTrace::runVertices(const Draw& draw, const Segment& segment, const VertexList& list) {
  const std::optional<TracedVertex>& vertex = settings().traceVertex;
  if (!vertex || !settings().traceDraws.contains(history_.number)) return false;
  const uint32_t instance = vertex->instance.value_or(segment.range.firstInstance);
  if (!holds(list, vertex->index, instance)) return false;

  return probeIfFirst({segment.view, segment.instance, segment.begin}, [&] {
    return InvocationHistory{.stage = "vertex", .reports = probeVertex(draw, list, vertex->index, instance)};
  });
}

bool DrawTrace::runWorkgroup(const Draw& draw, Stage stage, const shader::compute::GroupRun& group, uint32_t view,
                             uint32_t element, const std::optional<std::array<uint32_t, 3>>& taskGroup) {
  const Settings& chosen = settings();
  const shader::Shader& shader = *draw.state->shaderOf(stage);
  const shader::ShaderInfo& info = shader.info();
  if (!info.symbols || !chosen.traceInvocation || !chosen.traceDraws.contains(history_.number)) return false;
  if (!holds(group, info.workgroupSize, *chosen.traceInvocation)) return false;
  if (stage == Stage::Mesh && chosen.traceTaskGroup && taskGroup != chosen.traceTaskGroup) return false;
  return probeIfFirst({view, 0, element}, [&] {
    return InvocationHistory{.stage = shader::nameOfStage(info.stage),
                             .taskGroup = taskGroup,
                             .reports = probeWorkgroup(draw, shader, group, *chosen.traceInvocation)};
  });
}

bool DrawTrace::probeIfFirst(SegmentOrder order, FunctionRef<InvocationHistory()> probe) {
  const std::lock_guard lock(mutex_);
  auto& ofView = invocations_[order[0]];
  if (!ofView.empty() && ofView.begin()->first < order) return false;
  ofView = {{order, probe()}};
  return true;
}

std::vector<InvocationHistory> DrawTrace::takeInvocations() {
  std::vector<InvocationHistory> all;
  for (auto& [view, first] : invocations_) all.emplace_back(std::move(first.begin()->second)).view = view;
  return all;
}

void DrawTrace::notePrimitives(const Segment& segment, const ShadedSegment& shaded, const PrimitiveList& list,
                               Slab& scratch) {
  if (!pixel_) return;
  findCandidates(shaded, list, *pixel_, scratch, [&](uint32_t primitive, PrimitiveHistory found) {
    const uint32_t* corners = shaded.cornersOf(primitive);
    const auto offsetOf = [&](uint32_t corner) { return shaded.screenVertices + corners[corner] * shaded.stride; };

    const std::lock_guard lock(mutex_);
    history_.samples = shaded.state.samples;
    history_.hasFragmentShader = shaded.state.shaders.fragmentShader != nullptr;
    const auto added =
        candidates_.emplace(SegmentOrder{segment.view, segment.instance, segment.begin}, std::move(found));
    byKey_[keyOf({offsetOf(0), offsetOf(1), offsetOf(2)}, shaded.ids[primitive])] = &added->second;
  });
}

void DrawTrace::run(const jit::Routine& routine, const Draw& draw, const WorkList& list) {
  if (!pixel_) return routine.run(draw.argumentsFor(list));
  const auto part = [&](uint32_t first, uint32_t end) {
    WorkList blocks = list;
    blocks.blocks += first;
    blocks.count = end - first;
    return blocks;
  };
  uint32_t done = 0;
  for (uint32_t index = 0; index < list.count; ++index) {
    const auto lane = laneOver(*pixel_, list.tileCorner, list.blocks[index], draw.state->samples.count);
    if (!lane) continue;
    routine.run(draw.argumentsFor(part(done, index)));
    runProbed(draw, part(index, index + 1), *lane);
    done = index + 1;
  }
  routine.run(draw.argumentsFor(part(done, list.count)));
}

void DrawTrace::runProbed(const Draw& draw, const WorkList& oneBlock, uint32_t lane) {
  const std::lock_guard lock(mutex_);
  if (!probed_) probed_ = buildProbed(draw, history_.number);
  const std::vector<texture::Report> reports = probed_->run(fragments_, draw.argumentsFor(oneBlock), lane);

  const Primitive& primitive = oneBlock.primitives[oneBlock.blocks->primitive / sizeof(Primitive)];
  PrimitiveHistory& history = *byKey_.at(keyOf(primitive.vertices, primitive.id));
  history.flags = primitive.flags;
  history.reports.insert(history.reports.end(), reports.begin(), reports.end());
}

DrawHistory DrawTrace::takeHistory() {
  for (auto& [order, primitive] : candidates_) {
    if (primitive.rejection || !primitive.reports.empty()) history_.primitives.push_back(std::move(primitive));
  }
  return std::move(history_);
}

}  // namespace swivel::raster
