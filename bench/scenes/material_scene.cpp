// Physically based spheres: three block-compressed maps, and a float cube map for the sky and its light.
#include <algorithm>
#include <bit>

#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

template <typename T>
std::span<const uint8_t> bytesOf(const std::vector<T>& values) {
  return {reinterpret_cast<const uint8_t*>(values.data()), values.size() * sizeof(T)};
}

// A plain BC1 encoder: the ends of the block's bounding box, and the nearest of four steps between them.
uint64_t encodeBlock(const Picture& picture, uint32_t left, uint32_t top) {
  Vec3 texels[16];
  Vec3 low{255, 255, 255};
  Vec3 high;
  for (uint32_t index = 0; index < 16; ++index) {
    const uint8_t* bytes = picture.texel(left + index % 4, top + index / 4);
    const Vec3 texel = texels[index] = {float(bytes[0]), float(bytes[1]), float(bytes[2])};
    low = {std::min(low.x, texel.x), std::min(low.y, texel.y), std::min(low.z, texel.z)};
    high = {std::max(high.x, texel.x), std::max(high.y, texel.y), std::max(high.z, texel.z)};
  }
  const auto pack = [](Vec3 c) { return uint64_t(int(c.x) >> 3 << 11 | int(c.y) >> 2 << 5 | int(c.z) >> 3); };
  uint64_t block = pack(high) | pack(low) << 16;
  if (pack(high) == pack(low)) return block;
  constexpr uint64_t kCodeOfStep[] = {1, 3, 2, 0};
  for (uint32_t index = 0; index < 16; ++index) {
    const float share = dot(texels[index] - low, high - low) / dot(high - low, high - low);
    block |= kCodeOfStep[std::lround(share * 3)] << (32 + 2 * index);
  }
  return block;
}

Image compressedTexture(const Device& device, const Picture& picture, VkFormat format) {
  const Image plain = createTexture(device, picture);
  // Down to a single block.
  Image compressed(device, {.format = format, .extent = plain.extent(), .levels = plain.info().levels - 2});
  for (uint32_t level = 0; level < compressed.info().levels; ++level) {
    const Picture texels = plain.readBack({.level = level});
    std::vector<uint64_t> blocks;
    for (uint32_t top = 0; top < texels.height; top += 4) {
      for (uint32_t left = 0; left < texels.width; left += 4) blocks.push_back(encodeBlock(texels, left, top));
    }
    compressed.upload(bytesOf(blocks), {.level = level});
  }
  return compressed;
}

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
