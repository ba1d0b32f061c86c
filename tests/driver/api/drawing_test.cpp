// Render passes, dynamic rendering, dynamic state and indirect commands.
#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

constexpr const char* kInput = "layout(binding = 0, input_attachment_index = 0) uniform usubpassInput before;";

// Vertex n is a point on texel n of four, where it writes the vertex shader's `expression`.
GraphicsPipelineInfo pointsWriting(const std::string& expression, const std::string& declarations = "") {
  return {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, declarations + R"(
      layout(location = 0) out flat uint passed;
      void main() {
        gl_Position = vec4(gl_VertexIndex * 0.5 - 0.75, 0, 0, 1);
        gl_PointSize = 1;
        passed = )" + expression + "; }"),
          .fragment = writing("passed", "layout(location = 0) in flat uint passed;"),
          .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST};
}

class Drawing : public LoaderTest {
 protected:
  Pipeline pipelineWriting(const RenderPass& pass, const std::string& expression, GraphicsPipelineInfo info = {},
                           const std::string& declarations = "") {
    info.vertex = coveringTriangle();
    info.fragment = writing(expression, declarations);
    return {device, pass, info};
  }

  const Image target = wordImage(device, 4);
  const RenderPass plainPass{device, {.attachments = {{&target, clearWord(1)}}}};
};

TEST_F(Drawing, AnAttachmentIsLoadedAtItsFirstUseAndKeptUntilItsLast) {
  const Image scratch = wordImage(device, 4);
  const RenderPass pass(
      device, {.attachments = {{&target},
                               {&scratch, clearWord(5), VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_DONT_CARE}},
               .subpasses = {{.colors = {1}}, {.colors = {1}}, {.colors = {0}, .inputs = {1}}}});
  const DescriptorSet set(device, {inputAttachment(scratch.view())});
  const Pipeline left = pipelineWriting(pass, "7", {.scissors = {{{0, 0}, {2, 1}}}});
  const Pipeline twice = pipelineWriting(pass, "2 * subpassLoad(before).r", {.sets = {&set}, .subpass = 2}, kInput);
  runPass(device, pass, [&](VkCommandBuffer commands) {
    drawWith(commands, left);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    drawWith(commands, twice);
  });
  EXPECT_EQ(wordsOf(target), (Words{14, 14, 10, 10}));
}

TEST_F(Drawing, AnAttachmentThatIsOnlyReadIsStillCleared) {
  const Image input = wordImage(device, 4);
  const RenderPass pass(
      device, {.attachments = {{&target}, {&input, clearWord(5)}}, .subpasses = {{.colors = {0}, .inputs = {1}}}});
  const DescriptorSet set(device, {inputAttachment(input.view())});
  const Pipeline copy = pipelineWriting(pass, "subpassLoad(before).r", {.sets = {&set}}, kInput);
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, copy); });
  EXPECT_EQ(wordsOf(target), Words(4, 5));
}

TEST_F(Drawing, ABarrierLetsADrawReadWhatTheLastOneWrote) {
  const RenderPass pass(device,
                        {.attachments = {{&target, clearWord(5)}}, .subpasses = {{.colors = {0}, .inputs = {0}}}});
  const DescriptorSet set(device, {inputAttachment(target.view())});
  const Pipeline increment = pipelineWriting(pass, "subpassLoad(before).r + 1", {.sets = {&set}}, kInput);
  runPass(device, pass, [&](VkCommandBuffer commands) {
    drawWith(commands, increment);
    barrier(commands);
    drawWith(commands, increment);
  });
  EXPECT_EQ(wordsOf(target), Words(4, 7));
}

TEST_F(Drawing, EachViewIsClearedAtItsOwnFirstUse) {
  const Image layers = wordImage(device, 1, 3);
  const RenderPass pass(device,
                        {.attachments = {{&layers, clearWord(5)}},
                         .subpasses = {{.colors = {0}, .viewMask = 0b010}, {.colors = {0}, .viewMask = 0b110}}});
  const Pipeline pipeline = pipelineWriting(pass, "10 + gl_ViewIndex", {}, "#extension GL_EXT_multiview : require");
  runPass(device, pass, [&](VkCommandBuffer commands) {
    drawWith(commands, pipeline);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
  });
  EXPECT_EQ(wordsOf(layers, 0), Words{0});
  EXPECT_EQ(wordsOf(layers, 1), Words{11});
  EXPECT_EQ(wordsOf(layers, 2), Words{5});
}

TEST_F(Drawing, ColourAndDepthAreResolved) {
  const Image colors(device, {.format = VK_FORMAT_R32_UINT, .extent = {4, 1}, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image depths(device, {.format = VK_FORMAT_D32_SFLOAT, .extent = {4, 1}, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image depth(device, {.format = VK_FORMAT_D32_SFLOAT, .extent = {4, 1}});
  const RenderPass pass(device,
                        {.attachments = {{&colors}, {&depths, {.depthStencil = {1}}}, {&target}, {&depth}},
                         .subpasses = {{.colors = {0}, .resolves = {2}, .depthStencil = 1, .depthStencilResolve = 3}}});
  const Pipeline pipeline = pipelineWriting(pass, "8 + gl_SampleID", {.depthStencil = kDepthLess});
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, pipeline); });
  EXPECT_EQ(wordsOf(target), Words(4, 8));
  EXPECT_EQ(wordsOf(depth), Words(4, 0x3F000000));
}

TEST_F(Drawing, AnImagelessFramebufferTakesItsViewsWhenThePassBegins) {
  const VkFramebufferAttachmentImageInfo image{VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                               nullptr,
                                               0,
                                               target.info().usage,
                                               4,
                                               1,
                                               1,
                                               1,
                                               &target.info().format};
  const VkFramebufferAttachmentsCreateInfo images{VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, nullptr, 1,
                                                  &image};
  const auto framebuffer = create(device, vkCreateFramebuffer, vkDestroyFramebuffer,
                                  {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, &images,
                                   VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT, plainPass, 1, nullptr, 4, 1, 1});
  const VkImageView view = target.view();
  const VkRenderPassAttachmentBeginInfo views{VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, nullptr, 1, &view};
  VkRenderPassBeginInfo begin = plainPass.beginInfo();
  begin.pNext = &views;
  begin.framebuffer = framebuffer;
  begin.renderArea = {{1, 0}, {2, 1}};
  device.run([&](VkCommandBuffer commands) {
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(wordsOf(target), (Words{0, 1, 1, 0}));
}

TEST_F(Drawing, DynamicRenderingIsResumedInAnotherCommandBufferWithoutLoadingAgain) {
  const VkRenderingAttachmentInfo color{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                        .imageView = target.view(),
                                        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                        .clearValue = clearWord(1)};
  const auto paint = [&](const Commands& commands, VkRenderingFlags flags, int32_t x) {
    const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, flags, {{0, 0}, {4, 1}}, 1, 0, 1, &color};
    const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, clearWord(10 + x)};
    const VkClearRect rect{{{x, 0}, {1, 1}}, 0, 1};
    vkCmdBeginRendering(commands, &info);
    vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
    vkCmdEndRendering(commands);
    check(commands.end(), "record");
    return VkCommandBuffer(commands);
  };
  const Commands first(device);
  const Commands second(device);
  const VkCommandBuffer both[] = {paint(first, VK_RENDERING_SUSPENDING_BIT, 0),
                                  paint(second, VK_RENDERING_RESUMING_BIT, 2)};
  const VkSubmitInfo submit{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 2, .pCommandBuffers = both};
  ASSERT_EQ(vkQueueSubmit(device.queue(), 1, &submit, VK_NULL_HANDLE), VK_SUCCESS);
  vkQueueWaitIdle(device.queue());
  EXPECT_EQ(wordsOf(target), (Words{10, 1, 12, 1}));
}

TEST_F(Drawing, DynamicStateOutlivesPipelinesAndAppliesOnlyWhereItIsDynamic) {
  const GraphicsPipelineInfo dynamic{.dynamic = {VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_CULL_MODE}};
  const Pipeline fixed = pipelineWriting(plainPass, "2");
  const Pipeline first = pipelineWriting(plainPass, "pushed", dynamic);
  const Pipeline second = pipelineWriting(plainPass, "pushed + 10", dynamic);
  runPass(device, plainPass, [&](VkCommandBuffer commands) {
    const auto limitTo = [&](int32_t x) {
      const VkRect2D scissor{{x, 0}, {1, 1}};
      vkCmdSetScissor(commands, 0, 1, &scissor);
    };
    limitTo(3);
    drawWith(commands, fixed);
    limitTo(0);
    vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
    drawWith(commands, first, 3);
    limitTo(1);
    drawWith(commands, first, 4);
    drawWith(commands, second, 5);
    limitTo(2);
    vkCmdSetCullMode(commands, VK_CULL_MODE_FRONT_AND_BACK);
    drawWith(commands, second, 6);
  });
  EXPECT_EQ(wordsOf(target), (Words{3, 15, 2, 2}));
}

TEST_F(Drawing, IndirectDrawsReadTheirArgumentsAndCountWhenTheyRun) {
  const Pipeline points(device, plainPass, pointsWriting("gl_InstanceIndex + gl_DrawID"));
  const Buffer indices(device, std::vector<uint16_t>{9, 1});
  const Buffer indexed(device, Words{1, 1, 1, 2, 40});
  const Buffer arguments(device, Words{1, 1, 0, 10, 1, 1, 1, 20, 1, 1, 2, 30});
  const Buffer count(device, 4);
  runPass(device, plainPass, [&](VkCommandBuffer commands) {
    points.bind(commands);
    vkCmdDrawIndirectCount(commands, arguments, 0, count, 0, 3, 16);
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexedIndirect(commands, indexed, 0, 1, 0);
    count.mapped<uint32_t>()[0] = 2;
  });
  EXPECT_EQ(wordsOf(target), (Words{10, 21, 1, 40}));
}

// A device with one extension, and all of its features.
template <typename Features>
Device deviceWith(const char* extension, VkStructureType type) {
  Features features{type};
  VkPhysicalDeviceFeatures2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features};
  vkGetPhysicalDeviceFeatures2(testedDevice().physical(), &all);
  return Device({.instance = {testedManifest()}, .extensions = {extension}, .features = &features});
}

// A device of its own, and a pass that clears four words to 1.
struct Stage {
  Device device;
  Image target = wordImage(device, 4);
  RenderPass pass{device, {.attachments = {{&target, clearWord(1)}}}};
};

TEST(DrawingExtensions, APredicateSkipsDraws) {
  const Stage stage{deviceWith<VkPhysicalDeviceConditionalRenderingFeaturesEXT>(
      VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME,
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT)};
  const Pipeline pipeline(stage.device, stage.pass, {.vertex = coveringTriangle(), .fragment = writing("2")});
  const Buffer predicates(stage.device, Words{0, 256}, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
  for (const VkDeviceSize index : {0, 1}) {
    for (const VkFlags inverted : {0, 1}) {
      const VkConditionalRenderingBeginInfoEXT info{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                    predicates, index * 4, inverted};
      runPass(stage.device, stage.pass, [&](VkCommandBuffer commands) {
        SWIVEL_COMMAND(stage.device, vkCmdBeginConditionalRenderingEXT)(commands, &info);
        drawWith(commands, pipeline);
        SWIVEL_COMMAND(stage.device, vkCmdEndConditionalRenderingEXT)(commands);
      });
      EXPECT_EQ(wordsOf(stage.target), Words(4, index != inverted ? 2 : 1));
    }
  }
}

TEST(DrawingExtensions, AMultiDrawFollowsItsStride) {
  const Stage stage{deviceWith<VkPhysicalDeviceMultiDrawFeaturesEXT>(
      VK_EXT_MULTI_DRAW_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT)};
  const Pipeline points(stage.device, stage.pass, pointsWriting("10 + gl_DrawID"));
  const VkMultiDrawInfoEXT draws[] = {{3, 1}, {2, 1}, {0, 2}};
  runPass(stage.device, stage.pass, [&](VkCommandBuffer commands) {
    points.bind(commands);
    SWIVEL_COMMAND(stage.device, vkCmdDrawMultiEXT)(commands, 2, draws, 1, 0, 2 * sizeof draws[0]);
  });
  EXPECT_EQ(wordsOf(stage.target), (Words{11, 11, 1, 10}));
}

TEST(DrawingExtensions, TheVertexLayoutIsDynamic) {
  const Stage stage{deviceWith<VkPhysicalDeviceVertexInputDynamicStateFeaturesEXT>(
      VK_EXT_VERTEX_INPUT_DYNAMIC_STATE_EXTENSION_NAME,
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT)};
  GraphicsPipelineInfo info = pointsWriting("fetched", "layout(location = 0) in uint fetched;");
  info.dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT};
  const Pipeline points(stage.device, stage.pass, info);
  const Buffer vertices(stage.device, std::vector<uint8_t>{0, 5, 0, 6, 0, 7, 0, 8});
  const VkVertexInputBindingDescription2EXT binding{
      VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, 0, 2, VK_VERTEX_INPUT_RATE_VERTEX, 1};
  const VkVertexInputAttributeDescription2EXT attribute{
      VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, 0, 0, VK_FORMAT_R8_UINT, 1};
  runPass(stage.device, stage.pass, [&](VkCommandBuffer commands) {
    points.bind(commands);
    vertices.bindAsVertices(commands);
    SWIVEL_COMMAND(stage.device, vkCmdSetVertexInputEXT)(commands, 1, &binding, 1, &attribute);
    vkCmdDraw(commands, 4, 1, 0, 0);
  });
  EXPECT_EQ(wordsOf(stage.target), (Words{5, 6, 7, 8}));
}

TEST(DrawingExtensions, ADynamicDepthClampTurnsClippingOff) {
  const Stage stage{deviceWith<VkPhysicalDeviceExtendedDynamicState3FeaturesEXT>(
      VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME,
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT)};
  GraphicsPipelineInfo info = pointsWriting("2; gl_Position.z = 5");
  info.dynamic = {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT};
  const Pipeline distant(stage.device, stage.pass, info);
  runPass(stage.device, stage.pass, [&](VkCommandBuffer commands) {
    distant.bind(commands);
    for (uint32_t x = 0; x < 4; ++x) {
      SWIVEL_COMMAND(stage.device, vkCmdSetDepthClampEnableEXT)(commands, x % 2);
      vkCmdDraw(commands, 1, 1, x, 0);
    }
  });
  EXPECT_EQ(wordsOf(stage.target), (Words{1, 2, 1, 2}));
}

TEST(DrawingExtensions, TransformFeedbackResumesAtItsCounterAndStopsWhenFull) {
  const Stage stage{deviceWith<VkPhysicalDeviceTransformFeedbackFeaturesEXT>(
      VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT)};
  const Pipeline points(stage.device, stage.pass,
                        pointsWriting("captured = 10 + gl_VertexIndex",
                                      "layout(location = 1, xfb_buffer = 0, xfb_offset = 0) out uint captured;"));
  const Buffer captured(stage.device, 16, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
  const Buffer counter(stage.device, Words{4}, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT);
  const auto queries =
      create(stage.device, vkCreateQueryPool, vkDestroyQueryPool,
             {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 1});
  vkResetQueryPool(stage.device, queries, 0, 1);
  const VkBuffer handles[] = {captured, counter};
  const VkDeviceSize start = 0;
  runPass(stage.device, stage.pass, [&](VkCommandBuffer commands) {
    points.bind(commands);
    SWIVEL_COMMAND(stage.device, vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &handles[0], &start, nullptr);
    vkCmdBeginQuery(commands, queries, 0, 0);
    SWIVEL_COMMAND(stage.device, vkCmdBeginTransformFeedbackEXT)(commands, 0, 1, &handles[1], nullptr);
    vkCmdDraw(commands, 4, 1, 0, 0);
    SWIVEL_COMMAND(stage.device, vkCmdEndTransformFeedbackEXT)(commands, 0, 1, &handles[1], nullptr);
    vkCmdEndQuery(commands, queries, 0);
  });
  EXPECT_EQ(captured.read<uint32_t>(), (Words{0, 10, 11, 12}));
  Words writtenAndNeeded(2);
  vkGetQueryPoolResults(stage.device, queries, 0, 1, 8, writtenAndNeeded.data(), 8, 0);
  EXPECT_EQ(writtenAndNeeded, (Words{3, 4}));
  runPass(stage.device, stage.pass, [&](VkCommandBuffer commands) {
    points.bind(commands);
    SWIVEL_COMMAND(stage.device, vkCmdDrawIndirectByteCountEXT)(commands, 1, 0, counter, 0, 8, 4);
  });
  EXPECT_EQ(wordsOf(stage.target), (Words{10, 11, 1, 1}));
}

TEST_F(Drawing, DispatchesAreOffsetOrIndirect) {
  const Buffer counts(device, 5 * sizeof(uint32_t));
  const Buffer arguments(device, Words{0, 2, 3, 1});
  const DescriptorSet set(device, {storageBuffer(counts)});
  const Pipeline pipeline(device, {.shader = computing(R"(
      layout(binding = 0) buffer Counts { uint counts[]; };
      void main() { atomicAdd(counts[gl_WorkGroupID.x], 1); })"),
                                   .sets = {&set}});
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    vkCmdDispatchIndirect(commands, arguments, 4);
    vkCmdDispatchBase(commands, 3, 0, 0, 2, 1, 1);
  });
  EXPECT_EQ(counts.read<uint32_t>(), (Words{3, 3, 0, 1, 1}));
}

}  // namespace
}  // namespace swivel::test
