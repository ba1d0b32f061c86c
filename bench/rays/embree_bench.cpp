// Swivel's builder and traversal kernel beside Embree's, without shaders: the same scene, rays and threads.
#include <embree3/rtcore.h>
#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstring>
#include <memory>

#include "base/cpu.hpp"
#include "base/os/memory.hpp"
#include "base/parallel.hpp"
#include "bench/rays/knot.hpp"
#include "ray/structure.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

using namespace assets;
using ray::kQueryLanes;
using ray::PerLane;

constexpr float kNearest = 1e-3F;
constexpr float kFarthest = 1e3F;
constexpr int kRounds = 3;

// The rays of 4x4 pixels.
struct Block {
  std::array<PerLane<float>, 3> origin;
  std::array<PerLane<float>, 3> direction;

  static Vec3 at(const std::array<PerLane<float>, 3>& rows, size_t lane) {
    return {rows[0][lane], rows[1][lane], rows[2][lane]};
  }
  void set(size_t lane, Vec3 from, Vec3 along) {
    for (size_t axis = 0; const auto member : {&Vec3::x, &Vec3::y, &Vec3::z}) {
      origin[axis][lane] = from.*member;
      direction[axis++][lane] = along.*member;
    }
  }
};

// Gives the distances. If `isShadow`, any value but kFarthest means a hit.
using Tracer = FunctionRef<PerLane<float>(const Block& block, bool isShadow)>;

double bestMilliseconds(FunctionRef<void()> work) {
  std::chrono::duration<double, std::milli> best = std::chrono::hours(1);
  for (int round = 0; round < kRounds; ++round) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min<decltype(best)>(best, std::chrono::steady_clock::now() - start);
  }
  return best.count();
}

class SwivelScene {
 public:
  explicit SwivelScene(const Mesh& mesh)
      : triangles_{.primitiveCount = uint32_t(mesh.indices.size() / 3),
                   .isOpaque = true,
                   .elements = reinterpret_cast<const std::byte*>(mesh.vertices.data()),
                   .stride = sizeof(Vertex),
                   .elementCount = mesh.vertices.size(),
                   .vertexFormat = &image::formatInfo(VK_FORMAT_R32G32B32_SFLOAT),
                   .indices = reinterpret_cast<const std::byte*>(mesh.indices.data()),
                   .indexBytes = sizeof(uint32_t)},
        bottom_(memoryOf(ray::maxStructureBytes(ray::Kind::Triangles, triangles_.primitiveCount))),
        top_(memoryOf(ray::maxStructureBytes(ray::Kind::Instances, 1))),
        scratch_(memoryOf(ray::scratchBytes(triangles_.primitiveCount))) {}

  void build() {
    const VkAccelerationStructureInstanceKHR instance{.transform = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, .mask = 1};
    const ray::Geometry::InstanceSource source{reinterpret_cast<const std::byte*>(&instance), &headerOf(bottom_)};
    const ray::Geometry instances{.primitiveCount = 1, .instances = {&source, 1}};
    std::ignore = ray::build({ray::Kind::Triangles, {&triangles_, 1}}, headerOf(bottom_), scratch_.data());
    std::ignore = ray::build({ray::Kind::Instances, {&instances, 1}}, headerOf(top_), scratch_.data());
  }

  PerLane<float> trace(const Block& block, bool isShadow) const {
    ray::Queries queries;
    queries.structure.fill(reinterpret_cast<uint64_t>(top_.data()));
    queries.flags.fill(isShadow ? ray::ray_flag::kTerminateOnFirstHit : 0);
    queries.cullMask.fill(1);
    queries.origin = block.origin;
    queries.direction = block.direction;
    queries.tMin.fill(kNearest);
    queries.status.fill(ray::Status::Initialized);
    queries.committed.type.fill(ray::HitType::None);
    queries.committed.t.fill(kFarthest);
    ray::proceed(queries, 0xffff);
    return queries.committed.t;
  }

 private:
  // As the driver's is.
  static os::Mapping memoryOf(size_t bytes) {
    os::Mapping memory(bytes);
    os::preferHugePages({memory.data(), bytes});
    return memory;
  }
  static ray::Header& headerOf(const os::Mapping& memory) { return *reinterpret_cast<ray::Header*>(memory.data()); }

  ray::Geometry triangles_;
  os::Mapping bottom_, top_, scratch_;
};

// With its default flags, which are not watertight, and without an instance.
class EmbreeScene {
 public:
  explicit EmbreeScene(const Mesh& mesh) : mesh_(mesh) {}

  void build() {
    scene_.reset(rtcNewScene(device_.get()));
    RTCGeometry geometry = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, mesh_.vertices.data(), 0,
                               sizeof(Vertex), mesh_.vertices.size());
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, mesh_.indices.data(), 0,
                               3 * sizeof(uint32_t), mesh_.indices.size() / 3);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene_.get(), geometry);
    rtcReleaseGeometry(geometry);
    rtcCommitScene(scene_.get());
  }

  PerLane<float> tracePacket(const Block& block, bool isShadow) const {
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    RTCRayHit16 packet;
    RTCRay16& rays = packet.ray = {};
    for (size_t axis = 0; float* row : {rays.org_x, rays.org_y, rays.org_z})
      std::ranges::copy(block.origin[axis++], row);
    for (size_t axis = 0; float* row : {rays.dir_x, rays.dir_y, rays.dir_z})
      std::ranges::copy(block.direction[axis++], row);
    std::ranges::fill(rays.mask, UINT32_MAX);
    std::ranges::fill(rays.tnear, kNearest);
    std::ranges::fill(rays.tfar, kFarthest);
    std::ranges::fill(packet.hit.geomID, RTC_INVALID_GEOMETRY_ID);
    alignas(64) PerLane<int> valid;
    valid.fill(-1);
    isShadow ? rtcOccluded16(valid.data(), scene_.get(), &context, &rays)
             : rtcIntersect16(valid.data(), scene_.get(), &context, &packet);
    return std::to_array(rays.tfar);
  }

  PerLane<float> traceSingly(const Block& block, bool isShadow) const {
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    PerLane<float> distances;
    for (size_t lane = 0; lane < kQueryLanes; ++lane) {
      const Vec3 from = Block::at(block.origin, lane), along = Block::at(block.direction, lane);
      RTCRayHit one{{from.x, from.y, from.z, kNearest, along.x, along.y, along.z, 0, kFarthest, UINT32_MAX},
                    {.geomID = RTC_INVALID_GEOMETRY_ID}};
      isShadow ? rtcOccluded1(scene_.get(), &context, &one.ray) : rtcIntersect1(scene_.get(), &context, &one);
      distances[lane] = one.ray.tfar;
    }
    return distances;
  }

 private:
  static std::string configuration() {
    const std::string level = activeIsa() == supportedIsa() ? "" : fmt::format(",max_isa={}", nameOf(activeIsa()));
    return fmt::format("threads={}{}", workerCount(), level);
  }

  const Mesh& mesh_;
  std::unique_ptr<RTCDeviceTy, decltype(&rtcReleaseDevice)> device_{rtcNewDevice(configuration().c_str()),
                                                                    rtcReleaseDevice};
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> scene_{nullptr, rtcReleaseScene};
};

std::vector<Block> primaryRays() {
  constexpr Vec3 kEye{0, 6.5F, 7.5F};
  const Vec3 ahead = normalize(Vec3{0, 0.2F, 0} - kEye), right{1, 0, 0}, down = cross(ahead, right);
  constexpr uint32_t kAcross = kRayExtent.width / 4;
  std::vector<Block> blocks(kAcross * kRayExtent.height / 4);
  for (uint32_t index = 0; index < blocks.size() * kQueryLanes; ++index) {
    const uint32_t block = index / kQueryLanes, lane = index % kQueryLanes;
    const uint32_t column = block % kAcross * 4 + lane % 4, row = block / kAcross * 4 + lane / 4;
    const float x = float(column) / kRayExtent.width - 0.5F, y = float(row) / kRayExtent.height - 0.5F;
    blocks[block].set(lane, kEye, ahead + right * (1.2F * x) + down * (0.675F * y));
  }
  return blocks;
}

// From just before where those hit.
std::vector<Block> secondaryRays(std::vector<Block> blocks, Tracer trace, FunctionRef<Vec3(uint32_t)> direction) {
  for (uint32_t index = 0; Block & block : blocks) {
    const PerLane<float> distances = trace(block, false);
    for (size_t lane = 0; lane < kQueryLanes; ++lane) {
      block.set(lane, Block::at(block.origin, lane) + Block::at(block.direction, lane) * (distances[lane] - 0.01F),
                direction(index++));
    }
  }
  return blocks;
}

// Millions of rays a second, and the share that hit.
std::string rateOf(const std::vector<Block>& blocks, bool isShadow, Tracer trace) {
  constexpr size_t kRun = 64;
  std::atomic<size_t> hits = 0;
  const double milliseconds = bestMilliseconds([&] {
    parallelFor(blocks.size() / kRun, [&](size_t run, int) {
      size_t misses = 0;
      for (const Block& block : std::span(blocks).subspan(run * kRun, kRun))
        misses += std::ranges::count(trace(block, isShadow), kFarthest);
      hits += kRun * kQueryLanes - misses;
    });
  });
  const auto rays = double(blocks.size() * kQueryLanes);
  return fmt::format("{:.1f} ({:.2f}% hit)", rays / milliseconds / 1e3, 100 * double(hits) / kRounds / rays);
}

void compare() {
  const Mesh mesh = knotOnFloor(kKnotTriangles);
  SwivelScene swivel(mesh);
  EmbreeScene embree(mesh);
  const auto ours = [&](const Block& block, bool isShadow) { return swivel.trace(block, isShadow); };
  const auto packets = [&](const Block& block, bool isShadow) { return embree.tracePacket(block, isShadow); };
  const auto singles = [&](const Block& block, bool isShadow) { return embree.traceSingly(block, isShadow); };
  fmt::print("| | Swivel | Embree, packets | Embree, single rays |\n|---|---|---|---|\n");
  fmt::print("| build, ms | {:.1f} | {:.1f} | |\n", bestMilliseconds([&] { swivel.build(); }),
             bestMilliseconds([&] { embree.build(); }));
  const auto row = [&](const char* name, const std::vector<Block>& blocks, bool isShadow) {
    fmt::print("| {}, Mrays/s | {} | {} | {} |\n", name, rateOf(blocks, isShadow, ours),
               rateOf(blocks, isShadow, packets), rateOf(blocks, isShadow, singles));
  };
  const std::vector<Block> primary = primaryRays();
  row("primary", primary, false);
  row("shadow", secondaryRays(primary, ours, [](uint32_t) { return normalize({0.6F, 0.7F, 0.3F}); }), true);
  const auto anyDirection = [](uint32_t index) {
    return normalize({random(index, 1) - 0.5F, random(index, 2) - 0.5F, random(index, 3) - 0.5F});
  };
  row("incoherent", secondaryRays(primary, ours, anyDirection), false);
}

}  // namespace
}  // namespace swivel::bench

int main() { swivel::bench::compare(); }
