// Input assembly: from a draw's elements to primitives over a list of distinct vertices.
#pragma once

#include <optional>
#include <span>

#include "base/function_ref.hpp"
#include "raster/commands.hpp"
#include "raster/geometry/topology.hpp"

namespace swivel::raster {

// Splits a draw into segments of up to about `maxPrimitives` each, and passes each to `take` with its primitive count.
void splitDraw(const Draw& draw, const DrawRange& range, uint32_t maxPrimitives,
               FunctionRef<void(const Segment&, uint32_t primitives)> take);

// Where a primitive of a mesh draw came from.
struct MeshOrigin {
  // WorkgroupIds. The first is empty without a task shader.
  std::optional<std::array<uint32_t, 3>> taskGroup;
  std::array<uint32_t, 3> meshGroup{};
  // Its index in the mesh shader's outputs, and those of its vertices, in the specification's order.
  uint32_t primitive = 0;
  std::array<uint32_t, 3> vertices{};
};

struct PrimitiveList {
  std::byte* records;
  uint32_t vertexCount;
  uint32_t cornerCount;
  // Positions in `records`, in the specification's order.
  const uint32_t* corners;
  // A PrimitiveId for each primitive.
  std::span<const uint32_t> ids;
  // For line strips, whether each line continues from the one before. Empty for any other topology.
  std::span<const uint8_t> continuesStrip{};
  uint32_t stream = 0;
  // Each primitive's InstanceIndex. Empty unless the draw is traced.
  std::span<const uint32_t> instances{};
  // Each vertex's VertexIndex and InstanceIndex, padded to a whole group of lanes. Null after the optional stages.
  const uint32_t* vertexIndices = nullptr;
  const uint32_t* instanceIndices = nullptr;
  // Stands in for `instances` in a mesh draw.
  std::span<const MeshOrigin> meshOrigins{};
};

// A thread's working memory for one segment at a time.
class Assembler {
 public:
  // The primitives of all instances, which last until the next call. Their vertices are still to be shaded.
  PrimitiveList assemble(const Draw& draw, const Segment& segment);

  // The number of indices read, not counting primitive restarts.
  uint64_t elementsRead() const { return elementsRead_; }

 private:
  static constexpr uint32_t kVertexCacheSize = 4096;

  void listCorners(const Draw& draw, const Segment& segment, Topology topology);
  // These make the vertex list. The first is for corners that are all distinct.
  void takeEveryCorner();
  void deduplicateVertices(int32_t vertexOffset);
  void repeatForInstances(const Segment& segment);

  std::vector<uint32_t> corners_;
  std::vector<uint32_t> ids_;
  std::vector<uint8_t> continuesStrip_;
  std::vector<uint32_t> instances_;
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
