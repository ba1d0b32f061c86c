#include "raster/trace/pass_trace.hpp"

#include <atomic>
#include <cstring>

#include "base/settings.hpp"
#include "raster/trace/trace_file.hpp"

namespace swivel::raster {
namespace {

// Another queue may still be in an earlier pass when the last one to be traced ends.
std::atomic<int> openPasses = 0;
std::atomic<bool> reachedLastPass = false;

void leavePass(const Position& position) {
  if (position.command >= settings().tracePasses.last) reachedLastPass = true;
  if (--openPasses == 0 && reachedLastPass) finishTraceFile();
}

bool isTraced(const Position& position) {
  const Settings& chosen = settings();
  const int64_t counted = position.frame - chosen.frameSkip;
  return chosen.tracePasses.contains(position.command) && counted > 0 &&
         (chosen.frameLimit == 0 || counted <= chosen.frameLimit);
}

UprightPoint tracedPixelIn(const Pass& pass) {
  const auto [x, y] = *settings().tracePixel;
  if (!settings().traceNative) return {x, y};
  const UprightRect pixel = pass.rotation.toUpright(NativeRect::of({x, y}, {1, 1}), frameExtentOf(pass));
  return {pixel.left, pixel.top};
}

bool holds(UprightRect rect, UprightPoint pixel) { return rect.contains(UprightRect::of(pixel, {1, 1})); }

}  // namespace

std::shared_ptr<PassTrace> PassTrace::open(const Pass& pass, const Position& position) {
  if (!settings().tracePixel || settings().traceFile.empty()) return nullptr;
  ++openPasses;
  if (isTraced(position)) {
    const Frame frame(pass);
    const UprightPoint pixel = tracedPixelIn(pass);
    if (holds(frame.area, pixel)) return std::make_shared<PassTrace>(frame, position, pixel);
    addToTraceFile({position, pass});
  }
  leavePass(position);
  return nullptr;
}

PassTrace::PassTrace(const Frame& frame, const Position& position, UprightPoint pixel)
    : frame_(frame), history_{position, frame.pass, pixel} {
  for (uint32_t index = 0; index < kTargetCount; ++index) {
    const Target& target = frame.targets[index];
    const image::Surface& surface = target.attachment.surface;
    for (uint32_t layer = 0; surface.data && layer < frame.layers; ++layer) {
      if (!frame.usesLayer(layer) || !holds(frame.areaOf(layer), pixel)) continue;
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
  return &draws_.emplace_back(nextNumber_, *history_.pixel);
}

void PassTrace::addClear(const Clear& clear) {
  if (!holds(clear.rect, *history_.pixel)) return;
  history_.steps.push_back({.labels = nextLabels_, .clear = clear});
}

void PassTrace::close() {
  history_.drawCount = draws_.size();
  auto draw = draws_.begin();
  for (StepHistory& step : history_.steps) {
    if (!step.clear) step.draw = draw++->takeHistory();
  }
  std::erase_if(history_.steps, [](const StepHistory& step) { return step.draw && step.draw->primitives.empty(); });

  for (TargetHistory& target : history_.targets) {
    const Attachment& attachment = target.attachment;
    if ((frame_.discarded >> target.target & 1) == 0) target.stored = read(attachment.surface, target.layer);
    if ((frame_.resolved >> target.target & 1) != 0) target.resolved = read(attachment.resolve, target.layer).front();
  }
  addToTraceFile(history_);
  leavePass(history_.position);
}

}  // namespace swivel::raster
