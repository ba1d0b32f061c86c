#include "icd/commands/executor.hpp"

#include <algorithm>
#include <cassert>

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/indirect_copies.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/query_pool.hpp"
#include "icd/objects/views.hpp"
#include "icd/objects/zeroed_image.hpp"
#include "icd/sync/event.hpp"
#include "shader/compute/dispatch.hpp"

namespace swivel::icd {
namespace {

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
    : device_(device), inspector_(isInspected() ? std::make_unique<Inspector>(bound_) : nullptr) {}

Executor::~Executor() = default;

void Executor::run(std::span<const CommandBuffer* const> commandBuffers) {
  assert(!bound_.pass);
  for (const CommandBuffer* commands : commandBuffers) {
    setFeedback(false);
    // A suspended pass stays open from one command buffer to the next, but never beyond its submission.
    bound_ = {.device = &device_, .pass = bound_.pass};
    bound_.graphicsBindings.clock = bound_.computeBindings.clock = device_.shaderClock();
    skipping_ = false;
    execute(cmd::ExecuteCommands{commands});
  }
  execute(cmd::EndPass{});
}

void Executor::execute(const cmd::ExecuteCommands& commands) {
  commands.buffer->forEach([this](const auto& command) {
    if (inspector_) inspector_->preview(&command);
    this->execute(command);
  });
}

void Executor::execute(const cmd::Label& label) {
  assert(inspector_);
  inspector_->labels().apply(label);
}

raster::Renderer& Executor::renderer() { return renderer_ ? *renderer_ : renderer_.emplace(); }

void Executor::flush() {
  if (bound_.pass) renderer_->flush();
}

// State

void Executor::setFeedback(bool active) {
  bound_.feedbackActive = active;
  if (bound_.pass) renderer_->setFeedback(active ? &bound_.feedbackBuffers : nullptr);
}

void Executor::execute(const cmd::SetFeedback& set) {
  if (!set.active) setFeedback(false);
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
  skipping_ = set.predicate && (readAs<uint32_t>(set.predicate) != 0) == set.inverted;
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
  bound_.bindingsDirty = bound_.vertexBuffersDirty = true;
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

void Executor::execute(const cmd::DecodeBlocks& decode) { decode.view->decodeBlocks(); }

// Draws and dispatches

void Executor::execute(const cmd::Draw& draw) {
  if (!bound_.pass || skipping_ || draw.range.count == 0 || draw.range.instanceCount == 0) {
    if (inspector_) inspector_->skipDraw();
    return;
  }
  bound_.graphics.sendTo(*renderer_);
  if (bound_.bindingsDirty) renderer_->setBindings(bound_.graphicsBindings);
  if (bound_.vertexBuffersDirty) renderer_->setVertexBuffers(bound_.vertexBuffers);
  bound_.bindingsDirty = bound_.vertexBuffersDirty = false;
  if (inspector_) return inspector_->draw(*renderer_, draw);
  renderer_->draw(draw.range);
}

void Executor::execute(const cmd::DrawIndirect& draw) {
  const uint32_t count = draw.count ? std::min(readAs<uint32_t>(draw.count), draw.maxCount) : draw.maxCount;
  const size_t size = draw.indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
  for (uint32_t index = 0; index < count && size_t{index} * draw.stride + size <= draw.arguments.size(); ++index) {
    const std::byte* arguments = &draw.arguments[size_t{index} * draw.stride];
    cmd::Draw one{draw.indexed ? cmd::rangeOf(readAs<VkDrawIndexedIndirectCommand>(arguments))
                               : cmd::rangeOf(readAs<VkDrawIndirectCommand>(arguments))};
    one.range.drawIndex = index;
    execute(one);
  }
}

void Executor::execute(const cmd::DrawByteCount& draw) {
  const uint32_t bytes = std::max(readAs<uint32_t>(draw.counter), draw.counterOffset) - draw.counterOffset;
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
  computeInvocations_ += invocations;
  const auto run = [&] { shader::dispatch(shader, bound_.computeBindings, dispatch.firstGroup, dispatch.groupCount); };
  if (inspector_) return inspector_->dispatch(dispatch, run);
  run();
}

void Executor::execute(const cmd::DispatchIndirect& dispatch) {
  execute(cmd::Dispatch{{}, readAs<std::array<uint32_t, 3>>(dispatch.groupCount)});
}

void Executor::execute(const cmd::Transfer& transfer) {
  const auto run = [&] {
    for (const transfer::Job& job : transfer.jobs) transfer::run(job);
  };
  if (inspector_) return inspector_->transfer(transfer, run);
  run();
}

void Executor::execute(const cmd::CopyIndirect& copy) {
  planIndirectCopy(copy, device_, [&](const cmd::Transfer& transfer) { execute(transfer); });
}

// Synchronisation

void Executor::execute(const cmd::Barrier& barrier) {
  for (VkEvent event : barrier.events) {
    if (!device_.monitor().waitOnQueue([&] { return objectOf(event)->signaled; })) throw Failure{VK_ERROR_DEVICE_LOST};
  }
  if (!barrier.events.empty() || !std::ranges::all_of(barrier.dependencies, holdsWithinTiles)) flush();
  for (const cmd::Barrier::Dependency& dependency : barrier.dependencies) {
    if (dependency.image) decodeIfZeroed(*dependency.image, dependency.oldLayout);
  }
  if (inspector_) inspector_->discard(&barrier);
}

void Executor::execute(const cmd::SetEvent& set) { set.event->set(device_.monitor(), set.signaled); }

// Queries

void Executor::execute(const cmd::ResetQueries& reset) { reset.pool->reset(reset.first, reset.count); }

void Executor::execute(const cmd::SetQuery& set) {
  flush();
  // Queries of different types may overlap.
  activeQueries_ += set.active ? 1 : -1;
  renderer().setCounting(activeQueries_ > 0);
  const Statistics totals{renderer_->counters(), computeInvocations_};
  if (set.active) return set.pool->begin(set.query, set.stream, totals);
  set.pool->end(set.query, set.stream, bound_.viewCount(), totals);
}

void Executor::execute(const cmd::WriteTimestamp& write) {
  if (write.stage & ~VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT) flush();
  write.pool->writeTimestamp(write.query, bound_.viewCount());
}

void Executor::execute(const cmd::CopyQueryResults& copy) {
  copy.pool->readOnQueue(copy.first, copy.count, {copy.bytes, copy.stride, copy.flags});
}

}  // namespace swivel::icd
