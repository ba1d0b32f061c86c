// The draws and clears of a batch.
#pragma once

#include <mutex>

#include "raster/draw_parameters.hpp"

namespace swivel::raster {

class DrawTrace;

// The routines of one DrawState, for one combination of formats and samplers. They refer to the state and the sets.
class DrawRoutines {
 public:
  // It has no routines until both of the next two have run, which they may do at once.
  DrawRoutines(const DrawState& state, const texture::Bindings& bindings);
  // These find them in the caches, or build them.
  void findForGeometry(const DrawState& state, const texture::Bindings& bindings);
  void findForTiles(const DrawState& state, const texture::Bindings& bindings);

  // Whether other bindings lead to the same routines.
  bool matches(const DrawState& state, const texture::Bindings& bindings) const;

  const jit::Routine& stage(Stage stage) const { return *stages_[size_t(stage)]; }
  const jit::RoutinePtr& sharedStage(Stage stage) const { return stages_[size_t(stage)]; }
  const jit::Routine& projection() const { return *projection_; }
  const jit::Routine& visibility() const { return *visibility_; }
  // The fragment routine in which each lane has its own primitive. Built on first use: only dense geometry needs it.
  const jit::Routine& mixedFragments(const DrawState& state, const texture::Bindings& bindings) const;

 private:
  Digest specialization_;
  std::array<jit::RoutinePtr, kStages.size()> stages_;
  jit::RoutinePtr projection_;
  jit::RoutinePtr visibility_;
  mutable std::once_flag mixedBuilt_;
  mutable std::unique_ptr<FragmentKey> mixedKey_;
  mutable jit::RoutinePtr mixedFragments_;
};

struct VertexSources {
  VertexSources(const VertexKey& key, const GraphicsState& state, const VertexBuffers& buffers);

  std::array<AttributeSource, kMaxVertexAttributes> attributes{};
  BufferRange indices;
  uint32_t indexBytes;
};

// All that a draw needs but its range. Draws in a row that change nothing else share one.
struct Draw {
  const DrawState* state = nullptr;
  const DrawRoutines* routines = nullptr;
  const VertexSources* sources = nullptr;
  DrawParameters parameters;
  texture::Bindings bindings;
  FeedbackBuffers* feedback = nullptr;
  // Null unless a pixel of the pass is traced.
  DrawTrace* trace = nullptr;
  // Null outside any query. Workers add to it atomically.
  Counters* counters = nullptr;

  // For any of its routines. `list` is the VertexList, StageList or WorkList to run over.
  template <typename List>
  jit::Arguments argumentsFor(const List& list) const {
    return {jit::argument(&list), jit::argument(parameters.uniforms), jit::argument(&bindings)};
  }
};

struct Clear {
  uint32_t target = 0;
  TexelBits bits{};
  UprightRect rect;
  uint32_t layer = 0;
};

// A piece of a draw that is small enough for one thread, or a clear.
struct Segment {
  bool isClear = false;
  // Several segments may run one task workgroup, and each take a share of the mesh workgroups that it emits.
  uint8_t share = 0;
  uint8_t shares = 1;
  // The index of its Draw or Clear.
  uint32_t command = 0;
  DrawRange range;
  uint32_t view = 0;
  // Counted from the range's first instance.
  uint32_t instance = 0;
  uint32_t instanceCount = 1;
  // It makes the primitives that end at these elements of the range, or runs these workgroups.
  uint32_t begin = 0;
  uint32_t end = 0;
  // Where the strip or list in progress at `begin` started, and how many primitives came before `begin`.
  uint32_t stripStart = 0;
  uint32_t firstPrimitive = 0;
};

// What Segment::command indexes.
struct Commands {
  const Draw* draws;
  const Clear* clears;
};

}  // namespace swivel::raster
