// The optional stages between the vertex shader and the rasteriser. They pass whole vertices in records.
#pragma once

#include <span>

#include "raster/geometry/assembly.hpp"
#include "raster/geometry/tessellator.hpp"

namespace swivel::raster {

// A thread's working memory for those stages. Each passes on its output in chunks, which bounds memory use.
class StageChain {
 public:
  using Sink = FunctionRef<void(const PrimitiveList&)>;

  explicit StageChain(Counters& counters) : counters_(counters) {}
  void run(const Draw& draw, uint32_t view, const PrimitiveList& input, Sink sink);

 private:
  struct Output {
    std::vector<uint32_t> corners;
    std::vector<uint32_t> ids;
    std::vector<uint8_t> continuesStrip;
    std::vector<uint32_t> instances;

    void clear();
    PrimitiveList over(std::byte* records, uint32_t vertexCount, uint32_t cornerCount, uint32_t stream) const {
      return {records, vertexCount, cornerCount, corners.data(), ids, continuesStrip, stream, instances};
    }
  };

  void runControl(const PrimitiveList& patches);
  void runTessellation(const PrimitiveList& patches, Sink sink);
  void runGeometry(const PrimitiveList& input, Sink sink);
  // Packs the emitted vertices together, joins them into primitives, and returns the number of vertices.
  uint32_t collectEmitted(std::span<const uint32_t> ids, std::span<const uint32_t> instances, const Topology& topology);

  Counters& counters_;
  const Draw* draw_ = nullptr;
  uint32_t view_ = 0;

  std::vector<std::byte> patches_;
  std::vector<DomainPoint> points_;
  std::vector<std::byte> evaluated_;
  Output tessellated_;
  std::vector<std::byte> emittedVertices_;
  std::vector<uint32_t> emitted_;
  std::array<Output, kMaxStreams> streams_;
};

}  // namespace swivel::raster
