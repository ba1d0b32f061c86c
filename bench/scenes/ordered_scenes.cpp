// Scenes whose fragments read what earlier ones wrote. A pass with input attachments cannot be transformed, so those
// stay upright.
#include "bench/scenes/courtyard.hpp"
#include "shaders.hpp"

namespace swivel::bench {
namespace {

constexpr VkFormat kHalfFloats = VK_FORMAT_R16G16B16A16_SFLOAT;
constexpr uint32_t kLayerCount = 8;

Setup upright(const Setup& setup) { return {setup.device, 0, setup.scale}; }

void drawLayer(VkCommandBuffer commands, const Pipeline& pipeline, uint32_t layer) {
  pipeline.bind(commands);
  pipeline.push(commands, Vec4{random(layer, 1), random(layer, 2), random(layer, 3), 0.2F + random(layer, 4) / 4});
  vkCmdDraw(commands, 3, 1, 0, 0);
}

constexpr VkClearValue kGrey = {.color = {{0.4F, 0.5F, 0.6F, 1}}};

class LocalRead : public DrawnScene {
 public:
  explicit LocalRead(const Setup& setup) : DrawnScene(upright(setup), scaled(kFullHd, setup.scale)) {}

 private:
  Image transient(VkFormat format) const {
    return {device_,
            {.format = format,
             .extent = upright_,
             .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT}};
  }

  void begin(VkCommandBuffer commands) const {
    std::vector<VkRenderingAttachmentInfo> attachments;
    for (const Attachment& attachment : pass_.info().attachments) {
      attachments.push_back(
          {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
           .imageView = attachment.image->view(),
           .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
           .loadOp = attachment.load,
           .storeOp = attachment.image == &target_ ? attachment.store : VK_ATTACHMENT_STORE_OP_DONT_CARE,
           .clearValue = attachment.clear});
    }
    const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                               .renderArea = {{}, upright_},
                               .layerCount = 1,
                               .colorAttachmentCount = kRendering.colorAttachmentCount,
                               .pColorAttachments = attachments.data(),
                               .pDepthAttachment = &attachments.back()};
    SWIVEL_COMMAND(device_, vkCmdBeginRendering)(commands, &info);
  }

  void record(VkCommandBuffer commands) const override {
    begin(commands);
    courtyard_.draw(commands, geometry_, Courtyard::camera());
    const VkMemoryBarrier written{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                  VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                         VK_DEPENDENCY_BY_REGION_BIT, 1, &written, 0, nullptr, 0, nullptr);
    lighting_.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    SWIVEL_COMMAND(device_, vkCmdEndRendering)(commands);
  }

  static constexpr VkFormat kFormats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, kHalfFloats, kHalfFloats};
  static constexpr VkPipelineRenderingCreateInfo kRendering = {
      VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 4, kFormats, VK_FORMAT_D32_SFLOAT};

  Courtyard courtyard_{device_};
  Image albedo_ = transient(kFormats[1]);
  Image normal_ = transient(kFormats[2]);
  Image position_ = transient(kFormats[3]);
  Image depth_ = companion(kRendering.depthAttachmentFormat);
  DescriptorSet set_{device_,
                     {sampledTexture(courtyard_.paving(), trilinear_), inputAttachment(albedo_.view()),
                      inputAttachment(normal_.view()), inputAttachment(position_.view())}};
  // It only describes the attachments.
  RenderPass pass_ = finalPass({{&target_}, {&albedo_}, {&normal_}, {&position_}, scratchDepth(depth_)});
  Pipeline geometry_{device_,
                     pass_,
                     {.vertex = kMeshVert,
                      .fragment = kLocalGeometryFrag,
                      .sets = {&set_},
                      .attributes = kVertexAttributes,
                      .raster = kCullBack,
                      .depthStencil = kDepthLess,
                      .rendering = &kRendering}};
  Pipeline lighting_{device_,
                     pass_,
                     {.vertex = kFullScreenVert,
                      .fragment = kLocalLightsFrag,
                      .sets = {&set_},
                      .blends = {kOpaque, {}},
                      .rendering = &kRendering}};
};

class ProgrammableBlend : public DrawnScene {
 public:
  explicit ProgrammableBlend(const Setup& setup) : DrawnScene(upright(setup), scaled(kFullHd, setup.scale)) {}

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    for (uint32_t layer = 0; layer < kLayerCount; ++layer) drawLayer(commands, pipeline_, layer);
    vkCmdEndRenderPass(commands);
  }

  DescriptorSet set_{device_, {inputAttachment(target_.view())}};
  RenderPass pass_{
      device_,
      {.attachments = {{&target_, kGrey}},
       .subpasses = {{.colors = {0},
                      .inputs = {0},
                      .flags = VK_SUBPASS_DESCRIPTION_RASTERIZATION_ORDER_ATTACHMENT_COLOR_ACCESS_BIT_EXT}}}};
  Pipeline pipeline_{
      device_,
      pass_,
      {.vertex = kFullScreenVert,
       .fragment = kOverlayFrag,
       .sets = {&set_},
       .blendState = {.flags = VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT}}};
};

class AdvancedBlend : public DrawnScene {
 public:
  explicit AdvancedBlend(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {}

 private:
  Pipeline pipelineFor(VkBlendOp op) const {
    const VkPipelineColorBlendAdvancedStateCreateInfoEXT straightSource{
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT, nullptr, VK_FALSE, VK_TRUE};
    return {
        device_,
        pass_,
        {.vertex = kFullScreenVert,
         .fragment = kRampFrag,
         .blends = {{.blendEnable = VK_TRUE, .colorBlendOp = op, .alphaBlendOp = op, .colorWriteMask = kAllChannels}},
         .blendState = {.pNext = &straightSource}}};
  }

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    for (uint32_t layer = 0; layer < kLayerCount; ++layer)
      drawLayer(commands, pipelines_[layer % pipelines_.size()], layer);
    vkCmdEndRenderPass(commands);
  }

  RenderPass pass_ = finalPass({{&target_, kGrey}});
  std::array<Pipeline, 4> pipelines_ = {pipelineFor(VK_BLEND_OP_MULTIPLY_EXT), pipelineFor(VK_BLEND_OP_SCREEN_EXT),
                                        pipelineFor(VK_BLEND_OP_SOFTLIGHT_EXT), pipelineFor(VK_BLEND_OP_HSL_HUE_EXT)};
};

class Interlock : public DrawnScene {
 public:
  explicit Interlock(const Setup& setup) : DrawnScene(setup, scaled(kFullHd, setup.scale)) {
    layers_.upload(std::vector<uint8_t>(size_t{upright_.width} * upright_.height * texelSizeOf(layers_.info().format)));
  }

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    courtyard_.draw(commands, insert_, Courtyard::camera());
    vkCmdEndRenderPass(commands);
    barrier(commands);
    drawFullScreen(commands, pass_, composite_);
  }

  Courtyard courtyard_{device_};
  Image layers_{device_,
                {.format = VK_FORMAT_R32G32B32A32_UINT,
                 .extent = upright_,
                 .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT}};
  DescriptorSet set_{device_, {storageImage(layers_.view())}};
  RenderPass pass_ = finalPass({{.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}});
  Pipeline insert_{device_,
                   pass_,
                   {.vertex = kMeshVert,
                    .fragment = kInsertLayerFrag,
                    .sets = {&set_},
                    .attributes = kVertexAttributes,
                    .blends = {{}}}};
  Pipeline composite_{device_, pass_, {.vertex = kFullScreenVert, .fragment = kCompositeLayersFrag, .sets = {&set_}}};
};

}  // namespace

std::unique_ptr<Scene> makeLocalRead(const Setup& setup) { return std::make_unique<LocalRead>(setup); }
std::unique_ptr<Scene> makeProgrammableBlend(const Setup& setup) { return std::make_unique<ProgrammableBlend>(setup); }
std::unique_ptr<Scene> makeAdvancedBlend(const Setup& setup) { return std::make_unique<AdvancedBlend>(setup); }
std::unique_ptr<Scene> makeInterlock(const Setup& setup) { return std::make_unique<Interlock>(setup); }

}  // namespace swivel::bench
