#include "shader/raytracing/query_rows.hpp"

namespace swivel::shader::raytracing {

using ir::Float;
using ir::Pointer;
using ir::UInt;
using ray::Hits;
using ray::HitType;
using ray::Instance;
using ray::Queries;

void clearRows(ir::Address rows, uint32_t bytes) {
  ir::repeat(uint32_t(bytes / kRowBytes),
             [&](UInt row) { ir::storeAllLanes(laneOf({rows, row * uint32_t{kRowBytes}}), UInt(0U)); });
}

void initializeQuery(Pointer queries, const Ray& ray) {
  const auto set = [&]<typename V>(size_t offset, V value) { ir::store(laneOf<V>(queries + offset), value); };
  set(offsetof(Queries, structure), ray.structure);
  set(offsetof(Queries, flags), ray.flags);
  set(offsetof(Queries, cullMask), ray.cullMask);
  for (size_t axis = 0; axis < 3; ++axis) {
    set(offsetof(Queries, origin) + axis * kRowBytes, ray.origin[axis]);
    set(offsetof(Queries, direction) + axis * kRowBytes, ray.direction[axis]);
  }
  set(offsetof(Queries, tMin), ray.tMin);
  set(offsetof(Queries, status), UInt(uint32_t(ray::Status::Initialized)));
  set(offsetof(Queries, committed.type), UInt(uint32_t(HitType::None)));
  set(offsetof(Queries, committed.t), ray.tMax);
}

Vector QueryReader::vector(size_t offset) const {
  return {row<Float>(offset), row<Float>(offset + kRowBytes), row<Float>(offset + 2 * kRowBytes)};
}

HitReader::HitReader(const QueryReader& query, bool isCommitted)
    : query_(query), hits_(isCommitted ? offsetof(Queries, committed) : offsetof(Queries, candidate)) {
  // A pipeline's shaders see a candidate only while it is current, but a query may be asked at any time.
  if (!isCommitted && query.memory == ir::Memory::Mutable) query_.guard = query.has(ray::Status::AtCandidate);
  type_ = query_.row(hits_ + offsetof(Hits, type));
  instance_ = row<ir::Address>(offsetof(Hits, instance));
}

// Without a committed hit, it is the end of the ray.
Float HitReader::t() const { return query_.row<Float>(hits_ + offsetof(Hits, t)); }

UInt HitReader::ofInstance(size_t offset) const {
  return ir::load<UInt>(Pointer{instance_} + offset, ir::Memory::Invariant, !is(HitType::None));
}

std::array<Float, 12> HitReader::transform(size_t offset) const {
  std::array<Float, 12> columns;
  for (size_t i = 0; i < columns.size(); ++i)
    columns[i % 4 * 3 + i / 4] = ir::as<Float>(ofInstance(offset + i * sizeof(float)));
  return columns;
}

// It rounds as the traversal does.
Vector HitReader::inObjectSpace(const Vector& world) const {
  const auto matrix = transform(offsetof(Instance, worldToObject));
  Vector object;
  for (size_t axis = 0; axis < 3; ++axis)
    object[axis] = matrix[axis] * world[0] + matrix[3 + axis] * world[1] + matrix[6 + axis] * world[2];
  return object;
}

Vector HitReader::objectOrigin() const {
  const auto toWorld = transform(offsetof(Instance, objectToWorld));
  const Vector origin = query_.vector(offsetof(Queries, origin));
  return inObjectSpace({origin[0] - toWorld[9], origin[1] - toWorld[10], origin[2] - toWorld[11]});
}

Vector HitReader::objectDirection() const { return inObjectSpace(query_.vector(offsetof(Queries, direction))); }

std::array<Float, 9> HitReader::vertices() const {
  const auto first = row<ir::Address>(offsetof(Hits, vertices));
  const UInt stride = row(offsetof(Hits, vertexStride));
  std::array<Float, 9> coordinates;
  for (uint32_t i = 0; i < coordinates.size(); ++i)
    coordinates[i] = ir::load<Float>({first, stride * i}, ir::Memory::Invariant, is(HitType::Triangle));
  return coordinates;
}

}  // namespace swivel::shader::raytracing
