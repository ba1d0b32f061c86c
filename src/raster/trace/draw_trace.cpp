#include "raster/trace/draw_trace.hpp"

#include <algorithm>

#include "raster/routines/fragment_routine.hpp"
#include "raster/trace/candidate_finder.hpp"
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

std::unique_ptr<const ProbedRoutine> buildProbed(const Draw& draw) {
  const DrawState& state = *draw.state;
  const shader::Shader* shader = state.shaderOf(Stage::Fragment);
  if (!shader) return std::make_unique<ProbedRoutine>(shader::Symbols(), [&] { buildVisibility(state.visibilityKey); });
  return std::make_unique<ProbedRoutine>(*shader->info().symbols,
                                         [&] { buildFragments(state.fragmentKey, *shader, draw.bindings); });
}

}  // namespace

DrawTrace::DrawTrace(int64_t number, UprightPoint pixel) : pixel_(pixel), history_{.number = number} {}
DrawTrace::~DrawTrace() = default;

DrawTrace::PrimitiveKey DrawTrace::keyOf(std::array<uint32_t, 3> vertices, uint32_t id) {
  std::ranges::sort(vertices);
  return {vertices[0], vertices[1], vertices[2], id};
}

void DrawTrace::notePrimitives(const Segment& segment, const ShadedSegment& shaded, const PrimitiveList& list,
                               Slab& scratch) {
  findCandidates(shaded, list, pixel_, scratch, [&](uint32_t primitive, PrimitiveHistory found) {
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
  const auto part = [&](uint32_t first, uint32_t end) {
    WorkList blocks = list;
    blocks.blocks += first;
    blocks.count = end - first;
    return blocks;
  };
  uint32_t done = 0;
  for (uint32_t index = 0; index < list.count; ++index) {
    const auto lane = laneOver(pixel_, list.tileCorner, list.blocks[index], draw.state->samples.count);
    if (!lane) continue;
    routine.run(draw.argumentsFor(part(done, index)));
    runProbed(draw, part(index, index + 1), *lane);
    done = index + 1;
  }
  routine.run(draw.argumentsFor(part(done, list.count)));
}

void DrawTrace::runProbed(const Draw& draw, const WorkList& oneBlock, uint32_t lane) {
  const std::lock_guard lock(mutex_);
  if (!probed_) probed_ = buildProbed(draw);
  const std::vector<texture::Report> reports = probed_->run(draw.argumentsFor(oneBlock), lane);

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
