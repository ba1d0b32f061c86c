#include "tests/unit/shader/harness.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "shader/compute/dispatch.hpp"
#include "shader/spirv/instruction.hpp"

namespace swivel::test {

Spirv assembleKernel(const std::string& annotations, const std::string& declarations, const std::string& body,
                     const std::string& globals) {
  return assemble(R"(
    OpCapability Shader
    OpCapability VariablePointers
    OpCapability GroupNonUniformVote
    OpCapability GroupNonUniformShuffle
    OpCapability GroupNonUniformArithmetic
    OpCapability GroupNonUniformClustered
    OpCapability DotProduct
    OpCapability DotProductInputAll
    OpCapability DotProductInput4x8BitPacked
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %index %results )" +
                  globals + R"(
    OpExecutionModeId %main LocalSizeId %16u %1u %1u
    OpDecorate %index BuiltIn LocalInvocationIndex
    OpDecorate %uints ArrayStride 4
    OpDecorate %uintPointer ArrayStride 4
    OpDecorate %Results Block
    OpMemberDecorate %Results 0 Offset 0
    OpDecorate %results DescriptorSet 0
    OpDecorate %results Binding 0
  )" + annotations +
                  R"(
    %void = OpTypeVoid
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %float = OpTypeFloat 32
    %0u = OpConstant %uint 0
    %1u = OpConstant %uint 1
    %2u = OpConstant %uint 2
    %3u = OpConstant %uint 3
    %16u = OpConstant %uint 16
    %uints = OpTypeRuntimeArray %uint
    %Results = OpTypeStruct %uints
    %ResultsPointer = OpTypePointer StorageBuffer %Results
    %uintPointer = OpTypePointer StorageBuffer %uint
    %indexPointer = OpTypePointer Input %uint
    %results = OpVariable %ResultsPointer StorageBuffer
    %index = OpVariable %indexPointer Input
    %Main = OpTypeFunction %void
  )" + declarations +
                  R"(
    %main = OpFunction %void None %Main
    %entry = OpLabel
    %x = OpLoad %uint %index
    %out = OpAccessChain %uintPointer %results %0u %x
  )" + body + "\nOpReturn\nOpFunctionEnd");
}

Spirv declaring(const std::string& head, Spirv module) {
  const Spirv words = assemble(head);
  module.insert(std::ranges::find(module, shader::spirv::firstWord(spv::OpMemoryModel, 3)),
                words.begin() + shader::spirv::kHeaderWords, words.end());
  return module;
}

Spirv expressionKernel(const std::string& outType, const std::string& inType, const std::string& expression) {
  return glsl(fmt::format(R"(
      layout(local_size_x = 64) in;
      layout(binding = 0, scalar) buffer A {{ {1} as[]; }};
      layout(binding = 1, scalar) buffer B {{ {1} bs[]; }};
      layout(binding = 2, scalar) buffer R {{ {0} results[]; }};
      void main() {{
        uint i = gl_GlobalInvocationID.x;
        {1} a = as[i], b = bs[i];
        results[i] = {0}({2});
      }})",
                          outType, inType, expression));
}

Uints counting(size_t count, uint32_t first) {
  return tabulate(count, [=](uint32_t index) { return first + index; });
}

Uints tabulate(size_t count, FunctionRef<uint32_t(uint32_t)> model) {
  Uints values(count);
  for (uint32_t index = 0; index < count; ++index) values[index] = model(index);
  return values;
}

Kernel& Kernel::bindArray(const std::vector<texture::BufferDescriptor>& buffers, VkDescriptorType type) {
  std::vector<std::byte> bytes(buffers.size() * texture::kDescriptorBytes);
  for (size_t i = 0; i < buffers.size(); ++i)
    memcpy(&bytes[i * texture::kDescriptorBytes], &buffers[i], sizeof buffers[i]);
  return bindBytes(type, uint32_t(buffers.size()), bytes.data(), bytes.size());
}

Kernel& Kernel::bindBytes(VkDescriptorType type, uint32_t count, const void* data, size_t size) {
  layout_.bindings.push_back({0, uint32_t(layout_.bindings.size()), {type, count, uint32_t(set_.size())}});
  const auto* bytes = static_cast<const std::byte*>(data);
  set_.insert(set_.end(), bytes, bytes + size);
  return *this;
}

shader::ShaderPtr Kernel::create() const {
  return shader::Shader::create({module_, VK_SHADER_STAGE_COMPUTE_BIT, entryPoint, specialization}, layout_);
}

void Kernel::run(std::array<uint32_t, 3> groups, std::array<uint32_t, 3> first) {
  bindings.sets[0] = set_.data();
  bindings.setBytes[0] = uint32_t(set_.size());
  shader::dispatch(*create(), bindings, first, groups);
}

testing::AssertionResult isRefused(const Kernel& kernel, const std::string& words) {
  try {
    kernel.create();
  } catch (const ShaderError& error) {
    if (std::string(error.what()).find(words) != std::string::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << error.what();
  }
  return testing::AssertionFailure() << "it was accepted";
}

Uints runMain(const std::string& declarations, const std::string& body, uint32_t invocations, size_t results) {
  Uints result(results != 0 ? results : invocations);
  Kernel(glsl("layout(local_size_x = " + std::to_string(invocations) + ") in;\n" +
              "layout(binding = 0) buffer Result { uint result[]; };\n" + declarations +
              "\nvoid main() { uint x = gl_LocalInvocationIndex;\n" + body + "\n}"))
      .bind(result)
      .run();
  return result;
}

}  // namespace swivel::test
