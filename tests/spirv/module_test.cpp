// Specialisation, entry points, and what is refused.
#include <random>

#include "base/errors.hpp"
#include "tests/spirv/harness.hpp"

namespace swivel::test {
namespace {

testing::AssertionResult isRefused(const Kernel& kernel, const std::string& words) {
  try {
    kernel.create();
  } catch (const ShaderError& error) {
    if (std::string(error.what()).find(words) != std::string::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << error.what();
  }
  return testing::AssertionFailure() << "it was accepted";
}

TEST(Module, SpecialisationReachesExpressionsAndArrayLengths) {
  Uints results(1);
  Kernel kernel(glsl(R"(
      layout(constant_id = 0) const int count = 2;
      layout(constant_id = 1) const bool negate = false;
      layout(constant_id = 2) const uint untouched = 1000;
      const ivec2 pair = ivec2(count * 3, negate ? -count : count).yx;
      layout(binding = 0) buffer Result { uint result; };
      void main() {
        int array[pair.y + 1];
        for (int i = 0; i < array.length(); ++i) array[i] = i;
        result = array[pair.y] + 100 * pair.x + untouched;
      })"));
  kernel.bind(results).run();
  EXPECT_EQ(results[0], 1206U);

  const uint32_t data[] = {7, VK_TRUE};
  const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  VkSpecializationInfo specialization{2, entries, sizeof data, data};
  kernel.specialization = &specialization;
  kernel.run();
  EXPECT_EQ(results[0], 321U);
  specialization.dataSize = 6;
  EXPECT_TRUE(isRefused(kernel, "dataSize is 6"));
}

TEST(Module, DecorationGroupsReachTheirTargets) {
  Uints results(16);
  Kernel kernel(assembleKernel("OpDecorate %group SpecId 4\n%group = OpDecorationGroup\nOpGroupDecorate %group %number",
                               "%number = OpSpecConstant %uint 1", "OpStore %out %number"));
  const uint32_t number = 9;
  const VkSpecializationMapEntry entry{4, 0, 4};
  const VkSpecializationInfo specialization{1, &entry, 4, &number};
  kernel.specialization = &specialization;
  kernel.bind(results).run();
  EXPECT_EQ(results, Uints(16, 9));
}

std::string twoEntryPoints(const std::string& capability = "Shader") {
  return "OpCapability Shader\nOpCapability " + capability + R"(
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %first "main"
      OpEntryPoint GLCompute %second "other"
      OpExecutionMode %first LocalSize 1 2 3
      OpExecutionMode %second LocalSize 4 5 6
      %void = OpTypeVoid
      %Main = OpTypeFunction %void
      %first = OpFunction %void None %Main
      %1 = OpLabel
      OpReturn
      OpFunctionEnd
      %second = OpFunction %void None %Main
      %2 = OpLabel
      OpReturn
      OpFunctionEnd)";
}

TEST(Module, EntryPointsArePickedByName) {
  Kernel kernel(assemble(twoEntryPoints()));
  const shader::ShaderPtr first = kernel.create();
  kernel.entryPoint = "other";
  EXPECT_EQ(kernel.create()->info().workgroupSize, (std::array<uint32_t, 3>{4, 5, 6}));
  EXPECT_NE(kernel.create()->info().digest, first->info().digest);
  kernel.entryPoint = "absent";
  EXPECT_TRUE(isRefused(kernel, "no entry point \"absent\""));
}

TEST(Module, RefusalsSayWhy) {
  EXPECT_TRUE(isRefused(Kernel({}), "invalid SPIR-V"));
  EXPECT_TRUE(isRefused(Kernel(assembleKernel("", "", "%sum = OpFAdd %float %x %x")), "Expected arithmetic operands"));
  EXPECT_TRUE(isRefused(Kernel(assemble(twoEntryPoints("SparseResidency"))), "SparseResidency is not supported"));
  EXPECT_TRUE(isRefused(Kernel(glsl("void main() { float huge[1 << 20]; huge[gl_WorkGroupID.x] = 1; }")), "scalars"));
  EXPECT_TRUE(
      isRefused(Kernel(glsl("layout(local_size_x = 64, local_size_y = 64) in; void main() {}")), "workgroup is 4096"));
}

TEST(Module, BrokenDebugInformationAndEitherByteOrderAreAccepted) {
  Spirv module = assemble(R"(
      OpCapability Shader
      %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100"
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpExecutionMode %main LocalSize 7 1 1
      OpName %stripped "gone"
      %void = OpTypeVoid
      %Main = OpTypeFunction %void
      %source = OpExtInst %void %debug DebugSource %void
      %main = OpFunction %void None %Main
      %entry = OpLabel
      %scope = OpExtInst %void %debug DebugScope %source
      OpReturn
      OpFunctionEnd)");
  EXPECT_EQ(Kernel(module).create()->info().workgroupSize[0], 7U);
  for (uint32_t& word : module) word = __builtin_bswap32(word);
  EXPECT_EQ(Kernel(module).create()->info().workgroupSize[0], 7U);
}

TEST(Module, InliningIsBounded) {
  std::string source = "void f0() {}\n";
  for (int i = 1; i <= 30; ++i) {
    const std::string call = "f" + std::to_string(i - 1) + "();";
    source += "void f" + std::to_string(i) + "() {" + call + call + "}\n";
  }
  EXPECT_TRUE(isRefused(Kernel(glsl(source + "void main() { f30(); }")), "with calls inlined"));
}

// Many of these pass the validator while breaking rules that it does not check.
TEST(Module, DamagedModulesAreRefusedOrBuilt) {
  struct Stage final : shader::StageInterface {
    ir::UInt input(uint32_t, shader::Interpolation, const shader::InputPosition&) override { return ir::laneIndex(); }
    ir::UInt builtIn(spv::BuiltIn, uint32_t) override { return ir::laneIndex(); }
  } stage;
  const Spirv whole = glsl(R"(
      layout(local_size_x = 32) in;
      layout(constant_id = 0) const int count = 20;
      const int kLength = count + 1;
      struct Item { mat2 matrix; f16vec2 narrow; };
      layout(binding = 0) buffer Data { uint total; Item items[]; } data[2];
      layout(binding = 1) uniform sampler2DArray picture;
      layout(binding = 2, r32ui) uniform uimage2D counts;
      shared float sums[4];
      float pick(inout float values[kLength], uint i) { return i > 3 ? values[i]++ : modf(sums[i], values[0]); }
      void main() {
        float values[kLength];
        ivec2 at = ivec2(gl_GlobalInvocationID);
        for (uint i = 0; i < data[0].items.length(); ++i) {
          switch (atomicAdd(data[i].total, subgroupAdd(i))) {
            case 1: barrier(); continue;
            case 2: data[1].items[i].matrix *= pick(values, bitfieldExtract(i, 1, at.x));
            default: data[0].items[i].narrow = f16vec2(textureGradOffset(picture, vec3(i), at, at, ivec2(1)).yx);
          }
          imageAtomicOr(counts, at, packHalf2x16(inverse(data[0].items[i].matrix) * at));
        }
      })");
  const shader::ResourceLayout layout{{{0, 0, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2}},
                                       {0, 1, {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1}},
                                       {0, 2, {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1}}}};
  std::mt19937 random(1);
  int built = 0;
  constexpr int kRounds = 2000;
  for (int round = 0; round < kRounds; ++round) {
    Spirv damaged = whole;
    const size_t at = random() % damaged.size();
    damaged[at] = round % 2 == 0 ? damaged[at] + random() % 17 - 8 : random() % whole[3];
    shader::ShaderPtr shader;
    try {
      shader = shader::Shader::create({damaged, VK_SHADER_STAGE_COMPUTE_BIT}, layout);
    } catch (const ShaderError&) {
      continue;
    }
    const ir::Builder builder;
    EXPECT_NO_THROW(shader->build({stage, {}, ir::parameter(0), false, ir::parameter(1)}))
        << "word " << at << " as " << damaged[at];
    ++built;
  }
  EXPECT_GT(built, kRounds / 20);
}

TEST(Module, EveryTruncationIsRefused) {
  const Spirv whole = assembleKernel("", "", "OpStore %out %x");
  for (size_t size = 0; size < whole.size(); ++size) {
    EXPECT_THROW(Kernel(Spirv(whole.begin(), whole.begin() + ptrdiff_t(size))).create(), ShaderError) << size;
  }
}

}  // namespace
}  // namespace swivel::test
