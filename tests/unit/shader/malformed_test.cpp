// Modules that break a rule which the validator does not check are refused when their shader is created, or harmless.
#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

constexpr const char* kDeclarations = R"(
    %Empty = OpTypeStruct %nothing = OpConstantNull %Empty %half = OpConstant %float 0.5
    %pair = OpTypeVector %uint 2 %pairOfZeros = OpConstantNull %pair
    %quad = OpTypeVector %uint 4 %quadOfZeros = OpConstantNull %quad )";

TEST(Malformed, ConstantOperations) {
  for (const char* constant :
       {"%uint IAdd %half %half", "%uint IAdd %nothing %1u", "%pair IAdd %1u %1u", "%float IAdd %1u %1u",
        "%quad CompositeExtract %pairOfZeros 1", "%pair CompositeInsert %quadOfZeros %pairOfZeros 1",
        "%uint Select %1u %1u %2u", "%pair VectorShuffle %nothing %nothing 0 0"}) {
    const std::string declarations = std::string(kDeclarations) + "%wrong = OpSpecConstantOp " + constant;
    EXPECT_TRUE(isRefused(Kernel(assembleKernel("", declarations, "")), "")) << constant;
  }
}

// The instruction is in a branch that nothing decides until the shader runs.
TEST(Malformed, Instructions) {
  for (const char* instruction :
       {"OpGroupNonUniformFAdd %float %3u Reduce %x", "OpGroupNonUniformFAdd %uint %3u Reduce %x",
        "OpGroupNonUniformFMin %uint %3u Reduce %x", "OpGroupNonUniformIAdd %pair %3u Reduce %x",
        "OpGroupNonUniformIAdd %uint %3u ClusteredReduce %x", "OpGroupNonUniformAll %bool %3u %x",
        "OpGroupNonUniformAll %bool %3u %nothing", "OpGroupNonUniformShuffle %uint %3u %x %half",
        "OpGroupNonUniformShuffle %float %3u %x %x", "OpUDot %uint %pairOfZeros %quadOfZeros",
        "OpUDot %float %pairOfZeros %pairOfZeros"}) {
    const std::string body = std::string(R"(
        %low = OpULessThan %bool %x %3u OpSelectionMerge %end None OpBranchConditional %low %in %end
        %in = OpLabel %wrong = )") +
                             instruction + " OpBranch %end %end = OpLabel";
    EXPECT_TRUE(isRefused(Kernel(assembleKernel("", kDeclarations, body)), "invalid SPIR-V")) << instruction;
  }
}

TEST(Malformed, AnUnalignedAtomicIsDropped) {
  Uints results(16);
  Kernel(assembleKernel("OpDecorate %oddPointer ArrayStride 2", "%oddPointer = OpTypePointer StorageBuffer %uint", R"(
      %first = OpAccessChain %oddPointer %results %0u %0u
      %each = OpPtrAccessChain %oddPointer %first %x
      %old = OpAtomicIAdd %uint %each %1u %0u %1u)"))
      .bind(results)
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return x < 8; }));
}

}  // namespace
}  // namespace swivel::test
