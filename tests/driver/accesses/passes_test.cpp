// Passes and draws.
#include "tests/driver/accesses/accesses_test.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Kind = icd::Access::Kind;

constexpr VkImageLayout kAttachment = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout kReadOnly = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;

TEST_F(AccessesTest, OfARotatedPassWithViewsAndAResolve) {
  const Image& samples = image("samples", {.extent = {4, 8}, .layers = 3, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image& result = image("result", {.extent = {4, 8}, .layers = 3});
  const RenderPass pass(device,
                        {.attachments = {{&samples, {}, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE},
                                         {&result, {}, VK_ATTACHMENT_LOAD_OP_DONT_CARE}},
                         .subpasses = {{.colors = {0}, .resolves = {1}, .viewMask = 0b100}},
                         .degrees = 90});
  const Lines lines = described([&](VkCommandBuffer commands) {
    pass.begin(commands);
    const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT};
    const VkClearRect corner{{{0, 0}, {2, 1}}, 0, 1};
    vkCmdClearAttachments(commands, 1, &clear, 1, &corner);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(lines, (Lines{"output color-write result.color 0 [2,3) 0,0-4,8 general, discarding",
                          "output color-read samples.color 0 [2,3) 0,0-4,8 general",
                          "output color-write samples.color 0 [2,3) 3,0-4,2 general",
                          "output color-read samples.color 0 [2,3) 0,0-4,8 general",
                          "output color-write result.color 0 [2,3) 0,0-4,8 general",
                          "output color-write samples.color 0 [2,3) 0,0-4,8 general, discarding"}));
}

TEST_F(AccessesTest, OfARenderPassIncludeItsLayoutTransitions) {
  const Image& between =
      image("between",
            {.extent = {4, 4}, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
  const VkAttachmentDescription attachment{.format = between.info().format,
                                           .samples = VK_SAMPLE_COUNT_1_BIT,
                                           .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                           .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                           .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
  const VkAttachmentReference drawn{0, kAttachment};
  const VkAttachmentReference read{0, kReadOnly};
  const VkSubpassDescription subpasses[]{{.colorAttachmentCount = 1, .pColorAttachments = &drawn},
                                         {.inputAttachmentCount = 1, .pInputAttachments = &read}};
  const VkSubpassDependency dependency{0,
                                       1,
                                       VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                       VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                       VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                       VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
  const auto pass =
      create(device, vkCreateRenderPass, vkDestroyRenderPass,
             {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, 2, subpasses, 1, &dependency});
  VkImageView view = between.view();
  const auto framebuffer = create(device, vkCreateFramebuffer, vkDestroyFramebuffer,
                                  {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &view, 4, 4, 1});
  std::vector<icd::Scopes> scopes;
  const Lines lines = described([&](VkCommandBuffer commands) {
    const VkClearValue clear{};
    const VkRenderPassBeginInfo begin{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{1, 1}, {2, 2}}, 1, &clear};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
    scopes = scopesIn(commands);
  });
  EXPECT_EQ(lines, (Lines{"none write between.color 0 [0,1) 0,0-4,4 undefined to attachment, discarding",
                          "output color-write between.color 0 [0,1) 1,1-3,3 attachment",
                          "output color-write between.color 0 [0,1) 1,1-3,3 attachment",
                          "none read+write between.color 0 [0,1) 0,0-4,4 attachment to read-only",
                          "output color-write between.color 0 [0,1) 1,1-3,3 read-only, discarding",
                          "none read+write between.color 0 [0,1) 0,0-4,4 read-only to general"}));
  ASSERT_EQ(scopes.size(), 1U);
  EXPECT_EQ(scopes[0].srcStages, dependency.srcStageMask);
  EXPECT_EQ(scopes[0].dstAccess, dependency.dstAccessMask);
}

TEST_F(AccessesTest, OfSuspendedRenderingHaveOneLoadAndOneStore) {
  const Image& tests = image("tests", {.format = VK_FORMAT_D32_SFLOAT, .extent = {4, 4}});
  const VkRenderingAttachmentInfo depth{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                        .imageView = tests.view(),
                                        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD,
                                        .storeOp = VK_ATTACHMENT_STORE_OP_NONE};
  const Lines lines = described([&](VkCommandBuffer commands) {
    for (const VkRenderingFlags flags : {VK_RENDERING_SUSPENDING_BIT, VK_RENDERING_RESUMING_BIT}) {
      const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                 .flags = flags,
                                 .renderArea = {{}, {4, 4}},
                                 .layerCount = 1,
                                 .pDepthAttachment = &depth};
      vkCmdBeginRendering(commands, &info);
      vkCmdEndRendering(commands);
    }
  });
  EXPECT_EQ(lines, (Lines{"early test-read tests.depth 0 [0,1) 0,0-4,4 general",
                          "late none tests.depth 0 [0,1) 0,0-4,4 general"}));
}

class DrawAccesses : public AccessesTest {
 protected:
  Lines drawn(GraphicsPipelineInfo info, FunctionRef<void(VkCommandBuffer)> draw, std::vector<Kind> kinds) {
    if (info.vertex.empty())
      info.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, "void main() { gl_Position = vec4(0); }");
    const Pipeline pipeline(device, pass, info);
    return described(
        [&](VkCommandBuffer commands) {
          pass.begin(commands);
          pipeline.bind(commands);
          draw(commands);
          vkCmdEndRenderPass(commands);
        },
        kinds);
  }

  const Image& target = image(
      "target", {.extent = {2, 2}, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
  const Image& tests = image("tests", {.format = VK_FORMAT_D24_UNORM_S8_UINT, .extent = {2, 2}});
  const RenderPass pass{
      device, {.attachments = {{&target}, {&tests}}, .subpasses = {{.colors = {0}, .inputs = {0}, .depthStencil = 1}}}};
  const Buffer& data = buffer("data", 256,
                              VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT |
                                  VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT |
                                  VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
};

TEST_F(DrawAccesses, FollowThePipelineAndTheDynamicState) {
  const Spirv fragment =
      compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out vec4 c; void main() { c = vec4(1); }");
  const Lines lines = drawn({.fragment = fragment,
                             .depthStencil = kDepthLess,
                             .blends = {kAlphaBlend},
                             .dynamic = {VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE}},
                            [](VkCommandBuffer commands) {
                              for (const VkBool32 writes : {VK_TRUE, VK_FALSE}) {
                                vkCmdSetDepthWriteEnable(commands, writes);
                                vkCmdDraw(commands, 3, 1, 0, 0);
                              }
                              vkCmdDraw(commands, 0, 1, 0, 0);
                            },
                            {Kind::Attachment});
  EXPECT_EQ(lines, (Lines{"output color-read+color-write target.color 0 [0,1) 0,0-2,2 general",
                          "early+late test-read+test-write tests.depth 0 [0,1) 0,0-2,2 general",
                          "output color-read+color-write target.color 0 [0,1) 0,0-2,2 general",
                          "early+late test-read tests.depth 0 [0,1) 0,0-2,2 general"}));
}

TEST_F(DrawAccesses, IncludeIndicesVerticesAndIndirectArguments) {
  const Buffer& vertices = buffer("vertices", 48);
  const Buffer& indices = buffer("indices", 40);
  const Lines lines = drawn({.attributes = {VK_FORMAT_R32_SFLOAT}},
                            [&](VkCommandBuffer commands) {
                              vertices.bindAsVertices(commands);
                              data.bindAsVertices(commands, 1);
                              vkCmdBindIndexBuffer(commands, indices, 4, VK_INDEX_TYPE_UINT16);
                              vkCmdDrawIndexed(commands, 3, 1, 2, 0, 0);
                              vkCmdDrawIndexedIndirectCount(commands, data, 16, data, 4, 2, 32);
                            },
                            {Kind::Vertices, Kind::Other});
  EXPECT_EQ(lines, (Lines{"indices index-read indices[8,14)", "attributes attribute-read vertices[0,48)",
                          "indirect command-read data[16,68)", "indirect command-read data[4,8)",
                          "indices index-read indices[4,40)", "attributes attribute-read vertices[0,48)"}));
}

TEST_F(DrawAccesses, NameTheStageOfEachDescriptor) {
  const DescriptorSet set(device, {uniformBuffer(data, 0, 16), inputAttachment(target.view())});
  const Lines lines =
      drawn({.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT,
                                   "layout(binding = 0) uniform U { vec4 p; }; void main() { gl_Position = p; }"),
             .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
           layout(binding = 1, input_attachment_index = 0) uniform subpassInput before;
           layout(location = 0) out vec4 c;
           void main() { c = subpassLoad(before); })"),
             .sets = {&set}},
            [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 1, 0, 0); }, {Kind::Descriptor});
  EXPECT_EQ(lines,
            (Lines{"vertex uniform-read data[0,16)", "fragment input-read target.color 0 [0,1) 0,0-2,2 general"}));
}

TEST_F(DrawAccesses, IncludeFeedbackItsCountersAndPredicates) {
  const Lines lines =
      drawn({},
            [&](VkCommandBuffer commands) {
              VkBuffer handle = data;
              const VkDeviceSize counter = 8, start = 64, size = 32;
              const VkConditionalRenderingBeginInfoEXT condition{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
                                                                 nullptr, data, 4};
              SWIVEL_COMMAND(device, vkCmdBeginConditionalRenderingEXT)(commands, &condition);
              SWIVEL_COMMAND(device, vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &handle, &start, &size);
              SWIVEL_COMMAND(device, vkCmdBeginTransformFeedbackEXT)(commands, 0, 1, &handle, &counter);
              vkCmdDraw(commands, 3, 1, 0, 0);
              SWIVEL_COMMAND(device, vkCmdEndTransformFeedbackEXT)(commands, 0, 1, &handle, &counter);
              SWIVEL_COMMAND(device, vkCmdDrawIndirectByteCountEXT)(commands, 1, 0, data, counter, 0, 4);
              SWIVEL_COMMAND(device, vkCmdEndConditionalRenderingEXT)(commands);
            },
            {Kind::Feedback, Kind::Other});
  EXPECT_EQ(lines, (Lines{"conditional predicate-read data[4,8)", "feedback counter-read data[8,12)",
                          "feedback feedback-write data[64,96)", "feedback counter-write data[8,12)",
                          "indirect command-read data[8,12)"}));
}

}  // namespace
}  // namespace swivel::test
