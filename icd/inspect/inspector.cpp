#include "icd/inspect/inspector.hpp"

#include <atomic>

#include "base/settings.hpp"
#include "icd/inspect/pass_dump.hpp"
#include "icd/inspect/poison.hpp"
#include "icd/inspect/transfer_writes.hpp"
#include "raster/trace/pass_trace.hpp"

namespace swivel::icd {
namespace {

std::atomic<int64_t> presentCount = 0;
std::atomic<int64_t> commandCount = 0;
std::atomic<int64_t> drawCount = 0;

}  // namespace

bool isInspected() { return !settings().dumpFolder.empty() || settings().tracePixel || settings().poison; }

void inspectPresent(const image::Surface& image, Rotation preTransform) {
  const Position position{.frame = ++presentCount, .command = ++commandCount};
  if (!startDumping(position)) return;
  const NativeRect whole{0, 0, int32_t(image.width), int32_t(image.height)};
  dump::Captures captures;
  dump::addLayer(captures, {.name = dump::kFrameName, .region = whole, .transform = preTransform}, image, 0);
  dumpEntry(entryAt(position, "vkQueuePresentKHR"), captures);
}

Inspector::Inspector() = default;
Inspector::~Inspector() { finishDump(); }

Position Inspector::nextCommand() { return {presentCount + 1, ++commandCount, 0, labels_.take()}; }

Position Inspector::nextDraw() {
  Position position{passPosition_.frame, passPosition_.command, ++drawCount, labels_.take()};
  if (passDump_) passDump_->countDraw(position);
  return position;
}

void Inspector::beginPass(raster::Renderer& renderer, raster::Pass pass, std::optional<uint32_t> subpass) {
  passPosition_ = nextCommand();
  if (startDumping(passPosition_)) passDump_ = std::make_unique<PassDump>(passPosition_, pass, subpass);
  // A render pass object's operations span its subpasses, so it records their poison itself.
  if (!subpass) poisonLoads(dynamicRendering_.emplace(pass));
  trace_ = raster::PassTrace::open(pass, {passPosition_.command, passPosition_.frame, passPosition_.labels});
  pass.trace = trace_.get();
  renderer.beginPass(pass);
}

void Inspector::endPass(raster::Renderer& renderer) {
  const auto run = [&] { renderer.endPass(); };
  if (const std::unique_ptr<PassDump> dump = std::move(passDump_)) {
    dump->end(renderer, run);
  } else {
    run();
  }
  if (trace_) std::exchange(trace_, nullptr)->close();
  if (dynamicRendering_) poisonStores(*dynamicRendering_);
  dynamicRendering_.reset();
}

void Inspector::draw(raster::Renderer& renderer, const raster::DrawRange& range, const raster::PipelineState& state,
                     const texture::Bindings& bindings, const raster::FeedbackBuffers* feedback) {
  const Position position = nextDraw();
  if (trace_) trace_->nameNext(position.labels, position.draw);
  const auto run = [&] { renderer.draw(range); };
  if (passDump_) return passDump_->draw(position, renderer, range, state, bindings, feedback, run);
  run();
}

void Inspector::clear(raster::Renderer& renderer, const VkClearAttachment& attachment, const VkClearRect& rect) {
  const std::vector<std::string> labels = labels_.take();
  if (trace_) trace_->nameNext(labels);
  renderer.clear(attachment, rect);
}

void Inspector::dispatch(const shader::Shader& shader, const texture::Bindings& bindings, FunctionRef<void()> run) {
  const Position position = nextCommand();
  if (!startDumping(position)) return run();
  ShaderWrites writes;
  writes.add(shader, bindings);
  run();
  writes.dump(entryAt(position, "vkCmdDispatch"));
}

void Inspector::transfer(const TransferWrites& writes, FunctionRef<void()> run) {
  const Position position = nextCommand();
  const bool isDumped = startDumping(position);
  run();
  if (isDumped) dumpEntry(entryAt(position, writes.command()), writes.captures());
}

}  // namespace swivel::icd
