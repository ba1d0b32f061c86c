#pragma once

#include <vector>

#include "raster/mesh/mesh_assembly.hpp"

namespace swivel::raster {

// A thread's working memory for the task and mesh stages. It passes primitives on in chunks, so that memory does not
// grow with the number of workgroups.
class MeshShading {
 public:
  using Sink = FunctionRef<void(const PrimitiveList&)>;

  explicit MeshShading(Counters& counters) : counters_(counters) {}
  void run(const Draw& draw, const Segment& segment, Sink sink);

 private:
  class SegmentRun;

  Counters& counters_;
  MeshAssembler assembler_;
  std::vector<std::byte> payload_;
};

}  // namespace swivel::raster
