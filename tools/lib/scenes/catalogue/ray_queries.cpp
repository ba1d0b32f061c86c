// VK_KHR_ray_query in a fragment shader. The world is level tiles over the frame, measured in upright pixels, and no
// ray comes near an edge of a triangle.
#include <optional>

#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

using assets::Vec3;

// Its width is even and its depth odd, so its diagonal misses every pixel's centre.
struct Tile {
  float x, y, width, depth, height;
};

constexpr uint32_t kTiles = 120;

Tile tileAt(uint32_t index) {
  if (index == 0) return {-10, -10, 230, 151, 0};
  return {float(index * 37 % 190), float(index * 53 % 118), float(4 + index % 7 * 2), float(3 + index % 5 * 2),
          float(index) / 4};
}

std::vector<Vec3> tileTriangles() {
  std::vector<Vec3> corners;
  for (uint32_t index = 0; index < kTiles; ++index) {
    const Tile tile = tileAt(index);
    for (const Vec2 corner : {Vec2{0, 0}, {1, 0}, {0, 1}, {1, 1}, {0, 1}, {1, 0}})
      corners.push_back({tile.x + corner.x * tile.width, tile.y + corner.y * tile.depth, tile.height});
  }
  return corners;
}

// Where a point lies on a tile, from 0 to 1. Every other tile has holes.
std::optional<Vec2> placeOn(uint32_t index, float x, float y) {
  const Tile tile = tileAt(index);
  const Vec2 place{(x - tile.x) / tile.width, (y - tile.y) / tile.depth};
  const bool isHole = index % 2 == 1 && (int(x) + int(y)) % 3 == 0;
  if (isHole || std::fmin(place.x, place.y) < 0 || std::fmax(place.x, place.y) > 1) return {};
  return place;
}

// The ray to the light starts an eighth of a pixel aside, and moves by quarters from one tile's height to the next.
bool isShadowed(uint32_t index, float x, float y) {
  for (uint32_t above = index + 1; above < kTiles; ++above) {
    if (placeOn(above, x + 0.125F + float(above - index) / 4, y)) return true;
  }
  return false;
}

Vec4 seenAt(const Sample& sample) {
  const float x = float(sample.x) + 0.5F;
  const float y = float(sample.y) + 0.5F;
  uint32_t index = kTiles - 1;
  while (!placeOn(index, x, y)) --index;
  const Vec2 place = *placeOn(index, x, y);
  const Vec2 weights = place.x + place.y < 1 ? place : Vec2{1 - place.x, 1 - place.y};
  return {weights.x, weights.y, (40 - tileAt(index).height) / 43, isShadowed(index, x, y) ? 0.25F : 1};
}

Scene shadows() {
  Scene scene = modelled("RayShadows", R"(
      rayQueryEXT query;
      vec3 origin = vec3(gl_FragCoord.xy, 40), direction = vec3(0, 0, -43);
      for (int ray = 0; ray < 2; ++ray) {
        rayQueryInitializeEXT(query, occluders, ray * gl_RayFlagsTerminateOnFirstHitEXT, 0xff, origin, 0.001, direction, 99);
        while (rayQueryProceedEXT(query)) {
          ivec2 at = ivec2(origin + rayQueryGetIntersectionTEXT(query, false) * direction);
          bool hasHoles = rayQueryGetIntersectionPrimitiveIndexEXT(query, false) / 2 % 2 == 1;
          if (!hasHoles || (at.x + at.y) % 3 != 0) rayQueryConfirmIntersectionEXT(query);
        }
        float t = rayQueryGetIntersectionTEXT(query, true);
        if (ray == 0) color.rgb = vec3(rayQueryGetIntersectionBarycentricsEXT(query, true), t);
        color.a = rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT ? 1 : 0.25;
        origin += t * direction + vec3(0.125, 0, 0);
        direction = vec3(1, 0, 1);
      })",
                         seenAt);
  scene.colors = {VK_FORMAT_R32G32B32A32_SFLOAT};
  scene.occluders = tileTriangles();
  return scene;
}

}  // namespace

std::vector<Scene> rayQueryScenes() { return {shadows()}; }

}  // namespace swivel::render
