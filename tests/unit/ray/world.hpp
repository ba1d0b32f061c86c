// Structures in plain memory, and rays through them.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <tuple>
#include <utility>
#include <vector>

#include "ray/structure.hpp"

namespace swivel::ray::test {

using Vec = std::array<float, 3>;
using Vertices = std::vector<Vec>;

inline constexpr VkTransformMatrixKHR kIdentity{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

inline Geometry trianglesOf(const Vertices& vertices, bool isOpaque) {
  return {.primitiveCount = uint32_t(vertices.size() / 3),
          .isOpaque = isOpaque,
          .elements = reinterpret_cast<const std::byte*>(vertices.data()),
          .stride = sizeof(Vec),
          .elementCount = vertices.size(),
          .vertexFormat = &image::formatInfo(VK_FORMAT_R32G32B32_SFLOAT)};
}

// Two vertices are a box.
inline Geometry boxesOf(const Vertices& corners, bool isOpaque) {
  return {.primitiveCount = uint32_t(corners.size() / 2),
          .isOpaque = isOpaque,
          .elements = reinterpret_cast<const std::byte*>(corners.data()),
          .stride = 2 * sizeof(Vec),
          .elementCount = corners.size() / 2};
}

// It has just the memory that the sizes promise, and that starts out as `filler`.
class Structure {
 public:
  Structure(Kind kind, const std::vector<Geometry>& geometries, uint8_t filler = 0xcd) {
    const BuildInput input{kind, geometries};
    const size_t size = maxStructureBytes(kind, input.primitiveCount());
    memory_.assign(size, std::byte{filler});
    std::vector<std::byte> scratch(scratchBytes(input.primitiveCount()), std::byte{filler});
    EXPECT_TRUE(build(input, header(), scratch.data()));
    EXPECT_LE(header().bytes(), size);
  }

  Header& header() { return *reinterpret_cast<Header*>(memory_.data()); }
  uint64_t address() const { return reinterpret_cast<uint64_t>(memory_.data()); }
  std::vector<std::byte> bytes() { return {memory_.begin(), memory_.begin() + header().bytes()}; }

 private:
  std::vector<std::byte> memory_;
};

inline VkAccelerationStructureInstanceKHR instanceOf(const Structure& bottom,
                                                     const VkTransformMatrixKHR& transform = kIdentity) {
  return {.transform = transform, .mask = 0xff, .accelerationStructureReference = bottom.address()};
}

inline Structure topLevelOf(const std::vector<VkAccelerationStructureInstanceKHR>& instances) {
  std::vector<Geometry::InstanceSource> sources;
  for (const auto& each : instances)
    sources.push_back({reinterpret_cast<const std::byte*>(&each), headerAt(each.accelerationStructureReference)});
  return {Kind::Instances, {{.primitiveCount = uint32_t(sources.size()), .instances = sources}}};
}

struct TestRay {
  Vec origin;
  Vec direction;
  float tMin = 0;
  float tMax = 1e30F;
  uint32_t flags = 0;
  uint32_t cullMask = 0xff;
};

struct Hit {
  HitType type = HitType::None;
  uint32_t instance = 0, geometry = 0, primitive = 0;
  bool isFrontOrOpaque = false;
  float t = 0, u = 0, v = 0;

  bool operator==(const Hit&) const = default;
  auto name() const { return std::tuple(instance, geometry, primitive); }
};

struct Outcome {
  std::vector<Hit> candidates;
  Hit committed;

  bool operator==(const Outcome&) const = default;
};

inline Hit hitOf(const Hits& hits, size_t lane) {
  if (hits.type[lane] == HitType::None) return {};
  Hit hit{hits.type[lane], reinterpret_cast<const Instance*>(hits.instance[lane])->index, hits.geometry[lane],
          hits.primitive[lane], hits.isFrontOrOpaque[lane] != 0};
  if (hit.type == HitType::Triangle)
    std::tie(hit.t, hit.u, hit.v) = std::tuple(hits.t[lane], hits.barycentrics[0][lane], hits.barycentrics[1][lane]);
  return hit;
}

inline void confirm(Queries& queries, size_t lane) {
  const auto copy = [&](auto member) { (queries.committed.*member)[lane] = (queries.candidate.*member)[lane]; };
  copy(&Hits::type), copy(&Hits::t), copy(&Hits::isFrontOrOpaque), copy(&Hits::primitive), copy(&Hits::geometry);
  copy(&Hits::instance);
  for (size_t row = 0; row < 2; ++row)
    queries.committed.barycentrics[row][lane] = queries.candidate.barycentrics[row][lane];
}

// Traces `width` rays at a time. It confirms the candidate triangles whose index is a multiple of `confirmed`.
inline std::vector<Outcome> trace(const Structure& top, const std::vector<TestRay>& rays, size_t width = kQueryLanes,
                                  uint32_t confirmed = 0) {
  std::vector<Outcome> outcomes(rays.size());
  Queries queries{};
  for (size_t first = 0; first < rays.size(); first += width) {
    const size_t count = std::min(width, rays.size() - first);
    for (size_t lane = 0; lane < count; ++lane) {
      const TestRay& ray = rays[first + lane];
      for (size_t axis = 0; axis < 3; ++axis) {
        queries.origin[axis][lane] = ray.origin[axis];
        queries.direction[axis][lane] = ray.direction[axis];
      }
      queries.structure[lane] = top.address();
      queries.flags[lane] = ray.flags;
      queries.cullMask[lane] = ray.cullMask;
      queries.tMin[lane] = ray.tMin;
      queries.committed.t[lane] = ray.tMax;
      queries.committed.type[lane] = HitType::None;
      queries.status[lane] = Status::Initialized;
    }
    for (bool goesOn = true; std::exchange(goesOn, false);) {
      proceed(queries, (1U << count) - 1);
      for (size_t lane = 0; lane < count; ++lane) {
        outcomes[first + lane].committed = hitOf(queries.committed, lane);
        if (queries.status[lane] != Status::AtCandidate) continue;
        goesOn = true;
        const Hit hit = outcomes[first + lane].candidates.emplace_back(hitOf(queries.candidate, lane));
        if (confirmed != 0 && hit.type == HitType::Triangle && hit.primitive % confirmed == 0) confirm(queries, lane);
      }
    }
  }
  return outcomes;
}

class RayTest : public testing::Test {
 protected:
  // From -size to size.
  float any(float size = 1) { return size * (float(random() >> 8) * 0x1p-23F - 1); }
  Vec near(Vec centre, float size) { return {centre[0] + any(size), centre[1] + any(size), centre[2] + any(size)}; }
  Vertices soup(size_t triangles, float size) {
    Vertices vertices;
    while (vertices.size() < 3 * triangles) {
      const Vec centre = near({}, 1);
      for (int corner = 0; corner < 3; ++corner) vertices.push_back(near(centre, size));
    }
    return vertices;
  }
  // Each sixteen lie within `spread` of each other, and point into the cube of that `size`.
  std::vector<TestRay> bundles(size_t count, float size, float spread) {
    std::vector<TestRay> rays;
    while (count-- > 0) {
      const Vec from = near({}, 1.5F * size), to = near({}, size);
      for (size_t lane = 0; lane < kQueryLanes; ++lane)
        rays.push_back({near(from, spread), near({to[0] - from[0], to[1] - from[1], to[2] - from[2]}, spread)});
    }
    return rays;
  }

  std::mt19937 random{21};
};

}  // namespace swivel::ray::test
