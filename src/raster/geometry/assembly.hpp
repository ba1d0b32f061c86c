// Input assembly: from a draw's elements to primitives over a list of distinct vertices.
#pragma once

#include <span>

#include "base/function_ref.hpp"
#include "raster/commands.hpp"
#include "raster/geometry/topology.hpp"

namespace swivel::raster {

// Splits a draw into segments of up to about `maxPrimitives` each, and passes each to `take` with its primitive count.
void splitDraw(const Draw& draw, const DrawRange& range, uint32_t maxPrimitives,
               FunctionRef<void(const Segment&, uint32_t primitives)> take);

// A thread's working memory for one segment at a time.
class Assembler {
 public:
  void assemble(const Draw& draw, const Segment& segment);

  // The vertices to shade, over all instances, padded to a whole group of lanes.
  uint32_t vertexCount() const { return vertexCount_; }
  const uint32_t* vertexIndices() const { return vertexIndices_.data(); }
  const uint32_t* instanceIndices() const { return instanceIndices_.data(); }

  // For each primitive, its vertices' positions in that list and its PrimitiveId.
  uint32_t cornerCount() const { return cornerCount_; }
  const uint32_t* corners() const { return corners_.data(); }
  std::span<const uint32_t> ids() const { return {ids_.data(), primitiveCount_}; }
  // As in PrimitiveList.
  std::span<const uint8_t> continuesStrip() const { return continuesStrip_; }

  // The number of indices read, not counting primitive restarts.
  uint64_t elementsRead() const { return elementsRead_; }

 private:
  static constexpr uint32_t kVertexCacheSize = 4096;

  void listCorners(const Draw& draw, const Segment& segment);
  void deduplicateVertices(int32_t vertexOffset);
  void repeatForInstances(const Segment& segment);

  std::vector<uint32_t> corners_;
  std::vector<uint32_t> ids_;
  std::vector<uint8_t> continuesStrip_;
  std::vector<uint32_t> vertexIndices_;
  std::vector<uint32_t> instanceIndices_;
  // The vertex cache. It maps the low bits of an index to a possible position in the vertex list.
  std::array<uint16_t, kVertexCacheSize> vertexCache_{};
  uint32_t vertexCount_ = 0;
  uint32_t primitiveCount_ = 0;
  uint32_t cornerCount_ = 0;
  uint64_t elementsRead_ = 0;
};

}  // namespace swivel::raster
