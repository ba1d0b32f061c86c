#include "raster/mesh/mesh_assembly.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "raster/geometry/grow_to.hpp"
#include "raster/mesh/layout.hpp"

namespace swivel::raster {
namespace {

constexpr size_t kWordBytes = sizeof(uint32_t);

uint32_t wordOf(const ItemLayout& layout, uint32_t item) { return uint32_t(layout.offsetOf(item) / kWordBytes); }

std::byte* zeros(uint32_t* words, size_t count) {
  return static_cast<std::byte*>(std::memset(words, 0, count * kWordBytes));
}

}  // namespace

void MeshAssembler::begin(const Draw& draw) {
  const DrawState& state = *draw.state;
  const ItemLayout& layout = state.primitiveOutputs;
  const auto placeOf = [&](spv::BuiltIn which) {
    return layout.has(shader::itemOf(which)) ? wordOf(layout, shader::itemOf(which)) : kAbsent;
  };
  mesh_ = state.lastStage;
  isTraced_ = draw.trace != nullptr;
  cornerCount_ = cornersOfMesh(*mesh_);
  vertexWords_ = state.lastOutputs.stride() / kWordBytes;
  primitiveWords_ = layout.stride() / kWordBytes;
  indicesAt_ = wordOf(layout, firstIndexItem(cornerCount_));
  idAt_ = placeOf(spv::BuiltInPrimitiveId);
  cullAt_ = placeOf(spv::BuiltInCullPrimitiveEXT);
  planCarriedItems(state);

  // Each has room for one more, so that none is empty and a primitive can be written before it is known to be kept.
  const size_t outputs = mesh_->outputPrimitives + 1;
  const size_t mostPrimitives = 2 * size_t{kChunkSize} + outputs;
  growTo(primitives_, outputs * primitiveWords_);
  growTo(kept_, outputs);
  growTo(vertices_, (kChunkSize + mesh_->outputVertices + outputs * (endCopied_ - firstCopied_) + 1) * vertexWords_);
  growTo(corners_, mostPrimitives * cornerCount_);
  growTo(ids_, mostPrimitives);
  growTo(origins_, isTraced_ ? mostPrimitives : 0);
  vertexCount_ = primitiveCount_ = 0;
}

void MeshAssembler::planCarriedItems(const DrawState& state) {
  const ItemLayout &primitive = state.primitiveOutputs, &vertex = state.lastOutputs;
  carried_.clear();
  for (uint32_t word = 0; word < primitive.items.size(); ++word) {
    forEachBit(primitive.items[word] & vertex.items[word], [&](uint32_t bit) {
      const uint32_t item = 32 * word + bit;
      if (item >= shader::kMaxSlots || state.fragmentKey.varyings.has(item))
        carried_.push_back({wordOf(primitive, item), wordOf(vertex, item)});
    });
  }
  // Every vertex is projected through the primitive's viewport. All else is read from the provoking vertex.
  const bool copiesAll = primitive.has(shader::itemOf(spv::BuiltInViewportIndex));
  firstCopied_ = !copiesAll && state.rasterization.provokingVertexLast ? cornerCount_ - 1 : 0;
  endCopied_ = copiesAll ? cornerCount_ : firstCopied_ + (carried_.empty() ? 0 : 1);
}

void MeshAssembler::prepare(WorkgroupData& data) {
  data.vertices = zeros(&vertices_[size_t{vertexCount_} * vertexWords_], size_t{mesh_->outputVertices} * vertexWords_);
  data.primitives = zeros(primitives_.data(), size_t{mesh_->outputPrimitives} * primitiveWords_);
}

void MeshAssembler::add(const WorkgroupData& data, const MeshOrigin& origin) {
  const uint32_t vertices = std::min(data.counts[0], mesh_->outputVertices);
  const uint32_t primitives = std::min(data.counts[1], mesh_->outputPrimitives);
  const uint32_t count = cornerCount_ == 3   ? listPrimitives<3>(vertices, primitives)
                         : cornerCount_ == 2 ? listPrimitives<2>(vertices, primitives)
                                             : listPrimitives<1>(vertices, primitives);
  if (count == 0) return;
  vertexCount_ += vertices;
  if (!carried_.empty()) carryItems(count);
  if (isTraced_) noteOrigins(origin, count);
  primitiveCount_ += count;
}

template <uint32_t kCorners>
uint32_t MeshAssembler::listPrimitives(uint32_t vertices, uint32_t primitives) {
  // Stores could change the members, for all that the compiler knows.
  const uint32_t base = vertexCount_, stride = primitiveWords_, indicesAt = indicesAt_, cullAt = cullAt_;
  const uint32_t* record = primitives_.data();
  uint32_t* const corners = &corners_[size_t{primitiveCount_} * kCorners];
  uint32_t* const kept = kept_.data();
  size_t count = 0;
  for (uint32_t primitive = 0; primitive < primitives; ++primitive, record += stride) {
    uint32_t greatest = 0;
    for (uint32_t corner = 0; corner < kCorners; ++corner) {
      const uint32_t index = record[indicesAt + corner];
      greatest = std::max(greatest, index);
      corners[count * kCorners + corner] = base + index;
    }
    kept[count] = primitive;
    count += size_t(greatest < vertices) & size_t(cullAt == kAbsent || record[cullAt] == 0);
  }

  uint32_t* const ids = &ids_[primitiveCount_];
  if (idAt_ == kAbsent) std::copy_n(kept, count, ids);
  for (size_t index = 0; idAt_ != kAbsent && index < count; ++index)
    ids[index] = primitives_[kept[index] * stride + idAt_];
  return uint32_t(count);
}

// Primitives share their vertices, so each gets copies of its own.
void MeshAssembler::carryItems(uint32_t count) {
  constexpr size_t kRowWords = 4;
  const size_t words = vertexWords_;
  for (uint32_t index = 0; index < count; ++index) {
    const uint32_t* record = &primitives_[size_t{kept_[index]} * primitiveWords_];
    uint32_t* corners = &corners_[size_t{primitiveCount_ + index} * cornerCount_];
    for (uint32_t corner = firstCopied_; corner < endCopied_; ++corner) {
      const uint32_t* from = &vertices_[std::exchange(corners[corner], vertexCount_) * words];
      uint32_t* copy = &vertices_[vertexCount_++ * words];
      for (size_t row = 0; row < words; row += kRowWords) std::memcpy(copy + row, from + row, kRowWords * kWordBytes);
      for (const CarriedItem item : carried_) copy[item.inVertex] = record[item.inPrimitive];
    }
  }
}

void MeshAssembler::noteOrigins(MeshOrigin origin, uint32_t count) {
  for (uint32_t index = 0; index < count; ++index) {
    origin.primitive = kept_[index];
    std::copy_n(&primitives_[origin.primitive * primitiveWords_ + indicesAt_], cornerCount_, origin.vertices.begin());
    origins_[primitiveCount_ + index] = origin;
  }
}

PrimitiveList MeshAssembler::take() {
  const uint32_t count = std::exchange(primitiveCount_, 0);
  return {.records = reinterpret_cast<std::byte*>(vertices_.data()),
          .vertexCount = std::exchange(vertexCount_, 0),
          .cornerCount = cornerCount_,
          .corners = corners_.data(),
          .ids = {ids_.data(), count},
          .meshOrigins = {origins_.data(), isTraced_ ? count : 0}};
}

}  // namespace swivel::raster
