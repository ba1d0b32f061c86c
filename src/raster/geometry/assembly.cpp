#include "raster/geometry/assembly.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "raster/geometry/grow_to.hpp"

namespace swivel::raster {
namespace {

// The indices of a draw. Those beyond the index buffer read as zero.
class Elements {
 public:
  Elements(const Draw& draw, const DrawRange& range)
      : first_(range.first),
        bytes_(range.indexed ? draw.sources->indexBytes : 0),
        restarts_(range.indexed && draw.state->inputAssembly.primitiveRestart) {
    const BufferRange& buffer = draw.sources->indices;
    if (bytes_ == 0 || buffer.size / bytes_ <= range.first) return;
    data_ = buffer.data + size_t{range.first} * bytes_;
    available_ = buffer.size / bytes_ - range.first;
  }

  bool mayRestart() const { return restarts_; }
  bool restartsAt(uint32_t element) const { return restarts_ && (*this)[element] == ~0U >> (32 - 8 * bytes_); }

  uint32_t operator[](uint32_t element) const {
    if (bytes_ == 0) return first_ + element;
    if (element >= available_) return 0;
    return bytes_ == 4 ? read<uint32_t>(element) : bytes_ == 2 ? read<uint16_t>(element) : read<uint8_t>(element);
  }

  void copy(uint32_t begin, uint32_t count, uint32_t* out) const {
    const bool present = size_t{begin} + count <= available_;
    if (bytes_ == 0) {
      std::iota(out, out + count, first_ + begin);
    } else if (present && bytes_ == 4) {
      std::memcpy(out, data_ + size_t{begin} * 4, size_t{count} * 4);
    } else if (present && bytes_ == 2) {
      for (size_t index = 0; index < count; ++index) out[index] = read<uint16_t>(begin + index);
    } else {
      for (uint32_t index = 0; index < count; ++index) out[index] = (*this)[begin + index];
    }
  }

 private:
  template <typename Index>
  Index read(size_t element) const {
    Index index;
    std::memcpy(&index, data_ + element * sizeof index, sizeof index);
    return index;
  }

  const std::byte* data_ = nullptr;
  size_t available_ = 0;
  uint32_t first_;
  uint32_t bytes_;
  bool restarts_;
};

// Calls visit(stripStart, first, end) with the numbers of the primitives of each strip that end within the segment.
// Returns the start of the strip in progress at the segment's end.
template <typename Visit>
uint32_t forEachStrip(const Elements& elements, Topology topology, const Segment& segment, Visit visit) {
  uint32_t start = segment.stripStart;
  const auto finish = [&](uint32_t end) {
    visit(start, topology.primitivesIn(std::max(segment.begin, start) - start), topology.primitivesIn(end - start));
  };
  for (uint32_t element = segment.begin; elements.mayRestart() && element < segment.end; ++element) {
    if (!elements.restartsAt(element)) continue;
    finish(element);
    start = element + 1;
  }
  finish(segment.end);
  return start;
}

}  // namespace

void splitDraw(const Draw& draw, const DrawRange& range, uint32_t maxPrimitives,
               FunctionRef<void(const Segment&, uint32_t primitives)> take) {
  const Topology topology = Topology::of(*draw.state);
  const Elements elements(draw, range);
  // Small instances share a segment, so that they fill the lanes.
  const uint32_t instancesPerSegment = std::max(1U, maxPrimitives / std::max(1U, range.count / topology.step()));
  for (uint64_t instance = 0; instance < range.instanceCount; instance += instancesPerSegment) {
    Segment segment{.range = range,
                    .instance = uint32_t(instance),
                    .instanceCount = uint32_t(std::min<uint64_t>(instancesPerSegment, range.instanceCount - instance))};
    for (; segment.begin < range.count; segment.begin = segment.end) {
      segment.end = segment.begin + std::min(range.count - segment.begin, maxPrimitives * topology.step());
      uint32_t primitives = 0;
      const uint32_t stripStart = forEachStrip(
          elements, topology, segment, [&](uint32_t, uint32_t first, uint32_t end) { primitives += end - first; });
      take(segment, primitives * segment.instanceCount);
      segment.stripStart = stripStart;
      segment.firstPrimitive += primitives;
    }
  }
}

PrimitiveList Assembler::assemble(const Draw& draw, const Segment& segment) {
  const Topology topology = Topology::of(*draw.state);
  listCorners(draw, segment, topology);
  if (!segment.range.indexed && topology.isList()) {
    takeEveryCorner();
  } else {
    deduplicateVertices(segment.range.indexed ? segment.range.vertexOffset : 0);
  }
  repeatForInstances(segment);
  instances_.resize(draw.trace ? primitiveCount_ : 0);
  for (size_t primitive = 0; primitive < instances_.size(); ++primitive)
    instances_[primitive] = instanceIndices_[corners_[primitive * cornerCount_]];
  return {.vertexCount = vertexCount_,
          .cornerCount = cornerCount_,
          .corners = corners_.data(),
          .ids = {ids_.data(), primitiveCount_},
          .continuesStrip = continuesStrip_,
          .instances = instances_,
          .vertexIndices = vertexIndices_.data(),
          .instanceIndices = instanceIndices_.data()};
}

void Assembler::listCorners(const Draw& draw, const Segment& segment, Topology topology) {
  const Elements elements(draw, segment.range);
  cornerCount_ = topology.cornerCount();
  const size_t capacity = size_t{(segment.end - segment.begin) / topology.step() + 1} * segment.instanceCount;
  uint32_t* out = growTo(corners_, cornerCount_ * capacity);
  const auto endsAt = [&](uint32_t element) { return element >= segment.range.count || elements.restartsAt(element); };
  uint32_t strips = 0;
  continuesStrip_.clear();
  forEachStrip(elements, topology, segment, [&](uint32_t start, uint32_t first, uint32_t end) {
    ++strips;
    if (topology.isList()) {
      elements.copy(start + cornerCount_ * first, cornerCount_ * (end - first), out);
      out += size_t{cornerCount_} * (end - first);
      return;
    }
    for (uint32_t n = first; n < end; ++n) {
      if (topology.isLineStrip()) continuesStrip_.push_back(n > 0);
      // Only strips of triangles with adjacency depend on what follows.
      const bool isLast = cornerCount_ == 6 && (endsAt(start + 2 * n + 6) || endsAt(start + 2 * n + 7));
      for (uint32_t corner = 0; corner < cornerCount_; ++corner)
        *out++ = elements[start + topology.elementOf(n, corner, isLast)];
    }
  });
  primitiveCount_ = uint32_t(out - corners_.data()) / cornerCount_;
  elementsRead_ = uint64_t{segment.end - segment.begin - (strips - 1)} * segment.instanceCount;
}

void Assembler::takeEveryCorner() {
  vertexCount_ = cornerCount_ * primitiveCount_;
  std::copy_n(corners_.data(), vertexCount_, growTo(vertexIndices_, vertexCount_));
  std::iota(corners_.data(), corners_.data() + vertexCount_, 0U);
}

// Replaces each index by its position in the vertex list. An entry left in the table by an earlier segment fails the
// comparison, so the table is never cleared.
void Assembler::deduplicateVertices(int32_t vertexOffset) {
  const std::span corners(corners_.data(), size_t{cornerCount_} * primitiveCount_);
  uint32_t* const list = growTo(vertexIndices_, corners.size());
  uint32_t count = 0;
  for (uint32_t& corner : corners) {
    const uint32_t index = corner + uint32_t(vertexOffset);
    uint16_t& cached = vertexCache_[index % kVertexCacheSize];
    if (cached >= count || list[cached] != index) {
      cached = uint16_t(count);
      list[count++] = index;
    }
    corner = cached;
  }
  vertexCount_ = count;
}

void Assembler::repeatForInstances(const Segment& segment) {
  const uint32_t vertices = vertexCount_;
  const uint32_t primitives = primitiveCount_;
  const size_t cornerCount = size_t{cornerCount_} * primitives;
  vertexCount_ = vertices * segment.instanceCount;
  primitiveCount_ = primitives * segment.instanceCount;
  if (vertices == 0) return;

  uint32_t* const indices = growTo(vertexIndices_, vertexCount_ + kBlockLanes);
  uint32_t* const instances = growTo(instanceIndices_, vertexCount_ + kBlockLanes);
  for (uint32_t instance = 0; instance < segment.instanceCount; ++instance) {
    const uint32_t base = instance * vertices;
    std::fill_n(instances + base, vertices, segment.range.firstInstance + segment.instance + instance);
    uint32_t* const ids = growTo(ids_, primitiveCount_) + size_t{instance} * primitives;
    std::iota(ids, ids + primitives, segment.firstPrimitive);
    if (instance == 0) continue;
    std::copy_n(indices, vertices, indices + base);
    for (size_t corner = 0; corner < cornerCount; ++corner) {
      corners_[instance * cornerCount + corner] = corners_[corner] + base;
    }
  }
  if (!continuesStrip_.empty()) {
    continuesStrip_.resize(primitiveCount_);
    for (size_t line = primitives; line < primitiveCount_; ++line)
      continuesStrip_[line] = continuesStrip_[line - primitives];
  }
  std::fill_n(indices + vertexCount_, kBlockLanes, indices[vertexCount_ - 1]);
  std::fill_n(instances + vertexCount_, kBlockLanes, instances[vertexCount_ - 1]);
}

}  // namespace swivel::raster
