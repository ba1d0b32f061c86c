#include "raster/trace/pass_trace.hpp"

#include <algorithm>
#include <cstring>

#include "base/settings.hpp"
#include "raster/trace/trace_file.hpp"
#include "raster/trace/traced_commands.hpp"

namespace swivel::raster {
namespace {

UprightPoint tracedPixelIn(const Pass& pass) {
  const auto [x, y] = *settings().tracePixel;
  if (!settings().traceNative) return {x, y};
  const UprightRect pixel = pass.rotation.toUpright(NativeRect::of({x, y}, {1, 1}), frameExtentOf(pass));
  return {pixel.left, pixel.top};
}

bool holds(UprightRect rect, UprightPoint pixel) { return rect.contains(UprightRect::of(pixel, {1, 1})); }

}  // namespace

std::shared_ptr<PassTrace> PassTrace::open(const Pass& pass, const Position& position) {
  const Settings& chosen = settings();
  if (!chosen.traces() || chosen.traceFile.empty()) return nullptr;
  if (enterCommand(position)) {
    const Frame frame(pass);
    std::optional<UprightPoint> pixel;
    if (chosen.tracePixel && holds(frame.area, tracedPixelIn(pass))) pixel = tracedPixelIn(pass);
    if (pixel || chosen.tracesGeometry()) return std::make_shared<PassTrace>(frame, position, pixel);
    if (chosen.tracePixel) addToTraceFile(PassHistory{position, pass});
  }
  leaveCommand(position);
  return nullptr;
}

PassTrace::PassTrace(const Frame& frame, const Position& position, std::optional<UprightPoint> pixel)
    : frame_(frame), history_{position, frame.pass, pixel} {
  for (uint32_t index = 0; pixel && index < kTargetCount; ++index) {
    const Target& target = frame.targets[index];
    const image::Surface& surface = target.attachment.surface;
    for (uint32_t layer = 0; surface.data && layer < frame.layers; ++layer) {
      if (!frame.usesLayer(layer) || !holds(frame.areaOf(layer), *pixel)) continue;
      const bool cleared = target.attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR;
      std::vector<TexelBits> before = cleared ? std::vector{target.clearBits} : read(surface, layer);
      before.resize(frame.pass.samplesOf(index), TexelBits(before.front()));
      history_.targets.push_back({.target = index, .layer = layer, .attachment = target.attachment, .before = before});
    }
  }
}

std::vector<TexelBits> PassTrace::read(const image::Surface& surface, uint32_t layer) const {
  const NativePoint texel = frame_.pass.rotation.texelToNative(*history_.pixel, frameExtentOf(frame_.pass));
  std::vector<TexelBits> samples(surface.samples);
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    std::memcpy(samples[sample].data(), surface.at(texel.x, texel.y, layer, sample), surface.blockBytes);
  }
  return samples;
}

void PassTrace::nameNext(const Labels& labels, int64_t drawNumber) {
  nextLabels_ = labels;
  nextNumber_ = drawNumber;
}

DrawTrace* PassTrace::addDraw() {
  history_.steps.push_back({.labels = nextLabels_});
  return &draws_.emplace_back(nextNumber_, history_.pixel);
}

void PassTrace::addClear(const Clear& clear) {
  if (!history_.pixel || !holds(clear.rect, *history_.pixel)) return;
  history_.steps.push_back({.labels = nextLabels_, .clear = clear});
}

void PassTrace::addInvocationsToTraceFile(const Labels& labels, int64_t drawNumber, DrawTrace& draw) const {
  for (InvocationHistory& invocation : draw.takeInvocations()) {
    invocation.position = {history_.position.frame, history_.position.command, drawNumber, labels};
    if (frame_.pass.viewMask == 0) invocation.view.reset();
    addToTraceFile(invocation);
  }
}

void PassTrace::close() {
  history_.drawCount = draws_.size();
  auto draw = draws_.begin();
  int64_t lastDraw = 0;
  for (StepHistory& step : history_.steps) {
    if (step.clear) continue;
    step.draw = draw->takeHistory();
    lastDraw = step.draw->number;
    addInvocationsToTraceFile(step.labels, lastDraw, *draw++);
  }
  std::erase_if(history_.steps, [](const StepHistory& step) { return step.draw && step.draw->primitives.empty(); });

  for (TargetHistory& target : history_.targets) {
    const Attachment& attachment = target.attachment;
    if ((frame_.discarded >> target.target & 1) == 0) target.stored = read(attachment.surface, target.layer);
    if ((frame_.resolved >> target.target & 1) != 0) target.resolved = read(attachment.resolve, target.layer).front();
  }
  if (settings().tracePixel) addToTraceFile(history_);
  leaveCommand(history_.position, lastDraw);
}

}  // namespace swivel::raster
