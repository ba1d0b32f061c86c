// Shaders just within the limits work, and those beyond them are refused with the reason.
#include <fmt/core.h>

#include <cstring>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

// In `pattern`, {0} counts from 1 and {1} is the number before it.
std::string repeated(int count, const char* pattern) {
  std::string text;
  for (int i = 1; i <= count; ++i) text += fmt::format(fmt::runtime(pattern), i, i - 1);
  return text;
}

Spirv nestedSelections(int depth) {
  std::string merges;
  for (int i = depth; i > 0; --i) merges += fmt::format(" OpBranch %merge{0} %merge{0} = OpLabel", i);
  return assembleKernel(
      "", "",
      "%low = OpULessThan %bool %x %3u\n" +
          repeated(depth,
                   "OpSelectionMerge %merge{0} None OpBranchConditional %low %in{0} %merge{0} %in{0} = OpLabel\n") +
          "OpStore %out %1u" + merges);
}

// The validator alone would take half a minute over either.
TEST(Limits, SelectionsNestUpToTheirLimit) {
  Uints results(16);
  Kernel(nestedSelections(1024)).bind(results).run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return x < 3; }));
  EXPECT_TRUE(isRefused(Kernel(nestedSelections(1025)), "nest deeper than 1024"));
}

TEST(Limits, ALargeFunctionKeepsItsPhis) {
  constexpr uint32_t kSelections = 300;
  const std::string selections = repeated(kSelections, R"(
      OpSelectionMerge %merge{0} None OpBranchConditional %low %in{0} %merge{0}
      %in{0} = OpLabel %more{0} = OpIAdd %uint %sum{1} %1u OpBranch %merge{0}
      %merge{0} = OpLabel %sum{0} = OpPhi %uint %more{0} %in{0} %sum{1} %merge{1})");
  Uints results(16);
  Kernel(assembleKernel(
             "", "",
             "%low = OpULessThan %bool %x %3u %sum0 = OpCopyObject %uint %x OpBranch %merge0 %merge0 = OpLabel" +
                 selections + fmt::format(" OpStore %out %sum{}", kSelections)))
      .bind(results)
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return x < 3 ? x + kSelections : x; }));
}

// In a function this large, the validator is not shown the branches.
TEST(Limits, ALargeFunctionStillHasItsBranchesChecked) {
  const std::string otherFunction = "%other = OpFunction %void None %Main %elsewhere = OpLabel OpReturn OpFunctionEnd";
  const std::pair<const char*, const char*> cases[] = {
      {"OpBranch %block1 %end = OpLabel", "not structured"},
      {"OpBranch %elsewhere %end = OpLabel", "not structured"},
      {"OpBranch %x %end = OpLabel", "not a label"},
      {"OpSelectionMerge %end None OpBranchConditional %x %end %end %end = OpLabel", "wrong type"},
      {"OpBranch %end %end = OpLabel %phi = OpPhi %float %x %block300", "wrong type"},
      {"%sum = OpFAdd %float %x %x", "Expected arithmetic operands"}};
  for (const auto& [ending, words] : cases) {
    const std::string body = repeated(300, "OpBranch %block{0} %block{0} = OpLabel\n") + ending;
    EXPECT_TRUE(isRefused(Kernel(assembleKernel("", otherFunction, body)), words)) << ending;
  }
}

Spirv withCopiesOf(const Uints& instruction, size_t count) {
  Spirv module = assembleKernel("", "", "");
  const size_t start = module.size();
  module.resize(start + count * instruction.size());
  for (size_t i = 0; i < count; ++i)
    std::memcpy(&module[start + i * instruction.size()], instruction.data(), instruction.size() * 4);
  return module;
}

TEST(Limits, TheSizeOfAModuleIsBounded) {
  EXPECT_TRUE(isRefused(Kernel(withCopiesOf({1 << 16 | spv::OpReturn}, 1 << 20)), "over 1048576 instructions"));
  Uints longest(0xffff);
  longest[0] = 0xffff0000 | spv::OpReturn;
  EXPECT_TRUE(isRefused(Kernel(withCopiesOf(longest, 129)), "over 33554432 bytes"));
}

TEST(Limits, GrowthIsBounded) {
  const std::string large = R"(
      %length = OpConstant %uint 262144 %Large = OpTypeArray %uint %length %zeros = OpConstantNull %Large
      %Wrapped = OpTypeStruct %Large )";
  const std::string cases[][3] = {
      {"%T0 = OpTypeStruct %uint " + repeated(1024, "%T{0} = OpTypeArray %T{1} %1u\n"), "", "levels of nested types"},
      {"%T0 = OpTypeStruct " + repeated(60, "%T{0} = OpTypeStruct %T{1} %T{1}\n"), "", "members in one type"},
      {"%huge = OpConstant %uint 4000000000 %Empty = OpTypeStruct %Empties = OpTypeArray %Empty %huge",
       "%value = OpUndef %Empties %copy = OpCopyObject %Empties %value", "scalars or parts"},
      {large + repeated(17, "%constant{0} = OpConstantComposite %Wrapped %zeros\n"), "", "scalars in constants"},
      {large, "%copy = OpCopyObject %Large %zeros " + repeated(256, "%part{0} = OpCompositeExtract %uint %copy 0\n"),
       "scalars in all its operands"},
      {"",
       "OpSelectionMerge %case2000 None OpSwitch %x %case2000 " + repeated(2000, "{1} %case{1} ") +
           "%case0 = OpLabel " + repeated(2000, "OpBranch %case{0} %case{0} = OpLabel\n"),
       "fall through"}};
  for (const auto& [declarations, body, words] : cases) {
    EXPECT_TRUE(isRefused(Kernel(assembleKernel("", declarations, body)), words));
  }
}

TEST(Limits, InliningIsBounded) {
  const auto doubling = [](const std::string& leaf, int levels) {
    return Kernel(glsl(leaf + repeated(levels, "void f{0}() {{ f{1}(); f{1}(); }}\n") +
                       fmt::format("void main() {{ f{}(); }}", levels)));
  };
  EXPECT_TRUE(isRefused(doubling("void f0() {}", 30), "instructions with calls inlined"));
  EXPECT_TRUE(
      isRefused(doubling("layout(binding = 0) uniform sampler2D s; void f0() { textureLod(s, vec2(0), 0); }", 15),
                "operations on scalars"));
}

}  // namespace
}  // namespace swivel::test
