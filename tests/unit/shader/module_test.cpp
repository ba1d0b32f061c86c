// Specialisation, entry points, and what is refused.
#include "base/errors.hpp"
#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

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
  EXPECT_TRUE(isRefused(Kernel(assemble(twoEntryPoints("Kernel"))), "Kernel is not supported"));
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

TEST(Module, EveryTruncationIsRefused) {
  const Spirv whole = assembleKernel("", "", "OpStore %out %x");
  for (size_t size = 0; size < whole.size(); ++size) {
    EXPECT_THROW(Kernel(Spirv(whole.begin(), whole.begin() + ptrdiff_t(size))).create(), ShaderError) << size;
  }
}

}  // namespace
}  // namespace swivel::test
