// Values that come from an application's buffers and shaders, where no check at recording can see them.
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>
#include <random>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"
#include "tests/support/glsl.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Words = std::vector<uint32_t>;

const float kWildFloats[] = {NAN,     -NAN, INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, 1e30F, -1e19F, 0x1p31F, -0x1p31F,
                             0x1p23F, 4e4F, 1e-40F,   -1e-30F,   0,       -0.0F,    1,     -1,     0.5F,    -0.3F};
const uint32_t kWildWords[] = {0, 1, 5, 1000, 1 << 28, 1 << 30, 0x7fffffff, 0x80000000, 0xfffffff0, 0xfffffffe, ~0U};

// Half of them are 1, so that many primitives are only partly wild.
std::vector<float> wildFloats(size_t count, std::mt19937& random) {
  std::vector<float> values(count);
  for (float& value : values) value = random() % 2 == 0 ? 1 : kWildFloats[random() % std::size(kWildFloats)];
  return values;
}

uint32_t wildWord(std::mt19937& random) { return kWildWords[random() % std::size(kWildWords)]; }

Spirv wildVertices() {
  return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      #extension GL_ARB_shader_viewport_layer_array : enable
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 other;
      void main() {
        gl_Position = position;
        gl_PointSize = other.x;
        gl_ClipDistance[0] = other.y;
        gl_Layer = other.z == 1 ? 0 : floatBitsToInt(other.z);
        gl_ViewportIndex = other.w == 1 ? 0 : floatBitsToInt(other.w);
      })");
}

// Draws white through a scissor, into a black picture of several tiles.
class Canvas {
 public:
  Canvas(const Device& device, int degrees, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT)
      : device_(device),
        degrees_(degrees),
        picture_(device, {.extent = {kSize, kSize}}),
        samples_(device, {.extent = {kSize, kSize}, .samples = samples}),
        depth_(device, {.format = VK_FORMAT_D16_UNORM, .extent = {kSize, kSize}, .samples = samples}),
        pass_(device, {.attachments = attachments(), .degrees = degrees}) {}

  // Expects nothing outside the scissor to change, and gives the number of pixels that do inside it.
  size_t draw(GraphicsPipelineInfo info, const Buffer& vertices, FunctionRef<void(VkCommandBuffer)> record) const {
    if (info.vertex.empty()) info.vertex = wildVertices();
    info.fragment =
        compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out vec4 c; void main() { c = vec4(1); }");
    info.attributes = {VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};
    info.scissors = {{{kMargin, kMargin}, {kSize - 2 * kMargin, kSize - 2 * kMargin}}};
    info.depthStencil = kDepthLess;
    const Pipeline pipeline(device_, pass_, info);
    device_.run([&](VkCommandBuffer commands) {
      pass_.begin(commands);
      pipeline.bind(commands);
      vertices.bindAsVertices(commands);
      record(commands);
      vkCmdEndRenderPass(commands);
    });
    return countDrawn(picture_.readBack({.degrees = degrees_}));
  }

 private:
  static constexpr uint32_t kSize = 100;
  static constexpr uint32_t kMargin = 9;

  std::vector<Attachment> attachments() const {
    const Attachment depth{&depth_, {.depthStencil = {1}}};
    if (samples_.info().samples == VK_SAMPLE_COUNT_1_BIT) return {{&picture_}, depth};
    return {{&samples_}, depth, {&picture_}};
  }

  static size_t countDrawn(const Picture& picture) {
    std::array<size_t, 2> drawn{};
    for (uint32_t y = 0; y < kSize; ++y) {
      for (uint32_t x = 0; x < kSize; ++x) {
        drawn[std::min(x, y) >= kMargin && std::max(x, y) < kSize - kMargin] += *picture.texel(x, y) != 0;
      }
    }
    EXPECT_EQ(drawn[false], 0U) << "pixels outside the scissor have changed";
    return drawn[true];
  }

  const Device& device_;
  int degrees_;
  Image picture_;
  Image samples_;
  Image depth_;
  RenderPass pass_;
};

constexpr uint32_t kVertices = 600;
constexpr uint32_t kFloatsPerVertex = 8;

void addTessellation(GraphicsPipelineInfo& info) {
  info.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  info.tessellationControl = compileGlsl(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
      layout(vertices = 4) out;
      void main() {
        gl_out[gl_InvocationID].gl_Position = gl_in[floatBitsToInt(gl_in[0].gl_PointSize)].gl_Position;
        gl_TessLevelOuter[gl_InvocationID] = gl_in[1].gl_Position[gl_InvocationID];
        gl_TessLevelInner[gl_InvocationID] = gl_PrimitiveID < 9 ? gl_in[2].gl_Position[gl_InvocationID] : 1;
      })");
  info.tessellationEvaluation = compileGlsl(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
      layout(quads, fractional_odd_spacing) in;
      void main() { gl_Position = gl_in[0].gl_Position * vec4(gl_TessCoord, 1); })");
}

GraphicsPipelineInfo randomState(std::mt19937& random) {
  GraphicsPipelineInfo info{.topology = VkPrimitiveTopology(random() % 6),
                            .raster = {.depthClampEnable = VkBool32(random() % 2),
                                       .polygonMode = VkPolygonMode(random() % 3),
                                       .depthBiasEnable = VK_TRUE,
                                       .depthBiasSlopeFactor = wildFloats(1, random)[0],
                                       .lineWidth = wildFloats(1, random)[0]}};
  if (random() % 2 == 0) info.blends = {kAlphaBlend};
  if (random() % 8 == 0) addTessellation(info);
  if (random() % 4 == 0) {
    const std::vector<float> v = wildFloats(6, random);
    info.viewports = {{v[0], v[1], v[2] * 100, v[3] * 100, v[4], v[5]}};
  }
  return info;
}

TEST(WildInput, CoordinatesStayInsideTheScissor) {
  inChild([] {
    const Device device(workloadOptions());
    std::mt19937 random(1);
    size_t drawn = 0;
    for (int round = 0; round < (isThorough() ? 3000 : 100); ++round) {
      SCOPED_TRACE(round);
      const Canvas canvas(device, 90 * int(random() % 4), VkSampleCountFlagBits(1 << random() % 4));
      const Buffer vertices(device, wildFloats(kVertices * kFloatsPerVertex, random));
      drawn += canvas.draw(randomState(random), vertices,
                           [](VkCommandBuffer commands) { vkCmdDraw(commands, kVertices, 1, 0, 0); });
    }
    EXPECT_GT(drawn, 0U);
  });
}

// Counts are wild only where another is zero: otherwise they ask for hours of honest work.
Words wildIndirectDraws(uint32_t count, std::mt19937& random) {
  Words words;
  for (uint32_t draw = 0; draw < count; ++draw) {
    const std::array<std::array<uint32_t, 2>, 3> counts{{{wildWord(random), 0}, {0, wildWord(random)}, {2000, 2}}};
    const auto [vertices, instances] = counts[draw % counts.size()];
    words.insert(words.end(), {vertices, instances, wildWord(random), wildWord(random), wildWord(random)});
  }
  return words;
}

TEST(WildInput, IndicesAndIndirectDrawsStayInsideTheirBuffers) {
  inChild([] {
    constexpr uint32_t kDraws = 30;
    constexpr uint32_t kStride = sizeof(VkDrawIndexedIndirectCommand);
    const Device device(workloadOptions());
    std::mt19937 random(1);
    const Canvas canvas(device, 90);
    for (uint32_t round = 0; round < 12; ++round) {
      const Buffer vertices(device, wildFloats(6 * kFloatsPerVertex, random));
      Words wildIndices(kVertices);
      std::ranges::generate(wildIndices, [&] { return wildWord(random); });
      const Buffer indices(device, wildIndices);
      const Buffer draws(device, wildIndirectDraws(kDraws, random));
      const Buffer count(device, Words{~0U});
      const GraphicsPipelineInfo info{.topology = VkPrimitiveTopology(round % 6), .primitiveRestart = round >= 8};
      canvas.draw(info, vertices, [&](VkCommandBuffer commands) {
        vkCmdBindIndexBuffer(commands, indices, 0, round % 2 == 0 ? VK_INDEX_TYPE_UINT32 : VK_INDEX_TYPE_UINT16);
        vkCmdDrawIndexed(commands, kVertices, 1, 0, int32_t(wildWord(random)), wildWord(random));
        vkCmdDrawIndirect(commands, draws, 0, kDraws, kStride);
        vkCmdDrawIndexedIndirectCount(commands, draws, 0, count, 0, ~0U, kStride);
      });
    }
  });
}

int64_t peakMebibytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss / 1024;
}

// Binned all at once, these one and a half million lines would take 400 MB.
TEST(WildInput, TheFinestTessellationRunsInBoundedMemory) {
  inChild([] {
    setenv("SWIVEL_THREADS", "2", 1);
    const Device device(workloadOptions());
    const Canvas canvas(device, 0);
    const Buffer vertices(device, std::vector<float>(kFloatsPerVertex, 1));
    const GraphicsPipelineInfo info{
        .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
        .raster = {.polygonMode = VK_POLYGON_MODE_LINE, .lineWidth = 1},
        .tessellationControl = compileGlsl(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
            layout(vertices = 1) out;
            void main() { gl_TessLevelOuter = float[](64, 64, 64, 64); gl_TessLevelInner = float[](64, 64); })"),
        .tessellationEvaluation = compileGlsl(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
            layout(quads) in;
            void main() { gl_Position = vec4(gl_TessCoord.xy - 0.5, 0, 1); })")};
    const auto drawPatches = [&](uint32_t count) {
      return canvas.draw(info, vertices, [&](VkCommandBuffer commands) { vkCmdDraw(commands, 3 * count, 1, 0, 0); });
    };
    const size_t drawn = drawPatches(1);
    EXPECT_GT(drawn, 0U);
    const int64_t before = peakMebibytes();
    EXPECT_EQ(drawPatches(62), drawn);
    EXPECT_LT(peakMebibytes() - before, 200);
  });
}

Spirv wildAccesses() {
  return compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
      #extension GL_EXT_nonuniform_qualifier : enable
      layout(local_size_x = 8) in;
      layout(binding = 0) buffer Work { uint values[]; };
      layout(binding = 1) buffer Small { uint words[]; } small[];
      layout(binding = 2, r32ui) uniform uimageBuffer texels;
      layout(binding = 3, r32ui) uniform uimage2D images[];
      layout(binding = 4) uniform sampler2D pictures[];
      void main() {
        const int wild = int(values[gl_GlobalInvocationID.x]);
        const float real = intBitsToFloat(wild);
        uint read = small[0].words[wild] + small[nonuniformEXT(wild)].words[0] + imageLoad(texels, wild).r;
        read += atomicAdd(small[0].words[wild], 1) + imageAtomicAdd(texels, wild, 1);
        read += imageLoad(images[nonuniformEXT(wild)], ivec2(wild, 0)).r + imageAtomicAdd(images[0], ivec2(0, wild), 1);
        read += uint(texelFetch(pictures[0], ivec2(0), wild).r * 255);
        small[0].words[wild] = small[nonuniformEXT(wild)].words[1] = 1;
        imageStore(texels, wild, uvec4(1));
        imageStore(images[0], ivec2(wild), uvec4(1));
        const vec4 color = textureGrad(pictures[nonuniformEXT(wild)], vec2(real), vec2(real), vec2(0, real)) +
                           textureLod(pictures[0], vec2(0, real), real) + textureGather(pictures[0], vec2(real, 0));
        // The picture is white, so a filter gives nothing brighter.
        values[gl_GlobalInvocationID.x] = read + uint(any(greaterThan(color, vec4(3.01))));
      })");
}

void accessOutOfRange() {
  constexpr uint32_t kGuard = 0x55555555;
  const Device device(workloadOptions());
  Words wild(std::begin(kWildWords) + 2, std::end(kWildWords));
  for (const float value : kWildFloats) wild.push_back(std::max(std::bit_cast<uint32_t>(value), 4U));
  wild.resize(32, wild.front());
  const Buffer work(device, wild);
  const Buffer guarded(device, Words(256, kGuard));
  const auto texels = guarded.createView(VK_FORMAT_R32_UINT, 512, 16);
  const Image image(device, {.format = VK_FORMAT_R32_UINT,
                             .extent = {4, 4},
                             .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                      VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  const std::vector<uint8_t> white(64, 255);
  image.upload(white);
  Picture picture(4, 4);
  picture.bytes = white;
  const Image texture = createTexture(device, picture);
  const auto sampler = createSampler(device);
  const DescriptorSet set(device, {storageBuffer(work),
                                   storageBuffer(guarded, 256, 16),
                                   {.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, .texels = texels},
                                   storageImage(image.view()),
                                   sampledTexture(texture.view(), sampler)});
  const Pipeline pipeline(device, {.shader = wildAccesses(), .sets = {&set}});
  const Buffer groups(device, Words{~0U, ~0U, 0, ~0U, 641, 6700417, ~0U, ~0U, ~0U});
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    vkCmdDispatch(commands, countOf(wild) / 8, 1, 1);
    for (size_t at = 0; at < groups.size(); at += sizeof(VkDispatchIndirectCommand))
      vkCmdDispatchIndirect(commands, groups, at);
  });
  EXPECT_EQ(work.read<uint32_t>(), Words(wild.size(), 0));
  EXPECT_EQ(guarded.read<uint32_t>(), Words(256, kGuard));
  EXPECT_EQ(image.readBack().bytes, white);
}

TEST(WildInput, AccessesOutOfRangeReadZeroAndWriteNothing) {
  for (const char* tier : kTiers) {
    inChild([&] {
      setenv("SWIVEL_TIER", tier, 1);
      accessOutOfRange();
    });
  }
}

}  // namespace
}  // namespace swivel::test
