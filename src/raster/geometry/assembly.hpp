// From a draw's elements to primitives over a list of distinct vertices.
#pragma once

#include <span>

#include "base/function_ref.hpp"
#include "raster/commands.hpp"
#include "raster/geometry/topology.hpp"

namespace swivel::raster {

// Cuts a draw into segments of about `most` primitives at most, and gives each with that count.
void splitDraw(const Draw& draw, const DrawRange& range, uint32_t most,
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

  // Not counting restarts.
  uint64_t elementsRead() const { return elementsRead_; }

 private:
  static constexpr uint32_t kRecentVertices = 4096;

  void listCorners(const Draw& draw, const Segment& segment);
  void shareVertices(int32_t vertexOffset);
  void repeatForInstances(const Segment& segment);

  std::vector<uint32_t> corners_;
  std::vector<uint32_t> ids_;
  std::vector<uint8_t> continuesStrip_;
  std::vector<uint32_t> vertexIndices_;
  std::vector<uint32_t> instanceIndices_;
  // By the low bits of an index: where it may already be in the vertex list.
  std::array<uint16_t, kRecentVertices> recent_{};
  uint32_t vertexCount_ = 0;
  uint32_t primitiveCount_ = 0;
  uint32_t cornerCount_ = 0;
  uint64_t elementsRead_ = 0;
};

}  // namespace swivel::raster
