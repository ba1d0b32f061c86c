#include "raster/derived_state.hpp"

#include <tuple>
#include <utility>

#include "base/variant.hpp"
#include "shader/borrow.hpp"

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
  for (const auto stage : kShaderMembers) shaders_.*stage = shader::borrow((shaders.*stage).get());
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
    // The least resolvable difference may be twice a step of the format.
    if (variant().rounding > 0 && !state_.depthBias.exact) draw_.parameters.depthBias.constant *= 2;
    changed_ = true;
  }
}

void DerivedState::setBindings(const texture::Bindings& bindings) {
  if (bindings.sets != draw_.bindings.sets) {
    drop(draw_.routines);
    ++setsVersion_;
  }
  draw_.bindings = bindings;
  changed_ = true;
}

void DerivedState::setVertexBuffers(const VertexBuffers& buffers) {
  buffers_ = buffers;
  drop(draw_.sources);
}

void DerivedState::setCounting(Counting counting, Counters* counters) {
  counting_ = counting;
  draw_.counters = counters;
  changed_ = true;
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
  if (!store_) store_ = std::make_shared<Store>();
  DrawParameters& parameters = draw_.parameters;
  if (!draw_.state || counting_ != current_->counting) findState(frame);
  if (!draw_.routines) findRoutines();
  if (!draw_.sources) draw_.sources = make<VertexSources>(draw_.state->vertexKey, state_, buffers_);
  if (!parameters.uniforms) parameters.uniforms = make<Uniforms>(uniformsOf(*draw_.state, state_, frame));
  if (!parameters.scissors) parameters.scissors = make<Scissors>(state_, *parameters.uniforms, frame, &store_->memory);
  changed_ = false;
  return true;
}

size_t DerivedState::Key::Hasher::operator()(const Key& key) const {
  constexpr uint64_t kOddMultiplier = 0x9e3779b97f4a7c15;
  uint64_t hash = key.groups.low;
  for (const shader::Shader* shader : key.shaders) hash = (hash ^ reinterpret_cast<uintptr_t>(shader)) * kOddMultiplier;
  return hash ^ hash >> 32;
}

DerivedState::Entry::Entry(const Key& key, const Shaders& shaders, const GraphicsState& source, const Frame& frame)
    : state(shaders, source, frame, key.counting, key.capturing),
      order(DrawOrder::of(state, key.counting, key.capturing, frame.pass.trace != nullptr)),
      counting(key.counting) {}

void DerivedState::findState(const Frame& frame) {
  ++stateRequests_;
  // Each digest is seeded with its group's index, so equal groups do not cancel.
  const auto toggle = [&](const Digest& digest) { groups_ = {groups_.low ^ digest.low, groups_.high ^ digest.high}; };
  forEachBit(std::exchange(unhashed_, 0), [&](uint32_t index) {
    const std::span<const std::byte> bytes = bytesOfGroup(state_, index);
    toggle(digests_[index]);
    toggle(digests_[index] = digestOfBytes(bytes.data(), bytes.size(), {index}));
  });
  const Key key{groups_, shaders_.all(), counting_, draw_.feedback != nullptr};
  Entry& entry = store_->states.try_emplace(key, key, shaders_, state_, frame).first->second;
  if (current_ && uniformInputsOf(current_->state) != uniformInputsOf(entry.state)) drop(draw_.parameters.uniforms);
  // A variant moves the viewport further for lines.
  if (variant().position[0] != 0) {
    drop(draw_.parameters.uniforms);
    drop(draw_.parameters.scissors);
  }
  if (current_ && current_->state.vertexKey.formats != entry.state.vertexKey.formats) drop(draw_.sources);
  drop(draw_.routines);
  current_ = &entry;
  draw_.state = &entry.state;
}

void DerivedState::findRoutines() {
  ++otherRequests_;
  const bool sameSets = std::exchange(current_->setsVersion, setsVersion_) == setsVersion_;
  if (!current_->routines || (!sameSets && !current_->routines->matches(*draw_.state, draw_.bindings))) {
    current_->routines = newRoutines_ = &store_->routines.emplace_front(*draw_.state, draw_.bindings);
  }
  draw_.routines = current_->routines;
}

bool DerivedState::full() const { return stateRequests_ >= kMostStateRequests || otherRequests_ >= kMostOtherRequests; }

void DerivedState::clear() {
  drop(current_, newRoutines_, draw_.state, draw_.routines, draw_.sources, draw_.parameters.uniforms,
       draw_.parameters.scissors);
  store_.reset();
  stateRequests_ = otherRequests_ = 0;
}

}  // namespace swivel::raster
