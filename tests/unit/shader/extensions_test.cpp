// The smaller SPIR-V extensions, and what the maintenance extensions define.
#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

Uints resultsOf(const Spirv& module) {
  Uints results(16);
  Kernel(module).bind(results).run();
  return results;
}

// (1 + 2^-12)^2 - 1 keeps its last term, 2^-24, only if it is fused.
bool contracts(const std::string& modes, const std::string& decorations = "") {
  const Spirv module =
      declaring("OpCapability FloatControls2\nOpCapability Float64\nOpExtension \"SPV_KHR_float_controls2\"",
                assembleKernel(decorations, R"(
      %double = OpTypeFloat 64
      %contract = OpConstant %uint 0x10000
      %a = OpConstant %float 0x1.001p0
      %minusOne = OpConstant %float -1)",
                               R"(
      %product = OpFMul %float %a %a
      %sum = OpFAdd %float %product %minusOne
      %bits = OpBitcast %uint %sum
      OpStore %out %bits)",
                               "\n" + modes));
  const auto sum = std::bit_cast<float>(resultsOf(module)[0]);
  EXPECT_TRUE(sum == 0x1p-11F || sum == 0x1p-11F + 0x1p-24F);
  return sum != 0x1p-11F;
}

TEST(FloatControls2, ContractionNeedsItsFlagOnceFlagsAreGiven) {
  const std::string mode = "OpExecutionModeId %main FPFastMathDefault ";
  EXPECT_TRUE(contracts(""));
  EXPECT_TRUE(contracts(mode + "%float %contract"));
  EXPECT_TRUE(contracts(mode + "%float %contract\n" + mode + "%double %0u"));
  EXPECT_FALSE(contracts(mode + "%float %3u"));
  EXPECT_FALSE(contracts(mode + "%double %contract"));
  EXPECT_FALSE(contracts("", "OpDecorate %sum FPFastMathMode NSZ"));
  EXPECT_FALSE(contracts(mode + "%float %contract", "OpDecorate %sum FPFastMathMode None"));
  EXPECT_TRUE(contracts(mode + "%float %0u", R"(OpDecorate %sum FPFastMathMode AllowContract
                                                OpDecorate %product FPFastMathMode AllowContract)"));
}

// A GLSL.std.450 function of these floats, without any fast-math flag.
uint32_t strictly(const std::string& function, float a, float b) {
  const auto constant = [](const char* name, float value) {
    return fmt::format("{} = OpConstant %float !{}\n", name, std::bit_cast<uint32_t>(value));
  };
  return resultsOf(assemble(R"(
      OpCapability Shader
      OpCapability FloatControls2
      OpExtension "SPV_KHR_float_controls2"
      %glsl = OpExtInstImport "GLSL.std.450"
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main" %result
      OpExecutionMode %main LocalSize 1 1 1
      OpDecorate %value FPFastMathMode None
      OpDecorate %Result Block
      OpMemberDecorate %Result 0 Offset 0
      OpDecorate %result DescriptorSet 0
      OpDecorate %result Binding 0
      %void = OpTypeVoid
      %Main = OpTypeFunction %void
      %float = OpTypeFloat 32
      %Result = OpTypeStruct %float
      %Pointer = OpTypePointer StorageBuffer %Result
      %result = OpVariable %Pointer StorageBuffer
  )" + constant("%a", a) + constant("%b", b) +
                            R"(
      %main = OpFunction %void None %Main
      %entry = OpLabel
      %value = OpExtInst %float %glsl )" +
                            function + R"(
      %whole = OpCompositeConstruct %Result %value
      OpStore %result %whole
      OpReturn
      OpFunctionEnd)"))[0];
}

TEST(FloatControls2, FunctionsRespectZerosInfinitiesAndNans) {
  constexpr uint32_t kMinusZero = 0x80000000;
  for (const char* operands : {" %a %b", " %b %a"}) {
    EXPECT_EQ(strictly(std::string("FMin") + operands, 0.0F, -0.0F), kMinusZero);
    EXPECT_EQ(strictly(std::string("NMax") + operands, 0.0F, -0.0F), 0U);
  }
  EXPECT_EQ(strictly("FClamp %a %b %a", 0.0F, -0.0F), 0U);
  EXPECT_EQ(strictly("FSign %a", NAN, 0), 0U);
  EXPECT_NEAR(std::bit_cast<float>(strictly("Atan2 %a %b", -INFINITY, -INFINITY)), std::atan2(-1, -1), 1e-5);
}

TEST(ExpectAssume, AWrongExpectationChangesNothing) {
  EXPECT_EQ(runMain("#extension GL_EXT_expect_assume : require\n", "assumeEXT(x < 16); result[x] = expectEXT(x, 3u);"),
            counting(16));
}

TEST(ReplicatedComposites, RepeatTheirOneOperand) {
  const Spirv module = declaring("OpCapability ReplicatedCompositesEXT\nOpExtension \"SPV_EXT_replicated_composites\"",
                                 assembleKernel("", R"(
      %pair = OpTypeVector %uint 2
      %Pairs = OpTypeArray %pair %3u
      %Two = OpTypeStruct %pair %pair
      %hundred = OpSpecConstant %uint 100
      %hundreds = OpSpecConstantCompositeReplicateEXT %pair %hundred
      %oneTwo = OpConstantComposite %pair %1u %2u
      %table = OpConstantCompositeReplicateEXT %Pairs %oneTwo)",
                                                R"(
      %last = OpCompositeExtract %pair %table 2
      %own = OpCompositeConstructReplicateEXT %pair %x
      %some = OpIAdd %pair %last %own
      %all = OpIAdd %pair %some %hundreds
      %two = OpCompositeConstructReplicateEXT %Two %all
      %value = OpCompositeExtract %uint %two 1 1
      OpStore %out %value)"));
  EXPECT_EQ(resultsOf(module), counting(16, 102));
}

TEST(UserTypes, AreIgnored) {
  EXPECT_EQ(resultsOf(declaring("OpExtension \"SPV_GOOGLE_user_type\"",
                                assembleKernel("OpDecorateString %results UserTypeGOOGLE \"rwstructuredbuffer:<uint>\"",
                                               "", "OpStore %out %x"))),
            counting(16));
}

// The 32-bit result of `instruction`, in which %base is x * 0x1234567890ABCDEF as an integer of `bits` bits.
Uints bitOperation(int bits, const std::string& instruction, const std::string& ending) {
  const std::string narrow = bits == 64 ? "%long" : bits == 16 ? "%short" : "%byte";
  return resultsOf(declaring("OpCapability Int8\nOpCapability Int16\nOpCapability Int64",
                             assembleKernel("", R"(
      %byte = OpTypeInt 8 0
      %short = OpTypeInt 16 0
      %long = OpTypeInt 64 0
      %factor = OpConstant %long 0x1234567890ABCDEF)",
                                            R"(
      %wide = OpUConvert %long %x
      %product = OpIMul %long %wide %factor
      %base = )" + std::string(bits == 64 ? "OpCopyObject " : "OpUConvert ") +
                                                narrow + " %product\n%value = " + instruction + " " + narrow + " " +
                                                ending + "\n%word = OpUConvert %uint %value\nOpStore %out %word")));
}

TEST(Maintenance9, BitOperationsTakeAnyWidth) {
  for (const int bits : {8, 16, 64}) {
    const uint64_t all = ~uint64_t{0} >> (64 - bits);
    const auto model = [&](auto function) {
      return tabulate(16, [&](uint32_t x) { return uint32_t(function(x * uint64_t{0x1234567890ABCDEF} & all) & all); });
    };
    EXPECT_EQ(bitOperation(bits, "OpBitCount", "%base"), model([](uint64_t base) { return std::popcount(base); }));
    EXPECT_EQ(bitOperation(bits, "OpBitReverse", "%base"), model([&](uint64_t base) {
                uint64_t reversed = 0;
                for (int bit = 0; bit < bits; ++bit) reversed = reversed << 1 | (base >> bit & 1);
                return reversed;
              }));
    EXPECT_EQ(bitOperation(bits, "OpBitFieldSExtract", "%base %2u %3u"),
              model([](uint64_t base) { return ((base >> 2 & 7) ^ 4) - 4; }));
    EXPECT_EQ(bitOperation(bits, "OpBitFieldInsert", "%base %base %3u %2u"),
              model([](uint64_t base) { return (base & ~uint64_t{0x18}) | (base & 3) << 3; }));
  }
}

TEST(Maintenance8, RemaindersOfNegativeNumbersAreDefined) {
  const auto divide = [](const std::string& op, const std::string& divisor) {
    return resultsOf(
        assembleKernel("", "%minusThree = OpConstant %uint 0xFFFFFFFD",
                       "%a = OpISub %uint %3u %x\n%b = " + op + " %uint %a " + divisor + "\nOpStore %out %b"));
  };
  // OpSRem takes the sign of the dividend, and OpSMod that of the divisor.
  EXPECT_EQ(divide("OpSRem", "%minusThree"), tabulate(16, [](uint32_t x) { return uint32_t((3 - int(x)) % 3); }));
  EXPECT_EQ(divide("OpSMod", "%3u"), tabulate(16, [](uint32_t x) { return (33 - x) % 3; }));
  EXPECT_EQ(divide("OpSMod", "%minusThree"), tabulate(16, [](uint32_t x) { return 0 - x % 3; }));
}

TEST(Reflection, TellsTheTilerOfCoverageAndInputAttachments) {
  const Spirv module = glsl(R"(#extension GL_ARB_fragment_shader_interlock : require
      #extension GL_ARB_post_depth_coverage : require
      #extension GL_EXT_fragment_invocation_density : require
      layout(sample_interlock_unordered, post_depth_coverage) in;
      layout(binding = 0, input_attachment_index = 3) uniform usubpassInput given;
      layout(location = 0) out uint value;
      void main() {
        beginInvocationInterlockARB();
        value = subpassLoad(given).x + gl_FragSizeEXT.y;
        endInvocationInterlockARB();
      })",
                            VK_SHADER_STAGE_FRAGMENT_BIT);
  const shader::ShaderPtr shader = shader::Shader::create({module, VK_SHADER_STAGE_FRAGMENT_BIT},
                                                          {{{0, 0, {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, 1}}}});
  const shader::ShaderInfo& info = shader->info();
  EXPECT_TRUE(info.postDepthCoverage && info.reads(spv::BuiltInFragSizeEXT));
  ASSERT_EQ(info.inputAttachments.size(), 1U);
  EXPECT_EQ(info.inputAttachments[0].index, 3U);
  EXPECT_TRUE(info.inputAttachments[0].isInteger);
}

}  // namespace
}  // namespace swivel::test
