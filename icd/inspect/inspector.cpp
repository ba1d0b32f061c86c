#include "icd/inspect/inspector.hpp"

#include <atomic>

#include "base/settings.hpp"
#include "icd/commands/accesses/accesses.hpp"
#include "icd/commands/structures/plan.hpp"
#include "icd/inspect/check/command_check.hpp"
#include "icd/inspect/pass_dump.hpp"
#include "icd/inspect/poison.hpp"
#include "raster/renderer.hpp"
#include "raster/trace/pass_trace.hpp"
#include "raster/trace/traced_commands.hpp"
#include "shader/raytracing/pipeline.hpp"

namespace swivel::icd {
namespace {

std::atomic<int64_t> presentCount = 0;
std::atomic<int64_t> commandCount = 0;
std::atomic<int64_t> drawCount = 0;

}  // namespace

bool isInspected() {
  return !settings().dumpFolder.empty() || settings().traces() || settings().poison || settings().check;
}

Position hostPosition() { return {.frame = presentCount + 1}; }

Position upcomingPosition(bool isInPass, bool isDraw) {
  return {presentCount + 1, commandCount + (isInPass ? 0 : 1), isDraw ? drawCount + 1 : 0};
}

void inspectPresent(const image::Surface& image, Rotation preTransform) {
  const Position position{.frame = ++presentCount, .command = ++commandCount};
  if (!startDumping(position)) return;
  dump::Captures captures;
  dump::addLayer(captures, {.name = dump::kFrameName, .region = rectOf(image), .transform = preTransform}, image, 0);
  dumpEntry(entryAt(position, "vkQueuePresentKHR"), captures);
}

Inspector::Inspector(BoundState& bound)
    : bound_(bound), check_(settings().check ? std::make_unique<CommandCheck>(bound, labels_) : nullptr) {}
Inspector::~Inspector() { finishDump(); }

Position Inspector::nextCommand() { return {presentCount + 1, ++commandCount, 0, labels_.take()}; }

Position Inspector::nextDraw() {
  Position position{passPosition_.frame, passPosition_.command, ++drawCount, labels_.take()};
  if (passDump_) passDump_->countDraw(position);
  return position;
}

void Inspector::preview(Command command) {
  if (check_) check_->preview(command);
}

void Inspector::discard(const cmd::Barrier* barrier) {
  if (check_) check_->synchronize(*barrier);
  poison(barrier);
}

void Inspector::discard(const cmd::SubpassBoundary* boundary) {
  if (check_) check_->synchronize(*boundary);
  poison(boundary);
}

void Inspector::poison(Command command) const {
  if (settings().poison) poisonDiscarded(accessesOf(command, bound_, Listed::Writes));
}

void Inspector::beginPass(raster::Renderer& renderer, const cmd::BeginPass& begin) {
  passPosition_ = nextCommand();
  if (startDumping(passPosition_)) passDump_ = std::make_unique<PassDump>(passPosition_, begin);
  if (check_) check_->beginPass(passPosition_, begin);
  poison(&begin);
  raster::Pass pass = begin.pass.raster;
  trace_ = raster::PassTrace::open(pass, passPosition_);
  pass.trace = trace_.get();
  renderer.beginPass(pass);
}

void Inspector::endPass(raster::Renderer& renderer) {
  if (const std::unique_ptr<PassDump> dump = std::move(passDump_)) {
    dump->end(renderer);
  } else {
    renderer.endPass();
  }
  if (trace_) std::exchange(trace_, nullptr)->close();
  if (check_) check_->endPass();
  constexpr cmd::EndPass kEnd;
  poison(&kEnd);
}

void Inspector::draw(raster::Renderer& renderer, const cmd::Draw& draw) {
  const Position position = nextDraw();
  if (check_) check_->draw(position, renderer, draw);
  if (trace_) trace_->nameNext(position.labels, position.draw);
  if (passDump_) return passDump_->draw(position, renderer, draw, bound_);
  renderer.draw(draw.range);
}

void Inspector::clear(raster::Renderer& renderer, const cmd::ClearAttachment& clear) {
  const std::vector<std::string> labels = labels_.take();
  if (check_) check_->clear({passPosition_.frame, passPosition_.command, 0, labels}, renderer, clear);
  if (trace_) trace_->nameNext(labels);
  renderer.clear(clear.attachment, clear.rect);
}

void Inspector::dispatch(const cmd::Dispatch& dispatch, FunctionRef<void()> run) {
  const Position position = nextCommand();
  const auto runTraced = [&] { raster::traceDispatch(position, run); };
  runAndDump(position, &dispatch, "vkCmdDispatch", {&bound_.computeShader, 1},
             [&] { check_ ? check_->dispatch(position, runTraced) : runTraced(); });
}

void Inspector::traceRays(const cmd::TraceRays& trace, FunctionRef<void()> run) {
  const Position position = nextCommand();
  std::vector<const shader::Shader*> shaders;
  for (const shader::ShaderPtr& shader : bound_.shaderGroups->shaders()) shaders.push_back(shader.get());
  const auto runTraced = [&] { raster::traceDispatch(position, run); };
  runAndDump(position, &trace, "vkCmdTraceRaysKHR", shaders,
             [&] { check_ ? check_->traceRays(position, trace, shaders, runTraced) : runTraced(); });
}

void Inspector::runAndDump(const Position& position, Command command, const char* name,
                           std::span<const shader::Shader* const> shaders, FunctionRef<void()> run) const {
  if (!startDumping(position)) return run();
  Outputs outputs;
  for (const shader::Shader* shader : shaders) outputs.add(*shader);
  outputs.add(accessesOf(command, bound_, Listed::Writes));
  run();
  outputs.dump(entryAt(position, name));
}

void Inspector::transfer(const cmd::Transfer& transfer, FunctionRef<void()> run) {
  const Position position = nextCommand();
  const auto runChecked = [&] { check_ ? check_->transfer(position, transfer, run) : run(); };
  if (!startDumping(position)) return runChecked();
  Outputs outputs;
  outputs.add(accessesOf(&transfer, bound_, Listed::Writes));
  runChecked();
  outputs.dump(entryAt(position, transfer.name));
}

// The bytes of a structure are each driver's own, so the entry has no outputs. A query has no number.
void Inspector::structures(const StructurePlan& plan, FunctionRef<void()> run) {
  const bool isQuery = std::holds_alternative<StructureQuery>(plan.operation().work);
  const Position position = isQuery ? upcomingPosition() : nextCommand();
  if (check_) check_->structures(position, plan);
  run();
  if (!isQuery && startDumping(position)) Outputs().dump(entryAt(position, plan.operation().name));
}

}  // namespace swivel::icd
