// Traversal against a search of every primitive in double precision, written from "Ray Traversal".
#include <cmath>
#include <deque>
#include <map>
#include <optional>

#include "tests/unit/ray/world.hpp"

namespace swivel::ray::test {
namespace {

struct Double3 {
  double x, y, z;

  Double3(double x, double y, double z) : x(x), y(y), z(z) {}
  Double3(Vec v) : x(v[0]), y(v[1]), z(v[2]) {}
  Double3 operator-(Double3 b) const { return {x - b.x, y - b.y, z - b.z}; }
  double dot(Double3 b) const { return x * b.x + y * b.y + z * b.z; }
  Double3 cross(Double3 b) const { return {y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x}; }
};

// The x for which x.x * a + x.y * b + x.z * c is `sum`.
Double3 solve(Double3 a, Double3 b, Double3 c, Double3 sum) {
  const double volume = a.dot(b.cross(c));
  return {sum.dot(b.cross(c)) / volume, a.dot(sum.cross(c)) / volume, a.dot(b.cross(sum)) / volume};
}

// What is this near to a limit may fall either way.
constexpr double kDoubt = 1e-4;

struct ModelHit {
  Hit hit;
  bool isOpaque;
  bool isSure;
};

class Traversal : public RayTest {
 protected:
  // Geometry 0 of each is opaque, and geometry 1 is not.
  struct Object {
    bool hasBoxes;
    std::array<Vertices, 2> parts;
    Structure structure;
  };

  const Object& addObject(bool hasBoxes, size_t count) {
    std::array parts{soup(count, 0.3F), soup(count, 0.3F)};
    for (Vertices& part : parts) {
      for (size_t low = 0; hasBoxes && low < part.size(); low += 2)
        part[low + 1] = near({part[low][0] + 0.2F, part[low][1] + 0.2F, part[low][2] + 0.2F}, 0.2F);
    }
    const auto describe = hasBoxes ? boxesOf : trianglesOf;
    Structure structure(hasBoxes ? Kind::Boxes : Kind::Triangles,
                        {describe(parts[0], true), describe(parts[1], false)});
    return objects.emplace_back(Object{hasBoxes, std::move(parts), std::move(structure)});
  }

  // Of three objects in turn, with any flags and masks. Some are mirrored.
  Structure addInstances(size_t count, size_t primitives) {
    for (const bool hasBoxes : {false, false, true}) addObject(hasBoxes, hasBoxes ? primitives / 6 * 2 : primitives);
    for (size_t index = 0; index < count; ++index) {
      auto& instance = instances.emplace_back(instanceOf(objects[index % 3].structure));
      for (size_t row = 0; row < 3; ++row) {
        for (size_t column = 0; column < 4; ++column)
          instance.transform.matrix[row][column] = any(column == 3 ? 2 : 0.3F);
        instance.transform.matrix[row][(row + index) % 3] = index % 5 == 1 ? -1 : 1;
      }
      instance.mask = 1 + random() % 7;
      instance.flags = random() % 12;
    }
    return topLevelOf(instances);
  }

  void varyFlags(std::vector<TestRay>& rays, uint32_t also = 0) {
    using namespace ray_flag;
    constexpr uint32_t kChoices[] = {0,
                                     kOpaque,
                                     kNoOpaque,
                                     kCullOpaque,
                                     kCullNoOpaque,
                                     kSkipBoxes,
                                     kSkipTriangles,
                                     kCullBackFacing,
                                     kCullFrontFacing | kOpaque};
    for (size_t index = 0; index < rays.size(); ++index) {
      rays[index].flags = kChoices[index / kQueryLanes % std::size(kChoices)] | also;
      rays[index].cullMask = 0x100 + index / 8 % 7 + 1;
      rays[index].tMin = 0.1F + any(0.1F);
      rays[index].tMax = 2 + any();
    }
  }

  static std::optional<ModelHit> meetTriangle(const TestRay& ray, Double3 origin, Double3 direction,
                                              const Vec* corners) {
    const Double3 ab = Double3(corners[1]) - corners[0], ac = Double3(corners[2]) - corners[0];
    const auto [u, v, minusT] = solve(ab, ac, direction, origin - corners[0]);
    const double margin = std::min({u, v, 1 - u - v, -minusT - ray.tMin, ray.tMax + minusT});
    if (margin < -kDoubt) return {};
    const Hit hit{HitType::Triangle, 0, 0, 0, ab.cross(ac).dot(direction) < 0, float(-minusT), float(u), float(v)};
    return ModelHit{hit, false, margin > kDoubt};
  }

  // Its t is where the ray enters.
  static std::optional<ModelHit> meetBox(const TestRay& ray, Double3 origin, Double3 direction, const Vec* corners) {
    const Double3 a = Double3(corners[0]) - origin, b = Double3(corners[1]) - origin;
    double enters = ray.tMin, leaves = ray.tMax;
    for (const auto axis : {&Double3::x, &Double3::y, &Double3::z}) {
      enters = std::max(enters, std::min(a.*axis / direction.*axis, b.*axis / direction.*axis));
      leaves = std::min(leaves, std::max(a.*axis / direction.*axis, b.*axis / direction.*axis));
    }
    if (leaves - enters < -10 * kDoubt) return {};
    return ModelHit{{.type = HitType::Box, .t = float(enters)}, false, leaves - enters > kDoubt};
  }

  // Sets its opacity and facing, and says whether it is left.
  static bool survives(ModelHit& found, uint32_t flags, uint32_t ofInstance) {
    using namespace ray_flag;
    found.isOpaque = found.hit.geometry == 0;
    if (ofInstance & VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR) found.isOpaque = true;
    if (ofInstance & VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR) found.isOpaque = false;
    if (flags & (kOpaque | kNoOpaque)) found.isOpaque = flags & kOpaque;
    if (flags & (found.isOpaque ? kCullOpaque : kCullNoOpaque)) return false;
    if (found.hit.type == HitType::Box) {
      found.hit.isFrontOrOpaque = found.isOpaque;
      return !(flags & kSkipBoxes);
    }
    if (ofInstance & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR) found.hit.isFrontOrOpaque ^= true;
    const bool isCulled = flags & (found.hit.isFrontOrOpaque ? kCullFrontFacing : kCullBackFacing);
    return !(flags & kSkipTriangles) &&
           (!isCulled || (ofInstance & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR));
  }

  using ModelHits = std::map<decltype(Hit().name()), ModelHit>;

  ModelHits search(const TestRay& ray) const {
    ModelHits all;
    for (uint32_t index = 0; index < instances.size(); ++index) {
      const auto& instance = instances[index];
      if ((instance.mask & ray.cullMask) == 0) continue;
      const auto& matrix = instance.transform.matrix;
      const auto column = [&](int at) { return Double3(matrix[0][at], matrix[1][at], matrix[2][at]); };
      const Double3 origin = solve(column(0), column(1), column(2), Double3(ray.origin) - column(3));
      const Double3 direction = solve(column(0), column(1), column(2), ray.direction);
      const Object& object = objects[index % 3];
      const size_t step = object.hasBoxes ? 2 : 3;
      for (uint32_t geometry = 0; geometry < 2; ++geometry) {
        for (uint32_t primitive = 0; primitive * step < object.parts[geometry].size(); ++primitive) {
          auto found = (object.hasBoxes ? meetBox : meetTriangle)(ray, origin, direction,
                                                                  &object.parts[geometry][primitive * step]);
          if (!found) continue;
          std::tie(found->hit.instance, found->hit.geometry, found->hit.primitive) =
              std::tuple(index, geometry, primitive);
          if (survives(*found, ray.flags, instance.flags)) all[found->hit.name()] = *found;
        }
      }
    }
    return all;
  }

  // Takes it out of the model, so that it cannot come twice.
  static void expectInModel(ModelHits& model, const Hit& hit, bool isCommitted) {
    const auto found = model.extract(hit.name());
    ASSERT_TRUE(found);
    const auto& [expected, isOpaque, isSure] = found.mapped();
    EXPECT_EQ(hit.type, expected.type);
    EXPECT_EQ(hit.isFrontOrOpaque, expected.isFrontOrOpaque);
    EXPECT_EQ(isCommitted, isOpaque && hit.type == HitType::Triangle);
    if (hit.type == HitType::Box) return;
    EXPECT_NEAR(hit.t, expected.t, kDoubt);
    EXPECT_NEAR(hit.u, expected.u, 10 * kDoubt);
    EXPECT_NEAR(hit.v, expected.v, 10 * kDoubt);
  }

  std::deque<Object> objects;
  std::vector<VkAccelerationStructureInstanceKHR> instances;
};

TEST_F(Traversal, FindsWhatASearchOfEverythingFinds) {
  const Structure top = addInstances(12, 90);
  std::vector<TestRay> rays = bundles(54, 2, 0.1F);
  varyFlags(rays);
  const std::vector<Outcome> outcomes = trace(top, rays);
  size_t commits = 0, candidates = 0;
  for (size_t index = 0; index < rays.size() && !HasFailure(); ++index) {
    SCOPED_TRACE(index);
    ModelHits model = search(rays[index]);
    const auto& [met, committed] = outcomes[index];
    for (const Hit& candidate : met) expectInModel(model, candidate, false);
    if (committed.type != HitType::None) expectInModel(model, committed, true);
    for (const auto& [name, missed] : model)
      EXPECT_TRUE(!missed.isSure || (committed.type != HitType::None && missed.hit.t > committed.t - kDoubt));
    commits += committed.type != HitType::None;
    candidates += met.size();
  }
  EXPECT_GT(commits, 150U);
  EXPECT_GT(candidates, 500U);
}

TEST_F(Traversal, ARayDoesNotDependOnItsNeighbours) {
  const Structure top = addInstances(40, 600);
  for (const float spread : {0.0F, 0.02F, 0.3F, 3.0F}) {
    for (const uint32_t ending : {0U, ray_flag::kTerminateOnFirstHit}) {
      std::vector<TestRay> rays = bundles(27, 2, spread);
      varyFlags(rays, ending);
      const std::vector<Outcome> alone = trace(top, rays, 1, 3);
      EXPECT_TRUE(trace(top, rays, 16, 3) == alone) << spread;
      EXPECT_TRUE(trace(top, rays, 5, 3) == alone) << spread;
    }
  }
}

TEST_F(Traversal, TheFirstHitCanEndARay) {
  const Structure top = addInstances(12, 90);
  std::vector<TestRay> rays = bundles(20, 2, 0.1F);
  const std::vector<Outcome> whole = trace(top, rays, 16, 1);
  for (TestRay& ray : rays) ray.flags = ray_flag::kTerminateOnFirstHit;
  const std::vector<Outcome> ended = trace(top, rays, 16, 1);
  for (size_t index = 0; index < rays.size(); ++index) {
    EXPECT_EQ(ended[index].committed.type, whole[index].committed.type);
    EXPECT_LE(std::ranges::count(ended[index].candidates, HitType::Triangle, &Hit::type), 1);
  }
}

class Watertightness : public RayTest {
 protected:
  // Each ray must pass through exactly one triangle.
  static void expectOneHitEach(const Vertices& mesh, const std::vector<TestRay>& rays) {
    const Structure bottom(Kind::Triangles, {trianglesOf(mesh, false)});
    const Structure top = topLevelOf({instanceOf(bottom)});
    for (const size_t width : {1, 16}) {
      EXPECT_EQ(std::ranges::count_if(trace(top, rays, width),
                                      [](const Outcome& each) { return each.candidates.size() != 1; }),
                0);
    }
  }
  static Vertices grid(int side, const auto& corner) {
    Vertices mesh;
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        mesh.insert(mesh.end(), {corner(x, y), corner(x + 1, y), corner(x + 1, y + 1)});
        mesh.insert(mesh.end(), {corner(x, y), corner(x + 1, y + 1), corner(x, y + 1)});
      }
    }
    return mesh;
  }
  static TestRay between(Vec from, Vec to) { return {from, {to[0] - from[0], to[1] - from[1], to[2] - from[2]}}; }
};

TEST_F(Watertightness, RaysExactlyOnEdgesAndVertices) {
  std::vector<TestRay> rays;
  for (const Vec direction : {Vec{0, 0, 1}, Vec{0, 0, -1}, Vec{1, 0, 1}, Vec{-1, 1, -2}, Vec{2, 2, 1}}) {
    for (int y = 1; y < 24; ++y) {
      for (int x = 1; x < 24; ++x)
        rays.push_back({{float(x) / 2 - direction[0], float(y) / 2 - direction[1], -direction[2]}, direction});
    }
  }
  expectOneHitEach(grid(12, [](int x, int y) { return Vec{float(x), float(y), 0}; }), rays);
}

TEST_F(Watertightness, RaysAimedAtTheEdgesAndVerticesOfARoughSurface) {
  constexpr int kSide = 16;
  Vertices points;
  for (int y = 0; y <= kSide; ++y) {
    for (int x = 0; x <= kSide; ++x) points.push_back(near({100 + float(x), float(y), 7}, 0.1F));
  }
  const auto corner = [&](int x, int y) { return points[y * (kSide + 1) + x]; };
  std::vector<TestRay> rays;
  for (int index = 0; index < 4096; ++index) {
    const int x = 1 + int(random() % (kSide - 2)), y = 1 + int(random() % (kSide - 2));
    const Vec a = corner(x, y), b = corner(x + index % 2, y + index / 2 % 2);
    const float share = std::abs(any());
    rays.push_back(between(near({108, 8, 40}, 3),
                           {a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])}));
  }
  expectOneHitEach(grid(kSide, corner), rays);
}

// The triangle test then rounds by much more than the box test does.
TEST_F(Watertightness, TheSeamsOfLongTrianglesBesideTheOrigin) {
  Vertices mesh;
  for (int strip = -20; strip < 20; ++strip) {
    const float left = float(strip) * 1e4F, right = left + 1e4F;
    mesh.insert(mesh.end(),
                {{left, 0, -1e4}, {right, 0, -1e4}, {right, 0, 1e4}, {left, 0, -1e4}, {right, 0, 1e4}, {left, 0, 1e4}});
    for (int extra = 0; extra < 6; ++extra)
      mesh.insert(mesh.end(), {{left + 9, 0, 9e3}, {left + 9, 0, 9e3}, {left + 9, 0, 9e3}});
  }
  std::vector<TestRay> rays;
  for (int index = 0; index < 4096; ++index) rays.push_back(between(near({1, 1, 0}, 0.3F), {any(3e-4F), 0, 3 + any()}));
  expectOneHitEach(mesh, rays);
}

TEST_F(Watertightness, ARayInTheFaceOfABoxMeetsIt) {
  const Structure bottom(Kind::Boxes, {boxesOf({{0, 0, 0}, {1, 1, 0}}, true)});
  const std::vector<TestRay> rays{
      {{0, 0, -1}, {0, 0, 1}}, {{1, 1, 1}, {-0.0F, 0, -1}}, {{-1, 1, 0}, {1, 0, 0}}, {{0.5, 0.5, 0}, {1, 0, 0}, 0, 0}};
  for (const Outcome& outcome : trace(topLevelOf({instanceOf(bottom)}), rays)) EXPECT_EQ(outcome.candidates.size(), 1U);
}

}  // namespace
}  // namespace swivel::ray::test
