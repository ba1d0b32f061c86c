// Acceleration structures: building them, and ray queries into them.
#include <deque>

#include "base/geometry.hpp"
#include "bench/rays/knot.hpp"
#include "bench/scenes/catalogue.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"
#include "tools/lib/client/acceleration_structure.hpp"
#include "tools/lib/client/commands.hpp"

namespace swivel::bench {
namespace {

enum class Timed : uint8_t { BottomBuilds, Refits, TopBuild, Shadows, Bounces };

// Copies of the knot, which take turns among `structures` bottom-level structures.
struct Population {
  uint32_t triangles;
  uint32_t structures = 1;
  uint32_t instances = 1;
};

class Knots : public Scene {
 public:
  Knots(const Setup& setup, Timed timed, Population population)
      : device_(setup.device),
        timed_(timed),
        extent_(setup.sized(scaled(kRayExtent, setup.scale))),
        population_(population),
        mesh_(population.instances == 1 ? knotOnFloor(population.triangles) : trefoil(population.triangles / 16, 8)) {
    device_.run([&](VkCommandBuffer commands) {
      for (const AccelerationStructure& bottom : bottoms_) bottom.build(commands);
      barrier(commands);
      top_.build(commands);
    });
  }

  void frame() override {
    device_.run([&](VkCommandBuffer commands) {
      if (timed_ >= Timed::Shadows) return trace(commands);
      if (timed_ == Timed::TopBuild) return top_.build(commands);
      for (const AccelerationStructure& bottom : bottoms_)
        timed_ == Timed::Refits ? bottom.update(commands) : bottom.build(commands);
    });
  }

  Picture picture() const override {
    device_.run([&](VkCommandBuffer commands) {
      top_.build(commands);
      barrier(commands);
      trace(commands);
    });
    return {.width = extent_.width, .height = extent_.height, .bytes = pixels_.read()};
  }

 private:
  std::deque<AccelerationStructure> makeBottoms() const {
    const VkBuildAccelerationStructureFlagsKHR flags = timed_ == Timed::Refits
                                                           ? VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR
                                                           : VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR;
    std::deque<AccelerationStructure> bottoms;
    while (bottoms.size() < population_.structures)
      bottoms.emplace_back(device_, std::vector{triangleGeometry(device_, vertices_, sizeof(Vertex), &indices_)},
                           flags);
    return bottoms;
  }

  // They stand on a square grid at different heights, each turned its own way.
  std::vector<VkAccelerationStructureInstanceKHR> makeInstances() const {
    if (population_.instances == 1) return {bottoms_[0].instance()};
    const auto side = uint32_t(std::sqrt(population_.instances));
    const float spacing = 16 / float(side), size = spacing / 5;
    std::vector<VkAccelerationStructureInstanceKHR> instances;
    for (uint32_t index = 0; index < population_.instances; ++index) {
      const uint32_t column = index % side, row = index / side;
      const float angle = 2 * kPi * random(index, 1), cosine = size * std::cos(angle), sine = size * std::sin(angle);
      instances.push_back(
          bottoms_[index % bottoms_.size()].instance({{{cosine, 0, sine, float(column) * spacing - 8},
                                                       {0, size, 0, random(index, 2) * spacing},
                                                       {-sine, 0, cosine, float(row) * spacing - 10}}}));
    }
    return instances;
  }

  void trace(VkCommandBuffer commands) const {
    pipeline_.bind(commands);
    pipeline_.push(commands, extent_);
    vkCmdDispatch(commands, divideRoundingUp(extent_.width, 8U), divideRoundingUp(extent_.height, 8U), 1);
  }

  const Device& device_;
  Timed timed_;
  VkExtent2D extent_;
  Population population_;
  Mesh mesh_;
  Buffer vertices_{device_, mesh_.vertices, kBuildInputUsage};
  Buffer indices_{device_, mesh_.indices, kBuildInputUsage};
  std::deque<AccelerationStructure> bottoms_ = makeBottoms();
  Buffer instances_{device_, makeInstances(), kBuildInputUsage};
  AccelerationStructure top_{device_, {instanceGeometry(device_, instances_)}};
  Buffer pixels_{device_, size_t{4} * extent_.width* extent_.height};
  DescriptorSet set_{device_,
                     {top_.descriptor(), storageBuffer(vertices_), storageBuffer(indices_), storageBuffer(pixels_)}};
  Pipeline pipeline_{device_, {.shader = kKnotRaysComp, .sets = {&set_}, .constants = {timed_ == Timed::Bounces}}};
};

template <Timed timed>
std::unique_ptr<Scene> makeOneKnot(const Setup& setup) {
  return std::make_unique<Knots>(setup, timed, Population{setup.count(kKnotTriangles)});
}

template <Timed timed, uint32_t triangles, uint32_t structures, uint32_t instances>
std::unique_ptr<Scene> makeManyKnots(const Setup& setup) {
  return std::make_unique<Knots>(setup, timed, Population{triangles, setup.count(structures), setup.count(instances)});
}

constexpr decltype(Entry::extensions) kNeeded{VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME,
                                              VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME,
                                              VK_KHR_RAY_QUERY_EXTENSION_NAME};

constexpr Entry kEntries[] = {
    {"bvh-build", makeOneKnot<Timed::BottomBuilds>, "building a structure over 500,000 triangles", kNeeded},
    {"bvh-refit", makeOneKnot<Timed::Refits>, "updating it", kNeeded},
    {"bvh-many-builds", makeManyKnots<Timed::BottomBuilds, 400, 225, 225>, "225 builds of 400 triangles each", kNeeded},
    {"bvh-top-level", makeManyKnots<Timed::TopBuild, 400, 18, 90'000>, "building a structure over 90,000 instances",
     kNeeded},
    {"rays", makeOneKnot<Timed::Shadows>, "primary and shadow rays at 1280x720, into 500,000 triangles", kNeeded},
    {"rays-incoherent", makeOneKnot<Timed::Bounces>, "the same primary rays, and two diffuse bounces", kNeeded},
    {"rays-instances", makeManyKnots<Timed::Shadows, 2'000, 18, 3'600>, "primary and shadow rays into 3,600 instances",
     kNeeded},
};

}  // namespace

std::span<const Entry> structureFeatures() { return kEntries; }

}  // namespace swivel::bench
