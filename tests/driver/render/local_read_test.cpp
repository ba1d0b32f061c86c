// Input attachments that the same pass draws to: in primitive order, and through the maps of dynamic rendering.
#include "tests/support/loader_test.hpp"

namespace swivel::test {
namespace {

using namespace client;

// Several tiles, the last of which end within a block.
constexpr VkExtent2D kExtent = {131, 67};
constexpr uint32_t kInstances = 40;
constexpr VkPipelineColorBlendStateCreateInfo kOrderedColor = {
    .flags = VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT};

// Each instance covers the frame, at a depth of (64 - its index) / 64.
Spirv layers() {
  return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      layout(location = 0) out uint instance;
      void main() {
        instance = gl_InstanceIndex;
        gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 1 - instance / 64.0, 1);
      })");
}

// INPUT(binding, index) starts the declaration of an input attachment.
Spirv fragment(const std::string& source) {
  return compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      #define INPUT(number, index) layout(binding = number, input_attachment_index = index) uniform
      layout(location = 0) in flat uint instance;
      layout(location = 0) out uint result;
      uint x = uint(gl_FragCoord.x), y = uint(gl_FragCoord.y);
      )" + source);
}

// It depends on the order of the terms.
uint32_t hashOf(FunctionRef<uint32_t(uint32_t instance)> term) {
  uint32_t hash = 0;
  for (uint32_t instance = 0; instance < kInstances; ++instance) hash = hash * 3 + term(instance);
  return hash;
}

void expectTexels(const Image& image, FunctionRef<uint32_t(uint32_t x, uint32_t y)> expected) {
  const Picture picture = image.readBack();
  for (uint32_t y = 0; y < picture.height; ++y) {
    for (uint32_t x = 0; x < picture.width; ++x)
      ASSERT_EQ(*reinterpret_cast<const uint32_t*>(picture.texel(x, y)), expected(x, y)) << x << ", " << y;
  }
}

class LocalRead : public LoaderTest {
 protected:
  Image attachment(VkFormat format = VK_FORMAT_R32_UINT, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) const {
    const VkImageUsageFlags usage = aspectsOf(format) == VK_IMAGE_ASPECT_COLOR_BIT
                                        ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                        : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    return {device,
            {.format = format,
             .extent = kExtent,
             .samples = samples,
             .usage = usage | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}};
  }

  // Draws this many instances in each subpass.
  void render(const RenderPass& pass, const std::vector<std::pair<const Pipeline*, uint32_t>>& subpasses) const {
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      for (const auto& subpass : subpasses) {
        if (&subpass != subpasses.data()) vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        subpass.first->bind(commands);
        vkCmdDraw(commands, 3, subpass.second, 0, 0);
      }
      vkCmdEndRenderPass(commands);
    });
  }

  static Subpass ordered(Subpass subpass) {
    subpass.flags = VK_SUBPASS_DESCRIPTION_RASTERIZATION_ORDER_ATTACHMENT_COLOR_ACCESS_BIT_EXT |
                    VK_SUBPASS_DESCRIPTION_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
                    VK_SUBPASS_DESCRIPTION_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT;
    return subpass;
  }

  const Image target = attachment();
};

TEST_F(LocalRead, SeesEachEarlierPrimitiveInEverySample) {
  const Image samples = attachment(VK_FORMAT_R32_UINT, VK_SAMPLE_COUNT_4_BIT);
  const DescriptorSet set(device, {inputAttachment(samples.view())});
  const RenderPass pass(device,
                        {.attachments = {{&samples}, {&target}},
                         .subpasses = {ordered({.colors = {0}, .inputs = {0}}), {.colors = {1}, .inputs = {0}}}});
  const Pipeline hash(device, pass,
                      {.vertex = layers(),
                       .fragment = fragment(R"(
      INPUT(0, 0) usubpassInputMS own;
      void main() { result = subpassLoad(own, gl_SampleID).r * 3 + instance * gl_SampleID + x + 200 * y; })"),
                       .sets = {&set},
                       .blendState = kOrderedColor});
  const Pipeline pick(device, pass,
                      {.vertex = layers(),
                       .fragment = fragment(R"(
      INPUT(0, 0) usubpassInputMS hashes;
      void main() { result = subpassLoad(hashes, int(x % 4)).r; })"),
                       .sets = {&set},
                       .subpass = 1});
  render(pass, {{&hash, kInstances}, {&pick, 1}});
  expectTexels(target, [](uint32_t x, uint32_t y) {
    return hashOf([&](uint32_t instance) { return instance * (x % 4) + x + 200 * y; });
  });
}

TEST_F(LocalRead, SeesDepthAndStencilFromBeforeItsOwnTests) {
  const Image tested = attachment(VK_FORMAT_D32_SFLOAT_S8_UINT);
  const Owned<VkImageView> depth = tested.createView(VK_IMAGE_VIEW_TYPE_2D, {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1});
  const Owned<VkImageView> stencil =
      tested.createView(VK_IMAGE_VIEW_TYPE_2D, {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 1, 0, 1});
  const DescriptorSet set(device, {inputAttachment(target.view()), inputAttachment(depth), inputAttachment(stencil)});
  const RenderPass pass(device, {.attachments = {{&target}, {&tested, {.depthStencil = {1, 7}}}},
                                 .subpasses = {ordered({.colors = {0}, .inputs = {0, 1, 1}, .depthStencil = 1})}});
  const VkStencilOpState counting{
      .passOp = VK_STENCIL_OP_INCREMENT_AND_WRAP, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF};
  const VkPipelineDepthStencilStateCreateInfo tests{
      .flags = VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
               VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT,
      .depthTestEnable = VK_TRUE,
      .depthWriteEnable = VK_TRUE,
      .depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
      .stencilTestEnable = VK_TRUE,
      .front = counting,
      .back = counting};
  const Pipeline pipeline(device, pass,
                          {.vertex = layers(),
                           .fragment = fragment(R"(
      INPUT(0, 0) usubpassInput own;
      INPUT(1, 1) subpassInput depth;
      INPUT(2, 2) usubpassInput stencil;
      void main() {
        result = subpassLoad(own).r * 3 + uint(round(subpassLoad(depth).r * 64)) + 100 * subpassLoad(stencil).r;
      })"),
                           .sets = {&set},
                           .depthStencil = tests,
                           .blendState = kOrderedColor});
  render(pass, {{&pipeline, kInstances}});
  const uint32_t hash = hashOf([](uint32_t instance) { return std::min(65 - instance, 64U) + 100 * (7 + instance); });
  expectTexels(target, [&](uint32_t, uint32_t) { return hash; });
}

TEST_F(LocalRead, IndexesAnArrayOfWhichOnlySomeAreDrawnTo) {
  const Image other = attachment();
  Descriptor second = inputAttachment(target.view());
  second.continuesArray = true;
  const DescriptorSet set(device, {inputAttachment(other.view()), second});
  const RenderPass pass(device, {.attachments = {{&target}, {&other}},
                                 .subpasses = {{.colors = {1}}, ordered({.colors = {0}, .inputs = {1, 0}})}});
  const Pipeline fill(device, pass,
                      {.vertex = layers(), .fragment = fragment("void main() { result = x + 200 * y; }")});
  const Pipeline pick(device, pass,
                      {.vertex = layers(),
                       .fragment = fragment(R"(
      INPUT(0, 0) usubpassInput inputs[2];
      void main() { result = subpassLoad(inputs[min(instance, 1)]).r * 3 + 1; })"),
                       .sets = {&set},
                       .blendState = kOrderedColor,
                       .subpass = 1});
  render(pass, {{&fill, 1}, {&pick, 2}});
  expectTexels(target, [](uint32_t x, uint32_t y) { return (x + 200 * y) * 9 + 4; });
}

// The last column and row have only helpers for neighbours, whose memory another tile has used.
TEST_F(LocalRead, GivesHelpersZeroOutsideTheRenderArea) {
  const DescriptorSet set(device, {inputAttachment(target.view())});
  const RenderPass pass(device, {.attachments = {{&target, {.color = {.uint32 = {5}}}}},
                                 .subpasses = {ordered({.colors = {0}, .inputs = {0}})}});
  const Pipeline pipeline(device, pass,
                          {.vertex = layers(),
                           .fragment = fragment(R"(
      INPUT(0, 0) usubpassInput own;
      void main() { result = uint(fwidthFine(float(subpassLoad(own).r))); })"),
                           .sets = {&set},
                           .blendState = kOrderedColor});
  render(pass, {{&pipeline, 1}});
  expectTexels(target,
               [](uint32_t x, uint32_t y) { return 5U * (x == kExtent.width - 1) + 5U * (y == kExtent.height - 1); });
}

class DynamicLocalRead : public LocalRead {
 protected:
  void SetUp() override {
    if (!device.hasExtension(VK_KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION_NAME))
      GTEST_SKIP() << "the validation layer may be older than the extension";
  }

  Pipeline pipelineOf(const std::string& source, const void* maps = nullptr) const {
    const VkPipelineRenderingCreateInfo rendering{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, maps, 0, 2,
                                                  kFormats};
    return {device, pass, {.vertex = layers(), .fragment = fragment(source), .sets = {&set}, .rendering = &rendering}};
  }

  void begin(VkCommandBuffer commands, VkRenderingFlags flags) const {
    const auto describe = [&](const Image& image) {
      return VkRenderingAttachmentInfo{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       .imageView = image.view(),
                                       .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    };
    const std::array attachments = {describe(target), describe(other)};
    const VkRenderingInfo info{
        VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, flags, {{}, kExtent}, 1, 0, 2, attachments.data()};
    SWIVEL_COMMAND(device, vkCmdBeginRendering)(commands, &info);
  }

  static void draw(VkCommandBuffer commands, const Pipeline& pipeline) {
    const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                  VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                         VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, nullptr, 0, nullptr);
    pipeline.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
  }

  static constexpr VkFormat kFormats[] = {VK_FORMAT_R32_UINT, VK_FORMAT_R32_UINT};
  const Image other = attachment();
  const DescriptorSet set{device, {inputAttachment(target.view()), inputAttachment(other.view())}};
  const RenderPass pass{device, {.attachments = {{&target}, {&other}}}};
};

TEST_F(DynamicLocalRead, FollowsTheMapsIntoSecondariesAndUntilTheInstanceEnds) {
  const uint32_t inputIndices[] = {9, 0};
  const uint32_t locations[] = {VK_ATTACHMENT_UNUSED, 0};
  const VkRenderingInputAttachmentIndexInfo inputs{VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO, nullptr, 2,
                                                   inputIndices};
  const VkRenderingAttachmentLocationInfo outputs{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO, nullptr, 2,
                                                  locations};
  VkRenderingAttachmentLocationInfo both = outputs;
  both.pNext = &inputs;
  const Pipeline fill = pipelineOf("layout(location = 1) out uint second; void main() { result = x; second = y; }");
  const Pipeline mapped = pipelineOf(R"(
      INPUT(0, 9) usubpassInput first;
      INPUT(1, 0) usubpassInput second;
      void main() { result = subpassLoad(first).r + 200 * subpassLoad(second).r; })",
                                     &both);
  const Pipeline plain =
      pipelineOf("INPUT(1, 1) usubpassInput second; void main() { result = subpassLoad(second).r + 1; }");

  const VkCommandBufferInheritanceRenderingInfo inherited{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .pNext = &both,
      .flags = VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT,
      .colorAttachmentCount = 2,
      .pColorAttachmentFormats = kFormats,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &inherited};
  const Commands secondary(device, &inheritance);
  draw(secondary, mapped);
  ASSERT_EQ(secondary.end(), VK_SUCCESS);

  device.run([&](VkCommandBuffer commands) {
    const auto end = SWIVEL_COMMAND(device, vkCmdEndRendering);
    begin(commands, VK_RENDERING_SUSPENDING_BIT);
    draw(commands, fill);
    end(commands);
    begin(commands, inherited.flags | VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    SWIVEL_COMMAND(device, vkCmdSetRenderingAttachmentLocationsKHR)(commands, &outputs);
    SWIVEL_COMMAND(device, vkCmdSetRenderingInputAttachmentIndicesKHR)(commands, &inputs);
    vkCmdExecuteCommands(commands, 1, secondary.address());
    end(commands);
    begin(commands, VK_RENDERING_RESUMING_BIT);
    draw(commands, plain);
    end(commands);
  });
  expectTexels(other, [](uint32_t x, uint32_t y) { return x + 200 * y; });
  expectTexels(target, [](uint32_t x, uint32_t y) { return x + 200 * y + 1; });
}

}  // namespace
}  // namespace swivel::test
