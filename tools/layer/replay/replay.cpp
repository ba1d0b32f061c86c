#include "tools/layer/replay/replay.hpp"

#include <algorithm>
#include <utility>

#include "tools/layer/numbers.hpp"
#include "tools/layer/replay/transfers.hpp"

namespace swivel::layer {
namespace {

// Whether a command that sets no state writes nothing that Swivel's own dump would hold.
bool writesNothing(Id id) {
  const std::string_view name = nameOf(id);
  return std::ranges::any_of(
      std::array{"Barrier", "Event", "Query", "Timestamp", "Marker", "Checkpoint", "TransformFeedback", "Performance"},
      [&](const char* word) { return name.find(word) != name.npos; });
}

bool endsPass(Id id) {
  return id == Id::EndRenderPass || id == Id::EndRenderPass2 || id == Id::EndRendering || id == Id::EndRendering2KHR;
}

bool suspends(const VkRenderingInfo& info) { return info.flags & VK_RENDERING_SUSPENDING_BIT; }

}  // namespace

Replay::Replay(Stream& stream, dump::Labels& labels)
    : stream_(stream), vk_(stream.device().vk), labels_(labels), bindings_(stream.device()) {}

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
  if (const std::optional<Draws> draws = drawsOf(command, arguments_)) return runDraws(command, *draws);
  if (isEmptyDispatch(command, {})) return runDispatch(command);
  if (std::optional<Targets> targets = targetsOfTransfer(stream_.device(), command)) {
    return runNumbered(command, nameOf(command.id), [&](dump::Entry&) { return *targets; });
  }
  if (command.id != Id::CopyMemoryIndirectKHR && command.id != Id::CopyMemoryToImageIndirectKHR)
    return runUnnumbered(command);
  runNumbered(command, nameOf(command.id), [](dump::Entry& entry) {
    omit(entry, "its regions: the layer cannot follow an indirect copy");
    return Targets();
  });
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
  const auto recordIt = [&](VkCommandBuffer to) { record(command, vk_, to); };
  switch (command.id) {
    case Id::BeginConditionalRenderingEXT: condition_ = command; return;
    case Id::EndConditionalRenderingEXT: return condition_.reset();
    case Id::ClearAttachments:
      if (!isSkipped()) labels_.take();
      return recordConditional(recordIt);
    case Id::SetRenderingAttachmentLocations:
    case Id::SetRenderingInputAttachmentIndices: passState_.add(command); return recordIt(commands());
    case Id::BeginQuery:
    case Id::BeginQueryIndexedEXT: ++activeQueries_; break;
    case Id::EndQuery:
    case Id::EndQueryIndexedEXT: --activeQueries_; break;
    default: break;
  }
  // This must come first, or it would set the command's state twice.
  VkCommandBuffer to = commands();
  bindings_.apply(command);
  if (state_.add(command) || writesNothing(command.id)) return recordIt(to);
  noteForeignWork(nameOf(command.id));
  recordConditional(recordIt);
}

void Replay::runNumbered(const Command& command, const char* name, FunctionRef<Targets(dump::Entry&)> describe) {
  const Position position = nextCommand(labels_.take());
  start({position.command, 0, name});
  recordConditional([&](VkCommandBuffer to) { record(command, vk_, to); });
  if (dump::startDumping(position)) {
    dump::Entry entry = startEntry(position, name);
    const Targets targets = describe(entry);
    capture(std::move(entry), targets);
  }
  flush();
}

void Replay::runDispatch(const Command& command) {
  fetchArguments({&command, 1});
  if (*isEmptyDispatch(command, arguments_) || isSkipped()) {
    nextCommand(labels_.take());
    return;
  }
  runNumbered(command, "vkCmdDispatch", [&](dump::Entry& entry) {
    ShaderWrites writes;
    bindings_.describe(VK_PIPELINE_BIND_POINT_COMPUTE, entry, writes);
    return writes.targets();
  });
}

// Draws

void Replay::runDraws(const Command& command, const Draws& draws) {
  const bool isDumped = !subpasses_.empty() && subpasses_.back().index == pass_->subpass;
  const auto count = uint32_t(draws.areEmpty.size());
  std::vector<std::pair<uint32_t, Position>> chosen;
  bool drawsAnything = false;
  for (uint32_t index = 0; index < count; ++index) {
    Position position = nextDraw(passPosition_, labels_.take());
    if (!isDumped) continue;
    dump::countDraw(subpasses_.back().entry, position);
    if (draws.areEmpty[index] || isSkipped()) continue;
    drawsAnything = true;
    if (dump::isDrawChosen(position)) chosen.emplace_back(index, std::move(position));
  }
  if (drawsAnything)
    bindings_.describe(VK_PIPELINE_BIND_POINT_GRAPHICS, subpasses_.back().entry, subpasses_.back().writes);
  if (isDumped && !draws.isExact)
    omit(subpasses_.back().entry, "a true count of draws: it cannot be read while a query is active");

  const char* obstacle = !chosen.empty() && !pass_->canLeave(false) ? "its pass cannot be left and entered again"
                         : bindings_.isFeedbackActive()             ? "transform feedback is active"
                         : activeQueries_ > queriesBeforePass_      ? "a query is active"
                                                                    : nullptr;
  const bool isSplit =
      !obstacle && !chosen.empty() && chosen[0].first + 1 < count && draws.isExact && !bindings_.readsDrawIndex();
  if (!isSplit) recordConditional([&](VkCommandBuffer to) { record(command, vk_, to); });
  uint32_t recorded = isSplit ? 0 : count;
  const auto recordUpTo = [&](uint32_t end) {
    for (; recorded < end; ++recorded)
      recordConditional([&](VkCommandBuffer to) { draws.recordOne(vk_, to, recorded); });
  };
  for (const auto& [index, position] : chosen) {
    recordUpTo(index + 1);
    const bool isLatest =
        std::all_of(draws.areEmpty.begin() + index + 1, draws.areEmpty.begin() + recorded, std::identity());
    dumpDraw(position, draws.name, obstacle || isLatest ? obstacle : "its command's draws cannot be run one by one");
  }
  recordUpTo(count);
}

void Replay::dumpDraw(const Position& position, const char* name, const char* obstacle) {
  dump::Entry entry = dump::entryAt(position, name);
  ShaderWrites writes;
  bindings_.describe(VK_PIPELINE_BIND_POINT_GRAPHICS, entry, writes);
  if (obstacle) {
    omit(entry, std::string("a draw's outputs: ") + obstacle);
    readbacks_.emplace_back(std::move(entry));
    return;
  }
  if (running_ && running_->number == position.command && running_->draw == 0) running_->draw = position.draw;
  pass_->leave(stream_);
  capture(std::move(entry), pass_->targets(pass_->subpass, false), writes.targets());
  flush();
  start({passPosition_.command, 0, passName_});
  // With multiview, beginning a subpass leaves all state undefined, so that is restored afterwards.
  pass_->resume(stream_);
  passState_.replay(vk_, commands());
}

// Passes

std::span<const Command> Replay::restOfPass() const {
  bool isSuspending = false;
  const auto last = std::ranges::find_if(rest_, [&](const Command& each) {
    if (each.id == Id::BeginRendering) isSuspending = suspends(*each.as<cmd::BeginRendering>().pRenderingInfo);
    return endsPass(each.id) && !isSuspending;
  });
  return {rest_.begin(), last};
}

void Replay::beginPass(std::unique_ptr<PassInstance> pass) {
  fetchArguments(restOfPass());
  pass_ = std::move(pass);
  passState_ = {};
  queriesBeforePass_ = activeQueries_;
  beginSubpass();
  bool isAnyDumped = false;
  for (uint32_t index = 0; index < pass_->subpassCount(); ++index)
    isAnyDumped |= dump::isChosen({passPosition_.frame, passPosition_.command + index});
  commands();
  pass_->begin(stream_, isAnyDumped);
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
  const bool leaves = !subpasses_.empty() && pass_->canLeave(true);
  if (leaves) {
    pass_->leave(stream_);
    captureSubpasses();
  }
  ++pass_->subpass;
  beginSubpass();
  commands();
  leaves ? pass_->resume(stream_) : pass_->next(stream_, command);
}

void Replay::endPass(const Command& command) {
  record(command, vk_, commands());
  captureSubpasses();
  pass_.reset();
}

void Replay::captureSubpasses() {
  for (Subpass& each : std::exchange(subpasses_, {}))
    capture(std::move(each.entry), pass_->targets(each.index, true), each.writes.targets());
  flush();
}

// The device

VkCommandBuffer Replay::commands() {
  VkCommandBuffer commands = stream_.commands();
  if (std::exchange(isStateLost_, false)) state_.replay(vk_, commands);
  return commands;
}

// A condition must end in the command buffer and subpass where it began, and must not reach the layer's own commands.
void Replay::recordConditional(FunctionRef<void(VkCommandBuffer)> recordIt) {
  VkCommandBuffer to = commands();
  if (condition_) record(*condition_, vk_, to);
  recordIt(to);
  if (condition_) vk_.CmdEndConditionalRenderingEXT(to);
}

bool Replay::isSkipped() const {
  if (!condition_) return false;
  const auto& info = *condition_->as<cmd::BeginConditionalRenderingEXT>().pConditionalRenderingBegin;
  const std::optional<uint32_t> predicate = arguments_.word(info.buffer, info.offset);
  return predicate && (*predicate != 0) == ((info.flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT) != 0);
}

void Replay::fetchArguments(std::span<const Command> commands) {
  arguments_ = {};
  if (activeQueries_ > 0) return;
  std::vector<Command> readers(commands.begin(), commands.end());
  if (condition_) readers.push_back(*condition_);
  if (arguments_.request(stream_, readers)) flush();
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
