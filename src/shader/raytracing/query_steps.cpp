#include "shader/raytracing/query_steps.hpp"

namespace swivel::shader::raytracing {

Lanes lanesInRange(const ray::Queries& queries, Lanes lanes) {
  return lanesWhere(lanes, [&](uint32_t lane) {
    const float t = queries.candidate.t[lane];
    return t >= queries.tMin[lane] && t <= queries.committed.t[lane];
  });
}

void commitCandidates(ray::Queries& queries, Lanes lanes) {
  const ray::Hits& from = queries.candidate;
  ray::Hits& to = queries.committed;
  forEachLane(lanes, [&](uint32_t lane) {
    to.type[lane] = from.type[lane];
    to.t[lane] = from.t[lane];
    to.barycentrics[0][lane] = from.barycentrics[0][lane];
    to.barycentrics[1][lane] = from.barycentrics[1][lane];
    to.isFrontOrOpaque[lane] = from.isFrontOrOpaque[lane];
    to.primitive[lane] = from.primitive[lane];
    to.geometry[lane] = from.geometry[lane];
    to.vertexStride[lane] = from.vertexStride[lane];
    to.vertices[lane] = from.vertices[lane];
    to.instance[lane] = from.instance[lane];
  });
}

void stepQueries(uint64_t address, uint64_t lanes, uint64_t step) {
  auto& queries = *reinterpret_cast<ray::Queries*>(address);
  if (QueryStep(step) == QueryStep::Proceed) return ray::proceed(queries, Lanes(lanes));
  commitCandidates(queries, lanesInRange(queries, Lanes(lanes)));
}

}  // namespace swivel::shader::raytracing
