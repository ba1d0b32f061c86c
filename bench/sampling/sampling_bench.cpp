// The time of one 16-lane sample on one thread, over a textured plane that recedes in perspective.
#include <benchmark/benchmark.h>

#include <cmath>
#include <random>
#include <vector>

#include "base/cpu.hpp"
#include "jit/routine.hpp"
#include "texture/sampling/image_access.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::shader {
namespace {

using ir::as;
using ir::Float;
using ir::UInt;

constexpr uint32_t kTextureSize = 1024;
constexpr uint32_t kFrameSize = 1024;
constexpr uint32_t kTileSize = 64;
constexpr uint32_t kBlocksPerTile = kTileSize * kTileSize / ir::kLanes;

struct Scene {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  // How far the texture is turned on the plane, in radians.
  float angle = 0.3F;
  uint32_t levels = 11;
  float anisotropy = 1;
  bool cube = false;
  uint32_t elements = 1;
  // Whether the routine is built for elements of another format than the one that it meets.
  bool unexpected = false;
};

// Samples the tile whose corner is in parameter 1, and stores the sum of the results.
void buildTile(const Scene& scene, const texture::Bindings& bound) {
  const texture::ImageAccess access(bound, ir::parameter(0), true);
  const auto corner = [](size_t axis) { return ir::loadInvariant<UInt>(ir::Pointer{ir::parameter(1)} + 4 * axis); };
  // An index beyond the array picks its last element.
  const texture::ImageRef image{.descriptor = {{.layout = {.count = scene.elements}}, corner(1) + scene.elements},
                                .dimension = scene.cube ? texture::Dimension::Cube : texture::Dimension::D2};
  const ir::Variable<Float> sum;
  ir::repeat(kBlocksPerTile, [&](UInt block) {
    const UInt lane = ir::laneIndex();
    const UInt x = corner(0) + block % (kTileSize / 4) * 4U + ((lane & 1U) | (lane >> 1U & 2U));
    const UInt y = corner(1) + block / (kTileSize / 4) * 4U + ((lane >> 1U & 1U) | (lane >> 2U & 2U));
    const Float distance = 1.0F / (ir::convert<Float>(as<ir::Int>(y)) + kFrameSize / 4.0F);
    const Float across = (ir::convert<Float>(as<ir::Int>(x)) - kFrameSize / 2.0F) * distance * 1.5F;
    const Float away = distance * float(kFrameSize);
    const float cosine = std::cos(scene.angle);
    const float sine = std::sin(scene.angle);
    texture::SampleRequest request{.coordinates = {across * cosine + away * sine, away * cosine - across * sine, 0.5F}};
    if (image::formatInfo(scene.format).hasDepth()) request.depthReference = 0.5F;
    const texture::Texel texel = access.sample(image, image.descriptor, request);
    sum.set(sum.get() + (as<Float>(texel[0]) + as<Float>(texel[1]) + (as<Float>(texel[2]) + as<Float>(texel[3]))));
  });
  ir::store({ir::parameter(2), ir::laneIndex() * 4U}, sum.get());
}

texture::Sampler samplerOf(const Scene& scene) {
  return texture::Sampler::of({.basic = {.magFilter = VK_FILTER_LINEAR,
                                         .minFilter = VK_FILTER_LINEAR,
                                         .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                         .anisotropyEnable = VK_TRUE,
                                         .maxAnisotropy = scene.anisotropy,
                                         .compareEnable = image::formatInfo(scene.format).hasDepth(),
                                         .compareOp = VK_COMPARE_OP_LESS,
                                         .maxLod = VK_LOD_CLAMP_NONE}});
}

void sample(benchmark::State& state, const Scene& scene) {
  const uint32_t size = scene.cube ? kTextureSize / 4 : kTextureSize;
  const uint32_t levels = std::min(scene.levels, uint32_t(std::bit_width(size)));
  image::Image image(
      {.format = scene.format, .extent = {size, size, 1}, .levels = levels, .layers = scene.cube ? 6U : 1U});
  std::vector<uint32_t> memory(image.size() / 4);
  std::mt19937 random;
  // As floats of either width, these are ordinary numbers.
  for (uint32_t& word : memory) word = (random() & 0x0fff0fff) | 0x30003000;
  image.bind(reinterpret_cast<std::byte*>(memory.data()));

  const texture::ImageView view = texture::ImageView::ofImage(
      {.image = &image, .format = scene.format, .range = {image.format().aspects, 0, levels, 0, image.shape().layers}});
  const texture::Sampler sampler = samplerOf(scene);
  texture::ImageView other = view;
  other.key.format = VK_FORMAT_B8G8R8A8_UNORM;
  std::vector<texture::ImageDescriptor> descriptors(scene.elements, {&sampler, scene.unexpected ? &other : &view});
  descriptors.back().view = &view;
  const texture::Bindings bindings{.sets = {reinterpret_cast<const std::byte*>(descriptors.data())},
                                   .setBytes = {scene.elements * texture::kDescriptorBytes}};
  ir::Builder builder;
  buildTile(scene, bindings);
  const jit::RoutinePtr routine = jit::Routine::create(builder.finish(), "sampling-bench");

  const ExactFloatScope exact;
  std::array<float, ir::kLanes> sums{};
  constexpr uint32_t kTiles = kFrameSize / kTileSize;
  for (uint32_t tile = 0; state.KeepRunningBatch(kBlocksPerTile); ++tile) {
    const std::array corner{tile % kTiles * kTileSize, tile / kTiles % kTiles * kTileSize};
    routine->run({jit::argument(&bindings), jit::argument(corner.data()), jit::argument(sums.data())});
  }
}

BENCHMARK_CAPTURE(sample, trilinear, Scene{});
BENCHMARK_CAPTURE(sample, aligned, Scene{.angle = 0});
BENCHMARK_CAPTURE(sample, bilinear, Scene{.levels = 1});
BENCHMARK_CAPTURE(sample, srgb, Scene{.format = VK_FORMAT_R8G8B8A8_SRGB});
BENCHMARK_CAPTURE(sample, half, Scene{.format = VK_FORMAT_R16G16B16A16_SFLOAT});
BENCHMARK_CAPTURE(sample, shadow, Scene{.format = VK_FORMAT_D32_SFLOAT, .levels = 1});
BENCHMARK_CAPTURE(sample, cube, Scene{.cube = true});
BENCHMARK_CAPTURE(sample, anisotropic, Scene{.anisotropy = 16});
BENCHMARK_CAPTURE(sample, bindless, Scene{.elements = 1000});
BENCHMARK_CAPTURE(sample, indirect, Scene{.elements = 1000, .unexpected = true});

}  // namespace
}  // namespace swivel::shader
