// A G-buffer, lighting into a float target, bloom at half size, and tone mapping. As in an application, only the
// last pass is transformed.
#include "bench/scenes/courtyard.hpp"
#include "shaders.hpp"

namespace swivel::bench {
namespace {

constexpr VkFormat kHalfFloats = VK_FORMAT_R16G16B16A16_SFLOAT;

// A full-screen pass from some descriptors to a new float image.
struct Effect {
  Effect(const Device& device, VkExtent2D extent, const Spirv& shader, const std::vector<Descriptor>& inputs,
         const std::vector<uint32_t>& constants = {})
      : output(device, {.format = kHalfFloats, .extent = extent}),
        set(device, inputs),
        pass(device, {.attachments = {{.image = &output, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}}}),
        pipeline(device, pass,
                 {.vertex = kFullScreenVert, .fragment = shader, .sets = {&set}, .constants = constants}) {}

  Image output;
  DescriptorSet set;
  RenderPass pass;
  Pipeline pipeline;
};

// Each light is a position and a colour.
std::vector<Vec4> pointLights() {
  std::vector<Vec4> lights;
  for (uint32_t index = 0; index < 16; ++index) {
    lights.push_back({22 * random(index, 1) - 12, 0.6F + 2 * random(index, 2), 18 * random(index, 3) - 10});
    lights.push_back({8 * random(index, 4), 8 * random(index, 5), 8 * random(index, 6)});
  }
  return lights;
}

class Deferred : public DrawnScene {
 public:
  explicit Deferred(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  Descriptor read(const Image& image) const { return sampledTexture(image.view(), clamping_); }

  void record(VkCommandBuffer commands) const override {
    geometryPass_.begin(commands);
    courtyard_.draw(commands, geometry_, Courtyard::camera());
    vkCmdEndRenderPass(commands);
    for (const Effect* effect : {&lighting_, &highlights_, &blurAcross_, &blurDown_}) {
      barrier(commands);
      drawFullScreen(commands, effect->pass, effect->pipeline);
    }
    barrier(commands);
    drawFullScreen(commands, pass_, toneMap_);
  }

  Courtyard courtyard_{device_};
  Owned<VkSampler> clamping_ =
      createSampler(device_, samplerInfo(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE));
  Buffer lights_{device_, pointLights()};
  VkExtent2D half_ = {upright_.width / 2, upright_.height / 2};

  Image albedo_{device_, {.extent = upright_}};
  Image normal_{device_, {.format = kHalfFloats, .extent = upright_}};
  Image position_{device_, {.format = kHalfFloats, .extent = upright_}};
  Image depth_{device_, {.format = VK_FORMAT_D32_SFLOAT, .extent = upright_}};
  RenderPass geometryPass_{device_, {.attachments = {{&albedo_}, {&normal_}, {&position_}, scratchDepth(depth_)}}};
  DescriptorSet paving_{device_, {sampledTexture(courtyard_.paving(), trilinear_)}};
  Pipeline geometry_{device_,
                     geometryPass_,
                     {.vertex = kMeshVert,
                      .fragment = kGeometryBufferFrag,
                      .sets = {&paving_},
                      .attributes = kVertexAttributes,
                      .raster = kCullBack,
                      .depthStencil = kDepthLess}};

  Effect lighting_{
      device_, upright_, kDeferredLightsFrag, {read(albedo_), read(normal_), read(position_), uniformBuffer(lights_)}};
  Effect highlights_{device_, half_, kHighlightsFrag, {read(lighting_.output)}};
  Effect blurAcross_{device_, half_, kBlurFrag, {read(highlights_.output)}, {VK_FALSE}};
  Effect blurDown_{device_, half_, kBlurFrag, {read(blurAcross_.output)}, {VK_TRUE}};

  DescriptorSet set_{device_, {read(lighting_.output), read(blurDown_.output)}};
  RenderPass pass_ = finalPass({{.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}});
  Pipeline toneMap_{device_, pass_, {.vertex = kFullScreenVert, .fragment = kToneMapFrag, .sets = {&set_}}};
};

}  // namespace

std::unique_ptr<Scene> makeDeferred(const Setup& setup) { return std::make_unique<Deferred>(setup); }

}  // namespace swivel::bench
