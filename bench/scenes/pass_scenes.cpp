// Scenes for the extensions of render passes and command buffers.
#include <deque>

#include "bench/scenes/sprite_scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

constexpr VkSampleCountFlagBits kSamples = VK_SAMPLE_COUNT_4_BIT;

// A lit knot as tall as the frame.
class KnotScene : public DrawnScene {
 protected:
  explicit KnotScene(const Setup& setup, VkImageCreateFlags targetFlags = 0)
      : DrawnScene(setup, scaled(kFullHd, setup.scale)) {
    ImageInfo info = target_.info();
    info.flags = targetFlags;
    target_ = Image(device_, info);
  }

  Pipeline litPipeline(const RenderPass& pass) const {
    return {device_,
            pass,
            {.vertex = kMeshVert, .fragment = kLitFrag, .attributes = kVertexAttributes, .depthStencil = kDepthLess}};
  }

  void drawKnot(VkCommandBuffer commands, const Pipeline& pipeline) const {
    pipeline.bind(commands);
    pipeline.push(commands, viewFrom({0, 6.5F, 7.5F}, {0, -0.5F, 0}, 0.66F));
    knot_.draw(commands);
  }

 private:
  Model knot_{device_, trefoil(500, 50)};
};

class SingleSampled : public KnotScene {
 public:
  explicit SingleSampled(const Setup& setup) : KnotScene(setup, kFlags) {}

 private:
  static constexpr VkImageCreateFlags kFlags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT;

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    drawKnot(commands, pipeline_);
    vkCmdEndRenderPass(commands);
  }

  Image depth_{device_,
               {.format = VK_FORMAT_D32_SFLOAT,
                .extent = target_.extent(),
                .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
                .flags = kFlags}};
  RenderPass pass_{device_,
                   {.attachments = {{&target_, kBackground}, scratchDepth(depth_)},
                    .subpasses = {{.colors = {0}, .depthStencil = 1, .implicitSamples = kSamples}},
                    .degrees = degrees_}};
  Pipeline pipeline_ = litPipeline(pass_);
};

// Input attachments rule out a transform, so the frame is drawn upright whatever is asked.
class ShaderResolve : public KnotScene {
 public:
  explicit ShaderResolve(const Setup& setup) : KnotScene({setup.device, 0, setup.scale}) {}

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    drawKnot(commands, lit_);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    resolve_.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  }

  // Without the extension it is an ordinary subpass, which draws the same picture.
  VkSubpassDescriptionFlags resolveFlag() const {
    return device_.hasExtension(VK_EXT_CUSTOM_RESOLVE_EXTENSION_NAME) ? VK_SUBPASS_DESCRIPTION_CUSTOM_RESOLVE_BIT_EXT
                                                                      : 0;
  }

  Image light_{device_,
               {.format = VK_FORMAT_R16G16B16A16_SFLOAT,
                .extent = upright_,
                .samples = kSamples,
                .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT}};
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT, kSamples);
  RenderPass pass_{
      device_,
      {.attachments = {{.image = &light_, .clear = kBackground, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE},
                       scratchDepth(depth_),
                       {.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}},
       .subpasses = {{.colors = {0}, .depthStencil = 1}, {.colors = {2}, .inputs = {0}, .flags = resolveFlag()}}}};
  DescriptorSet set_{device_, {inputAttachment(light_.view())}};
  Pipeline lit_ = litPipeline(pass_);
  Pipeline resolve_{
      device_, pass_, {.vertex = kFullScreenVert, .fragment = kToneResolveFrag, .sets = {&set_}, .subpass = 1}};
};

// So does a density map.
class Foveated : public KnotScene {
 public:
  explicit Foveated(const Setup& setup) : KnotScene({setup.device, 0, setup.scale}) {
    const auto [width, height] = map_.extent();
    Picture densities{width, height, 2};
    for (uint32_t y = 0; y < height; ++y) {
      for (uint32_t x = 0; x < width; ++x) {
        const float distance = std::hypot(float(x) - float(width) / 2, float(y) - float(height) / 2) / float(height);
        std::fill_n(densities.texel(x, y), 2, distance < 0.2F ? 255 : distance < 0.4F ? 127 : 63);
      }
    }
    map_.upload(densities.bytes);
  }

 private:
  static constexpr uint32_t kTexelSize = 32;

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    drawKnot(commands, pipeline_);
    vkCmdEndRenderPass(commands);
  }

  Image map_{
      device_,
      {.format = VK_FORMAT_R8G8_UNORM,
       .extent = {(upright_.width + kTexelSize - 1) / kTexelSize, (upright_.height + kTexelSize - 1) / kTexelSize},
       .usage =
           VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT}};
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT);
  RenderPass pass_{device_,
                   {.attachments = {{&target_, kBackground},
                                    scratchDepth(depth_),
                                    {&map_, {}, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE}},
                    .subpasses = {{.colors = {0}, .depthStencil = 1}},
                    .densityMap = 2}};
  Pipeline pipeline_ = litPipeline(pass_);
};

// A user interface: each widget and each panel of widgets is recorded once, and only the frame's list of panels anew.
class Nested : public SpriteScene {
 public:
  explicit Nested(const Setup& setup) : SpriteScene(setup, noisePicture(32, 2, 1)) {
    const VkCommandBufferInheritanceInfo inheritance = pass_.inheritance();
    for (uint32_t panel = 0; panel < 50 * setup.scale; ++panel) {
      const Commands& outer = buffers_.emplace_back(device_, &inheritance);
      for (uint32_t widget = 0; widget < kWidgets; ++widget) {
        const Commands& inner = buffers_.emplace_back(device_, &inheritance);
        recordWidget(inner, panel * kWidgets + widget);
        check(inner.end(), "record a widget");
        vkCmdExecuteCommands(outer, 1, inner.address());
      }
      check(outer.end(), "record a panel");
      panels_.push_back(outer);
    }
  }

 private:
  static constexpr uint32_t kWidgets = 20;
  static constexpr uint32_t kSprites = 4;

  void recordWidget(VkCommandBuffer commands, uint32_t widget) const {
    pipeline_.bind(commands);
    for (uint32_t part = 0; part < kSprites; ++part) {
      draw(commands, {{random(widget, 1) * 2 - 1 + float(part) / 40, random(widget, 2) * 2 - 1},
                      {24.0F / kFullHd.width, 24.0F / kFullHd.height},
                      {random(widget, 3), random(widget, 4), random(widget, 5), 0.9F}});
    }
  }

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(commands, countOf(panels_), panels_.data());
    vkCmdEndRenderPass(commands);
  }

  std::deque<Commands> buffers_;
  std::vector<VkCommandBuffer> panels_;
};

}  // namespace

std::unique_ptr<Scene> makeSingleSampled(const Setup& setup) { return std::make_unique<SingleSampled>(setup); }
std::unique_ptr<Scene> makeShaderResolve(const Setup& setup) { return std::make_unique<ShaderResolve>(setup); }
std::unique_ptr<Scene> makeFoveated(const Setup& setup) { return std::make_unique<Foveated>(setup); }
std::unique_ptr<Scene> makeNested(const Setup& setup) { return std::make_unique<Nested>(setup); }

}  // namespace swivel::bench
