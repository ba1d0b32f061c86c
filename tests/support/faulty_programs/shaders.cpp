// Faults inside shaders. Each program's GLSL picks its fault or the fix with the macro FAULTY.
#include <fmt/core.h>

#include <utility>

#include "tests/support/faulty_programs/catalogue.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::faulty {
namespace {

using namespace client;
using Run = std::function<void(bool)>;

constexpr VkExtent2D kExtent{16, 16};
constexpr uint32_t kWords = 64;

Spirv compile(VkShaderStageFlagBits stage, bool faulty, const std::string& source) {
  constexpr int kSpirvMinor = 3;
  return glsl::compileGlsl(stage, fmt::format("#define FAULTY {}\n{}", int{faulty}, source), kSpirvMinor);
}

// What every shader can read: 64 words that count up, a texture, and a device address if the program asks for one.
constexpr char kResources[] = R"(
layout(binding = 0) readonly buffer Data { uint data[]; };
layout(binding = 1) uniform sampler2D picture;
)";
constexpr char kAddress[] = R"(
#extension GL_EXT_buffer_reference : require
layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint at[]; };
layout(push_constant) uniform Push { Words words; };
)";

struct Resources {
  Resources(const Device& device, bool addressed)
      : data(device, kWords * sizeof(uint32_t), addressed ? VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT : 0),
        result(device, data.size()),
        picture(device, {.extent = kExtent}),
        sampler(createSampler(device)),
        set(device, {storageBuffer(data), sampledTexture(picture.view(), sampler), storageBuffer(result)}) {
    for (uint32_t i = 0; i < kWords; ++i) data.mapped<uint32_t>()[i] = i;
    picture.upload(std::vector<uint8_t>(size_t{4} * kExtent.width * kExtent.height, 128));
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, data};
    if (addressed) address = SWIVEL_COMMAND(device, vkGetBufferDeviceAddress)(device, &info);
  }

  Buffer data;
  Buffer result;
  Image picture;
  Owned<VkSampler> sampler;
  DescriptorSet set;
  VkDeviceAddress address = 0;
};

bool usesAddress(const std::string& source) { return source.find("words.at") != std::string::npos; }

// One workgroup of 64, in which `x` is the local index.
Run dispatch(const std::string& body) {
  return [=](bool faulty) {
    const Device device(DeviceOptions{});
    const Resources resources(device, usesAddress(body));
    const std::string source = fmt::format(R"(
#extension GL_KHR_shader_subgroup_shuffle : enable
{}{}
layout(local_size_x = 64) in;
layout(binding = 2) buffer Result {{ uint result[]; }};
shared uint tile[64];
void main() {{ uint x = gl_LocalInvocationIndex; {} }})",
                                           usesAddress(body) ? kAddress : "", kResources, body);
    const Pipeline pipeline(device,
                            {.shader = compile(VK_SHADER_STAGE_COMPUTE_BIT, faulty, source), .sets = {&resources.set}});
    device.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      pipeline.push(commands, resources.address);
      vkCmdDispatch(commands, 1, 1, 1);
    });
  };
}

// A triangle over the whole target. `vertex` may change `position` and `shade`, and `fragment` sets `color`.
Run draw(const std::string& vertex, const std::string& fragment, VkPipelineColorBlendAttachmentState blend = kOpaque) {
  return [=](bool faulty) {
    const auto stage = [&](VkShaderStageFlagBits which, const std::string& source) {
      return compile(which, faulty, (usesAddress(source) ? kAddress : "") + (kResources + source));
    };
    const Device device(DeviceOptions{});
    const Resources resources(device, usesAddress(vertex + fragment));
    const Image target(device, {.extent = kExtent});
    const RenderPass pass(device, {.attachments = {{&target}}});
    const Pipeline pipeline(device, pass,
                            {.vertex = stage(VK_SHADER_STAGE_VERTEX_BIT, fmt::format(R"(
layout(location = 0) out vec4 shade;
void main() {{
  vec2 position = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0;
  shade = vec4(position, 0.5, 1.0);
  {}
  gl_Position = vec4(position, 0.0, 1.0);
}})",
                                                                                     vertex)),
                             .fragment = stage(VK_SHADER_STAGE_FRAGMENT_BIT, fmt::format(R"(
layout(location = 0) in vec4 shade;
layout(location = 0) out vec4 color;
void main() {{ ivec2 pixel = ivec2(gl_FragCoord.xy); {} }})",
                                                                                         fragment)),
                             .sets = {&resources.set},
                             .blends = {blend}});
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      pipeline.bind(commands);
      pipeline.push(commands, resources.address);
      vkCmdDraw(commands, 3, 1, 0, 0);
      vkCmdEndRenderPass(commands);
    });
  };
}

void drawPastVertexBuffer(bool faulty) {
  const Device device(DeviceOptions{});
  const Buffer vertices(device, std::vector<float>{-1, -1, 3, -1, -1, 3});
  const Image target(device, {.extent = kExtent});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline(device, pass,
                          {.vertex = compile(VK_SHADER_STAGE_VERTEX_BIT, faulty, R"(
layout(location = 0) in vec2 corner;
void main() { gl_Position = vec4(corner, 0, 1); })"),
                           .fragment = compile(VK_SHADER_STAGE_FRAGMENT_BIT, faulty, R"(
layout(location = 0) out vec4 color;
void main() { color = vec4(1); })"),
                           .attributes = {VK_FORMAT_R32G32_SFLOAT}});
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    vertices.bindAsVertices(commands);
    vkCmdDraw(commands, faulty ? 6 : 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
}

Program inCompute(const char* name, const char* kind, std::vector<std::string> mentions, const std::string& body) {
  return {
      .name = name, .kind = kind, .culprit = "vkCmdDispatch", .mentions = std::move(mentions), .run = dispatch(body)};
}

Program inVertex(const char* name, const char* kind, std::vector<std::string> mentions, const std::string& body) {
  return {.name = name,
          .kind = kind,
          .culprit = "vkCmdDraw",
          .mentions = std::move(mentions),
          .run = draw(body, "color = shade;")};
}

Program inFragment(const char* name, const char* kind, std::vector<std::string> mentions, const std::string& body,
                   VkPipelineColorBlendAttachmentState blend = kOpaque) {
  return {.name = name,
          .kind = kind,
          .culprit = "vkCmdDraw",
          .mentions = std::move(mentions),
          .run = draw("", body, blend)};
}

const Family kFamily{
    inFragment("uninitialised-sum", "uninitialised-variable", {"'sum'", "'color'"}, R"(
      vec4 sum;
      if (FAULTY == 0) sum = vec4(0);
      for (int i = 0; i < 4; ++i) sum += texture(picture, shade.xy + i);
      color = sum / 4;)"),
    inFragment("unwritten-output-read", "uninitialised-variable", {"'color'"}, R"(
      if (FAULTY == 0) color.rgb = vec3(0);
      color.rgb += shade.rgb;)"),
    inVertex("uninitialised-position", "uninitialised-variable", {"'offset'", "position"}, R"(
      vec2 offset;
      if (gl_VertexIndex > 0 || FAULTY == 0) offset = vec2(0.01);
      position += offset;)"),
    inCompute("uninitialised-tile", "uninitialised-workgroup-memory", {"'tile'"}, R"(
      if (x < 64 - FAULTY) tile[x] = data[x];
      barrier();
      result[x] = tile[63 - x];)"),
    inCompute("uninitialised-histogram", "uninitialised-workgroup-memory", {"'tile'"}, R"(
      if (FAULTY == 0) tile[x] = 0;
      barrier();
      atomicAdd(tile[data[x] / 8], 1);
      barrier();
      if (x < 8) result[x] = tile[x];)"),

    inFragment("pow-of-negative", "outside-domain", {"pow("}, R"(
      float glint = pow(FAULTY == 1 ? shade.x : max(shade.x, 0.0), 8.0);
      color = vec4(max(glint, 0.0));)"),
    inFragment("log-under-blending", "outside-domain", {"log("}, R"(
      float level = log(shade.x);
      color = vec4(vec3(level), shade.x > 0.0 || FAULTY == 1 ? 0.5 : 0.0);
      if (shade.x <= 0.0 && shade.y > 0.0) discard;
      color.rgb = max(color.rgb, 0.0);)",
               kAlphaBlend),
    inVertex("sqrt-in-varying", "outside-domain", {"sqrt(", "'shade'"}, R"(
      float root = sqrt(position.x);
      shade.z = position.x >= 0.0 || FAULTY == 1 ? root : 0.0;)"),
    inFragment("normalize-zero", "nan-output", {"normalize("}, R"(
      vec2 toward = normalize(vec2(pixel - 8) + (FAULTY == 1 ? 0.0 : 0.5));
      color = vec4(toward, 0, 1);)"),
    inFragment("divide-zero-by-zero", "nan-output", {"share"}, R"(
      float weight = float(data[pixel.x]);
      float share = weight / (FAULTY == 1 ? weight : max(weight, 1.0));
      color = vec4(share);)",
               kAlphaBlend),

    inCompute("read-past-buffer", "out-of-range", {"'Data'"}, R"(
      uint next = data[x + 1];
      result[x] = x < 63 + FAULTY ? next : 0;)"),
    inFragment("fetch-past-image", "out-of-range", {"'picture'"}, R"(
      color = texelFetch(picture, min(pixel + 1, 15 + FAULTY), 0);)"),
    {.name = "draw-past-vertex-buffer",
     .kind = "out-of-range",
     .culprit = "vkCmdDraw",
     .mentions = {"'corner'"},
     .run = drawPastVertexBuffer},
    inVertex("index-past-array", "out-of-range", {"'weights'"}, R"(
      float weights[2] = float[](0.25, position.y);
      shade.z = weights[min(gl_VertexIndex, 1 + FAULTY)];)"),

    inCompute("shuffle-in-branch", "inactive-lane", {"subgroupShuffleXor"}, R"(
      if (x % 2 == 0 || FAULTY == 0) result[x] = subgroupShuffleXor(data[x], 1);)"),
    inFragment("derivative-in-branch", "inactive-lane", {"dFdx"}, R"(
      color = vec4(0);
      if (pixel.x < 7 || FAULTY == 0) color = vec4(dFdx(shade.x));)"),

    inCompute("read-before-barrier", "workgroup-race", {"'tile'"}, R"(
      tile[x] = data[x];
      if (FAULTY == 0) barrier();
      result[x] = tile[63 - x];)"),
    inCompute("reuse-before-barrier", "workgroup-race", {"'tile'"}, R"(
      uint sum = 0;
      for (uint i = 0; i < 4; ++i) {
        tile[x] = data[x] + i;
        barrier();
        sum += tile[(x + 1) % 64];
        if (FAULTY == 0) barrier();
      }
      result[x] = sum;)"),

    inCompute("wild-store", "wild-address", {"a write"}, R"(
      words.at[x + FAULTY * 0x10000000] = x;)"),
    inVertex("wild-load", "wild-address", {"a read", "vertex"}, R"(
      shade.z = float(words.at[gl_VertexIndex * (FAULTY == 1 ? 0x8000000 : 1)]);)"),

    inFragment("mediump-distance", "mediump-overflow", {"length("}, R"(
      mediump vec2 toLight = gl_FragCoord.xy - 300.0;
      highp vec2 wide = toLight;
      float far = FAULTY == 1 ? length(toLight) : length(wide);
      color = vec4(1.0 - far / 1000.0);)"),
    inVertex("mediump-square", "mediump-overflow", {"'shade'"}, R"(
      mediump float scale = position.x * (FAULTY == 1 ? 100.0 : 10.0);
      mediump float area = scale * scale;
      shade.z = area / 90000.0;)"),
    inFragment("mediump-time", "mediump-precision", {"'color'"}, R"(
      highp float seconds = 3600.5 + float(data[0]);
      mediump float time = FAULTY == 1 ? seconds : fract(seconds);
      color = vec4(fract(time));)"),
    inCompute("mediump-sum", "mediump-precision", {"sum"}, R"(
      mediump float sum = 0.0;
      for (uint i = 0; i < (FAULTY == 1 ? 4000 : 2000); ++i) sum += 1.0;
      result[x] = uint(sum);)"),
};

}  // namespace
}  // namespace swivel::faulty
