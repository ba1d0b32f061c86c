// Sorts the lanes into packets and single rays. Either way gives a ray the same result.
#include "base/cpu.hpp"
#include "ray/traversal/kernels.hpp"
#include "ray/traversal/packet.isa.hpp"
#include "ray/traversal/single_rays.isa.hpp"

namespace swivel::ray {
namespace {

constexpr int kSmallestPacket = 4;

template <typename Value>
uint32_t lanesWith(const PerLane<Value>& row, Value value) {
  return bitsOf(loadLanes<IntLanes>(&row) == int32_t(value));
}

uint32_t lanesInStructure(const Queries& queries, uint64_t structure) {
  using Longs = uint64_t __attribute__((vector_size(128)));
  return bitsOf(__builtin_convertvector(loadLanes<Longs>(&queries.structure) == structure, IntLanes));
}

Ray<FloatLanes> raysOf(const Queries& queries) {
  const auto at = [](const auto& rows) {
    return Vector3<FloatLanes>{loadLanes<FloatLanes>(&rows[0]), loadLanes<FloatLanes>(&rows[1]),
                               loadLanes<FloatLanes>(&rows[2])};
  };
  return {at(queries.origin), at(queries.direction)};
}

// Gives the lanes that are left for single rays.
uint32_t tracePackets(Queries& queries, const Ray<FloatLanes>& rays, uint32_t lanes) {
  const IntLanes octants = rays.octant();
  const IntLanes keys = octants | (loadLanes<IntLanes>(&queries.cullMask) & 0xff) << 3 |
                        (loadLanes<IntLanes>(&queries.flags) & 0xffff) << 11;
  uint32_t singles = 0;
  while (std::popcount(lanes) >= kSmallestPacket) {
    const uint32_t group = likeFirst(keys, lanes);
    lanes &= ~group;
    const bool isPacket = std::popcount(group) >= kSmallestPacket;
    singles |= isPacket ? Packet(queries, rays, group).trace(octants[std::countr_zero(group)]) : group;
  }
  return singles | lanes;
}

void proceedLanes(Queries& queries, uint32_t lanes) {
  const uint32_t endsAtHit =
      bitsOf((loadLanes<IntLanes>(&queries.flags) & int32_t{ray_flag::kTerminateOnFirstHit}) != 0);
  const uint32_t hasEnded = endsAtHit & ~lanesWith(queries.committed.type, HitType::None);
  uint32_t singles = lanes & lanesWith(queries.status, Status::AtCandidate) & ~hasEnded;
  const Ray<FloatLanes> rays = raysOf(queries);
  uint32_t starting = lanes & lanesWith(queries.status, Status::Initialized) & bitsOf(rays.isFinite());
  fillLanes(queries.status, lanes & ~singles & ~starting, Status::Done);
  while (starting != 0) {
    const uint64_t address = queries.structure[std::countr_zero(starting)];
    const uint32_t group = starting & lanesInStructure(queries, address);
    starting &= ~group;
    if (address != 0 && headerAt(address)->kind == Kind::Instances) {
      singles |= tracePackets(queries, rays, group);
    } else {
      fillLanes(queries.status, group, Status::Done);
    }
  }
  if (singles != 0) traceSingly(queries, singles);
}

}  // namespace

template <>
TraversalKernels TraversalKernels::build(CompiledLevel) {
  return {&proceedLanes};
}

}  // namespace swivel::ray
