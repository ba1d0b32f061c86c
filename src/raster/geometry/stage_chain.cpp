#include "raster/geometry/stage_chain.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "jit/scratch.hpp"
#include "jit/watchdog.hpp"
#include "raster/geometry/grow_to.hpp"

namespace swivel::raster {
namespace {

// The approximate number of vertices that a stage produces before it passes them on.
constexpr uint32_t kChunkSize = 2048;

template <typename T>
T readItem(const ItemLayout& layout, const std::byte* record, spv::BuiltIn which, uint32_t element, T absent) {
  const uint32_t item = shader::itemOf(which, element);
  if (layout.has(item)) std::memcpy(&absent, record + layout.offsetOf(item), sizeof absent);
  return absent;
}

TessellationLevels levelsOf(const ItemLayout& layout, const std::byte* patch) {
  const auto outer = [&](uint32_t edge) { return readItem(layout, patch, spv::BuiltInTessLevelOuter, edge, 0.0F); };
  const auto inner = [&](uint32_t axis) { return readItem(layout, patch, spv::BuiltInTessLevelInner, axis, 0.0F); };
  return {{outer(0), outer(1), outer(2), outer(3)}, {inner(0), inner(1)}};
}

}  // namespace

void StageChain::run(const Draw& draw, uint32_t view, const PrimitiveList& input, Sink sink) {
  draw_ = &draw;
  view_ = view;
  const Shaders& shaders = draw.state->shaders;
  const auto afterTessellation = [&](const PrimitiveList& list) {
    shaders.geometryShader ? runGeometry(list, sink) : sink(list);
  };
  shaders.evaluationShader ? runTessellation(input, afterTessellation) : afterTessellation(input);
}

void StageChain::Output::clear() {
  corners.clear();
  ids.clear();
  continuesStrip.clear();
  instances.clear();
}

void StageChain::runControl(const PrimitiveList& patches) {
  const StageKey& key = draw_->state->keyOf(Stage::Control);
  const jit::Routine& routine = draw_->routines->stage(Stage::Control);
  const uint32_t lanes = lanesPerPatch(key);
  patches_.assign(patches.ids.size() * (key.patchVertices + 1) * key.outputs.stride(), {});
  const StageList list{.inputs = patches.records,
                       .corners = patches.corners,
                       .ids = patches.ids.data(),
                       .outputs = patches_.data(),
                       .count = uint32_t(patches.ids.size()) * lanes,
                       .cornerCount = patches.cornerCount,
                       .view = view_};
  jit::Arguments arguments = draw_->argumentsFor(list);

  // The lane groups of one patch run round-robin, from barrier to barrier.
  const uint32_t groupsPerPatch = divideRoundingUp(lanes, ir::kLanes);
  assert(groupsPerPatch <= kMaxPatchSize / ir::kLanes);
  const size_t stateBytes = alignUp(routine.stateBytes(), size_t{64});
  const jit::Scratch states(groupsPerPatch * stateBytes);
  const jit::RunningShader running(routine.shader());
  for (uint32_t first = 0; first * ir::kLanes < list.count; first += groupsPerPatch) {
    std::array<uint32_t, kMaxPatchSize / ir::kLanes> resumeAt{};
    for (bool starting = true; starting || resumeAt != decltype(resumeAt){}; starting = false) {
      for (uint32_t group = 0; group < groupsPerPatch; ++group) {
        arguments[3] = first + group;
        if (starting || resumeAt[group] != 0) {
          resumeAt[group] = routine.step(arguments, states.data() + group * stateBytes, resumeAt[group]);
        }
      }
    }
  }
  counters_.controlPatches += patches.ids.size();
}

void StageChain::runTessellation(const PrimitiveList& patches, Sink sink) {
  runControl(patches);
  const DrawState& state = *draw_->state;
  const StageKey& key = state.keyOf(Stage::Evaluation);
  const uint32_t vertices = state.keyOf(Stage::Control).patchVertices;
  const uint32_t cornerCount = state.tessellation.cornerCount();
  for (uint32_t patch = 0; patch < patches.ids.size();) {
    points_.clear();
    tessellated_.clear();
    for (; patch < patches.ids.size() && points_.size() < kChunkSize; ++patch) {
      const std::byte* record = &patches_[(size_t{patch} * (vertices + 1) + vertices) * key.inputs.stride()];
      tessellate(state.tessellation, levelsOf(key.inputs, record), patch, points_, tessellated_.corners);
      tessellated_.ids.resize(tessellated_.corners.size() / cornerCount, patches.ids[patch]);
      if (draw_->trace) tessellated_.instances.resize(tessellated_.ids.size(), patches.instances[patch]);
    }
    if (points_.empty()) continue;
    const StageList list{.inputs = patches_.data(),
                         .ids = patches.ids.data(),
                         .points = points_.data(),
                         .outputs = growTo(evaluated_, (points_.size() + 1) * key.outputs.stride()),
                         .count = uint32_t(points_.size()),
                         .cornerCount = vertices,
                         .view = view_};
    runWatched(draw_->routines->stage(Stage::Evaluation), draw_->argumentsFor(list));
    counters_.evaluationInvocations += list.count;
    sink(tessellated_.over(list.outputs, list.count, cornerCount, 0));
  }
}

void StageChain::runGeometry(const PrimitiveList& input, Sink sink) {
  const DrawState& state = *draw_->state;
  const shader::ShaderInfo& info = state.shaders.geometryShader->info();
  const Topology topology(state.rasterized, 1, state.rasterization.provokingVertexLast, false);
  const size_t primitivesPerChunk =
      divideRoundingUp(std::max(kChunkSize / std::max(info.outputVertices, 1U), ir::kLanes), info.invocations);
  for (size_t first = 0; first < input.ids.size(); first += primitivesPerChunk) {
    const auto ids = input.ids.subspan(first, std::min(primitivesPerChunk, input.ids.size() - first));
    const auto invocations = uint32_t(ids.size()) * info.invocations;
    emitted_.assign(size_t{invocations} * info.outputVertices, 0);
    const StageList list{
        .inputs = input.records,
        .corners = input.corners + first * input.cornerCount,
        .ids = ids.data(),
        .outputs = growTo(emittedVertices_, (emitted_.size() + 1) * state.keyOf(Stage::Geometry).outputs.stride()),
        .emitted = emitted_.data(),
        .count = invocations,
        .cornerCount = input.cornerCount,
        .view = view_};
    runWatched(draw_->routines->stage(Stage::Geometry), draw_->argumentsFor(list));
    counters_.geometryInvocations += invocations;

    const uint32_t vertexCount = collectEmitted(ids, input.instances.subspan(draw_->trace ? first : 0), topology);
    for (uint32_t stream = 0; stream < kMaxStreams; ++stream) {
      const Output& output = streams_[stream];
      counters_.geometryPrimitives += output.ids.size();
      if (output.ids.empty()) continue;
      sink(output.over(list.outputs, vertexCount, topology.cornerCount(), stream));
    }
  }
}

uint32_t StageChain::collectEmitted(std::span<const uint32_t> ids, std::span<const uint32_t> instances,
                                    const Topology& topology) {
  const DrawState& state = *draw_->state;
  const ItemLayout& layout = state.keyOf(Stage::Geometry).outputs;
  const size_t stride = layout.stride();
  const auto roomPerPrimitive = uint32_t(emitted_.size() / ids.size());
  const uint32_t cornerCount = topology.cornerCount();
  const bool writesId = layout.has(shader::itemOf(spv::BuiltInPrimitiveId, 0));
  for (Output& output : streams_) output.clear();

  // Only points may go to several streams, so a strip's vertices are always neighbours.
  uint32_t count = 0;
  uint32_t stripStart = 0;
  for (uint32_t position = 0; position < emitted_.size(); ++position) {
    const uint32_t flags = emitted_[position];
    if (flags == 0) continue;
    if ((flags & emitted::kContinuesStrip) == 0) stripStart = count;
    if (count != position) std::memcpy(&emittedVertices_[count * stride], &emittedVertices_[position * stride], stride);
    if (++count - stripStart < cornerCount) continue;

    assert(flags >> emitted::kStreamShift < kMaxStreams);
    Output& output = streams_[flags >> emitted::kStreamShift];
    const uint32_t inStrip = count - stripStart - cornerCount;
    for (uint32_t corner = 0; corner < cornerCount; ++corner)
      output.corners.push_back(stripStart + topology.elementOf(inStrip, corner));
    if (topology.isLineStrip()) output.continuesStrip.push_back(inStrip > 0);
    const uint32_t provoking = output.corners.end()[state.rasterization.provokingVertexLast ? -1 : -int(cornerCount)];
    output.ids.push_back(writesId
                             ? readItem(layout, &emittedVertices_[provoking * stride], spv::BuiltInPrimitiveId, 0, 0U)
                             : ids[position / roomPerPrimitive]);
    if (draw_->trace) output.instances.push_back(instances[position / roomPerPrimitive]);
  }
  return count;
}

}  // namespace swivel::raster
