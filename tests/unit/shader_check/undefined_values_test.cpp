#include "tests/unit/shader_check/monitor.hpp"

namespace swivel::test {
namespace {

constexpr char kUninitialised[] = "uninitialised-variable";
constexpr char kDomain[] = "outside-domain";
constexpr char kRange[] = "out-of-range";

TEST(UndefinedValues, AVariableIsUndefinedUntilItIsWritten) {
  EXPECT_EQ(kindsOf("uint a; if (x != 40) a = 1; result[x] = a;"), kUninitialised);
  EXPECT_EQ(kindsOf("uint a; if (x != 40) a = 1; else a = 2; result[x] = a;"), "");
  EXPECT_EQ(kindsOf("uint sum; for (uint i = 0; i <= x; ++i) sum += i; result[x] = sum;"), kUninitialised);
  EXPECT_EQ(kindsOf("uint a; if (x > 3) a = 1; if (x > 5) result[x] = a;"), "");
  EXPECT_EQ(kindsOf("result[x] = pick(x);", "uint pick(uint x) { uint a; if (x < 9) return 1; return a + x; }"),
            kUninitialised);
  EXPECT_EQ(kindsOf("uint a; set(a); result[x] = a;", "void set(out uint a) { a = 3; }"), "");
}

TEST(UndefinedValues, EachComponentAndElementHasItsOwnState) {
  EXPECT_EQ(kindsOf("vec4 v; v.xy = vec2(f); result[x] = uint((v * 2).yx.x);"), "");
  EXPECT_EQ(kindsOf("vec4 v; v.xy = vec2(f); result[x] = uint((v * 2).zx.x);"), kUninitialised);
  EXPECT_EQ(kindsOf("mat2 m; m[0][0] = f; m[1][0] = 1; result[x] = uint((m * vec2(f)).x);"), "");
  EXPECT_EQ(kindsOf("mat2 m; m[0][0] = f; m[1][0] = 1; result[x] = uint((transpose(m) * vec2(f)).x);"), kUninitialised);
  for (const std::string length : {"8", "40"}) {
    const std::string filled = "uint a[" + length + "]; for (uint i = 0; i < 7; ++i) a[i] = x;";
    EXPECT_EQ(kindsOf(filled + "result[x] = a[x % 7];"), "");
    EXPECT_EQ(kindsOf(filled + "result[x] = a[x % 8];"), kUninitialised);
    EXPECT_EQ(kindsOf(filled + "a[x] = 1; result[x] = a[0];"), kRange);
    EXPECT_EQ(kindsOf(filled + "result[x] = a[x < 60 ? 0 : x];"), kRange);
  }
}

TEST(UndefinedValues, FunctionsHaveDomains) {
  for (const std::string call :
       {"sqrt(f - 1)", "inversesqrt(f - 1)", "log(f - 1)", "log2(f - 1)", "pow(f - 1, 2)", "pow(f, f)", "asin(f)",
        "acos(-f)", "acosh(f)", "atanh(f)", "atan(f, f)", "float(100 / x)"}) {
    EXPECT_EQ(kindsOf("result[x] = floatBitsToUint(max(" + call + ", 0));"), kDomain) << call;
  }
  EXPECT_EQ(kindsOf("result[x] = floatBitsToUint(sqrt(f) + pow(f, 2) + exp2(log2(f)) + asin(f / 63));"), "");
}

TEST(UndefinedValues, WhatIsNotSelectedIsNoFinding) {
  const std::string root = "float r = sqrt(f - 9); bool ok = f >= 9;";
  EXPECT_EQ(kindsOf(root + "result[x] = uint(ok ? r : 0);"), "");
  EXPECT_EQ(kindsOf(root + "result[x] = uint(mix(0, r, ok));"), "");
  EXPECT_EQ(kindsOf(root + "result[x] = uint(mix(1, r, step(9, f)) + r * float(ok));"), "");
  EXPECT_EQ(kindsOf(root + "bool big = r > 2; if (big && ok) result[x] = 1;"), "");
  EXPECT_EQ(kindsOf(root + "result[x] = uint(all(bvec2(r > 2, ok))) + uint(any(bvec2(r > 2, !ok)));"), "");
  EXPECT_EQ(kindsOf(root + "result[x] = uint(f >= 8 ? r : 0);"), kDomain);
}

TEST(UndefinedValues, ABranchPassesThemOn) {
  EXPECT_EQ(kindsOf("bool found; uint a = 1; if (found) a = 2; result[x] = a;"), kUninitialised);
  EXPECT_EQ(kindsOf("uint sum = 0; for (uint i; i < 4; ++i) sum += x; result[x] = sum;"), kUninitialised);
  EXPECT_EQ(kindsOf("if (sqrt(f - 9) > 99) return; result[x] = 1;"), kDomain);
  EXPECT_EQ(kindsOf("uint a = 1, b = 2; if (sqrt(f - 9) > 1) a = 2; result[x] = x < 9 ? b : a;"), "");
}

TEST(UndefinedValues, ReadsOutOfRangeNeedRobustness) {
  EXPECT_EQ(kindsOf("result[x] = data[x + 1];"), kRange);
  EXPECT_EQ(kindsOf("result[x + 1] = 0;"), kRange);
  EXPECT_EQ(kindsOf("uint next = data[x + 1]; if (x < 63) result[x] = next;"), "");
  Uints result(64);
  Uints data(64);
  Monitor monitor;
  monitor.robustBuffers = true;
  monitor.run(Kernel(checkedKernel("result[x + 1] = data[x + 2];")).bind(result).bind(data));
  EXPECT_EQ(monitor.kinds(), "");
}

TEST(UndefinedValues, InactiveLanesHoldNothing) {
  EXPECT_EQ(kindsOf("if (x % 2 == 0) result[x] = subgroupShuffleXor(x, 1);"), "inactive-lane");
  EXPECT_EQ(kindsOf("if (x % 2 == 0) result[x] = subgroupShuffleXor(x, 2);"), "");
  EXPECT_EQ(kindsOf("result[x] = subgroupShuffleUp(x, 1);"), "inactive-lane");
  EXPECT_EQ(kindsOf("uint up = subgroupShuffleUp(x, 1); result[x] = gl_SubgroupInvocationID > 0 ? up : 0;"), "");
  const std::string last = "uint a; if (x != 63) a = x;";
  EXPECT_EQ(kindsOf(last + "uint sum = subgroupAdd(a); if (x == 62) result[x] = sum;"), kUninitialised);
  EXPECT_EQ(kindsOf(last + "result[x] = subgroupExclusiveAdd(a);"), "");
}

check::Finding onlyFindingOf(const Spirv& module) {
  Uints result(64);
  Uints data(64);
  Monitor monitor;
  monitor.run(Kernel(module).bind(result).bind(data));
  EXPECT_EQ(monitor.findings.size(), 1U);
  return monitor.findings.at(0);
}

TEST(SourceLines, WithoutDebugInformationTheyAreOfTheGeneratedGlsl) {
  const check::Finding finding = onlyFindingOf(checkedKernel("float root = sqrt(f - 1.0); result[x] = uint(root);"));
  EXPECT_EQ(finding.shader.source, "float root = sqrt(f - 1.0);");
  EXPECT_EQ(finding.shader.stage, "compute");
  EXPECT_NE(finding.text.find("'Result' on line " + std::to_string(finding.shader.line + 1)), std::string::npos)
      << finding.text;
}

// It divides by zero, after `location`.
Spirv moduleWith(const std::string& imports, const std::string& debug, const std::string& globals,
                 const std::string& location) {
  return assemble("OpCapability Shader\n" + imports + R"(
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %buffer
    OpExecutionMode %main LocalSize 1 1 1
    %file = OpString "scale.hlsl"
    )" + debug + R"(
    OpDecorate %Block Block
    OpMemberDecorate %Block 0 Offset 0
    OpDecorate %buffer DescriptorSet 0
    OpDecorate %buffer Binding 0
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %uint = OpTypeInt 32 0
    %0u = OpConstant %uint 0
    %2u = OpConstant %uint 2
    %Block = OpTypeStruct %uint
    %toBlock = OpTypePointer StorageBuffer %Block
    %toUint = OpTypePointer StorageBuffer %uint
    %buffer = OpVariable %toBlock StorageBuffer
    )" + globals + R"(
    %main = OpFunction %void None %function
    %entry = OpLabel
    %word = OpAccessChain %toUint %buffer %0u
    %zero = OpLoad %uint %word
    )" + location +
                  R"(
    %quotient = OpUDiv %uint %2u %zero
    OpStore %word %quotient
    OpReturn
    OpFunctionEnd)");
}

TEST(SourceLines, ComeFromEitherKindOfDebugInformation) {
  const Spirv withOpLine = moduleWith(
      "", "OpSource HLSL 600 %file \"// a comment\n#line 1\nfirst\r\n\"\nOpSourceContinued \"\t b = 2 / a;\r\n\"", "",
      "OpLine %file 2 0");
  const Spirv nonSemantic = moduleWith(
      "OpExtension \"SPV_KHR_non_semantic_info\"\n%debug = OpExtInstImport \"NonSemantic.Shader.DebugInfo.100\"",
      "%text = OpString \"first\nb = 2 / a;\"", "%source = OpExtInst %void %debug DebugSource %file %text",
      "%line = OpExtInst %void %debug DebugLine %source %2u %2u %0u %0u");
  for (const Spirv& module : {withOpLine, nonSemantic}) {
    const check::ShaderPlace place = onlyFindingOf(module).shader;
    EXPECT_EQ(place.file, "scale.hlsl");
    EXPECT_EQ(place.line, 2U);
    EXPECT_EQ(place.source, "b = 2 / a;");
  }
}

}  // namespace
}  // namespace swivel::test
