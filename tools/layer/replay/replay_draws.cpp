// Replay's draws. To capture one, it leaves the pass and enters it again.
#include <algorithm>

#include "tools/layer/numbers.hpp"
#include "tools/layer/replay/replay.hpp"

namespace swivel::layer {

void Replay::runDraws(const Command& command) {
  const Draws draws = drawsOf(command, arguments_);
  const ChosenDraws chosen = countDraws(draws);
  if (const char* obstacle = chosen.empty() ? nullptr : obstacleToLeaving(); chosen.empty() || obstacle) {
    emitConditional(stepOf(command));
    // The subpass's last draw leaves what the subpass does, so it can wait for that.
    for (const auto& [index, position] : chosen)
      addDraw(position, draws.name, endsSubpass(draws, index) ? nullptr : obstacle);
    return;
  }
  emitConditional(someDrawsOf(command, 0, chosen[0].first + 1, stream_));
  for (auto each = chosen.begin(); each != chosen.end(); ++each) {
    addDraw(each->second, draws.name, nullptr);
    leaveAfterDraw(each->second);
    const uint32_t first = each->first + 1;
    const uint32_t end = each + 1 != chosen.end() ? each[1].first + 1 : uint32_t(draws.areEmpty.size());
    const Step more = first < end ? someDrawsOf(command, first, end, stream_) : nullptr;
    enterAfterDraw();
    if (more) emitConditional(more);
  }
}

Replay::ChosenDraws Replay::countDraws(const Draws& draws) {
  Subpass* dumped = !subpasses_.empty() && subpasses_.back().index == pass_->subpass ? &subpasses_.back() : nullptr;
  ChosenDraws chosen;
  bool drawsAnything = false;
  for (uint32_t index = 0; index < draws.areEmpty.size(); ++index) {
    Position position = nextDraw(passPosition_, labels_.take());
    if (dumped) dump::countDraw(dumped->entry, position);
    if (draws.areEmpty[index] || isSkipped()) continue;
    drawsAnything = true;
    if (dumped && dump::isDrawChosen(position)) chosen.emplace_back(index, std::move(position));
  }
  if (dumped && !draws.isExact) omit(dumped->entry, "a true count of draws: it cannot be read while a query is active");
  if (!drawsAnything) return {};
  if (dumped) bindings_.describe(VK_PIPELINE_BIND_POINT_GRAPHICS, arguments_, dumped->entry, dumped->writes);
  if (passLog_ && bindings_.drawsWithSideEffects()) passLog_.reset();
  if (const ImageView* depth = pass_->depthView()) depth->noteDepthDrawn(bindings_.sampleLocations());
  return chosen;
}

const char* Replay::obstacleToLeaving() const {
  if (activeQueries_ > queriesBeforePass_) return "a query is active";
  const bool canGoOn = pass_->canResume(false) || (passLog_ && pass_->canRestart());
  return canGoOn ? nullptr : "its pass can be neither resumed nor restarted";
}

bool Replay::endsSubpass(const Draws& draws, uint32_t index) const {
  if (!std::all_of(draws.areEmpty.begin() + index + 1, draws.areEmpty.end(), std::identity())) return false;
  bool writes = false;
  restOfPass([&](Id id) {
    writes = isDraw(id) || id == Id::ClearAttachments || id == Id::ExecuteGeneratedCommandsEXT;
    return writes || id == Id::NextSubpass || id == Id::NextSubpass2 || id == Id::BeginCustomResolveEXT;
  });
  return !writes;
}

void Replay::addDraw(const Position& position, const char* name, const char* obstacle) {
  Draw& draw = subpasses_.back().draws.emplace_back(Draw{dump::entryAt(position, name), {}, !obstacle});
  bindings_.describe(VK_PIPELINE_BIND_POINT_GRAPHICS, arguments_, draw.entry, draw.writes);
  if (obstacle) omit(draw.entry, std::string("a draw's outputs: ") + obstacle);
}

void Replay::leaveAfterDraw(const Position& position) {
  if (running_ && running_->number == position.command && running_->draw == 0) running_->draw = position.draw;
  switchFeedback(false);
  pass_->leave(stream_);
  captureSubpasses(false);
  start({passPosition_.command, 0, passName_});
}

void Replay::enterAfterDraw() {
  if (pass_->canResume(false)) {
    // With multiview, beginning a subpass leaves all state undefined, so that is restored afterwards.
    pass_->resume(stream_);
    passState_.replay(vk_, commands());
    return switchFeedback(true);
  }
  isStateLost_ = false;
  passLog_->stateBefore.replay(vk_, commands());
  pass_->restart(stream_);
  for (const Step& step : passLog_->steps) step(vk_, commands());
}

void Replay::switchFeedback(bool isOn) {
  const std::map<uint32_t, BufferView> bound = bindings_.activeFeedback();
  if (bound.empty()) return;
  std::vector<VkBuffer> buffers(bound.rbegin()->first + 1);
  if (!isOn) {
    feedbackCounters_ = stream_.createBuffer(buffers.size() * sizeof(uint32_t),
                                             VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT);
  }
  stream_.keep(feedbackCounters_);
  std::vector<VkDeviceSize> offsets(buffers.size());
  for (const auto& [binding, bytes] : bound) {
    buffers[binding] = feedbackCounters_->handle;
    offsets[binding] = binding * sizeof(uint32_t);
  }
  (isOn ? vk_.CmdBeginTransformFeedbackEXT : vk_.CmdEndTransformFeedbackEXT)(commands(), 0, uint32_t(buffers.size()),
                                                                             buffers.data(), offsets.data());
}

}  // namespace swivel::layer
