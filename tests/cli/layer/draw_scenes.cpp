#include <string>

#include "tests/cli/layer/scenes.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/commands.hpp"
#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::test {
namespace {

using namespace client;

constexpr VkExtent2D kExtent{48, 32};

// Slanted triangles that overlap, each placed by its instance and its DrawIndex.
GraphicsPipelineInfo stripes(const std::string& outputs = "") {
  return {.vertex = glsl::compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, outputs + R"(
              layout(location = 0) out float shade;
              void main() {
                shade = 0.13 * gl_DrawID + 0.1 * gl_InstanceIndex;
                vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
                gl_Position = vec4(corner * vec2(0.7, 1.3) + vec2(2 * shade - 0.9, 0.2 * corner.x - 0.8), shade, 1);
              })"),
          .fragment = glsl::compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
              layout(location = 0) in float shade;
              layout(location = 0) out vec4 color;
              void main() { color = vec4(shade, gl_FragCoord.xy / 48, 0.6); })"),
          .blends = {kAlphaBlend}};
}

void drawStripes(VkCommandBuffer commands, const Pipeline& pipeline, uint32_t first, uint32_t count) {
  pipeline.bind(commands);
  for (uint32_t stripe = first; stripe < first + count; ++stripe) vkCmdDraw(commands, 3, 1, 0, stripe);
}

struct Canvas {
  void draw(const GraphicsPipelineInfo& info, FunctionRef<void(VkCommandBuffer, const Pipeline&)> record) const {
    const Pipeline pipeline(device, pass, info);
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      pipeline.bind(commands);
      record(commands, pipeline);
      vkCmdEndRenderPass(commands);
    });
  }

  Device device{DeviceOptions()};
  Image color{device, {.extent = kExtent}};
  RenderPass pass{device, {.attachments = {{&color}}}};
};

}  // namespace

void drawByIndex() {
  const Canvas canvas;
  const Device& device = canvas.device;
  // The first word is also the count.
  const Buffer arguments(device, std::vector<VkDrawIndirectCommand>{{4, 1}, {3, 1}, {0, 1}, {3, 1}, {3, 1}});
  const VkMultiDrawInfoEXT infos[] = {{0, 3}, {0, 0}, {0, 3}, {0, 3}};
  canvas.draw(stripes(), [&](VkCommandBuffer commands, const Pipeline&) {
    SWIVEL_COMMAND(device, vkCmdDrawMultiEXT)(commands, 4, infos, 1, 1, sizeof infos[0]);
    vkCmdDrawIndirect(commands, arguments, sizeof(VkDrawIndirectCommand), 4, sizeof(VkDrawIndirectCommand));
    SWIVEL_COMMAND(device, vkCmdDrawIndirectCount)(commands, arguments, 0, arguments, 0, 5,
                                                   sizeof(VkDrawIndirectCommand));
  });
}

void drawWithFeedback() {
  const Canvas canvas;
  const Device& device = canvas.device;
  const Buffer positions(device, 256, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
  const char* outputs = R"(
      layout(xfb_buffer = 0, xfb_stride = 16) out gl_PerVertex { layout(xfb_offset = 0) vec4 gl_Position; };)";
  canvas.draw(stripes(outputs), [&](VkCommandBuffer commands, const Pipeline&) {
    const VkBuffer buffer = positions;
    const VkDeviceSize offset = 32;
    SWIVEL_COMMAND(device, vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer, &offset, nullptr);
    SWIVEL_COMMAND(device, vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
    for (const uint32_t stripe : {0, 1, 2}) vkCmdDraw(commands, 3, 1, 0, stripe);
    SWIVEL_COMMAND(device, vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
  });
}

void drawWithImplicitSamples() {
  const Device device(DeviceOptions{.extensions = {VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME}});
  constexpr VkImageCreateFlags kFlags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT;
  const Image first(device, {.format = VK_FORMAT_R8G8B8A8_SRGB, .extent = kExtent, .flags = kFlags});
  const Image second(device, {.format = VK_FORMAT_R16G16B16A16_SFLOAT, .extent = kExtent, .flags = kFlags});
  const RenderPass pass(device, {.attachments = {{&first}, {&second}},
                                 .subpasses = {{.colors = {0}, .implicitSamples = VK_SAMPLE_COUNT_4_BIT},
                                               {.colors = {1}, .implicitSamples = VK_SAMPLE_COUNT_4_BIT}}});
  GraphicsPipelineInfo info = stripes();
  const Pipeline early(device, pass, info);
  info.subpass = 1;
  const Pipeline late(device, pass, info);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    drawStripes(commands, early, 0, 3);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    drawStripes(commands, late, 3, 3);
    vkCmdEndRenderPass(commands);
  });
}

void drawWithDensityMap() {
  const Device device(DeviceOptions{.extensions = {VK_EXT_FRAGMENT_DENSITY_MAP_EXTENSION_NAME}});
  const Image color(device, {.extent = kExtent});
  const Image map(device, {.format = VK_FORMAT_R8G8_UNORM,
                           .extent = {2, 1},
                           .usage = VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  map.upload(std::vector<uint8_t>{127, 127, 255, 255});
  const RenderPass pass(
      device, {.attachments = {{&color}, {&map, {}, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE}},
               .subpasses = {{.colors = {0}}},
               .densityMap = 1});
  const Pipeline pipeline(device, pass, stripes());
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    drawStripes(commands, pipeline, 0, 3);
    vkCmdEndRenderPass(commands);
  });
}

void drawWithinQuery() {
  const Canvas canvas;
  const Owned<VkQueryPool> pool = create(
      canvas.device, vkCreateQueryPool, vkDestroyQueryPool,
      {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1});
  canvas.device.run([&](VkCommandBuffer commands) { vkCmdResetQueryPool(commands, pool, 0, 1); });
  canvas.draw(stripes(), [&](VkCommandBuffer commands, const Pipeline& pipeline) {
    vkCmdBeginQuery(commands, pool, 0, 0);
    drawStripes(commands, pipeline, 0, 2);
    vkCmdEndQuery(commands, pool, 0);
  });
}

void drawWithSampleLocations() {
  const Device device(DeviceOptions{.extensions = {VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME}});
  const Image depth(device, {.format = VK_FORMAT_D16_UNORM,
                             .extent = kExtent,
                             .samples = VK_SAMPLE_COUNT_4_BIT,
                             .flags = VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT});
  const VkSampleLocationEXT points[] = {{0.25F, 0.125F}, {0.75F, 0.25F}, {0.125F, 0.75F}, {0.875F, 0.875F}};
  const VkPipelineSampleLocationsStateCreateInfoEXT locations{
      VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
      nullptr,
      VK_TRUE,
      {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, nullptr, VK_SAMPLE_COUNT_4_BIT, {1, 1}, 4, points}};
  const VkPipelineRenderingCreateInfo formats{.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                              .depthAttachmentFormat = VK_FORMAT_D16_UNORM};
  const Pipeline pipeline(device, RenderPass(device, {.attachments = {{&depth}}}),
                          {.vertex = stripes().vertex,
                           .multisample = {.pNext = &locations},
                           .depthStencil = kDepthLess,
                           .rendering = &formats});
  const VkImageMemoryBarrier toAttachment{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                          .dstAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                          .newLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
                                          .image = depth,
                                          .subresourceRange = depth.wholeRange()};
  const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                             .imageView = depth.view(),
                                             .imageLayout = toAttachment.newLayout,
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                             .clearValue = {.depthStencil = {1, 0}}};
  const VkRenderingInfo rendering{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                  .renderArea = {{}, kExtent},
                                  .layerCount = 1,
                                  .pDepthAttachment = &attachment};
  device.run([&](VkCommandBuffer commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &toAttachment);
    SWIVEL_COMMAND(device, vkCmdBeginRendering)(commands, &rendering);
    drawStripes(commands, pipeline, 0, 2);
    SWIVEL_COMMAND(device, vkCmdEndRendering)(commands);
  });
}

}  // namespace swivel::test
