// Compute shaders that paint a square with the newer shader extensions.
#include <spirv-tools/libspirv.hpp>

#include "bench/scenes/scene.hpp"
#include "tools/lib/assets/paint.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::bench {
namespace {

// Each invocation has one RGBA8 pixel of a square. This GLSL is too new for some systems' glslangValidator, so the
// glslang library compiles it.
constexpr const char* kPainting = R"(
    layout(binding = 0) writeonly buffer Pixels { uint pixels[]; };
    layout(push_constant) uniform Shape { uint size; };

    // From 0 to 1.
    vec2 place() { return (vec2(gl_GlobalInvocationID.xy) + 0.5) / size; }

    void paint(vec3 color) {
      pixels[gl_GlobalInvocationID.y * size + gl_GlobalInvocationID.x] = packUnorm4x8(vec4(color, 1));
    }
)";

constexpr const char* kBumpyFloor = R"(
    #extension GL_KHR_compute_shader_derivatives : require

    layout(local_size_x = 16, local_size_y = 8, derivative_group_quadsKHR) in;
    layout(binding = 2) uniform sampler2D picture;

    void main() {
      vec2 at = vec2(place().x - 0.5, 1) / (place().y + 0.15);
      vec3 base = 0.7 * texture(picture, at).rgb + 0.3 * texture(picture, at.yx * 0.37).rgb;
      float height = texture(picture, at * 0.11).g;
      vec3 normal = normalize(vec3(dFdxFine(height), dFdyFine(height), 1));
      paint(base * max(dot(normal, vec3(0.48, 0.6, 0.64)), 0) * 1.5);
    })";

constexpr const char* kRotatingParticles = R"(
    #extension GL_EXT_maximal_reconvergence : require
    #extension GL_KHR_shader_subgroup_basic : require
    #extension GL_KHR_shader_subgroup_rotate : require

    layout(local_size_x = 16, local_size_y = 8) in;

    // Each four particles attract one another, for a number of steps that differs from one four to the next. No driver's
    // subgroups are smaller, so the picture is the same on all.
    void main() [[maximally_reconverges]] {
      uint lane = gl_SubgroupInvocationID % 4;
      uvec2 cluster = gl_GlobalInvocationID.xy / uvec2(4, 16);
      vec2 position = place() * vec2(lane + 1, 4 - lane) / 4;
      for (uint steps = 4 + (cluster.x + cluster.y) % 5; steps > 0; --steps) {
        vec2 force = vec2(0);
        vec2 other = position;
        for (int turn = 0; turn < 3; ++turn) {
          other = subgroupClusteredRotate(other, 1, 4);
          vec2 towards = other - position;
          force += towards * (1 - 0.5 * dot(towards, towards));
        }
        position += 0.03 * force;
      }
      paint(vec3(position, 0.5));
    })";

Spirv painting(const char* source) {
  return glsl::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, std::string(kPainting) + source);
}

// GLSL cannot say this. Each pixel is the average of 16 in a row, which are read as pairs of words from a buffer that
// is declared as words.
constexpr const char* kUntypedFilter = R"(
    OpCapability Shader
    OpCapability UntypedPointersKHR
    OpExtension "SPV_KHR_untyped_pointers"
    %glsl = OpExtInstImport "GLSL.std.450"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %id %pixels %source %shape
    OpExecutionMode %main LocalSize 16 8 1
    OpDecorate %id BuiltIn GlobalInvocationId
    OpDecorate %pixels DescriptorSet 0
    OpDecorate %pixels Binding 0
    OpDecorate %source DescriptorSet 0
    OpDecorate %source Binding 1
    OpDecorate %words ArrayStride 4
    OpDecorate %pairs ArrayStride 8
    OpDecorate %Words Block
    OpDecorate %Pairs Block
    OpDecorate %Shape Block
    OpMemberDecorate %Words 0 Offset 0
    OpMemberDecorate %Pairs 0 Offset 0
    OpMemberDecorate %Shape 0 Offset 0
    %void = OpTypeVoid
    %Main = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %float = OpTypeFloat 32
    %uvec2 = OpTypeVector %uint 2
    %uvec3 = OpTypeVector %uint 3
    %vec4 = OpTypeVector %float 4
    %zero = OpConstant %uint 0
    %one = OpConstant %uint 1
    %eight = OpConstant %uint 8
    %weight = OpConstant %float 0.0625
    %black = OpConstantNull %vec4
    %words = OpTypeRuntimeArray %uint
    %pairs = OpTypeRuntimeArray %uvec2
    %Words = OpTypeStruct %words
    %Pairs = OpTypeStruct %pairs
    %Shape = OpTypeStruct %uint
    %Id = OpTypePointer Input %uvec3
    %Buffer = OpTypeUntypedPointerKHR StorageBuffer
    %Pushed = OpTypeUntypedPointerKHR PushConstant
    %id = OpVariable %Id Input
    %pixels = OpUntypedVariableKHR %Buffer StorageBuffer %Words
    %source = OpUntypedVariableKHR %Buffer StorageBuffer %Words
    %shape = OpUntypedVariableKHR %Pushed PushConstant %Shape

    %main = OpFunction %void None %Main
    %entry = OpLabel
    %xyz = OpLoad %uvec3 %id
    %x = OpCompositeExtract %uint %xyz 0
    %y = OpCompositeExtract %uint %xyz 1
    %size = OpLoad %uint %shape
    %row = OpIMul %uint %y %size
    %pixel = OpIAdd %uint %row %x
    OpBranch %loop

    %loop = OpLabel
    %tap = OpPhi %uint %zero %entry %nextTap %loop
    %sum = OpPhi %vec4 %black %entry %nextSum %loop
    %index = OpIAdd %uint %pixel %tap
    %from = OpUntypedAccessChainKHR %Buffer %Pairs %source %zero %index
    %pair = OpLoad %uvec2 %from
    %low = OpCompositeExtract %uint %pair 0
    %high = OpCompositeExtract %uint %pair 1
    %left = OpExtInst %vec4 %glsl UnpackUnorm4x8 %low
    %right = OpExtInst %vec4 %glsl UnpackUnorm4x8 %high
    %both = OpFAdd %vec4 %left %right
    %nextSum = OpFAdd %vec4 %sum %both
    %nextTap = OpIAdd %uint %tap %one
    %more = OpULessThan %bool %nextTap %eight
    OpLoopMerge %end %loop None
    OpBranchConditional %more %loop %end

    %end = OpLabel
    %average = OpVectorTimesScalar %vec4 %nextSum %weight
    %packed = OpExtInst %uint %glsl PackUnorm4x8 %average
    %to = OpUntypedAccessChainKHR %Buffer %Words %pixels %zero %pixel
    OpStore %to %packed
    OpReturn
    OpFunctionEnd)";

// The bindings are the pixels, then over two words of noise for each pixel, and a texture.
class Painted : public Scene {
 public:
  Painted(const Setup& setup, const Spirv& shader)
      : device_(setup.device),
        size_(scaled({1024, 1024}, setup.scale).width / kGroup.width * kGroup.width),
        pipeline_(device_, {.shader = shader, .sets = {&set_}}) {}

  void frame() override {
    device_.run([&](VkCommandBuffer commands) {
      pipeline_.bind(commands);
      pipeline_.push(commands, size_);
      vkCmdDispatch(commands, size_ / kGroup.width, size_ / kGroup.height, 1);
    });
  }

  Picture picture() const override {
    const uint8_t* next = pixels_.mapped<uint8_t>().data();
    const auto channel = [&] { return float(*next++) / 255; };
    return paint(size_, [&](float, float) { return Vec4{channel(), channel(), channel(), channel()}; });
  }

 private:
  static constexpr VkExtent2D kGroup = {16, 8};

  std::vector<uint32_t> noiseWords() const {
    std::vector<uint32_t> words(2 * (size_t{size_} + 1) * size_);
    for (uint32_t index = 0; index < words.size(); ++index)
      words[index] = uint32_t(random(index, 1) * 0xFFFFFF) | 0xFF000000;
    return words;
  }

  const Device& device_;
  uint32_t size_;
  Buffer pixels_{device_, VkDeviceSize{size_} * size_ * sizeof(uint32_t)};
  Buffer noise_{device_, noiseWords()};
  Image texture_ = createTexture(device_, brickPicture(512, {1, 0.7F, 0.5F}, 1));
  Owned<VkSampler> sampler_ = createSampler(device_);
  DescriptorSet set_{device_,
                     {storageBuffer(pixels_), storageBuffer(noise_), sampledTexture(texture_.view(), sampler_)}};
  Pipeline pipeline_;
};

}  // namespace

std::unique_ptr<Scene> makeComputeDerivatives(const Setup& setup) {
  return std::make_unique<Painted>(setup, painting(kBumpyFloor));
}

std::unique_ptr<Scene> makeSubgroupRotate(const Setup& setup) {
  return std::make_unique<Painted>(setup, painting(kRotatingParticles));
}

std::unique_ptr<Scene> makeUntypedPointers(const Setup& setup) {
  Spirv shader;
  if (!spvtools::SpirvTools(SPV_ENV_VULKAN_1_2).Assemble(kUntypedFilter, &shader))
    throw std::logic_error("the filter does not assemble");
  return std::make_unique<Painted>(setup, shader);
}

}  // namespace swivel::bench
