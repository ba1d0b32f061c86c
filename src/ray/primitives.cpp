#include "ray/primitives.hpp"

#include <bit>
#include <cmath>

#include "ir/exact_float.hpp"

namespace swivel::ray {
namespace {

using image::Numeric;

template <typename T>
T load(const std::byte* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

float decodeChannel(Numeric numeric, image::Channel channel, const std::byte* vertex) {
  const uint32_t shift = channel.offset % 8;
  uint64_t word = 0;
  std::memcpy(&word, vertex + channel.offset / 8, (shift + channel.bits + 7) / 8);
  if (numeric == Numeric::Sfloat) {
    if (channel.bits == 64) return float(std::bit_cast<double>(word));
    return channel.bits == 32 ? std::bit_cast<float>(uint32_t(word)) : ir::exact::halfToFloat(uint32_t(word));
  }
  const uint32_t spare = 64 - channel.bits;
  const uint64_t top = word >> shift << spare;
  if (numeric == Numeric::Unorm) return float(top >> spare) / float(UINT64_MAX >> spare);
  return std::max(float(int64_t(top) >> spare) / float(INT64_MAX >> spare), -1.0F);
}

Point columnOf(const Transform& matrix, size_t column) {
  return Point{matrix[0][column], matrix[1][column], matrix[2][column]};
}

// If there is none, no ray hits the instance: every direction becomes NaN.
Transform inverseOf(const Transform& matrix) {
  const auto at = [&](size_t row, size_t column) { return double{matrix[row % 3][column % 3]}; };
  const auto cofactor = [&](size_t row, size_t column) {
    return at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1);
  };
  const double scale = 1 / (at(0, 0) * cofactor(0, 0) + at(0, 1) * cofactor(0, 1) + at(0, 2) * cofactor(0, 2));
  Transform inverse;
  for (size_t row = 0; row < 3; ++row) {
    double offset = 0;
    for (size_t column = 0; column < 3; ++column) {
      const double value = cofactor(column, row) * scale;
      inverse[row][column] = float(value + 0.0);
      offset -= value * matrix[column][3];
    }
    inverse[row][3] = float(offset);
    // CPUs differ in the sign of a new NaN.
    if (std::isnan(offset)) inverse[row].fill(std::numeric_limits<float>::quiet_NaN());
  }
  return inverse;
}

}  // namespace

bool isVertexFormat(const image::FormatInfo& format) {
  const bool isReal =
      format.numeric == Numeric::Unorm || format.numeric == Numeric::Snorm || format.numeric == Numeric::Sfloat;
  return isReal && format.aspects == VK_IMAGE_ASPECT_COLOR_BIT && format.blockWidth == 1 &&
         format.channels[0].bits >= 8 && format.channels[1].bits >= 8;
}

Point decodeVertex(const image::FormatInfo& format, const std::byte* vertex) {
  Point point{};
  for (size_t axis = 0; axis < 3; ++axis) {
    if (format.channels[axis].bits != 0) point[axis] = decodeChannel(format.numeric, format.channels[axis], vertex);
  }
  return point;
}

Point transformed(const std::byte* transform, Point point) {
  const auto matrix = load<Transform>(transform);
  return columnOf(matrix, 0) * point[0] + columnOf(matrix, 1) * point[1] + columnOf(matrix, 2) * point[2] +
         columnOf(matrix, 3);
}

Box boxOf(const Geometry& geometry, uint32_t primitive) {
  const auto box = load<VkAabbPositionsKHR>(geometry.elements + primitive * geometry.stride);
  return {Point{box.minX, box.minY, box.minZ}, Point{box.maxX, box.maxY, box.maxZ}};
}

Instance instanceOf(const Geometry& geometry, uint32_t index) {
  const auto [description, structure] = geometry.instances[index];
  if (!structure) return {.index = index};
  const auto given = load<VkAccelerationStructureInstanceKHR>(description);
  const auto objectToWorld = std::bit_cast<Transform>(given.transform);
  return {.objectToWorld = objectToWorld,
          .worldToObject = inverseOf(objectToWorld),
          .structure = reinterpret_cast<uint64_t>(structure),
          .index = index,
          .customIndex = given.instanceCustomIndex,
          .bindingTableOffset = given.instanceShaderBindingTableRecordOffset,
          .mask = given.mask,
          .flags = given.flags};
}

// The root's children bound a rotated object more tightly than their union does.
Box boundsOf(const Geometry::InstanceSource& instance) {
  if (!instance.structure) return {};
  const auto matrix = load<Transform>(instance.description);
  const std::array columns{columnOf(matrix, 0), columnOf(matrix, 1), columnOf(matrix, 2), columnOf(matrix, 3)};
  Box bounds;
  Point largestTerm = absolute(columns[3]);
  for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
    const Box child = boundsOf(instance.structure->nodes()[0], slot);
    if (child.isEmpty()) continue;
    // Infinity times 0 would be NaN.
    const Box finite = child.clamped(0x1p100F);
    Box moved{columns[3], columns[3]};
    for (size_t axis = 0; axis < 3; ++axis) {
      const Point low = columns[axis] * finite.low[axis], high = columns[axis] * finite.high[axis];
      moved = {moved.low + lower(low, high), moved.high + higher(low, high)};
      largestTerm = higher(higher(absolute(low), absolute(high)), largestTerm);
    }
    bounds.add(moved);
  }
  // For the rounding here, and in the transformed ray.
  const float margin = highestOf(largestTerm) * 0x1p-19F;
  return padded({bounds.low - margin, bounds.high + margin});
}

}  // namespace swivel::ray
