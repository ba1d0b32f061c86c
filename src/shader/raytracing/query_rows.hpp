// Lane IR that reads and writes a ray::Queries, for ray query instructions and for the built-ins of a pipeline.
#pragma once

#include "ir/values.hpp"
#include "ray/queries.hpp"

namespace swivel::shader::raytracing {

static_assert(ray::kQueryLanes == ir::kLanes);

inline constexpr size_t kRowBytes = sizeof(ray::PerLane<uint32_t>);

// Each lane's own element, of the ray::PerLane at `row`.
template <typename V = ir::UInt>
ir::Pointer laneOf(ir::Pointer row) {
  return row + ir::laneIndex() * uint32_t{sizeof(typename V::Scalar)};
}

// All lanes take part, so none may be using the memory.
void clearRows(ir::Address rows, uint32_t bytes);

using Vector = std::array<ir::Float, 3>;

struct Ray {
  ir::Address structure;
  ir::UInt flags;
  ir::UInt cullMask;
  Vector origin;
  ir::Float tMin;
  Vector direction;
  ir::Float tMax;
};

void initializeQuery(ir::Pointer queries, const Ray& ray);

// Lanes outside `guard` read zeros.
struct QueryReader {
  ir::Pointer queries;
  ir::Memory memory = ir::Memory::Mutable;
  ir::Bool guard = true;

  template <typename V = ir::UInt>
  V row(size_t offset) const {
    return ir::load<V>(laneOf<V>(queries + offset), memory, guard);
  }
  Vector vector(size_t offset) const;
  ir::Bool has(ray::Status status) const { return row(offsetof(ray::Queries, status)) == uint32_t(status); }
};

// A query's candidate or committed intersection. Lanes that have none read zeros.
class HitReader {
 public:
  HitReader(const QueryReader& query, bool isCommitted);

  ir::Bool is(ray::HitType type) const { return type_ == uint32_t(type); }
  ir::UInt type() const { return type_; }
  ir::Float t() const;
  // These take an offset in ray::Hits, and in ray::Instance.
  template <typename V = ir::UInt>
  V row(size_t offset) const {
    return QueryReader{query_.queries + hits_, query_.memory, !is(ray::HitType::None)}.row<V>(offset);
  }
  ir::UInt ofInstance(size_t offset) const;
  // By columns, as SPIR-V has it.
  std::array<ir::Float, 12> transform(size_t offset) const;
  Vector objectOrigin() const;
  Vector objectDirection() const;
  std::array<ir::Float, 9> vertices() const;

 private:
  Vector inObjectSpace(const Vector& world) const;

  QueryReader query_;
  size_t hits_;
  ir::UInt type_;
  ir::Address instance_;
};

}  // namespace swivel::shader::raytracing
