#include "icd/inspect/check/command_check.hpp"

#include "icd/commands/accesses/families.hpp"
#include "icd/commands/structures/plan.hpp"
#include "icd/commands/trace_rays.hpp"
#include "icd/inspect/check/barrier_check.hpp"
#include "icd/inspect/check/places.hpp"
#include "icd/inspect/check/structure_check.hpp"
#include "icd/inspect/check/transfer_check.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/inspect/pass_dump.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/query_pool.hpp"
#include "icd/objects/render_pass.hpp"
#include "raster/renderer.hpp"
#include "shader/check/attach.hpp"

namespace swivel::icd {
namespace {

using check::Footprint;
using check::Range;
using check::Scope;
using check::Use;

// It bounds the memory that a pass's monitors take.
constexpr size_t kMostPending = 8192;

constexpr Scope kIndirectRead{VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT};
constexpr const char* kAsArguments = "are read as indirect arguments";

Range wordAt(const std::byte* word) { return Range::of(word, word ? sizeof(uint32_t) : 0); }

Use withScope(Use use, Scope scope) {
  use.scope = scope;
  return use;
}

// An undefined count or index is then made zero, as it would be without the checks.
void consumeControl(const Use& use, const Footprint& footprint, const char* consumption) {
  const LockedCheck check;
  if (!check->checker.consume(use, {footprint}, consumption)) return;
  check::Allocation& allocation = *check->checker.allocationAt(footprint.bounds().begin);
  footprint.forEachRun([&](Range run) { allocation.clearPattern(run); });
}

void checkAttachments(ProcessCheck& check, Use use, const Accesses& accesses, Use::Role role) {
  use.role = role;
  for (const Access& access : accesses) checkAccess(check.checker, use, access);
}

}  // namespace

void CommandCheck::preview(Command command) {
  // The top bit keeps these apart from the checker's own numbers.
  static std::atomic<check::Sequence> operationCount = uint64_t{1} << 63;
  if (std::exchange(submission_, runningQueue().submission) != runningQueue().submission) boundObjects_.clear();
  if (feedbackDraw_ && !bound_.feedbackActive) endFeedback();
  operation_ = ++operationCount;
  std::visit([&](const auto* each) { note(*each); }, command);
}

Use CommandCheck::useAt(const char* name, Position position) const {
  const Use use{.command = makeCommand(name, std::move(position)),
                .timeline = runningQueue().timeline,
                .operation = operation_,
                .family = runningQueue().family};
  return isDrawing_ ? pass_->within(use) : use;
}

Use CommandCheck::upcomingUse(const char* name, bool isDraw) const {
  Position position = upcomingPosition(isDrawing_, isDraw);
  position.labels = labels_.peek();
  return useAt(name, std::move(position));
}

void CommandCheck::inOrder(Task task) {
  if (isDrawing_) return pending_.push_back(std::move(task));
  task(*LockedCheck());
}

void CommandCheck::runPending() {
  const LockedCheck check;
  for (const Task& task : pending_) task(*check);
  pending_.clear();
}

// Objects

void CommandCheck::useObject(const char* name, const void* object) {
  const Use use = upcomingUse(name);
  LockedCheck()->use(use, object);
}

void CommandCheck::note(const cmd::BindPipeline& bind) {
  isStateKnown_ = false;
  boundObjects_.push_back(bind.pipeline);
}

void CommandCheck::note(const cmd::BindGraphicsShaders& bind) {
  isStateKnown_ = false;
  boundObjects_.insert(boundObjects_.end(), bind.objects.begin(), bind.objects.end());
}

void CommandCheck::noteQuery(const char* name, const QueryPool& pool, uint32_t query) {
  useObject(name, &pool);
  const LockedCheck check;
  if (TrackedObject* tracked = check->find(&pool)) {
    tracked->queries[query] = check->checker.timelines().next(runningQueue().timeline);
  }
}

// Buffers that steer commands

void CommandCheck::readControl(Use use, Scope scope, const Footprint& footprint, const char* consumption) {
  if (footprint.bounds().empty()) return;
  use.scope = scope;
  consumeControl(use, footprint, consumption);
  inOrder([use, footprint](ProcessCheck& check) { check.checker.access(use, {footprint}); });
}

void CommandCheck::writeBytes(Use use, Scope scope, const Footprint& footprint) {
  if (footprint.bounds().empty()) return;
  use.scope = scope;
  LockedCheck()->checker.define(footprint);
  inOrder([use, footprint](ProcessCheck& check) { check.checker.access(use, {footprint}); });
}

void CommandCheck::note(const cmd::DrawIndirect& draw) {
  static constexpr const char* kNames[3][2] = {{"vkCmdDrawIndirect", "vkCmdDrawIndirectCount"},
                                               {"vkCmdDrawIndexedIndirect", "vkCmdDrawIndexedIndirectCount"},
                                               {"vkCmdDrawMeshTasksIndirectEXT", "vkCmdDrawMeshTasksIndirectCountEXT"}};
  name_ = kNames[draw.meshTasks ? 2 : draw.indexed][draw.count != nullptr];
  const Use use = upcomingUse(name_, true);
  readControl(use, kIndirectRead, wordAt(draw.count), kAsArguments);
  const size_t size = draw.size();
  if (draw.arguments.size() < size) return;
  const size_t count = std::min<size_t>({draw.count ? readAs<uint32_t>(draw.count) : draw.maxCount, draw.maxCount,
                                         (draw.arguments.size() - size) / std::max(draw.stride, 1U) + 1});
  // One that draws nothing needs only a count that is zero: of vertices, of instances or of workgroups.
  check::FootprintBuilder needed(Range::of(draw.arguments));
  for (size_t index = 0; index < count; ++index) {
    const std::byte* arguments = &draw.arguments[index * draw.stride];
    const auto counts = readAs<std::array<uint32_t, 3>>(arguments);
    if (counts[0] != 0 && counts[1] != 0 && (counts[2] != 0 || !draw.meshTasks)) needed.add(Range::of(arguments, size));
  }
  consumeControl(use, needed.finish(), kAsArguments);
  inOrder([use = withScope(use, kIndirectRead),
           all = Footprint::ofRows(draw.arguments.data(), size, draw.stride, count)](ProcessCheck& check) {
    check.checker.access(use, {all});
  });
}

void CommandCheck::note(const cmd::DrawByteCount& draw) {
  name_ = "vkCmdDrawIndirectByteCountEXT";
  const Scope scope{kIndirectRead.stages, kIndirectRead.access | VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT};
  readControl(upcomingUse(name_, true), scope, wordAt(draw.counter), kAsArguments);
}

void CommandCheck::note(const cmd::DispatchIndirect& dispatch) {
  name_ = "vkCmdDispatchIndirect";
  readControl(upcomingUse(name_), kIndirectRead, Range::of(dispatch.groupCount, sizeof(VkDispatchIndirectCommand)),
              kAsArguments);
}

void CommandCheck::note(const cmd::TraceRays& trace) {
  name_ = trace.indirect.empty()     ? "vkCmdTraceRaysKHR"
          : hasIndirectTables(trace) ? "vkCmdTraceRaysIndirect2KHR"
                                     : "vkCmdTraceRaysIndirectKHR";
  readControl(upcomingUse(name_), kIndirectRead, Range::of(trace.indirect), kAsArguments);
}

void CommandCheck::note(const cmd::CopyIndirect& copy) {
  const size_t size =
      copy.to.image ? sizeof(VkCopyMemoryToImageIndirectCommandKHR) : sizeof(VkCopyMemoryIndirectCommandKHR);
  readControl(upcomingUse(copy.to.image ? "vkCmdCopyMemoryToImageIndirectKHR" : "vkCmdCopyMemoryIndirectKHR"),
              {VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, kIndirectRead.access},
              Footprint::ofRows(copy.arguments.data(), size, copy.stride, copy.count), kAsArguments);
}

void CommandCheck::note(const cmd::SetPredicate& set) {
  readControl(upcomingUse("vkCmdBeginConditionalRenderingEXT"),
              {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT},
              wordAt(set.predicate), "are read as a predicate");
}

void CommandCheck::note(const cmd::CopyQueryResults& copy) {
  useObject("vkCmdCopyQueryPoolResults", copy.pool);
  writeBytes(upcomingUse("vkCmdCopyQueryPoolResults"), {VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT},
             Footprint::ofRows(copy.bytes.data(), copy.pool->outputSize(1, 0, copy.flags), copy.stride, copy.count));
}

// Transform feedback

void CommandCheck::note(const cmd::SetFeedback& set) {
  constexpr check::Stages kStage = VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT;
  const Use use = upcomingUse(set.active ? "vkCmdBeginTransformFeedbackEXT" : "vkCmdEndTransformFeedbackEXT");
  for (size_t index = 0; index < set.counters.size(); ++index) {
    const std::byte* counter = set.counters[index];
    if (set.active) {
      readControl(use, {kStage | kIndirectRead.stages, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT},
                  wordAt(counter), "are read as a counter");
      feedbackStarts_[index] = counter ? readAs<uint32_t>(counter) : 0;
    } else {
      writeBytes(use, {kStage, VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT}, wordAt(counter));
    }
  }
}

// The renderer has by now said how much it wrote.
void CommandCheck::endFeedback() {
  const Use use = *std::exchange(feedbackDraw_, {});
  for (size_t index = 0; index < feedbackStarts_.size(); ++index) {
    const auto [data, size, written] = bound_.feedbackBuffers[index];
    writeBytes(use, {VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT},
               Range{uintptr_t(data) + feedbackStarts_[index], uintptr_t(data) + std::min(written, size)});
  }
}

// Synchronisation

void CommandCheck::note(const cmd::SetEvent& set) {
  useObject(set.signaled ? "vkCmdSetEvent" : "vkCmdResetEvent", set.event);
  const LockedCheck check;
  if (TrackedObject* tracked = check->find(set.event)) {
    tracked->event = set.signaled ? check->signal(runningQueue().timeline, set.stages, false) : Signal{};
  }
}

void CommandCheck::synchronize(const cmd::Barrier& barrier) {
  const Use use = upcomingUse(barrier.events.empty() ? "vkCmdPipelineBarrier" : "vkCmdWaitEvents");
  inOrder([use, &barrier](ProcessCheck& check) { checkBarrier(check, use, barrier); });
}

// Passes

void CommandCheck::synchronize(const cmd::SubpassBoundary& boundary) {
  const PassInstance& instance = boundary.instance;
  const Use next = upcomingUse(instance.subpass == 0 ? "vkCmdBeginRenderPass" : "vkCmdNextSubpass");
  if (instance.subpass == 0) pass_.emplace(next.timeline, operation_);
  pass_->crossBoundary(*LockedCheck(), instance, next.command);
}

void CommandCheck::note(const cmd::ClearingPass& clear) { pass_->clearAhead(*LockedCheck(), clear.pass); }

void CommandCheck::beginPass(const Position& position, const cmd::BeginPass& begin) {
  if (!begin.subpass && !begin.customResolve) pass_.emplace(runningQueue().timeline, operation_);
  pass_->begin(*LockedCheck(), begin.pass, makeCommand(commandOf(begin), position));
  isDrawing_ = true;
  isStateKnown_ = false;
  vertexReads_ = {};
  latestIndices_ = {};
}

void CommandCheck::endPass() {
  if (feedbackDraw_) endFeedback();
  runPending();
  isDrawing_ = false;
  pass_->end(*LockedCheck());
}

void CommandCheck::clear(const Position& position, raster::Renderer& renderer, const cmd::ClearAttachment& clear) {
  Accesses accesses;
  addClear(accesses, *bound_.pass, clear);
  const SubpassTargets& targets = pass_->targets();
  if (std::ranges::any_of(accesses, [&](const Access& each) { return targets.shadows[each.index] != nullptr; })) {
    renderer.flush();
    for (const Access& access : accesses) pass_->clear(access);
  }
  Accesses fresh = pass_->keepNew(accesses);
  std::erase_if(accesses, [&](const Access& each) { return (targets.loops.followed() >> each.index & 1) == 0; });
  inOrder([use = useAt("vkCmdClearAttachments", position), fresh = std::move(fresh),
           followed = std::move(accesses)](ProcessCheck& check) {
    checkAttachments(check, use, fresh, Use::Role::Attachment);
    checkAttachments(check, use, followed, Use::Role::Drawn);
  });
}

// Draws, dispatches and transfers

std::shared_ptr<CommandMonitor> CommandCheck::monitorFor(const Use& use, const CommandMonitor::Shaders& shaders,
                                                         texture::Bindings& bindings) {
  if (!robustness_) {
    const auto has = [&](const char* name) { return bound_.device->hasFeature(name); };
    robustness_.emplace(has("robustBufferAccess") || has("pipelineRobustness"),
                        has("robustImageAccess") || has("robustImageAccess2") || has("pipelineRobustness"));
  }
  const auto monitor = std::make_shared<CommandMonitor>(use, shaders, bindings);
  std::tie(monitor->robustBuffers, monitor->robustImages) = *robustness_;
  shader::checking::attach(bindings, monitor.get());
  if (!boundObjects_.empty()) {
    const LockedCheck check;
    for (const void* object : boundObjects_) check->use(use, object);
    boundObjects_.clear();
  }
  return monitor;
}

// Gives the accesses to attachments that are new in the subpass.
Accesses CommandCheck::learnState() {
  if (std::exchange(isStateKnown_, true)) return {};
  const raster::GraphicsState state = bound_.graphics.state();
  vertexReads_.setState(state, bound_.graphics.shaders().vertexShader.get());
  blend_ = state.blend;
  Accesses accesses;
  addDrawnAttachments(accesses, *bound_.pass, state);
  return pass_->keepNew(std::move(accesses));
}

void CommandCheck::draw(const Position& position, raster::Renderer& renderer, const cmd::Draw& draw) {
  if (pending_.size() >= kMostPending) {
    renderer.flush();
    runPending();
  }
  const Use use = useAt(name_, position);
  if (bound_.feedbackActive) feedbackDraw_ = use;
  Accesses attachments = learnState();
  const Range indices = VertexReads::indicesOf(bound_.vertexBuffers, draw.range);
  if (std::exchange(latestIndices_, indices) != indices) {
    readControl(use, {VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT}, indices, "are read as indices");
  }
  auto monitor = monitorFor(use, bound_.graphics.shaders().all(), bound_.graphicsBindings);
  monitor->watchTargets(pass_->targets(), blend_);
  renderer.setBindings(bound_.graphicsBindings);
  inOrder([monitor = std::move(monitor), attachments = std::move(attachments),
           vertices = vertexReads_.verticesOf(bound_.vertexBuffers, draw.range)](ProcessCheck& check) {
    for (const VertexRead& read : vertices) {
      const Use fetch = withScope(
          monitor->use(), {VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT});
      check.checker.access(fetch, {read.footprint});
      check.checker.consume(fetch, {read.footprint}, "are read as vertices", read.elementBytes);
    }
    monitor->finishShaders(check.checker);
    if (!attachments.empty()) checkAttachments(check, monitor->use(), attachments, Use::Role::Attachment);
    monitor->finishTargets(check.checker);
  });
}

void CommandCheck::dispatch(const Position& position, FunctionRef<void()> run) {
  const auto monitor = monitorFor(useAt(name_, position), {&bound_.computeShader, 1}, bound_.computeBindings);
  run();
  monitor->finishShaders(LockedCheck()->checker);
}

void CommandCheck::traceRays(const Position& position, const cmd::TraceRays& trace, CommandMonitor::Shaders shaders,
                             FunctionRef<void()> run) {
  const auto monitor = monitorFor(useAt(name_, position), shaders, bound_.rayBindings);
  const Use read = withScope(
      monitor->use(), {VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR});
  // Records have padding, and may go unused, so undefined bytes in a table are no fault.
  for (const std::span<const std::byte> table : bindingTablesOf(trace, *bound_.device)) {
    if (!table.empty()) LockedCheck()->checker.access(read, {Range::of(table)});
  }
  run();
  monitor->finishShaders(LockedCheck()->checker);
}

void CommandCheck::transfer(const Position& position, const cmd::Transfer& transfer, FunctionRef<void()> run) {
  // A copy that the host makes is in no submission.
  const bool isHosts = runningQueue().timeline == check::kHost;
  if (isHosts) LockedCheck()->checker.host().pause();
  checkTransfer(LockedCheck()->checker, useAt(transfer.name, position), transfer);
  run();
  if (isHosts) LockedCheck()->checker.host().resume();
}

void CommandCheck::structures(const Position& position, const StructurePlan& plan) {
  const StructureOperation& operation = plan.operation();
  if (const auto* query = std::get_if<StructureQuery>(&operation.work)) {
    for (uint32_t index = 0; index < query->structures.size(); ++index)
      noteQuery(operation.name, *query->pool, query->first + index);
  }
  checkStructures(LockedCheck()->checker, useAt(operation.name, position), plan);
}

}  // namespace swivel::icd
