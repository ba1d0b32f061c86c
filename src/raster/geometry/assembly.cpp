#include "raster/geometry/assembly.hpp"

#include <algorithm>
#include <cstring>

namespace swivel::raster {
namespace {

using Corners = std::array<uint32_t, 3>;

// The indices of a draw. Those beyond the index buffer read as zero.
class Elements {
 public:
  Elements(const Draw& draw, const DrawRange& range)
      : first_(range.first),
        bytes_(range.indexed ? draw.sources->indexBytes : 0),
        restarts_(range.indexed && draw.state->pipeline.vertexInput.primitiveRestart) {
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
    if (present && bytes_ == 4) {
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

// The elements of primitive n, counted from the start of its strip or list, with the provoking vertex first.
Corners cornersOf(VkPrimitiveTopology topology, uint32_t n, bool provokingLast) {
  const uint32_t odd = n & 1;
  const auto line = [&](uint32_t a) { return provokingLast ? Corners{a + 1, a, a + 1} : Corners{a, a + 1, a}; };
  // Which corner comes last in the element order differs between topologies.
  const auto triangle = [&](Corners corners, uint32_t last) {
    if (provokingLast) std::rotate(corners.begin(), corners.begin() + last, corners.end());
    return corners;
  };
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return {n, n, n};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: return line(2 * n);
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: return line(n);
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: return line(4 * n + 1);
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return line(n + 1);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP: return triangle({n, n + 1 + odd, n + 2 - odd}, 2 - odd);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: return triangle({n + 1, n + 2, 0}, 1);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return triangle({6 * n, 6 * n + 2, 6 * n + 4}, 2);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      return triangle({2 * n, 2 * (n + 1 + odd), 2 * (n + 2 - odd)}, 2 - odd);
    default: return triangle({3 * n, 3 * n + 1, 3 * n + 2}, 2);
  }
}

// Calls visit(stripStart, first, end) with the numbers of the primitives of each strip that end within the segment.
// Gives the start of the strip in progress at the segment's end.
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

Topology Topology::of(VkPrimitiveTopology topology) {
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return {1, 1, 1};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: return {2, 2, 2};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: return {2, 2, 1};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: return {2, 4, 4};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return {2, 4, 1};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: return {3, 3, 1};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return {3, 6, 6};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: return {3, 6, 2};
    default: return {3, 3, 3};
  }
}

void splitDraw(const Draw& draw, const DrawRange& range, uint32_t most,
               FunctionRef<void(const Segment&, uint32_t primitives)> take) {
  const Topology topology = Topology::of(draw.state->pipeline.vertexInput.topology);
  const Elements elements(draw, range);
  // Small instances go several to a segment, so that they fill the lanes.
  const uint32_t instancesAtOnce = std::max(1U, most / std::max(1U, range.count / topology.step));
  for (uint64_t instance = 0; instance < range.instanceCount; instance += instancesAtOnce) {
    Segment segment{.range = range,
                    .instance = uint32_t(instance),
                    .instanceCount = uint32_t(std::min<uint64_t>(instancesAtOnce, range.instanceCount - instance))};
    for (; segment.begin < range.count; segment.begin = segment.end) {
      segment.end = segment.begin + std::min(range.count - segment.begin, most * topology.step);
      uint32_t primitives = 0;
      const uint32_t stripStart = forEachStrip(
          elements, topology, segment, [&](uint32_t, uint32_t first, uint32_t end) { primitives += end - first; });
      take(segment, primitives * segment.instanceCount);
      segment.stripStart = stripStart;
      segment.firstPrimitive += primitives;
    }
  }
}

void Assembler::assemble(const Draw& draw, const Segment& segment) {
  listCorners(draw, segment);
  shareVertices(segment.range.indexed ? segment.range.vertexOffset : 0);
  repeatForInstances(segment);
}

void Assembler::listCorners(const Draw& draw, const Segment& segment) {
  const VkPrimitiveTopology kind = draw.state->pipeline.vertexInput.topology;
  const bool provokingLast = draw.state->pipeline.rasterization.provokingVertexLast;
  const Topology topology = Topology::of(kind);
  const Elements elements(draw, segment.range);
  const size_t most = size_t{(segment.end - segment.begin) / topology.step + 1} * segment.instanceCount;
  uint32_t* out = roomFor(corners_, 3 * (most + kBlockLanes));
  uint32_t strips = 0;
  forEachStrip(elements, topology, segment, [&](uint32_t start, uint32_t first, uint32_t end) {
    ++strips;
    if (kind == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST && !provokingLast) {
      elements.copy(start + 3 * first, 3 * (end - first), out);
      out += 3 * size_t{end - first};
      return;
    }
    for (uint32_t primitive = first; primitive < end; ++primitive) {
      for (const uint32_t corner : cornersOf(kind, primitive, provokingLast)) *out++ = elements[start + corner];
    }
  });
  primitivesPerInstance_ = uint32_t(out - corners_.data()) / 3;
  elementsRead_ = uint64_t{segment.end - segment.begin - (strips - 1)} * segment.instanceCount;
}

// Replaces each index by its position in the vertex list. An entry left in the table by an earlier segment fails the
// comparison, so the table is never cleared.
void Assembler::shareVertices(int32_t vertexOffset) {
  const std::span corners(corners_.data(), 3 * size_t{primitivesPerInstance_});
  uint32_t* const list = roomFor(vertexIndices_, corners.size());
  uint32_t count = 0;
  for (uint32_t& corner : corners) {
    const uint32_t index = corner + uint32_t(vertexOffset);
    uint16_t& recent = recent_[index % kRecentVertices];
    if (recent >= count || list[recent] != index) {
      recent = uint16_t(count);
      list[count++] = index;
    }
    corner = recent;
  }
  vertexCount_ = count;
}

void Assembler::repeatForInstances(const Segment& segment) {
  const uint32_t vertices = vertexCount_;
  const size_t cornerCount = 3 * size_t{primitivesPerInstance_};
  vertexCount_ = vertices * segment.instanceCount;
  primitiveCount_ = primitivesPerInstance_ * segment.instanceCount;
  if (vertices == 0) return;

  uint32_t* const indices = roomFor(vertexIndices_, vertexCount_ + kBlockLanes);
  uint32_t* const instances = roomFor(instanceIndices_, vertexCount_ + kBlockLanes);
  for (uint32_t instance = 0; instance < segment.instanceCount; ++instance) {
    const uint32_t base = instance * vertices;
    std::fill_n(instances + base, vertices, segment.range.firstInstance + segment.instance + instance);
    if (instance == 0) continue;
    std::copy_n(indices, vertices, indices + base);
    for (size_t corner = 0; corner < cornerCount; ++corner) {
      corners_[instance * cornerCount + corner] = corners_[corner] + base;
    }
  }
  std::fill_n(indices + vertexCount_, kBlockLanes, indices[vertexCount_ - 1]);
  std::fill_n(instances + vertexCount_, kBlockLanes, instances[vertexCount_ - 1]);
  std::fill_n(&corners_[3 * size_t{primitiveCount_}], 3 * kBlockLanes, 0);
}

}  // namespace swivel::raster
