// A dump holds what each command wrote, as the application gave it or reads it back.
#include <algorithm>
#include <numeric>

#include "tests/driver/dump/inspected_test.hpp"
#include "tests/driver/transfer_commands/transfers.hpp"
#include "tests/support/shell/shell.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Names = std::vector<std::string>;
using Dump = InspectedTest;

constexpr VkImageSubresourceLayers kFirstLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

Bytes counting(size_t count) {
  Bytes bytes(count);
  std::iota(bytes.begin(), bytes.end(), 1);
  return bytes;
}

Names namesOf(const dump::Entry& entry) {
  Names names;
  for (const dump::Output& output : entry.outputs) names.push_back(output.name);
  return names;
}

// Covers the frame with the colour in its push constants.
Pipeline flatPipeline(const Device& device, const RenderPass& pass, GraphicsPipelineInfo info = {},
                      const std::string& declarations = "", const std::string& statements = "") {
  info.vertex = compileGlsl(
      VK_SHADER_STAGE_VERTEX_BIT,
      "void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0.5, 1); }");
  info.fragment =
      compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT,
                  "layout(push_constant) uniform Paint { vec4 paint; }; layout(location = 0) out vec4 color;" +
                      declarations + "void main() { color = paint;" + statements + "}");
  return {device, pass, info};
}

void paint(VkCommandBuffer commands, const Pipeline& pipeline, std::array<float, 4> color, uint32_t vertices = 3) {
  pipeline.bind(commands);
  pipeline.push(commands, color);
  vkCmdDraw(commands, vertices, 1, 0, 0);
}

TEST_F(Dump, HoldsTheRegionOfARotatedUpload) {
  const Picture upright{3, 2, 4, counting(24)};
  const Buffer buffer(device, upright.bytes);
  const Image image(device, {.extent = {20, 18}, .levels = 2, .layers = 3});
  const std::pair<int, NativeRect> cases[] = {
      {0, {5, 4, 8, 6}}, {90, {3, 4, 5, 7}}, {180, {2, 2, 5, 4}}, {270, {5, 1, 7, 4}}};
  for (const auto& [degrees, rect] : cases) {
    const VkBufferImageCopy2 region{VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
                                    copyTransform(degrees),
                                    0,
                                    0,
                                    0,
                                    {VK_IMAGE_ASPECT_COLOR_BIT, 1, 2, 1},
                                    {5, 4, 0},
                                    {3, 2, 1}};
    const dump::Entry entry =
        dumped([&](VkCommandBuffer commands) { upload(device, commands, buffer, image, {region}); }).at(0);
    EXPECT_EQ(entry.command, "vkCmdCopyBufferToImage2");
    ASSERT_EQ(namesOf(entry), Names{"region0-level1-layer2"});
    const dump::Output& output = entry.outputs[0];
    EXPECT_EQ(output.region, rect);
    EXPECT_EQ(output.whole, (NativeExtent{10, 9}));
    EXPECT_EQ(output.transform.degrees(), degrees);
    EXPECT_EQ(output.format, VK_FORMAT_R8G8B8A8_UNORM);
    Picture expected = rotated(upright, degrees);
    EXPECT_EQ(contentsOf(output), expected.bytes);
    for (size_t alpha = 3; alpha < expected.bytes.size(); alpha += 4) expected.bytes[alpha] = 255;
    EXPECT_EQ(readPng(pathOf(output.preview)), expected);
  }
}

TEST_F(Dump, LeavesThePaddingOutOfAReadback) {
  const Image image(device, {.format = VK_FORMAT_R8_UNORM, .extent = {2, 3}, .layers = 2});
  image.upload(counting(6), {.layer = 1});
  const Buffer buffer(device, 100);
  const VkBufferImageCopy2 region{VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, copyTransform(90), 8,        5, 4,
                                  {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2},  {2, 0, 0},         {3, 2, 1}};
  const dump::Entry entry =
      dumped([&](VkCommandBuffer commands) { readBack(device, commands, image, buffer, {region}); }).at(0);
  ASSERT_EQ(namesOf(entry), (Names{"region0-layer0", "region0-layer1"}));
  EXPECT_EQ(entry.outputs[1].bufferOffset, 28U);
  EXPECT_EQ(contentsOf(entry.outputs[1]), (Bytes{2, 4, 6, 1, 3, 5}));
}

TEST_F(Dump, HoldsTheRangesOfBufferCommands) {
  const Buffer from(device, counting(16));
  const Buffer to(device, 30);
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    const VkBufferCopy regions[] = {{1, 0, 2}, {8, 5, 3}};
    vkCmdCopyBuffer(commands, from, to, 2, regions);
    vkCmdFillBuffer(commands, to, 20, VK_WHOLE_SIZE, 0x04030201);
    vkCmdUpdateBuffer(commands, to, 12, 4, "abcd");
  });
  ASSERT_EQ(entries.size(), 3U);
  EXPECT_EQ(entries[2].number, entries[0].number + 2);
  ASSERT_EQ(namesOf(entries[0]), (Names{"region0", "region1"}));
  EXPECT_EQ(entries[0].outputs[1].bufferOffset, 5U);
  EXPECT_EQ(contentsOf(entries[0].outputs[1]), (Bytes{9, 10, 11}));
  EXPECT_EQ(contentsOf(entries[1].outputs.at(0)), (Bytes{1, 2, 3, 4, 1, 2, 3, 4}));
  EXPECT_EQ(contentsOf(entries[2].outputs.at(0)), (Bytes{'a', 'b', 'c', 'd'}));
}

TEST_F(Dump, HoldsEachAspectLevelAndSliceOfClearsCopiesAndBlits) {
  const Image depth(device, {.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .extent = {2, 2}, .levels = 2});
  const Image blocks(device, {.format = VK_FORMAT_R32G32_UINT, .extent = {2, 1}});
  const Image compressed(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {10, 3}});
  const Image flat(device, {.extent = {2, 1}});
  const Image volume(device, {.extent = {4, 4}, .depth = 4, .type = VK_IMAGE_TYPE_3D});
  // Two blocks whose every texel is the first colour: red, and then blue.
  const Bytes redAndBlue{0, 0xf8, 0, 0, 0, 0, 0, 0, 0x1f, 0, 0, 0, 0, 0, 0, 0};
  blocks.upload(redAndBlue);
  flat.upload(counting(8));
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    const VkClearDepthStencilValue value{1, 7};
    const VkImageSubresourceRange all{depth.wholeRange().aspectMask, 0, VK_REMAINING_MIP_LEVELS, 0,
                                      VK_REMAINING_ARRAY_LAYERS};
    vkCmdClearDepthStencilImage(commands, depth, kGeneral, &value, 1, &all);
    const VkImageCopy copy{kFirstLayer, {}, kFirstLayer, {4, 0, 0}, {2, 1, 1}};
    vkCmdCopyImage(commands, blocks, kGeneral, compressed, kGeneral, 1, &copy);
    const VkImageBlit mirror{kFirstLayer, {{}, {2, 1, 1}}, kFirstLayer, {{3, 1, 1}, {1, 2, 3}}};
    vkCmdBlitImage(commands, flat, kGeneral, volume, kGeneral, 1, &mirror, VK_FILTER_NEAREST);
  });
  ASSERT_EQ(entries.size(), 3U);
  ASSERT_EQ(namesOf(entries[0]),
            (Names{"region0-depth", "region0-stencil", "region0-depth-level1", "region0-stencil-level1"}));
  EXPECT_EQ(contentsOf(entries[0].outputs[1]), Bytes(4, 7));
  EXPECT_EQ(contentsOf(entries[0].outputs[2]), (Bytes{0, 0, 0x80, 0x3f}));

  EXPECT_EQ(entries[1].outputs.at(0).region, (NativeRect{4, 0, 10, 3}));
  EXPECT_EQ(contentsOf(entries[1].outputs[0]), redAndBlue);
  const Picture preview = readPng(pathOf(entries[1].outputs[0].preview));
  EXPECT_EQ(Bytes(preview.texel(3, 2), preview.texel(5, 2)), (Bytes{255, 0, 0, 255, 0, 0, 255, 255}));

  ASSERT_EQ(namesOf(entries[2]), (Names{"region0-layer1", "region0-layer2"}));
  EXPECT_EQ(contentsOf(entries[2].outputs[1]), (Bytes{5, 6, 7, 8, 1, 2, 3, 4}));
}

TEST_F(Dump, HoldsEveryViewSampleAndAspectOfARotatedPass) {
  const Image color(device, {.extent = {2, 3}, .layers = 3, .samples = VK_SAMPLE_COUNT_2_BIT});
  const Image resolved(device, {.extent = {2, 3}, .layers = 3});
  const Image stencil(device,
                      {.format = VK_FORMAT_S8_UINT, .extent = {2, 3}, .layers = 3, .samples = VK_SAMPLE_COUNT_2_BIT});
  const RenderPass pass(device, {.attachments = {{&color},
                                                 {&resolved},
                                                 {&stencil,
                                                  {.depthStencil = {0, 9}},
                                                  VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                  VK_ATTACHMENT_STORE_OP_DONT_CARE}},
                                 .subpasses = {{.colors = {0}, .resolves = {1}, .depthStencil = 2, .viewMask = 0b100}},
                                 .degrees = 90});
  const VkSampleMask second = 0b10;
  const Pipeline pipeline = flatPipeline(device, pass, {.multisample = {.pSampleMask = &second}});
  const dump::Entry entry = dumped([&](VkCommandBuffer commands) {
                              pass.begin(commands);
                              paint(commands, pipeline, {0.8F, 0.8F, 0.8F, 0.8F});
                              vkCmdEndRenderPass(commands);
                            }).at(1);
  ASSERT_EQ(namesOf(entry), (Names{"color0-resolve-layer2", "color0-layer2-sample0", "color0-layer2-sample1",
                                   "stencil-layer2-sample0", "stencil-layer2-sample1"}));
  const Bytes expected[] = {Bytes(24, 102), Bytes(24, 0), Bytes(24, 204), Bytes(6, 9), Bytes(6, 9)};
  for (size_t index = 0; index < entry.outputs.size(); ++index) {
    const dump::Output& output = entry.outputs[index];
    EXPECT_EQ(contentsOf(output), expected[index]) << output.name;
    EXPECT_EQ(output.region, (NativeRect{0, 0, 2, 3}));
    EXPECT_EQ(output.transform.degrees(), 90);
    EXPECT_EQ(output.discarded, index >= 3);
  }
}

TEST_F(Dump, NumbersAndLabelsDraws) {
  const Image target(device, {.extent = {1, 1}});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline = flatPipeline(device, pass);
  const auto label = [](const char* name) {
    return VkDebugUtilsLabelEXT{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name};
  };
  const std::string awkward = "../<b>\"a\"</b>\\\n";
  const VkDebugUtilsLabelEXT labels[] = {label("queue"), label(awkward.c_str()), label("caf\xe9"), label("next")};
  SWIVEL_COMMAND(device, vkQueueBeginDebugUtilsLabelEXT)(device.queue(), &labels[0]);
  device.run(
      [&](VkCommandBuffer commands) { SWIVEL_COMMAND(device, vkCmdBeginDebugUtilsLabelEXT)(commands, &labels[1]); });
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    pass.begin(commands);
    SWIVEL_COMMAND(device, vkCmdBeginDebugUtilsLabelEXT)(commands, &labels[2]);
    SWIVEL_COMMAND(device, vkCmdInsertDebugUtilsLabelEXT)(commands, &labels[3]);
    paint(commands, pipeline, {1, 0, 0, 1});
    SWIVEL_COMMAND(device, vkCmdEndDebugUtilsLabelEXT)(commands);
    paint(commands, pipeline, {}, 0);
    paint(commands, pipeline, {0, 1, 0, 1});
    vkCmdEndRenderPass(commands);
    SWIVEL_COMMAND(device, vkCmdEndDebugUtilsLabelEXT)(commands);
  });
  SWIVEL_COMMAND(device, vkQueueEndDebugUtilsLabelEXT)(device.queue());
  ASSERT_EQ(entries.size(), 3U);
  EXPECT_EQ(entries[0].labels, (Names{"queue", awkward, "caf\uFFFD", "next"}));
  EXPECT_EQ(entries[1].labels, (Names{"queue", awkward}));
  EXPECT_EQ(entries[2].drawLabels, (Names{"caf\uFFFD", "next"}));
  EXPECT_EQ(entries[1].draw, entries[0].draw + 2) << "the empty draw takes a number";
  EXPECT_EQ(std::pair(entries[2].firstDraw, entries[2].lastDraw), std::pair(entries[0].draw, entries[1].draw));
  EXPECT_EQ(contentsOf(entries[0].outputs.at(0)), (Bytes{255, 0, 0, 255}));
  EXPECT_EQ(contentsOf(entries[1].outputs.at(0)), (Bytes{0, 255, 0, 255}));
}

TEST_F(Dump, TakesDebugMarkersAsLabels) {
  const Device marking(
      {.instance = {.manifest = testedManifest()}, .extensions = {VK_EXT_DEBUG_MARKER_EXTENSION_NAME}});
  const Buffer buffer(marking, 4);
  const VkDebugMarkerMarkerInfoEXT outer{VK_STRUCTURE_TYPE_DEBUG_MARKER_MARKER_INFO_EXT, nullptr, "outer"};
  const VkDebugMarkerMarkerInfoEXT inner{VK_STRUCTURE_TYPE_DEBUG_MARKER_MARKER_INFO_EXT, nullptr, "inner"};
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer) {
    marking.run([&](VkCommandBuffer commands) {
      SWIVEL_COMMAND(marking, vkCmdDebugMarkerBeginEXT)(commands, &outer);
      SWIVEL_COMMAND(marking, vkCmdDebugMarkerInsertEXT)(commands, &inner);
      vkCmdFillBuffer(commands, buffer, 0, 4, 1);
      SWIVEL_COMMAND(marking, vkCmdDebugMarkerEndEXT)(commands);
      vkCmdFillBuffer(commands, buffer, 0, 4, 2);
    });
  });
  ASSERT_EQ(entries.size(), 2U);
  EXPECT_EQ(entries[0].labels, (Names{"outer", "inner"}));
  EXPECT_EQ(entries[1].labels, Names{});
}

TEST_F(Dump, HoldsWhatShadersWriteAndTheirCode) {
  const Buffer input(device, std::vector<uint32_t>{5});
  const Buffer output(device, 4);
  const Image picture(device, {.format = VK_FORMAT_R32_UINT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const DescriptorSet set(
      device, {storageBuffer(input), storageBuffer(output), storageImage(picture.view()), storageBuffer(input)});
  const std::string declarations = R"(
      layout(binding = 0) readonly buffer Input { uint given; };
      layout(binding = 1) buffer Output { uint total; };
      layout(binding = 2, r32ui) uniform uimage2D picture;
      layout(binding = 3) buffer Unused { uint unused; };
      layout(constant_id = 0) const uint kStep = 0;)";
  const std::string statements = "total += given + kStep; imageStore(picture, ivec2(0), uvec4(total + 1));";
  const Pipeline compute(
      device,
      {compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, declarations + "void main() {" + statements + "}"), {&set}, {2}});
  const Image target(device, {});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline graphics = flatPipeline(device, pass, {.sets = {&set}}, declarations, statements);
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    compute.bind(commands);
    vkCmdDispatch(commands, 1, 1, 1);
    barrier(commands);
    pass.begin(commands);
    paint(commands, graphics, {});
    vkCmdEndRenderPass(commands);
  });
  ASSERT_EQ(entries.size(), 3U);
  ASSERT_EQ(namesOf(entries[0]), (Names{"storage0", "storage1"}));
  EXPECT_EQ(entries[0].outputs[0].descriptor->binding, 1U);
  EXPECT_EQ(contentsOf(entries[0].outputs[0]), (Bytes{7, 0, 0, 0}));
  EXPECT_EQ(contentsOf(entries[0].outputs[1]), (Bytes{8, 0, 0, 0}));
  ASSERT_EQ(namesOf(entries[2]), (Names{"color0", "storage0", "storage1"}));
  EXPECT_EQ(contentsOf(entries[2].outputs[1]), (Bytes{12, 0, 0, 0}));

  const dump::Shader& shader = entries[0].shaders.at(0);
  EXPECT_EQ(shader.constants.at(0), "02000000");
  EXPECT_NE(readText(pathOf(shader.text)).find("OpImageWrite"), std::string::npos);
  EXPECT_NO_THROW(compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, readText(pathOf(shader.glsl))));
  EXPECT_EQ(entries[2].shaders.size(), 2U);
}

TEST_F(Dump, KeepsTheTextOfAShaderThatHasNoGlsl) {
  const Buffer buffer(device, 24);
  const DescriptorSet set(device, {storageBuffer(buffer)});
  Spirv code = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT,
                           "layout(binding = 0) buffer B { uint words[2]; }; void main() { words[1] = 3; }");
  // No layout in GLSL puts the words of an array 12 bytes apart.
  constexpr uint32_t kDecorate = 4 << 16 | 71;
  constexpr uint32_t kArrayStride = 6;
  for (size_t word = 5; word < code.size(); word += code[word] >> 16) {
    if (code[word] == kDecorate && code[word + 2] == kArrayStride) code[word + 3] = 12;
  }
  const Pipeline pipeline(device, {code, {&set}});
  const dump::Entry entry = dumped([&](VkCommandBuffer commands) {
                              pipeline.bind(commands);
                              vkCmdDispatch(commands, 1, 1, 1);
                            }).at(0);
  EXPECT_EQ(entry.shaders.at(0).glsl, "");
  EXPECT_NE(entry.shaders[0].glslError, "");
  EXPECT_NE(readText(pathOf(entry.shaders[0].text)).find("OpStore"), std::string::npos);
  EXPECT_EQ(contentsOf(entry.outputs.at(0)).at(12), 3);
}

}  // namespace
}  // namespace swivel::test
