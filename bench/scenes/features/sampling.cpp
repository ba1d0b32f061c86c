// Scenes whose cost is in sampling: anisotropy, kernels of many taps, and compressed textures.
#include <algorithm>

#include "bench/scenes/block_encoders.hpp"
#include "bench/scenes/catalogue.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

// Bricks, repeated to fill the extent.
Picture wall(VkExtent2D extent) {
  const Picture bricks = brickPicture(256, {1, 0.7F, 0.5F}, 1);
  Picture picture{extent.width, extent.height};
  for (uint32_t y = 0; y < extent.height; ++y) {
    for (uint32_t x = 0; x < extent.width; ++x) std::copy_n(bricks.texel(x % 256, y % 256), 4, picture.texel(x, y));
  }
  return picture;
}

// A plane that fills the frame, with the horizon just above it.
class Floor : public DrawnScene {
 protected:
  explicit Floor(const Setup& setup) : DrawnScene(setup, scaled(setup.sized(kFullHd), setup.scale)) {}

  Pipeline pipelineFor(const Spirv& fragment, const DescriptorSet& set) const {
    return {
        device_, pass_, {.vertex = kMeshVert, .fragment = fragment, .sets = {&set}, .attributes = kVertexAttributes}};
  }
  void draw(VkCommandBuffer commands, const Pipeline& pipeline) const {
    pass_.begin(commands);
    pipeline.bind(commands);
    pipeline.push(commands, viewFrom({0, 3, 0}, {1, 0, -5.5F}));
    plane_.draw(commands);
    vkCmdEndRenderPass(commands);
  }

 private:
  Model plane_{device_, ground(100)};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
};

class AnisotropicFloor : public Floor {
 public:
  explicit AnisotropicFloor(const Setup& setup) : Floor(setup) {}

 private:
  static VkSamplerCreateInfo anisotropic() {
    VkSamplerCreateInfo info = samplerInfo();
    info.anisotropyEnable = VK_TRUE;
    info.maxAnisotropy = 16;
    return info;
  }
  void record(VkCommandBuffer commands) const override { draw(commands, pipeline_); }

  Image texture_ = createTexture(device_, brickPicture(1024, {1, 0.7F, 0.5F}, 1));
  Owned<VkSampler> sampler_ = createSampler(device_, anisotropic());
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), sampler_)}};
  Pipeline pipeline_ = pipelineFor(kFloorFrag, set_);
};

class AstcFloor : public Floor {
 public:
  explicit AstcFloor(const Setup& setup) : Floor(setup) {}

 private:
  void record(VkCommandBuffer commands) const override { draw(commands, pipeline_); }

  Image albedo_ = compressedTexture(device_, brickPicture(1024, {1, 0.7F, 0.5F}, 1), VK_FORMAT_ASTC_4x4_UNORM_BLOCK);
  Image detail_ = compressedTexture(device_, noisePicture(512, 16, 1), VK_FORMAT_ASTC_8x8_SRGB_BLOCK);
  DescriptorSet set_{device_, {sampledTexture(albedo_.view(), trilinear_), sampledTexture(detail_.view(), trilinear_)}};
  Pipeline pipeline_ = pipelineFor(kDetailedFloorFrag, set_);
};

// A full-screen pass over an image of its own size.
class Kernel : public DrawnScene {
 public:
  Kernel(const Setup& setup, VkExtent2D extent, VkFilter filter, const Spirv& fragment)
      : DrawnScene(setup, scaled(setup.sized(extent), setup.scale)),
        sampler_(createSampler(device_, samplerInfo(filter, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE))),
        pipeline_(device_, pass_, {.vertex = kFullScreenVert, .fragment = fragment, .sets = {&set_}}) {
    source_.upload(wall(upright_).bytes);
  }

 private:
  void record(VkCommandBuffer commands) const override { drawFullScreen(commands, pass_, pipeline_); }

  Image source_{device_, {.extent = upright_}};
  Owned<VkSampler> sampler_;
  DescriptorSet set_{device_, {sampledTexture(source_.view(), sampler_)}};
  RenderPass pass_ = finalPass({{.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}});
  Pipeline pipeline_;
};

std::unique_ptr<Scene> makeBlur(const Setup& setup) {
  return std::make_unique<Kernel>(setup, VkExtent2D{1280, 720}, VK_FILTER_LINEAR, kWideBlurFrag);
}

std::unique_ptr<Scene> makeNearestKernel(const Setup& setup) {
  return std::make_unique<Kernel>(setup, kFullHd, VK_FILTER_NEAREST, kEdgeKernelFrag);
}

// Each frame reads every texel once. At full size, that is more than Swivel's decode cache holds.
class CompressedSet : public DrawnScene {
 public:
  explicit CompressedSet(const Setup& setup) : DrawnScene(setup, scaled(setup.sized(kFullHd), setup.scale)) {
    std::vector<uint64_t> blocks = encodeBlocks(wall(pictures_.extent()), pictures_.info().format);
    for (uint32_t layer = 0; layer < kLayers; ++layer) {
      pictures_.upload(bytesOf(blocks), {.layer = layer});
      std::rotate(blocks.begin(), blocks.begin() + 1, blocks.end());
    }
  }

 private:
  static constexpr uint32_t kLayers = 24;

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    for (uint32_t layer = 0; layer < kLayers; ++layer) {
      pipeline_.push(commands, float(layer));
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
  }

  Image pictures_{device_,
                  {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                   .extent = {upright_.width / 4 * 4, upright_.height / 4 * 4},
                   .layers = kLayers}};
  DescriptorSet set_{device_, {sampledTexture(pictures_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{
      device_,
      pass_,
      {.vertex = kFullScreenVert, .fragment = kArrayLayerFrag, .sets = {&set_}, .blends = {kAlphaBlend}}};
};

constexpr Entry kEntries[] = {
    {"anisotropic", make<AnisotropicFloor>, "a floor with 16x anisotropic filtering"},
    {"blur", makeBlur, "a blur of 13 linear taps at 1280x720"},
    {"nearest-kernel", makeNearestKernel, "a 3x3 kernel of nearest taps"},
    {"astc",
     make<AstcFloor>,
     "a floor with two ASTC maps: 4x4 linear and 8x8 sRGB",
     {},
     {},
     VK_FORMAT_ASTC_4x4_UNORM_BLOCK},
    {"compressed-set", make<CompressedSet>, "24 blended full-screen BC1 pictures, more than the decode cache holds"},
};

}  // namespace

std::span<const Entry> samplingFeatures() { return kEntries; }

}  // namespace swivel::bench
