#include "icd/inspection/inspector.hpp"

#include <atomic>

#include "base/settings.hpp"

namespace swivel::icd {
namespace {

std::atomic<int64_t> presentCount = 0;
std::atomic<int64_t> commandCount = 0;
std::atomic<int64_t> drawCount = 0;

}  // namespace

bool isInspected() { return !settings().dumpFolder.empty() || settings().tracePixel; }

void inspectPresent(const image::Surface&, Rotation) {
  ++presentCount;
  ++commandCount;
}

Position Inspector::nextCommand() { return {presentCount + 1, ++commandCount, 0, labels_.take()}; }
Position Inspector::nextDraw() { return {pass_.frame, pass_.command, ++drawCount, labels_.take()}; }

void Inspector::beginPass(raster::Renderer& renderer, raster::Pass pass, std::optional<uint32_t>) {
  pass_ = nextCommand();
  renderer.beginPass(pass);
}

void Inspector::endPass(raster::Renderer& renderer) { renderer.endPass(); }

void Inspector::draw(raster::Renderer& renderer, const raster::DrawRange& range, const raster::PipelineState&,
                     const shader::Bindings&, const raster::FeedbackBuffers*) {
  const Position position = nextDraw();
  renderer.draw(range);
}

void Inspector::clear(raster::Renderer& renderer, const VkClearAttachment& attachment, const VkClearRect& rect) {
  renderer.clear(attachment, rect);
}

void Inspector::dispatch(const shader::Shader&, const shader::Bindings&, FunctionRef<void()> run) {
  nextCommand();
  run();
}

}  // namespace swivel::icd
