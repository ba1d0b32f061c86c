// Physically based spheres: three block-compressed maps, and a float cube map for the sky and its light.
#include <algorithm>
#include <bit>

#include "bench/scenes/block_encoders.hpp"
#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

// Only for values in the normal range of a positive half.
uint16_t toHalf(float value) { return uint16_t((std::bit_cast<uint32_t>(value) >> 13) - ((127 - 15) << 10)); }

Vec3 skyLight(Vec3 direction) {
  const float clouds = noise(direction.x / 2, direction.z / 2 + direction.y / 3, 6, 5);
  const Vec3 sky = mix({1.2F, 1, 0.8F}, {0.15F, 0.35F, 0.9F}, std::sqrt(std::fabs(direction.y))) * (0.5F + clouds);
  const float sun = 30 * std::pow(std::max(dot(direction, normalize({-1, 1, 1})), 0.0F), 200.0F);
  return direction.y > 0 ? sky + Vec3{sun, sun, sun} : Vec3{0.25F, 0.2F, 0.14F} * (0.3F + clouds);
}

Image skyCube(const Device& device) {
  constexpr uint32_t kSize = 128;
  Image cube(device, {.format = VK_FORMAT_R16G16B16A16_SFLOAT,
                      .extent = {kSize, kSize},
                      .levels = 8,
                      .layers = 6,
                      .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT});
  for (uint32_t face = 0; face < 6; ++face) {
    std::vector<uint16_t> halves;
    for (uint32_t y = 0; y < kSize; ++y) {
      for (uint32_t x = 0; x < kSize; ++x) {
        const float s = float(2 * x + 1) / kSize - 1;
        const float t = float(2 * y + 1) / kSize - 1;
        const Vec3 directions[] = {{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}};
        const Vec3 light = skyLight(normalize(directions[face]));
        halves.insert(halves.end(), {toHalf(light.x), toHalf(light.y), toHalf(light.z), toHalf(1)});
      }
    }
    cube.upload(bytesOf(halves), {.layer = face});
  }
  cube.generateMipmaps();
  return cube;
}

class Material : public DrawnScene {
 public:
  explicit Material(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  void record(VkCommandBuffer commands) const override {
    const Placement view = viewFrom({2.2F, 3.2F, 6.6F}, {0, 0, 1});
    pass_.begin(commands);
    spheres_.bind(commands);
    spheres_.push(commands, Placement{view.viewProjection, view.eye, 5, 2.2F});
    sphere_.draw(commands, 25);
    backdrop_.bind(commands);
    backdrop_.push(commands, Placement{.viewProjection = view.viewProjection, .eye = view.eye, .scale = 100});
    sphere_.draw(commands);
    vkCmdEndRenderPass(commands);
  }

  Pipeline pipeline(const Spirv& fragment, VkCullModeFlags cullMode) const {
    return {device_,
            pass_,
            {.vertex = kMeshVert,
             .fragment = fragment,
             .sets = {&set_},
             .attributes = kVertexAttributes,
             .raster = {.cullMode = cullMode},
             .depthStencil = kDepthLess}};
  }

  Model sphere_{device_, sphere(48)};
  Image sky_ = skyCube(device_);
  Image albedo_ = compressedTexture(device_, brickPicture(1024, {1, 0.75F, 0.5F}, 1), VK_FORMAT_BC1_RGB_SRGB_BLOCK);
  Image normals_ = compressedTexture(device_, noisePicture(256, 16, 1), VK_FORMAT_BC1_RGB_UNORM_BLOCK);
  Image finish_ = compressedTexture(device_, noisePicture(256, 4, 2), VK_FORMAT_BC1_RGB_UNORM_BLOCK);
  DescriptorSet set_{device_,
                     {sampledTexture(sky_.view(), trilinear_), sampledTexture(albedo_.view(), trilinear_),
                      sampledTexture(normals_.view(), trilinear_), sampledTexture(finish_.view(), trilinear_)}};
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT);
  RenderPass pass_ = finalPass({{&target_, kBackground}, scratchDepth(depth_)});
  Pipeline spheres_ = pipeline(kMaterialFrag, VK_CULL_MODE_BACK_BIT);
  Pipeline backdrop_ = pipeline(kSkyFrag, VK_CULL_MODE_FRONT_BIT);
};

}  // namespace

std::unique_ptr<Scene> makeMaterial(const Setup& setup) { return std::make_unique<Material>(setup); }

}  // namespace swivel::bench
