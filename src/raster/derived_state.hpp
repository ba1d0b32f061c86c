#pragma once

#include <deque>
#include <unordered_map>

#include "raster/commands.hpp"

namespace swivel::raster {

// Owns what the draws of a batch point to. A pass that goes back and forth between pipelines derives each only once.
class DerivedStates {
 public:
  // Each sets the members of `draw` that it names, from those set before it.
  void findState(Draw& draw, const PipelineState& pipeline, const Frame& frame, bool counting);
  void findSources(Draw& draw, const VertexBuffers& buffers);
  void findRoutines(Draw& draw);

  bool full() const;
  void clear();

 private:
  struct Entry {
    Entry(const PipelineState& pipeline, const Frame& frame, bool counting, bool capturing)
        : state(pipeline, frame, counting, capturing) {}

    DrawState state;
    // Those for the bindings that it was last drawn with.
    const DrawRoutines* routines = nullptr;
  };

  std::unordered_map<Digest, Entry, Digest::Hasher> states_;
  Entry* current_ = nullptr;
  std::deque<DrawRoutines> routines_;
  std::deque<VertexSources> sources_;
  // Requests are counted rather than objects, so that batches always end in the same place.
  size_t stateRequests_ = 0;
  size_t otherRequests_ = 0;
};

}  // namespace swivel::raster
