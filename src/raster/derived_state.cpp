#include "raster/derived_state.hpp"

namespace swivel::raster {
namespace {

// Either holds about 20 MB.
constexpr size_t kMostStateRequests = 4096;
constexpr size_t kMostOtherRequests = 32768;

}  // namespace

void DerivedStates::findState(Draw& draw, const PipelineState& pipeline, const Frame& frame, bool counting) {
  ++stateRequests_;
  const bool capturing = draw.feedback != nullptr;
  const Digest key = digestOfBytes(&pipeline, sizeof pipeline, {2U * counting + capturing});
  current_ = &states_.try_emplace(key, pipeline, frame, counting, capturing).first->second;
  draw.state = &current_->state;
}

void DerivedStates::findSources(Draw& draw, const VertexBuffers& buffers) {
  ++otherRequests_;
  draw.sources = &sources_.emplace_back(*draw.state, buffers);
}

void DerivedStates::findRoutines(Draw& draw) {
  ++otherRequests_;
  if (!current_->routines || !current_->routines->suit(*draw.state, draw.bindings)) {
    current_->routines = &routines_.emplace_back(*draw.state, draw.bindings);
  }
  draw.routines = current_->routines;
}

bool DerivedStates::full() const {
  return stateRequests_ >= kMostStateRequests || otherRequests_ >= kMostOtherRequests;
}

void DerivedStates::clear() {
  states_.clear();
  current_ = nullptr;
  routines_.clear();
  sources_.clear();
  stateRequests_ = otherRequests_ = 0;
}

}  // namespace swivel::raster
