// Modules from compilers that are newer than the validator, or that bend a rule harmlessly.
#include <algorithm>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

// In the assembler, !N is the word N, whatever it means.
std::string emptyKernel(const std::string& head, const std::string& declarations = "") {
  return "OpCapability Shader\n" + head + R"(
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpExecutionMode %main LocalSize 7 1 1
      %void = OpTypeVoid
      %Main = OpTypeFunction %void
  )" + declarations +
         R"(
      %main = OpFunction %void None %Main
      %entry = OpLabel
      OpReturn
      OpFunctionEnd)";
}

TEST(Module, DebugInstructionsWithForwardReferencesAreDropped) {
  const Spirv module = assemble(emptyKernel(R"(OpExtension "SPV_KHR_relaxed_extended_instruction"
                                               %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100")",
                                            "%a = OpExtInstWithForwardRefsKHR %void %debug DebugSource %b\n"
                                            "%b = OpExtInst %void %debug DebugSource %a"));
  EXPECT_EQ(Kernel(module).create()->info().workgroupSize[0], 7U);
}

TEST(Module, WhatIsNewerThanTheValidatorIsRefusedByName) {
  EXPECT_TRUE(isRefused(Kernel(assemble(emptyKernel("OpCapability !5394"))), "CooperativeVectorNV is not supported"));
  EXPECT_TRUE(isRefused(Kernel(assemble(emptyKernel("OpCapability !9999\nOpExtension \"SPV_KHR_future\""))),
                        "OpCapability 9999 is not supported, and nor is SPV_KHR_future"));
  const std::string extension = "OpExtension \"SPV_KHR_future\"";
  Spirv module = assemble(emptyKernel(extension));
  EXPECT_EQ(Kernel(module).create()->info().workgroupSize[0], 7U);
  // Its execution mode takes the place of LocalSize.
  *std::ranges::search(module, Uints{spv::ExecutionModeLocalSize, 7}).begin() = 9999;
  EXPECT_TRUE(isRefused(Kernel(module), "SPV_KHR_future is not supported"));
}

TEST(Module, ShaderLayerIsAcceptedUnderOlderHeaders) {
  Spirv module = assemble(R"(
      OpCapability Geometry
      OpCapability ShaderLayer
      OpCapability ShaderViewportIndex
      OpMemoryModel Logical GLSL450
      OpEntryPoint Geometry %main "main" %layer
      OpExecutionMode %main InputPoints
      OpExecutionMode %main OutputPoints
      OpExecutionMode %main OutputVertices 1
      OpDecorate %layer BuiltIn Layer
      %void = OpTypeVoid
      %Main = OpTypeFunction %void
      %int = OpTypeInt 32 1
      %one = OpConstant %int 1
      %Pointer = OpTypePointer Output %int
      %layer = OpVariable %Pointer Output
      %main = OpFunction %void None %Main
      %entry = OpLabel
      OpStore %layer %one
      OpEmitVertex
      OpReturn
      OpFunctionEnd)");
  for (uint32_t minor = 0; minor <= 6; ++minor) {
    module[1] = 0x10000 | minor << 8;
    EXPECT_TRUE(shader::Shader::create({module, VK_SHADER_STAGE_GEOMETRY_BIT}, {})->info().writes(spv::BuiltInLayer));
  }
}

TEST(Module, AnOutputMayShareItsStructureWithABuffer) {
  const Spirv module = assemble(R"(
      OpCapability Shader
      OpMemoryModel Logical GLSL450
      OpEntryPoint Vertex %main "main" %out
      OpDecorate %out Location 0
      OpMemberDecorate %Pair 0 Offset 0
      OpMemberDecorate %Pair 1 Offset 4
      %void = OpTypeVoid
      %Main = OpTypeFunction %void
      %float = OpTypeFloat 32
      %Pair = OpTypeStruct %float %float
      %Pointer = OpTypePointer Output %Pair
      %out = OpVariable %Pointer Output
      %main = OpFunction %void None %Main
      %entry = OpLabel
      OpReturn
      OpFunctionEnd)");
  EXPECT_NO_THROW(shader::Shader::create({module, VK_SHADER_STAGE_VERTEX_BIT}, {}));
}

// The element after `shared[x]`, by a pointer whose stride is two elements.
Uints stepThroughWorkgroupMemory(bool inBlock) {
  Spirv module = assembleKernel(std::string("OpDecorate %Array ArrayStride 4\nOpDecorate %Element ArrayStride 8\n") +
                                    (inBlock ? "OpDecorate %Struct Block\nOpMemberDecorate %Struct 0 Offset 0" : ""),
                                R"(%18u = OpConstant %uint 18
         %Array = OpTypeArray %uint %18u
         %Struct = OpTypeStruct %Array
         %Element = OpTypePointer Workgroup %uint
         %Whole = OpTypePointer Workgroup %Struct
         %shared = OpVariable %Whole Workgroup)",
                                R"(%own = OpAccessChain %Element %shared %0u %x
         OpStore %own %x
         OpControlBarrier %2u %2u %0u
         %next = OpPtrAccessChain %Element %own %1u
         %value = OpLoad %uint %next
         OpStore %out %value)",
                                "%shared");
  module = declaring(R"(OpCapability WorkgroupMemoryExplicitLayoutKHR
                        OpExtension "SPV_KHR_workgroup_memory_explicit_layout")",
                     module);
  Uints results(16);
  Kernel(module).bind(results).run();
  return results;
}

TEST(Module, AStrideCountsInWorkgroupMemoryOnlyIfThatHasBlocks) {
  EXPECT_EQ(stepThroughWorkgroupMemory(false), tabulate(16, [](uint32_t x) { return x < 15 ? x + 1 : 0; }));
  EXPECT_EQ(stepThroughWorkgroupMemory(true), tabulate(16, [](uint32_t x) { return x < 14 ? x + 2 : 0; }));
}

}  // namespace
}  // namespace swivel::test
