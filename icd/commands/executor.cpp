#include "icd/commands/executor.hpp"

#include <algorithm>
#include <cassert>
#include <type_traits>
#include <utility>

#include "base/os/process_limits.hpp"
#include "base/parallel.hpp"
#include "base/settings.hpp"
#include "icd/commands/accesses/footprints.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/indirect_copies.hpp"
#include "icd/commands/structures/plan.hpp"
#include "icd/commands/trace_rays.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/imported_memory.hpp"
#include "icd/objects/query_pool.hpp"
#include "icd/objects/views.hpp"
#include "icd/sparse/sparse_space.hpp"
#include "icd/sync/event.hpp"
#include "shader/compute/dispatch.hpp"
#include "shader/raytracing/query_steps.hpp"

namespace swivel::icd {
namespace {

// Listing a command's accesses and passing it to another thread takes about a third of this.
constexpr std::chrono::microseconds kWorthATask{4};
// After this many changes of resources, a pass counts as reading all memory. It is then large enough for all workers.
constexpr int kMostListings = 8;
constexpr size_t kMostPendingQueries = 65536;

// The checks and dumps look at memory between commands. Overlap needs a second arena, and so more addresses.
bool mayOverlap() {
  static const bool isPossible = !isInspected() && workerCount() > 1 && os::addressSpaceLimit() == os::kUnlimited;
  return isPossible && !hasImportedMemory;
}

// Within a pass, a dependency between these stages is by region. Each tile keeps that order for its attachments anyway.
bool holdsWithinTiles(const cmd::Barrier::Dependency& dependency) {
  constexpr VkPipelineStageFlags2 kStages =
      VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT |
      VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
  constexpr VkAccessFlags2 kAccesses =
      VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT |
      VK_ACCESS_2_COLOR_ATTACHMENT_READ_NONCOHERENT_BIT_EXT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT |
      VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
  const Scopes& scopes = dependency.scopes;
  return ((scopes.srcStages | scopes.dstStages) & ~kStages) == 0 && scopes.dstAccess != 0 &&
         ((scopes.srcAccess | scopes.dstAccess) & ~kAccesses) == 0;
}

}  // namespace

Executor::Executor(Device& device)
    : device_(device),
      inspector_(isInspected() ? std::make_unique<Inspector>(bound_) : nullptr),
      hasDescriptorBuffers_(device.extensions().contains(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME)),
      sparseWrites_(device.sparse()) {
  if (!settings().taskLog.empty()) taskLog_.emplace(settings().taskLog);
}

// After a failure, tasks may still be using the members.
Executor::~Executor() { graph_.abandon(); }

bool Executor::doesNothing(const CommandBuffer& commands) {
  return commands.allOf([]<typename Command>(const Command& command) {
    if constexpr (std::is_same_v<Command, cmd::Barrier>) return command.events.empty();
    return false;
  });
}

void Executor::run(std::span<const CommandBuffer* const> commandBuffers) {
  graph_.setOverlapping(mayOverlap() && !device_.sparse().hasAliases());
  sparseWrites_.begin();
  taskLog_ ? taskLog_->submission([&] { replay(commandBuffers); }) : replay(commandBuffers);
}

void Executor::replay(std::span<const CommandBuffer* const> commandBuffers) {
  assert(!bound_.pass);
  for (const CommandBuffer* commands : commandBuffers) {
    setFeedback(false);
    // A suspended pass stays open from one command buffer to the next, but never beyond its submission.
    bound_ = {.device = &device_, .pass = bound_.pass};
    for (texture::Bindings* bindings : {&bound_.graphicsBindings, &bound_.computeBindings, &bound_.rayBindings}) {
      bindings->clock = device_.shaderClock();
      bindings->stepQueries = shader::raytracing::stepQueries;
      bindings->holes = device_.sparse().pages.holes();
    }
    skipping_ = false;
    execute(cmd::ExecuteCommands{commands});
  }
  execute(cmd::EndPass{});
  finish();
  sparseWrites_.settle();
}

void Executor::execute(const cmd::ExecuteCommands& commands) {
  commands.buffer->forEach([this](const auto& command) {
    if (sparseWrites_.areFollowed()) sparseWrites_.preview(&command, bound_, [this] { finish(); });
    if (inspector_) inspector_->preview(&command);
    this->execute(command);
  });
}

void Executor::execute(const cmd::Label& label) {
  assert(inspector_);
  inspector_->labels().apply(label);
}

raster::Renderer& Executor::renderer() { return renderer_ ? *renderer_ : renderer_.emplace(graph_); }

void Executor::flush() {
  if (bound_.pass) renderer_->flush();
}

void Executor::finish() {
  flush();
  graph_.waitForAll();
  if (renderer_) renderer_->release();
  queries_.publish();
  sendCounting();
}

void Executor::start(const auto& command, std::chrono::nanoseconds cost, const auto& run, const auto& makeTask) {
  flush();
  const bool isSmall = cost < kWorthATask;
  if (!graph_.overlaps() || (isSmall && graph_.isIdle())) return run();
  const schedule::Footprint footprint = footprintOf(command, bound_);
  if (isSmall && !graph_.conflictsWith(footprint)) return run();
  graph_.add(makeTask(), footprint);
}

template <typename T>
T Executor::read(const std::byte* bytes) {
  graph_.waitToRead({bytes, sizeof(T)});
  return readAs<T>(bytes);
}

// Routines are chosen by the descriptors, which commands may write if they are in a buffer.
void Executor::waitForDescriptors(const texture::Bindings& bindings) {
  if (!hasDescriptorBuffers_ || graph_.isIdle()) return;
  for (size_t set = 0; set < bindings.sets.size(); ++set) {
    if (bindings.sets[set]) graph_.waitToRead({bindings.sets[set], bindings.setBytes[set]});
  }
}

// State

void Executor::setFeedback(bool active) {
  bound_.feedbackActive = active;
  accessesChanged_ = true;
  if (bound_.pass) renderer_->setFeedback(active ? &bound_.feedbackBuffers : nullptr);
}

void Executor::execute(const cmd::SetFeedback& set) {
  if (!set.active) setFeedback(false);
  if (!graph_.isIdle()) graph_.waitForConflicts(footprintOf(set, bound_));
  for (size_t index = 0; index < set.counters.size(); ++index) {
    size_t& written = bound_.feedbackBuffers[index].written;
    std::byte* counter = set.counters[index];
    if (set.active) {
      written = counter ? readAs<uint32_t>(counter) : 0;
    } else if (counter) {
      const auto word = uint32_t(written);
      std::memcpy(counter, &word, sizeof word);
    }
  }
  if (set.active) setFeedback(true);
}

void Executor::execute(const cmd::SetPredicate& set) {
  skipping_ = set.predicate && (read<uint32_t>(set.predicate) != 0) == set.inverted;
}

// Passes

void Executor::execute(const cmd::BeginPass& begin) {
  if (bound_.continuesPass(begin)) return;
  execute(cmd::EndPass{});
  if (inspector_) {
    inspector_->beginPass(renderer(), begin);
  } else {
    renderer().beginPass(begin.pass.raster);
  }
  bound_.apply(begin);
  bound_.bindingsDirty = bound_.vertexBuffersDirty = accessesChanged_ = true;
  listings_ = 0;
  sendCounting();
}

void Executor::execute(const cmd::EndPass& end) {
  setFeedback(false);
  if (!bound_.pass) return;
  if (inspector_) {
    inspector_->endPass(*renderer_);
  } else {
    renderer_->endPass();
  }
  bound_.apply(end);
}

void Executor::execute(const cmd::SubpassBoundary& boundary) {
  execute(cmd::EndPass{});
  if (inspector_) inspector_->discard(&boundary);
}

void Executor::execute(const cmd::ClearingPass& clear) {
  assert(!bound_.pass);
  renderer().beginPass(clear.pass.raster);
  renderer_->endPass();
}

// Draws and dispatches

void Executor::noteDrawAccesses() {
  accessesChanged_ = false;
  if (!graph_.overlaps()) return;
  waitForDescriptors(bound_.graphicsBindings);
  listings_ += listings_ <= kMostListings;
  addDrawFootprint(renderer_->footprint(), bound_, listings_ <= kMostListings);
}

void Executor::execute(const cmd::Draw& draw) {
  if (!bound_.pass || skipping_ || draw.range.count == 0 || draw.range.instanceCount == 0) {
    if (inspector_) inspector_->skipDraw();
    return;
  }
  if (accessesChanged_) noteDrawAccesses();
  bound_.graphics.sendTo(*renderer_);
  if (bound_.bindingsDirty) renderer_->setBindings(bound_.graphicsBindings);
  if (bound_.vertexBuffersDirty) renderer_->setVertexBuffers(bound_.vertexBuffers);
  bound_.bindingsDirty = bound_.vertexBuffersDirty = false;
  if (inspector_) return inspector_->draw(*renderer_, draw);
  renderer_->draw(draw.range);
}

void Executor::execute(const cmd::DrawIndirect& draw) {
  const uint32_t count = draw.count ? std::min(read<uint32_t>(draw.count), draw.maxCount) : draw.maxCount;
  graph_.waitToRead(draw.arguments);
  const size_t size = draw.size();
  for (uint32_t index = 0; index < count && size_t{index} * draw.stride + size <= draw.arguments.size(); ++index) {
    const std::byte* arguments = &draw.arguments[size_t{index} * draw.stride];
    cmd::Draw one{draw.meshTasks ? cmd::rangeOf(readAs<VkDrawMeshTasksIndirectCommandEXT>(arguments))
                  : draw.indexed ? cmd::rangeOf(readAs<VkDrawIndexedIndirectCommand>(arguments))
                                 : cmd::rangeOf(readAs<VkDrawIndirectCommand>(arguments))};
    one.range.drawIndex = index;
    execute(one);
  }
}

void Executor::execute(const cmd::DrawByteCount& draw) {
  const uint32_t bytes = std::max(read<uint32_t>(draw.counter), draw.counterOffset) - draw.counterOffset;
  const uint32_t vertices = draw.stride ? bytes / draw.stride : 0;
  execute(cmd::Draw{cmd::rangeOf(VkDrawIndirectCommand{vertices, draw.instanceCount, 0, draw.firstInstance})});
}

void Executor::execute(const cmd::ClearAttachment& clear) {
  if (!bound_.pass || skipping_) return;
  if (inspector_) return inspector_->clear(*renderer_, clear);
  renderer_->clear(clear.attachment, clear.rect);
}

void Executor::execute(const cmd::Dispatch& dispatch) {
  const shader::Shader& shader = *bound_.computeShader;
  uint64_t invocations = 1;
  for (size_t axis = 0; axis < 3; ++axis) {
    invocations *= uint64_t(dispatch.groupCount[axis]) * shader.info().workgroupSize[axis];
  }
  if (invocations == 0 || skipping_) {
    if (inspector_) inspector_->skipDispatch();
    return;
  }
  queries_.interval().computeInvocations += invocations;
  waitForDescriptors(bound_.computeBindings);
  const auto runWith = [this, &shader, dispatch, invocations](const texture::Bindings& bindings) {
    dispatchCosts_.time(shader, invocations,
                        [&] { shader::dispatch(shader, bindings, dispatch.firstGroup, dispatch.groupCount); });
  };
  const auto run = [&] { runWith(bound_.computeBindings); };
  if (inspector_)
    return inspector_->dispatch(dispatch, [&] {
      run();
      // Its dump shows the aliases of what it wrote.
      sparseWrites_.settle();
    });
  const std::chrono::nanoseconds cost = dispatchCosts_.of(shader, invocations);
  start(dispatch, cost, run, [&] {
    return schedule::Task{"dispatch", cost, [runWith, bindings = bound_.computeBindings] { runWith(bindings); }};
  });
}

void Executor::execute(const cmd::DispatchIndirect& dispatch) {
  execute(cmd::Dispatch{{}, read<std::array<uint32_t, 3>>(dispatch.groupCount)});
}

// Rays may lead to any memory, and conditional rendering does not apply.
void Executor::execute(const cmd::TraceRays& trace) {
  finish();
  const cmd::TraceRays direct = withIndirectArguments(trace);
  if (std::min({direct.arguments.width, direct.arguments.height, direct.arguments.depth}) == 0) {
    if (inspector_) inspector_->skipDispatch();
    return;
  }
  const auto run = [&] { traceRays(direct, *bound_.shaderGroups, bound_.rayBindings, device_); };
  inspector_ ? inspector_->traceRays(direct, run) : run();
}

void Executor::runNow(const cmd::Transfer& transfer) {
  const auto run = [&] { runTransfer(transfer, device_); };
  inspector_ ? inspector_->transfer(transfer, run) : run();
}

void Executor::execute(const cmd::Transfer& transfer) {
  const auto run = [this, &transfer] { runNow(transfer); };
  const std::chrono::nanoseconds cost = costOf(transfer);
  start(transfer, cost, run, [&] { return schedule::Task{"transfer", cost, run}; });
}

// Its addresses may lead anywhere.
void Executor::execute(const cmd::CopyIndirect& copy) {
  finish();
  planIndirectCopy(copy, device_, [&](const cmd::Transfer& transfer) { runNow(transfer); });
}

void Executor::execute(const cmd::StructureCommand& command) {
  const StructureOperation& operation = *command.operation;
  const auto run = [this, &operation] {
    StructurePlan plan(operation, device_);
    const auto runPlan = [&] { plan.run(device_); };
    inspector_ ? inspector_->structures(plan, runPlan) : runPlan();
  };
  if (canPlanAhead(operation)) {
    const std::chrono::nanoseconds cost = costOf(operation);
    return start(command, cost, run, [&] { return schedule::Task{"build", cost, run}; });
  }
  finish();
  run();
}

// Synchronisation

void Executor::execute(const cmd::Barrier& barrier) {
  // Whoever sets the events may be waiting for earlier results.
  if (!barrier.events.empty()) finish();
  for (VkEvent event : barrier.events) {
    if (!device_.monitor().waitOnQueue([&] { return objectOf(event)->signaled; })) throw Failure{VK_ERROR_DEVICE_LOST};
  }
  if (!std::ranges::all_of(barrier.dependencies, holdsWithinTiles)) flush();
  if (inspector_) inspector_->discard(&barrier);
}

void Executor::execute(const cmd::SetEvent& set) {
  finish();
  set.event->set(device_.monitor(), set.signaled);
}

// Queries

void Executor::sendCounting() {
  if (!bound_.pass) return;
  const raster::Counting counting = queries_.counting();
  renderer_->setCounting(counting, counting != raster::Counting::Nothing ? &queries_.interval().raster : nullptr);
}

void Executor::execute(const cmd::ResetQueries& reset) {
  if (queries_.size() > 0) finish();
  reset.pool->reset(reset.first, reset.count);
}

void Executor::execute(const cmd::SetQuery& set) {
  queries_.add(set, bound_.viewCount());
  inspector_ || queries_.size() >= kMostPendingQueries ? finish() : sendCounting();
}

void Executor::execute(const cmd::WriteTimestamp& write) {
  if (!bound_.pass || (write.stage & ~VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT)) finish();
  write.pool->writeTimestamp(write.query, bound_.viewCount());
}

void Executor::execute(const cmd::CopyQueryResults& copy) {
  finish();
  copy.pool->readOnQueue(copy.first, copy.count, {copy.bytes, copy.stride, copy.flags});
}

}  // namespace swivel::icd
