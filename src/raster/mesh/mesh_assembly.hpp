#pragma once

#include <vector>

#include "raster/geometry/assembly.hpp"
#include "raster/mesh/routine.hpp"

namespace swivel::raster {

// Joins the outputs of many mesh workgroups into one list of primitives.
class MeshAssembler {
 public:
  // Empties it, for the workgroups of this draw.
  void begin(const Draw& draw);
  // Gives the next workgroup records of zeros to write to.
  void prepare(WorkgroupData& data);
  // Once that has run: adds its primitives, but for those that it culls or that name a vertex that it lacks.
  void add(const WorkgroupData& data, const MeshOrigin& origin);

  // Whether there is room for no more workgroups.
  bool full() const { return vertexCount_ >= kChunkSize || primitiveCount_ >= 2 * kChunkSize; }
  // Empties it. The list lasts until the next prepare().
  PrimitiveList take();

 private:
  // In vertices. Their records stay in the cache until they are projected.
  static constexpr uint32_t kChunkSize = 512;
  static constexpr uint32_t kAbsent = ~0U;

  // A per-primitive item that the rasteriser reads from a vertex: its words in the two records.
  struct CarriedItem {
    uint32_t inPrimitive;
    uint32_t inVertex;
  };

  void planCarriedItems(const DrawState& state);
  // Appends to corners_ and ids_, and lists each one's output in kept_. Returns how many there are.
  template <uint32_t kCorners>
  uint32_t listPrimitives(uint32_t vertices, uint32_t primitives);
  void carryItems(uint32_t count);
  void noteOrigins(MeshOrigin origin, uint32_t count);

  const shader::ShaderInfo* mesh_ = nullptr;
  bool isTraced_ = false;
  uint32_t cornerCount_ = 0;
  // The sizes of the two records, and places in a primitive's, in words.
  uint32_t vertexWords_ = 0;
  uint32_t primitiveWords_ = 0;
  uint32_t indicesAt_ = 0;
  uint32_t idAt_ = kAbsent;
  uint32_t cullAt_ = kAbsent;
  std::vector<CarriedItem> carried_;
  // The corners whose vertices are copied to carry those items.
  uint32_t firstCopied_ = 0;
  uint32_t endCopied_ = 0;

  // Of the latest workgroup.
  std::vector<uint32_t> primitives_;
  std::vector<uint32_t> kept_;

  uint32_t vertexCount_ = 0;
  uint32_t primitiveCount_ = 0;
  std::vector<uint32_t> vertices_;
  std::vector<uint32_t> corners_;
  std::vector<uint32_t> ids_;
  std::vector<MeshOrigin> origins_;
};

}  // namespace swivel::raster
