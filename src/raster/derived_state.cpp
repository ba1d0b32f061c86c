#include "raster/derived_state.hpp"

#include <tuple>
#include <utility>

namespace swivel::raster {
namespace {

// Each limits what a batch holds to about 20 MB.
constexpr size_t kMostStateRequests = 4096;
constexpr size_t kMostOtherRequests = 32768;

// What the DrawState passes on to the Uniforms.
auto uniformInputsOf(const DrawState& state) {
  return std::tie(state.samples, state.rasterization.depthClamp, state.stencilCompareMask, state.stencilWriteMask);
}

}  // namespace

void DerivedState::setShaders(const Shaders& shaders) {
  shaders_ = shaders;
  drop(draw_.state);
}

void DerivedState::setState(const GraphicsState& state, StateGroups groups) {
  using namespace group;
  const StateGroups dirty = copyGroups(state_, state, groups);
  unhashed_ |= dirty & kSpecializing;
  if (dirty & kSpecializing) drop(draw_.state);
  if (dirty & (kVertexInput | kVertexStrides)) drop(draw_.sources);
  if (dirty & (kViewport | kDepthBounds | kStencilReference | kBlendConstants)) drop(draw_.parameters.uniforms);
  if (dirty & (kViewport | kScissors)) drop(draw_.parameters.scissors);
  if (dirty & kDepthBias) {
    draw_.parameters.depthBias = state_.depthBias;
    changed_ = true;
  }
}

void DerivedState::setBindings(const texture::Bindings& bindings) {
  if (bindings.sets != draw_.bindings.sets) drop(draw_.routines);
  draw_.bindings = bindings;
  changed_ = true;
}

void DerivedState::setVertexBuffers(const VertexBuffers& buffers) {
  buffers_ = buffers;
  drop(draw_.sources);
}

void DerivedState::setCounting(bool on) {
  if (std::exchange(counting_, on) != on) drop(draw_.state);
}

void DerivedState::setFeedback(FeedbackBuffers* buffers) {
  draw_.feedback = buffers;
  drop(draw_.state);
}

void DerivedState::setTrace(DrawTrace* trace) {
  draw_.trace = trace;
  changed_ = true;
}

bool DerivedState::update(const Frame& frame) {
  if (!changed_) return false;
  DrawParameters& parameters = draw_.parameters;
  if (!draw_.state) findState(frame);
  if (!draw_.routines) findRoutines();
  if (!draw_.sources) draw_.sources = make<VertexSources>(draw_.state->vertexKey, state_, buffers_);
  if (!parameters.uniforms) parameters.uniforms = make<Uniforms>(uniformsOf(*draw_.state, state_, frame));
  if (!parameters.scissors) parameters.scissors = make<Scissors>(state_, *parameters.uniforms, frame);
  changed_ = false;
  return true;
}

void DerivedState::findState(const Frame& frame) {
  ++stateRequests_;
  forEachBit(std::exchange(unhashed_, 0), [&](uint32_t index) {
    const std::span<const std::byte> bytes = bytesOfGroup(state_, index);
    digests_[index] = digestOfBytes(bytes.data(), bytes.size(), {index});
  });
  const bool capturing = draw_.feedback != nullptr;
  // Each digest was seeded with its group's index, so equal groups do not cancel.
  Digest groups{2U * counting_ + capturing};
  for (const Digest& digest : digests_) groups = {groups.low ^ digest.low, groups.high ^ digest.high};
  // A DrawState keeps its shaders alive, so their addresses identify them.
  const Digest key = digestOfBytes(&shaders_, sizeof shaders_, groups);
  Entry& entry = states_.try_emplace(key, shaders_, state_, frame, counting_, capturing).first->second;
  if (current_ && uniformInputsOf(current_->state) != uniformInputsOf(entry.state)) drop(draw_.parameters.uniforms);
  if (current_ && current_->state.vertexKey.formats != entry.state.vertexKey.formats) drop(draw_.sources);
  drop(draw_.routines);
  current_ = &entry;
  draw_.state = &entry.state;
}

void DerivedState::findRoutines() {
  ++otherRequests_;
  if (!current_->routines || !current_->routines->matches(*draw_.state, draw_.bindings)) {
    current_->routines = &routines_.emplace_back(*draw_.state, draw_.bindings);
  }
  draw_.routines = current_->routines;
}

bool DerivedState::full() const { return stateRequests_ >= kMostStateRequests || otherRequests_ >= kMostOtherRequests; }

void DerivedState::clear() {
  drop(current_, draw_.state, draw_.routines, draw_.sources, draw_.parameters.uniforms, draw_.parameters.scissors);
  states_.clear();
  routines_.clear();
  memory_.release();
  stateRequests_ = otherRequests_ = 0;
}

}  // namespace swivel::raster
