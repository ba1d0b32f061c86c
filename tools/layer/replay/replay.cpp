#include "tools/layer/replay/replay.hpp"

#include <algorithm>
#include <utility>

#include "base/settings.hpp"
#include "tools/layer/numbers.hpp"
#include "tools/layer/replay/transfers.hpp"

namespace swivel::layer {
namespace {

// Whether a command that sets no state writes nothing that Swivel's own dump would hold.
bool writesNothing(Id id) {
  const std::string_view name = nameOf(id);
  return std::ranges::any_of(std::array{"Barrier", "Event", "Query", "Timestamp", "Properties", "Marker", "Checkpoint",
                                        "TransformFeedback", "Performance"},
                             [&](const char* word) { return name.find(word) != name.npos; });
}

bool endsPass(Id id) {
  return id == Id::EndRenderPass || id == Id::EndRenderPass2 || id == Id::EndRendering || id == Id::EndRendering2KHR;
}

BufferView predicateOf(const Device& device, const Command& condition) {
  const auto& info = *condition.as<cmd::BeginConditionalRenderingEXT>().pConditionalRenderingBegin;
  return BufferView::of(device.buffers.find(info.buffer), info.offset, sizeof(uint32_t));
}

bool suspends(const VkRenderingInfo& info) { return info.flags & VK_RENDERING_SUSPENDING_BIT; }

}  // namespace

Replay::Replay(Stream& stream, dump::Labels& labels)
    : stream_(stream),
      vk_(stream.device().vk),
      labels_(labels),
      bindings_(stream.device()),
      arguments_(stream.device()) {}

void Replay::run(std::span<const std::shared_ptr<const Recording>> recordings) {
  // A suspended pass goes on in the next command buffer.
  std::vector<Command> all;
  for (const auto& each : recordings) all.insert(all.end(), each->commands.begin(), each->commands.end());
  rest_ = all;
  for (const auto& each : recordings) {
    state_ = {};
    bindings_ = Bindings(stream_.device());
    for (size_t left = each->commands.size(); left > 0; --left, rest_ = rest_.subspan(1)) run(rest_[0]);
  }
  flush();
}

void Replay::run(const Command& command) {
  if (runLabel(command) || runPassCommand(command)) return;
  if (isDraw(command.id)) return runDraws(command);
  const Device& device = stream_.device();
  if (const std::optional<Dispatch> dispatch = dispatchOf(device, command)) return runDispatch(command, *dispatch);
  targetsOfTransfer(device, command, Arguments(device)) ? runTransfer(command) : runUnnumbered(command);
}

// They are not replayed: the layer's command buffers end where they need not be balanced.
bool Replay::runLabel(const Command& command) {
  using Action = dump::Labels::Action;
  const auto apply = [&](Action action, const char* text = nullptr) {
    labels_.apply(action, false, text ? text : "");
    return true;
  };
  switch (command.id) {
    case Id::BeginDebugUtilsLabelEXT:
      return apply(Action::Begin, command.as<cmd::BeginDebugUtilsLabelEXT>().pLabelInfo->pLabelName);
    case Id::InsertDebugUtilsLabelEXT:
      return apply(Action::Insert, command.as<cmd::InsertDebugUtilsLabelEXT>().pLabelInfo->pLabelName);
    case Id::DebugMarkerBeginEXT:
      return apply(Action::Begin, command.as<cmd::DebugMarkerBeginEXT>().pMarkerInfo->pMarkerName);
    case Id::DebugMarkerInsertEXT:
      return apply(Action::Insert, command.as<cmd::DebugMarkerInsertEXT>().pMarkerInfo->pMarkerName);
    case Id::EndDebugUtilsLabelEXT:
    case Id::DebugMarkerEndEXT: return apply(Action::End);
    default: return false;
  }
}

bool Replay::runPassCommand(const Command& command) {
  const Device& device = stream_.device();
  switch (command.id) {
    case Id::BeginRenderPass:
      beginPass(renderPassInstance(device, *command.as<cmd::BeginRenderPass>().pRenderPassBegin));
      return true;
    case Id::BeginRenderPass2:
      beginPass(renderPassInstance(device, *command.as<cmd::BeginRenderPass2>().pRenderPassBegin));
      return true;
    case Id::BeginRendering: beginRendering(*command.as<cmd::BeginRendering>().pRenderingInfo); return true;
    case Id::NextSubpass:
    case Id::NextSubpass2:
    case Id::BeginCustomResolveEXT: nextSubpass(command); return true;
    default: break;
  }
  if (endsPass(command.id) && !isSuspending_) endPass(command);
  return endsPass(command.id);
}

void Replay::runUnnumbered(const Command& command) {
  switch (command.id) {
    case Id::BeginConditionalRenderingEXT: condition_ = command; return;
    case Id::EndConditionalRenderingEXT: return condition_.reset();
    case Id::ClearAttachments:
      if (!isSkipped()) labels_.take();
      return emitConditional(stepOf(command));
    case Id::SetRenderingAttachmentLocations:
    case Id::SetRenderingInputAttachmentIndices: passState_.add(command); return emit(stepOf(command));
    case Id::PipelineBarrier:
    case Id::PipelineBarrier2: return emit(stepOf(command));
    case Id::BeginQuery:
    case Id::BeginQueryIndexedEXT: ++activeQueries_; break;
    case Id::EndQuery:
    case Id::EndQueryIndexedEXT: --activeQueries_; break;
    default: break;
  }
  // This must come first, or it would set the command's state twice.
  commands();
  bindings_.apply(command);
  if (state_.add(command)) return emit(stepOf(command));
  passLog_.reset();
  if (writesNothing(command.id)) return emit(stepOf(command));
  noteForeignWork(nameOf(command.id));
  emitConditional(stepOf(command));
}

void Replay::runNumbered(const Command& command, const char* name, FunctionRef<Targets(dump::Entry&)> describe) {
  const Position position = nextCommand(labels_.take());
  start({position.command, 0, name});
  emitConditional(stepOf(command));
  if (dump::startDumping(position)) {
    dump::Entry entry = startEntry(position, name);
    const Targets targets = describe(entry);
    capture(std::move(entry), targets);
  }
  flush();
}

void Replay::runTransfer(const Command& command) {
  fetchArguments({&command, 1}, false);
  runNumbered(command, nameOf(command.id),
              [&](dump::Entry&) { return *targetsOfTransfer(stream_.device(), command, arguments_); });
}

void Replay::runDispatch(const Command& command, const Dispatch& dispatch) {
  fetchArguments({&command, 1}, dumpsAnyOfNext(1));
  const bool isConditional = dispatch.bindPoint == VK_PIPELINE_BIND_POINT_COMPUTE;
  if (dispatch.isEmpty || arguments_.hasZero(dispatch.size, 0, 3) || (isConditional && isSkipped())) {
    nextCommand(labels_.take());
    return;
  }
  runNumbered(command, dispatch.name, [&](dump::Entry& entry) {
    ShaderWrites writes;
    bindings_.describe(dispatch.bindPoint, arguments_, entry, writes);
    return writes.targets();
  });
}

// Passes

std::span<const Command> Replay::restOfPass(FunctionRef<bool(Id)> stops) const {
  bool isSuspending = isSuspending_;
  const auto last = std::ranges::find_if(rest_.subspan(1), [&](const Command& each) {
    if (each.id == Id::BeginRendering) isSuspending = suspends(*each.as<cmd::BeginRendering>().pRenderingInfo);
    return (endsPass(each.id) && !isSuspending) || stops(each.id);
  });
  return {rest_.begin() + 1, last};
}

void Replay::beginPass(std::unique_ptr<PassInstance> pass) {
  const bool isDumped = dumpsAnyOfNext(pass->subpassCount());
  fetchArguments(restOfPass([](Id) { return false; }), isDumped);
  pass_ = std::move(pass);
  passState_ = {};
  queriesBeforePass_ = activeQueries_;
  if (isDumped && settings().dumpDraws && activeQueries_ == 0) passLog_ = {state_};
  beginSubpass();
  commands();
  pass_->begin(stream_, isDumped);
}

void Replay::beginRendering(const VkRenderingInfo& info) {
  isSuspending_ = suspends(info);
  if (!pass_) beginPass(renderingInstance(stream_.device(), info));
}

void Replay::beginSubpass() {
  passPosition_ = nextCommand(labels_.take());
  const bool isDumped = dump::startDumping(passPosition_);
  dump::Entry entry = isDumped ? startEntry(passPosition_, "") : dump::Entry();
  pass_->name(entry);
  passName_ = entry.command;
  start({passPosition_.command, 0, passName_});
  if (isDumped) subpasses_.push_back({pass_->subpass, std::move(entry)});
}

void Replay::nextSubpass(const Command& command) {
  const bool leaves = !subpasses_.empty() && pass_->canResume(true);
  if (leaves) {
    pass_->leave(stream_);
    captureSubpasses(true);
  }
  ++pass_->subpass;
  beginSubpass();
  if (!leaves) return emit(pass_->next(command));
  commands();
  pass_->resume(stream_);
  if (passLog_) passLog_->steps.push_back(pass_->next(command));
}

void Replay::endPass(const Command& command) {
  record(command, vk_, commands());
  captureSubpasses(true);
  pass_.reset();
  passLog_.reset();
}

void Replay::captureSubpasses(bool isCurrentOver) {
  const auto isOver = [&](const Subpass& each) { return isCurrentOver || each.index != pass_->subpass; };
  for (Subpass& each : subpasses_) {
    for (Draw& draw : std::exchange(each.draws, {})) {
      draw.hasOutputs ? capture(std::move(draw.entry), pass_->targets(each.index, false), draw.writes.targets())
                      : capture(std::move(draw.entry), {});
    }
    if (isOver(each)) capture(std::move(each.entry), pass_->targets(each.index, true), each.writes.targets());
  }
  std::erase_if(subpasses_, isOver);
  flush();
}

// The device

VkCommandBuffer Replay::commands() {
  VkCommandBuffer commands = stream_.commands();
  if (std::exchange(isStateLost_, false)) state_.replay(vk_, commands);
  return commands;
}

void Replay::emit(Step step) {
  step(vk_, commands());
  if (passLog_) passLog_->steps.push_back(std::move(step));
}

// A condition must end in the command buffer and subpass where it began, and must not reach the layer's own commands.
void Replay::emitConditional(Step step) {
  if (condition_) emit(stepOf(*condition_));
  emit(std::move(step));
  if (condition_) emit([](const DeviceTable& vk, VkCommandBuffer to) { vk.CmdEndConditionalRenderingEXT(to); });
}

bool Replay::isSkipped() const {
  if (!condition_) return false;
  const auto& info = *condition_->as<cmd::BeginConditionalRenderingEXT>().pConditionalRenderingBegin;
  const std::optional<uint32_t> predicate = arguments_.read(predicateOf(stream_.device(), *condition_));
  return predicate && (*predicate != 0) == ((info.flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT) != 0);
}

void Replay::fetchArguments(std::span<const Command> commands, bool withDescriptors) {
  const Device& device = stream_.device();
  arguments_ = Arguments(device);
  if (activeQueries_ > 0) return;
  if (condition_) arguments_.want(predicateOf(device, *condition_));
  if (withDescriptors) bindings_.wantDescriptors(commands, arguments_);
  for (const Command& each : commands) {
    wantDrawArguments(each, arguments_);
    wantCopyArguments(each, arguments_);
    if (const std::optional<Dispatch> dispatch = dispatchOf(device, each)) arguments_.want(dispatch->size);
    if (each.id == Id::BeginConditionalRenderingEXT) arguments_.want(predicateOf(device, each));
  }
  if (arguments_.request(stream_)) flush();
}

bool Replay::dumpsAnyOfNext(uint32_t count) {
  for (Position position = upcoming(); count > 0; --count, ++position.command) {
    if (dump::isChosen(position)) return true;
  }
  return false;
}

void Replay::capture(dump::Entry entry, const Targets& first, const Targets& second) {
  Readback& readback = readbacks_.emplace_back(std::move(entry));
  readback.add(stream_, first);
  readback.add(stream_, second);
  isStateLost_ = true;
}

void Replay::start(dump::Running running) {
  if (!running_) running_ = std::move(running);
}

void Replay::flush() {
  if (activeQueries_ > 0) return;
  if (running_) dump::markRunning(running_);
  stream_.submit();
  if (std::exchange(running_, {})) dump::markRunning({});
  arguments_.receive();
  for (; !readbacks_.empty(); readbacks_.pop_front()) readbacks_.front().write();
  stream_.release();
  isStateLost_ = true;
}

}  // namespace swivel::layer
